"""Edge lists and lists of accounts that have no header."""

import re

from graph.spelling import setting
from ingest.formats.errors import FormatError
from ingest.formats.options import Kind, ReadOptions
from ingest.formats.tables.delimited import SPACED
from ingest.formats.tables.grid import Row
from ingest.formats.tables.layout import Layout
from ingest.formats.tables.table import Table

_SURELY_AN_ACCOUNT = re.compile(r"\d+(?:\.0|\.\d+[eE]\+\d+)?|\S*@\S+|did:\S+|https?://\S+")
_NAME = re.compile(r"(?!-?\d*\.\d+$)[\w.:-]+")
_WEIGHT_OR_TIME = re.compile(r"[-+\d.,:/ eETZ]*")
_MOST_COLUMNS = 4
_FEWEST_LABELS = 10


def headerless_layout(table: Table, options: ReadOptions) -> Layout | None:
    """The layout of rows that start at once, or `None` where the first may be a header."""
    width = len(table.header)
    rows = [[cell.strip() for cell in row] for row in table.sample if len(row) == width]
    if not rows or 2 * len(rows) < len(table.sample):
        return None
    if width == 1:
        return _account_list(table, rows, options)
    if options.kind not in (None, Kind.FOLLOWS) or not _are_edges(table, rows, options):
        return None
    notes = ("the columns after the second are not read: a follow weighs as its followee's rate",)
    return Layout(Kind.FOLLOWS, {"follower": 0, "followee": 1}, notes=notes if width > 2 else ())


def _account_list(table: Table, rows: list[Row], options: ReadOptions) -> Layout | None:
    names = [row[0] for row in rows]
    if _starts_with_a_header(names) or not _mostly_accounts(names):
        return None
    if options.kind == Kind.USERS:
        return Layout(Kind.USERS, {"id": 0})
    if options.owner:
        return Layout(Kind.USERS, {"id": 0}, options.owner)
    if not _SURELY_AN_ACCOUNT.fullmatch(names[0]):
        return None
    raise FormatError(
        f"{table.grid.name} is a list of accounts that does not say whose it is. Give "
        f"{setting('owner', 'ACCOUNT')} for the account that follows them, or "
        f"{setting('kind', 'users')} to store them alone."
    )


def _are_edges(table: Table, rows: list[Row], options: ReadOptions) -> bool:
    followers, followees = [row[0] for row in rows], [row[1] for row in rows]
    if _starts_with_a_header(followers) and _starts_with_a_header(followees):
        return False
    if options.kind == Kind.FOLLOWS:
        return True
    extras = [cell for row in rows for cell in row[2:]]
    if len(rows[0]) > _MOST_COLUMNS or not all(map(_WEIGHT_OR_TIME.fullmatch, extras)):
        return False
    are_labels = set(followees) == {"0", "1"} and len(set(followers)) == len(rows) > _FEWEST_LABELS
    if are_labels or not (_mostly_accounts(followers) and _mostly_accounts(followees)):
        return False
    if _starts_with_a_header(followers) or _starts_with_a_header(followees):
        return _recurs(rows)
    sure = all(map(_SURELY_AN_ACCOUNT.fullmatch, rows[0][:2]))
    return sure or _recurs(rows) or (table.grid.format == SPACED and len(rows) > 1)


def _recurs(rows: list[Row]) -> bool:
    """Names in a header do not come up again as accounts."""
    return not {cell for row in rows[1:] for cell in row[:2]}.isdisjoint(rows[0][:2])


def _starts_with_a_header(cells: list[str]) -> bool:
    first, *rest = (bool(_SURELY_AN_ACCOUNT.fullmatch(cell)) for cell in cells)
    return not first and bool(rest) and all(rest)


def _mostly_accounts(cells: list[str]) -> bool:
    accounts = sum(bool(_SURELY_AN_ACCOUNT.fullmatch(c) or _NAME.fullmatch(c)) for c in cells)
    return accounts > len(cells) / 2
