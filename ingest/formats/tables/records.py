"""A table of users, follows or tweets as an input."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

from graph.progress import Progress
from ingest.formats.errors import FormatError, NotData, UnknownHeader
from ingest.formats.options import Kind, ReadOptions
from ingest.formats.reading import Input, direction
from ingest.formats.tables.conventions import settled
from ingest.formats.tables.grid import Batch, Readings
from ingest.formats.tables.headerless import headerless_layout
from ingest.formats.tables.layout import Layout, header_score, layout_of, unknown_header
from ingest.formats.tables.names import ENDS
from ingest.formats.tables.rows import RowReader
from ingest.formats.tables.table import Table, find_header, without_header
from ingest.problems import Item, Rejection


def table_input(readings: Readings, options: ReadOptions) -> Input:
    """Recognise a table. Raises `FormatError` where that takes more than the options say."""
    table, layout = _recognise(readings, options)
    grid, chosen = table.grid, settled(table, layout.columns, options)
    directions = _directions(table, layout, options)
    notes = [*grid.notes, *directions, *layout.notes]
    if chosen.date_order != options.date_order:
        notes.append(f"dates are read {chosen.date_order}; --date-order changes that")
    return Input(
        name=grid.name,
        format=grid.format,
        kind=Kind.MIXED if directions and layout.kind == Kind.USERS else layout.kind,
        size=grid.size,
        read=partial(_items, table, layout, chosen),
        columns={field: table.header[column].strip() for field, column in layout.columns.items()},
        notes=tuple(notes),
    )


def _recognise(readings: Readings, options: ReadOptions) -> tuple[Table, Layout]:
    headed = find_header(readings, partial(header_score, options=options))
    bare = without_header(readings)
    if headed is None and not bare.sample:
        raise NotData(f"{bare.grid.name} holds no rows. Check the export that wrote it.")
    if options.columns and all(header.isdecimal() for header in options.columns.values()):
        numbered = replace(bare, header=[name.removeprefix("column ") for name in bare.header])
        if headed is None or not header_score(headed.header, replace(options, columns={})):
            return numbered, layout_of(numbered, options)
    try:
        if headed is None:
            raise unknown_header(replace(bare, header=bare.sample[0]), options)
        return headed, layout_of(headed, options)
    except FormatError:
        # An account called `user`, or a word in a comment, may have passed for a header.
        is_first = headed is not None and (not headed.skipped or headed.header in bare.sample[:1])
        if is_first or (layout := headerless_layout(bare, options)) is None:
            raise
        return bare, layout


def _directions(table: Table, layout: Layout, options: ReadOptions) -> list[str]:
    named = {field: table.header[column].strip("# ") for field, column in layout.columns.items()}
    pairs = []
    if layout.kind == Kind.FOLLOWS:
        follower, followee = (named.get(e) or named[f"{e}_handle"] for e in ENDS)
        pairs.append((follower, followee))
    if layout.kind == Kind.USERS:
        user = named.get("id") or named["handle"]
        if "followees" in named:
            pairs.append((user, f"each of {named['followees']}"))
        if "followers" in named:
            pairs.append((f"each of {named['followers']}", user))
        if layout.owner:
            pairs.append((layout.owner, "each account listed"))
    return [direction(*pair, options.reverse) for pair in pairs]


def _items(
    table: Table, layout: Layout, options: ReadOptions, progress: Progress
) -> Iterator[Item]:
    for batch in table.batches(progress):
        if isinstance(batch, Rejection):
            yield batch
            continue
        if batch.header and batch.header != table.header:
            # Later objects have brought new keys. The columns already in use keep their meaning.
            table = replace(table, header=batch.header, sample=batch.rows)
            with suppress(UnknownHeader):
                wider = layout_of(table, replace(options, kind=layout.kind))
                layout = replace(layout, columns={**wider.columns, **layout.columns})
        reader, needed = RowReader(table.header, layout, options), max(layout.columns.values()) + 1
        if layout.kind == Kind.FOLLOWS:
            yield from _follows(table, batch, needed, reader)
            continue
        make = reader.tweet if layout.kind == Kind.TWEETS else reader.user
        for made in table.convert(batch, needed, make):
            if isinstance(made, Rejection):
                yield made
            else:
                yield from made


def _follows(table: Table, batch: Batch, needed: int, reader: RowReader) -> Iterator[Item]:
    if (ends := reader.all_ends(batch)) is None:
        ends = [], []
        for made in table.convert(batch, needed, reader.ends):
            if isinstance(made, Rejection):
                yield made
                continue
            for follower, followee in made:
                ends[0].append(follower)
                ends[1].append(followee)
    if ends[0]:
        yield reader.follows(*ends)
