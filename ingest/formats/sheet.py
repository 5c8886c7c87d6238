"""The sheet on which a researcher labels a sample of users, as CSV or xlsx.

A spreadsheet rounds a long id, and takes others for dates. So each row names its user a second
time, in `sample_row`, as ASCII that no program takes for a number: `17 of 200: 110123456789`.
That cell also says how many users were drawn, so that removed rows are noticed.
"""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote, unquote

from ingest.formats.errors import BadRecord, quoted
from ingest.spreadsheet import inert
from ingest.xml_text import xml_safe

_HEADER = ("sample_row", "id", "label", "tweets")
_WIDTHS = {"A": 14, "B": 22, "C": 10, "D": 120}
_SAMPLE_ROW = re.compile(r"\d{1,9} of (\d{1,9}): (\S+)")
# Excel's limit for a cell is 32,767 UTF-16 units.
_CELL_UNITS = 32_000


@dataclass(frozen=True)
class SampledUser:
    """A user, some of their tweets, and how many they have in all."""

    id: str
    texts: Sequence[str]
    tweets: int


def parse_sample_row(cell: str) -> tuple[str, int]:
    """The user's id, and the number of users that were drawn."""
    if not (found := _SAMPLE_ROW.fullmatch(" ".join(cell.split()))):
        raise BadRecord(f"{_HEADER[0]} is {quoted(cell)}; leave that column as it was written")
    return unquote(found[2]), int(found[1])


def _rows(users: Sequence[SampledUser]) -> Iterator[tuple[str, ...]]:
    yield _HEADER
    for number, user in enumerate(users, 1):
        yield f"{number} of {len(users)}: {quote(user.id, safe='@:')}", user.id, "", _tweets(user)


def _tweets(user: SampledUser) -> str:
    """As many as fit a cell. Each line starts with a bullet or a space, and so is no formula."""
    lines: list[str] = []
    room = _CELL_UNITS
    for text in user.texts:
        line = "• " + "\n  ".join(xml_safe(text).splitlines())
        room -= len(line.encode("utf-16-le")) // 2 + 1
        if room < 0:
            break
        lines.append(line)
    if len(lines) < user.tweets:
        lines.append(f"({len(lines)} of {user.tweets:,} tweets)")
    return "\n".join(lines)


def _write_csv(users: Sequence[SampledUser], path: Path) -> None:
    # Excel needs the byte-order mark to see that the text is UTF-8.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file).writerows(map(inert, row) for row in _rows(users))


def _write_xlsx(users: Sequence[SampledUser], path: Path) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Alignment

    book = Workbook(write_only=True)
    sheet = book.create_sheet("sample")
    sheet.freeze_panes = "A2"
    for column, width in _WIDTHS.items():
        sheet.column_dimensions[column].width = width
    at_top, wrapped = Alignment(vertical="top"), Alignment(vertical="top", wrap_text=True)
    for row in _rows(users):
        cells = [WriteOnlyCell(sheet, xml_safe(text) or None) for text in row]
        for cell in cells:
            cell.alignment = wrapped if cell is cells[-1] else at_top
            if cell.value:
                cell.data_type = "s"
        # The format keeps the id text after someone edits its cell, too.
        cells[1].number_format = "@"
        sheet.append(cells)
    book.save(path)


SHEET_WRITERS: dict[str, Callable[[Sequence[SampledUser], Path], None]] = {
    ".csv": _write_csv,
    ".xlsx": _write_xlsx,
}
