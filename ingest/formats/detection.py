"""Which format a stream has, judged by its content alone."""

import logging
from collections.abc import Sequence

from ingest.formats.decoding import Text, decode
from ingest.formats.discovery import PARQUET_MAGIC, ZIP_MAGIC
from ingest.formats.documents.grids import json_grids, sample_of
from ingest.formats.documents.replies import replies_input
from ingest.formats.documents.values import Document, is_json
from ingest.formats.errors import FormatError, NotData, UnknownHeader
from ingest.formats.networks.elements import network_input
from ingest.formats.networks.gml import gml_elements, is_gml
from ingest.formats.networks.markup import markup_elements, markup_format
from ingest.formats.options import ReadOptions
from ingest.formats.reading import Input
from ingest.formats.streams import START_BYTES, Stream
from ingest.formats.tables import delimited
from ingest.formats.tables.grid import Grid, Readings
from ingest.formats.tables.parquet import parquet_grid
from ingest.formats.tables.records import table_input
from ingest.formats.tables.workbook import sheets

_log = logging.getLogger(__name__)

_AS_TABLE = "Save its data as CSV, xlsx or Parquet."
_UNSUPPORTED = {
    b"\xd0\xcf\x11\xe0": f"an old Excel (.xls) workbook, or one with a password. {_AS_TABLE}",
    b"SQLite format 3": f"an SQLite database. {_AS_TABLE}",
    b"ARROW1": f"a Feather file. {_AS_TABLE}",
    b"\x80\x04\x95": f"a Python pickle, which is never loaded. {_AS_TABLE}",
    b"\x80\x05\x95": f"a Python pickle, which is never loaded. {_AS_TABLE}",
    b"(\xb5/\xfd": "compressed with Zstandard. Unpack it, or pipe `zstd -dc FILE` in as -.",
    b"7z\xbc\xaf": "a 7z archive. Unpack it first.",
    b"Rar!\x1a": "a RAR archive. Unpack it first.",
    b"version https://git-lfs": "a Git LFS pointer. Fetch the data with `git lfs pull`.",
}
_OWN_FIELDS = ("opinion", "rate", "stubborn")


def recognise(stream: Stream, options: ReadOptions) -> list[Input]:
    """The inputs in a stream: one, or one for each sheet."""
    content = _content(stream, options)
    if isinstance(content, Text):
        head = content.head()
        if name := markup_format(head):
            return [network_input(content, name, markup_elements, options)]
        if is_gml(head):
            return [network_input(content, "GML", gml_elements, options)]
        if is_json(head):
            return _json_inputs(Document.of(content), options)
    return _table_inputs(_tables(content), options)


def tables_in(stream: Stream, options: ReadOptions) -> list[Readings]:
    """The tables in a stream, whatever their headers."""
    return _tables(_content(stream, options))


def _content(stream: Stream, options: ReadOptions) -> Text | list[Grid]:
    start = stream.head(START_BYTES)
    if not start.strip():
        raise NotData(f"{stream.name} is empty. Check the export that wrote it.")
    for magic, what in _UNSUPPORTED.items():
        if start.startswith(magic):
            raise FormatError(f"{stream.name} is {what}")
    if start.startswith(ZIP_MAGIC):
        return sheets(stream)
    if start.startswith(PARQUET_MAGIC):
        return [parquet_grid(stream)]
    return decode(stream, options.encoding)


def _tables(content: Text | list[Grid]) -> list[Readings]:
    if isinstance(content, Text):
        head = content.head()
        if head.lstrip().lower().startswith(("<?xml", "<!doctype", "<html")):
            raise NotData(
                f"{content.stream.name} is a web page, or XML that is neither GraphML nor GEXF. "
                "If it was downloaded, check that the link leads to the data itself."
            )
        if not is_json(head):
            return [delimited.readings(content)]
        document = Document.of(content)
        content = json_grids(document, sample_of(document))
    return [[(grid, grid.sample())] for grid in content]


def _json_inputs(document: Document, options: ReadOptions) -> list[Input]:
    sample = sample_of(document)
    # A platform's objects with fields of the user's own are a table, or those would be lost.
    own = {*_OWN_FIELDS, *options.columns.values()}
    is_table = any(not own.isdisjoint(value) for value in sample if isinstance(value, dict))
    if not is_table and (replies := replies_input(document, sample, options)):
        return [replies]
    grids = json_grids(document, sample)
    try:
        return _table_inputs([[(grid, grid.sample())] for grid in grids], options)
    except UnknownHeader as error:
        # A single object is more likely a manifest or a set of results than a table.
        if len(sample) == 1:
            raise NotData(str(error)) from None
        raise


def _table_inputs(tables: Sequence[Readings], options: ReadOptions) -> list[Input]:
    """Sheets that are no tables, such as notes, are passed over if another one is."""
    inputs, errors = [], []
    for readings in tables:
        try:
            inputs.append(table_input(readings, options))
        except (NotData, UnknownHeader) as error:
            errors.append(error)
    if not inputs:
        raise errors[0]
    for fault in errors:
        _log.warning("Skipped: %s", fault)
    return inputs
