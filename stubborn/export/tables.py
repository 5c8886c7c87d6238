"""Writing rows as CSV, Parquet or xlsx. Ids keep every digit, and text is never a formula."""

import csv
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from graph.batches import batches
from graph.errors import StubbornError
from ingest.spreadsheet import inert
from ingest.xml_text import xml_safe

_XLSX_ROWS = 1_048_575
_PARQUET_GROUP_ROWS = 200_000


@dataclass(frozen=True)
class Table:
    """Typed columns, and `size` rows that can be read once."""

    name: str
    columns: Mapping[str, type]
    rows: Iterable[Sequence[object]]
    size: int


def _write_csv(table: Table, path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(table.columns)
        writer.writerows([inert(v) if isinstance(v, str) else v for v in row] for row in table.rows)


def _write_parquet(table: Table, path: Path) -> None:
    import pyarrow as pa
    from pyarrow import parquet

    types = {str: pa.string(), float: pa.float64(), int: pa.int64(), bool: pa.bool_()}
    schema = pa.schema({name: types[kind] for name, kind in table.columns.items()})
    with path.open("wb") as file, parquet.ParquetWriter(file, schema) as writer:
        for rows in batches(table.rows, _PARQUET_GROUP_ROWS):
            writer.write_table(pa.table(list(zip(*rows, strict=True)), schema=schema))


def _write_xlsx(table: Table, path: Path) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    if table.size > _XLSX_ROWS:
        raise StubbornError(
            f"A sheet holds {_XLSX_ROWS:,} rows, and there are {table.size:,} {table.name}. "
            "Export to .csv or .parquet."
        )
    book = Workbook(write_only=True)
    sheet = book.create_sheet(table.name)
    sheet.freeze_panes = "A2"

    def cell(value: object) -> object:
        if not isinstance(value, str):
            return value
        text = WriteOnlyCell(sheet, xml_safe(value))
        # The format keeps it text after someone edits the cell, too.
        text.data_type, text.number_format = "s", "@"
        return text

    sheet.append(list(table.columns))
    for row in table.rows:
        sheet.append([cell(value) for value in row])
    book.save(path)


TABLE_WRITERS: dict[str, Callable[[Table, Path], None]] = {
    ".csv": _write_csv,
    ".parquet": _write_parquet,
    ".xlsx": _write_xlsx,
}
