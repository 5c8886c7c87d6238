"""What a reader or a source reports in place of a record."""

from dataclasses import dataclass

from graph.records import Record


@dataclass(frozen=True, slots=True)
class Rejection:
    """Input that could not be stored: where it stands, why, and what it held."""

    source: str
    line: int | None
    reason: str
    content: str = ""


@dataclass(frozen=True, slots=True)
class Notice:
    """An error or limit message that the platform itself put among the data."""

    source: str
    message: str


Item = Record | Rejection | Notice
