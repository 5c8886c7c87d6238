"""The one way by which an account's id, handle or name reaches the report."""

from collections.abc import Callable
from dataclasses import dataclass

from stubborn.text import printable

_LONGEST = 80


@dataclass(frozen=True)
class Naming:
    """With `pseudonym`, an account is shown as that hash of its id, and as nothing else."""

    pseudonym: Callable[[str], str] | None = None

    def cells(self, account: str, handle: str | None = None, name: str | None = None) -> list[str]:
        """The account's id, handle and name, each empty where it is not known or not shown."""
        if self.pseudonym:
            return [self.pseudonym(account), "", ""]
        return [printable(account), _short(handle and f"@{handle}"), _short(name)]

    def label(self, account: str, handle: str | None = None) -> str:
        """The handle where it may be shown, or else the id."""
        shown_id, shown_handle, _ = self.cells(account, handle)
        return shown_handle or shown_id


def _short(text: str | None) -> str:
    line = printable(" ".join((text or "").split()))
    return line if len(line) <= _LONGEST else f"{line[: _LONGEST - 1]}…"
