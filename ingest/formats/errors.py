"""How reading fails: for a whole file, for its remainder, or for one record."""

from graph.errors import StubbornError

_QUOTED_CHARACTERS = 60


class FormatError(StubbornError):
    """A file cannot be read as it is. Raised before any of its records is handed out."""


class NotData(FormatError):
    """A file plainly holds no accounts, follows or tweets. In a folder it is passed over."""


class UnknownHeader(FormatError):
    """A table's header does not say what it holds."""


class Damage(StubbornError):
    """Nothing can be read past this point. What came before it stands."""

    def __init__(self, reason: str, line: int | None = None) -> None:
        super().__init__(reason)
        self.line = line


class BadRecord(StubbornError):
    """One row or object cannot be stored. The message names the value and the fix."""


class RoundedId(BadRecord):
    """An id lost its digits. The table may offer another way to name the record."""


def quoted(value: object) -> str:
    """A value as a message shows it: short, with control characters spelled out."""
    text = str(value)
    return repr(text if len(text) <= _QUOTED_CHARACTERS else text[:_QUOTED_CHARACTERS] + "…")
