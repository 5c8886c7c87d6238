"""Lasting names for settings, by which a job knows that a stored result is the one it wants."""

import dataclasses

from ingest.sources.harvest import fingerprint

# How many fields each class had when the job state got its format. A field that is appended later
# counts only where it is set, so that an upgrade makes no job repeat its work.
_ORIGINAL_FIELDS = {
    "Dynamics": 6,
    "Goal": 4,
    "Presentation": 3,
    "Scope": 3,
    "Search": 4,
    "StubbornRule": 3,
    "Training": 9,
}


def fingerprint_of(settings: object) -> str:
    """The fingerprint of a dataclass of settings, or of a tuple or list that holds some."""
    return fingerprint(_lasting(settings))


class _Verbatim(str):
    def __repr__(self) -> str:
        return str(self)


def _lasting(value: object) -> object:
    if isinstance(value, tuple | list):
        return type(value)(map(_lasting, value))
    if not dataclasses.is_dataclass(value):
        return value
    kind = type(value).__name__
    counted = (
        f"{field.name}={_lasting(getattr(value, field.name))!r}"
        for position, field in enumerate(dataclasses.fields(value))
        if position < _ORIGINAL_FIELDS.get(kind, 0) or getattr(value, field.name) != field.default
    )
    return _Verbatim(f"{kind}({', '.join(counted)})")
