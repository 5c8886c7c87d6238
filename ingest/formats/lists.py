"""The small tables that other commands take: labels, labelled text, and lists of accounts."""

from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Generic, TypeVar

from graph.progress import silent
from ingest.formats.detection import tables_in
from ingest.formats.discovery import discover
from ingest.formats.errors import BadRecord, Damage, FormatError, UnknownHeader
from ingest.formats.numbers import is_label, parse_label
from ingest.formats.options import AS_DETECTED, ReadOptions
from ingest.formats.tables import names
from ingest.formats.tables.grid import Readings, Row
from ingest.formats.tables.names import Names, locate
from ingest.formats.tables.rows import account_in, text_in
from ingest.formats.tables.table import Table, find_header, without_header
from ingest.problems import Rejection

T = TypeVar("T")

_Columns = Mapping[str, int]


@dataclass(frozen=True)
class Label:
    """An account's side: 1 for pro, 0 for anti."""

    reference: str
    label: int


@dataclass(frozen=True)
class LabelledText:
    """A text's side, with what it is about and who wrote it, where the file says."""

    text: str
    label: int
    target: str | None = None
    user: str | None = None


@dataclass(frozen=True)
class ListedAccount:
    """An account, and the opinion of the agent that is aimed at it, where the file says."""

    reference: str
    agent: int | None = None


@dataclass(frozen=True)
class Listing(Generic[T]):
    """The rows that take a side, how many took none, and those that could not be read."""

    rows: list[T]
    neutral: int
    rejections: list[Rejection]


@dataclass(frozen=True)
class _Shape:
    """`needs` lists alternatives, of each of which a header must have one."""

    names: Names
    needs: tuple[set[str], ...]
    example: str


_LABELS = _Shape(names.LABELS, ({"id", "handle"}, {"label"}), "id,label")
_LABELLED_TEXT = _Shape(names.LABELLED_TEXT, ({"text"}, {"label"}), "text,label")
_ACCOUNTS = _Shape(names.ACCOUNTS, ({"id", "handle"},), "id")


def read_labels(path: str | Path, options: ReadOptions = AS_DETECTED) -> Listing[Label]:
    """A table of ids or handles, and labels such as 1 and 0, or pro and anti."""
    return _read(path, options, _LABELS, _label)


def read_labelled_text(
    path: str | Path, options: ReadOptions = AS_DETECTED
) -> Listing[LabelledText]:
    """A table of text and label, or P-Stance's Tweet, Target and Stance."""
    return _read(path, options, _LABELLED_TEXT, _labelled_text)


def read_accounts(path: str | Path, options: ReadOptions = AS_DETECTED) -> list[ListedAccount]:
    """A list of ids or handles. Leaving one out would change a result, so a bad row raises."""
    listing = _read(path, options, _ACCOUNTS, _listed_account)
    for fault in listing.rejections:
        raise FormatError(f"{fault.source}, line {fault.line}: {fault.reason}.")
    return listing.rows


def _label(row: Row, columns: _Columns) -> Label | None:
    reference, label = account_in(row, columns, "id"), parse_label(row[columns["label"]])
    return None if label is None else Label(reference, label)


def _labelled_text(row: Row, columns: _Columns) -> LabelledText | None:
    if not (text := text_in(row[columns["text"]])):
        raise BadRecord("the text is empty; fill it in or remove the row")
    if (label := parse_label(row[columns["label"]])) is None:
        return None
    target = text_in(row[columns["target"]]) if "target" in columns else ""
    author = columns.get("author", columns.get("handle"))
    has_user = author is not None and row[author].strip()
    return LabelledText(
        text, label, target or None, account_in(row, columns, "author") if has_user else None
    )


def _listed_account(row: Row, columns: _Columns) -> ListedAccount:
    agent = parse_label(row[columns["agent"]]) if "agent" in columns else None
    return ListedAccount(account_in(row, columns, "id"), agent)


def _read(
    path: str | Path, options: ReadOptions, shape: _Shape, make: Callable[[Row, _Columns], T | None]
) -> Listing[T]:
    made: list[T | Rejection | None] = []
    with ExitStack() as stack:
        tables = [t for stream in discover(path, stack) for t in tables_in(stream, options)]
        table, columns = _find(str(path), tables, shape, options)
        try:
            for batch in table.batches(silent):
                if isinstance(batch, Rejection):
                    made.append(batch)
                else:
                    made += table.convert(
                        batch, max(columns.values()) + 1, lambda row: make(row, columns)
                    )
        except Damage as damage:
            made.append(Rejection(table.grid.name, damage.line, str(damage)))
    return Listing(
        rows=[row for row in made if row is not None and not isinstance(row, Rejection)],
        neutral=sum(row is None for row in made),
        rejections=[row for row in made if isinstance(row, Rejection)],
    )


def _find(
    name: str, tables: list[Readings], shape: _Shape, options: ReadOptions
) -> tuple[Table, _Columns]:
    """The first table with a fitting header, or else one that starts with its data."""

    def score(row: Row) -> int:
        columns = locate(row, shape.names, options.columns)
        return len(columns) if all(columns.keys() & either for either in shape.needs) else 0

    for readings in tables:
        if (table := find_header(readings, score)) and score(table.header):
            return table, locate(table.header, shape.names, options.columns)
    if not tables or not (bare := without_header(tables[0])).sample:
        raise FormatError(f"{name} holds no rows.")
    first = bare.sample[0]
    if tables[0][0][1].header is None:
        if len(bare.header) == 2 and len(first) == 2 and is_label(first[1]):
            fields = shape.example.split(",") if shape is not _ACCOUNTS else ["id", "agent"]
            return bare, {field: column for column, field in enumerate(fields)}
        if len(bare.header) == 1 and shape is _ACCOUNTS:
            return bare, {"id": 0}
    shown = replace(bare, header=tables[0][0][1].header or first).describe_header()
    raise UnknownHeader(f"{name} has the header {shown}. It needs the columns {shape.example}.")
