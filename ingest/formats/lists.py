"""The small tables that other commands take: labels, labelled text, and lists of accounts."""

from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Generic, TypeVar

from graph.progress import silent
from ingest.formats.detection import tables_in
from ingest.formats.discovery import discover
from ingest.formats.errors import BadRecord, Damage, FormatError, UnknownHeader
from ingest.formats.numbers import are_signed, is_label, parse_label
from ingest.formats.options import AS_DETECTED, ReadOptions
from ingest.formats.stand_ins import name_of
from ingest.formats.tables import names
from ingest.formats.tables.grid import Readings, Row
from ingest.formats.tables.names import Names, locate
from ingest.formats.tables.rows import EMPTY_TEXT, account_in, text_in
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
    """`needs` lists alternatives, of each of which a header must have one.

    `order` gives the fields of a file that has no header.
    """

    names: Names
    needs: tuple[set[str], ...]
    order: tuple[str, ...]

    def score(self, row: Row, options: ReadOptions) -> int:
        columns = locate(row, self.names, options.columns)
        return len(columns) if all(columns.keys() & either for either in self.needs) else 0


_LABELS = _Shape(names.LABELS, ({"id", "handle"}, {"label"}), ("id", "label"))
_LABELLED_TEXT = _Shape(names.LABELLED_TEXT, ({"text"}, {"label"}), ("text", "label"))
_ACCOUNTS = _Shape(names.ACCOUNTS, ({"id", "handle"},), ("id", "agent"))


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


def _label(columns: _Columns, signed: bool, row: Row) -> Label | None:
    reference, label = account_in(row, columns, "id"), parse_label(row[columns["label"]], signed)
    return None if label is None else Label(reference, label)


def _labelled_text(columns: _Columns, signed: bool, row: Row) -> LabelledText | None:
    if not (text := text_in(row[columns["text"]])):
        raise BadRecord(EMPTY_TEXT)
    if (label := parse_label(row[columns["label"]], signed)) is None:
        return None
    target = text_in(row[columns["target"]]) if "target" in columns else ""
    author = columns.get("author", columns.get("handle"))
    user = (
        account_in(row, columns, "author") if author is not None and row[author].strip() else None
    )
    return LabelledText(text, label, target or None, user)


def _listed_account(columns: _Columns, signed: bool, row: Row) -> ListedAccount:
    agent = parse_label(row[columns["agent"]], signed) if "agent" in columns else None
    return ListedAccount(account_in(row, columns, "id"), agent)


def _read(
    path: str | Path,
    options: ReadOptions,
    shape: _Shape,
    make: Callable[[_Columns, bool, Row], T | None],
) -> Listing[T]:
    name = name_of(path)
    made: list[T | Rejection | None] = []
    with ExitStack() as stack:
        tables = [t for stream in discover(path, stack) for t in tables_in(stream, options)]
        table, columns = _with_header(tables, shape, options) or _bare(name, tables, shape)
        signed = "label" in columns and are_signed(table.whole_column(columns["label"]))
        needed, convert = max(columns.values()) + 1, partial(make, columns, signed)
        try:
            for batch in table.batches(silent):
                made += (
                    [batch]
                    if isinstance(batch, Rejection)
                    else table.convert(batch, needed, convert)
                )
        except Damage as damage:
            made.append(Rejection(table.grid.name, damage.line, str(damage)))
    return Listing(
        rows=[row for row in made if row is not None and not isinstance(row, Rejection)],
        neutral=sum(row is None for row in made),
        rejections=[row for row in made if isinstance(row, Rejection)],
    )


def _with_header(
    tables: list[Readings], shape: _Shape, options: ReadOptions
) -> tuple[Table, _Columns] | None:
    score = partial(shape.score, options=options)
    for readings in tables:
        if (table := find_header(readings, score)) and score(table.header):
            return table, locate(table.header, shape.names, options.columns)
    return None


def _bare(name: str, tables: list[Readings], shape: _Shape) -> tuple[Table, _Columns]:
    """A table whose first row is data already."""
    if not tables or not (table := without_header(tables[0])).sample:
        raise FormatError(f"{name} holds no rows.")
    first, width, own_header = table.sample[0], len(table.header), table.grid.sample().header
    fits = len(shape.needs) <= width <= len(shape.order) and all(map(is_label, first[1:]))
    if fits and own_header is None:
        return table, {field: column for column, field in enumerate(shape.order[:width])}
    shown = replace(table, header=own_header or first).describe_header()
    needed = " and ".join(shape.order[: len(shape.needs)])
    raise UnknownHeader(f"{name} starts with {shown}. It needs a header that names {needed}.")
