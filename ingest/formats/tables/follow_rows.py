"""Rows as follows: one by one, or a whole batch at once."""

from collections import Counter
from collections.abc import Iterator
from itertools import compress

from ingest.formats.options import ReadOptions
from ingest.formats.references import are_ordinary, parse_handle, parse_id
from ingest.formats.relations import RELATIONS, Direction, omitted_edges, relation_key
from ingest.formats.tables.grid import Batch, Row, is_blank, is_comment
from ingest.formats.tables.layout import Layout
from ingest.formats.tables.names import ENDS
from ingest.formats.tables.rows import RowReader
from ingest.problems import Omitted

_Ends = tuple[list[str], list[str]]


class FollowReader(RowReader):
    """Gives the ends of the edges that are follows, and counts the others."""

    def __init__(self, header: Row, layout: Layout, options: ReadOptions) -> None:
        super().__init__(header, layout, options)
        self._relations = {**RELATIONS, **layout.tool.relations}
        self._other_edges: Counter[str] = Counter()

    def omitted(self, source: str) -> Iterator[Omitted]:
        """The counts of the edges so far that were no follows."""
        return omitted_edges(source, self._other_edges)

    def ends(self, row: Row) -> list[tuple[str, str]]:
        """The follower and the followee, as the header has them, or as the row's relation says."""
        if is_comment(row) and 0 in self._columns.values():
            return []
        cells = self._cells(row)
        if is_blank(row) or not (way := self._way(cells.get("relation"), cells.get("edge_type"))):
            return []
        source, target = (
            parse_id(cells[end], end)
            if end in cells
            else "@" + parse_handle(cells[f"{end}_handle"], f"{end}_handle")
            for end in ENDS
        )
        if way is Direction.BOTH:
            return [(source, target), (target, source)]
        return [(source, target) if way is Direction.FORWARD else (target, source)]

    def all_ends(self, batch: Batch) -> _Ends | None:
        """What `ends` would give for these rows, as two lists, if none of them needs care."""
        fields = [end if end in self._columns else f"{end}_handle" for end in ENDS]
        wanted = [field for field in (*fields, "relation", "edge_type") if field in self._columns]
        columns = batch.columns([self._columns[field] for field in wanted], len(self._header))
        if not columns or self._rewrites or not all(map(are_ordinary, columns[:2])):
            return None
        if self._header[self._columns[fields[0]]] in columns[0]:
            return None
        sources, targets = (
            ["@" + cell.removeprefix("@") for cell in cells] if field.endswith("_handle") else cells
            for field, cells in zip(fields, columns, strict=False)
        )
        if len(columns) == len(ENDS):
            return sources, targets
        said = dict(zip(wanted, columns, strict=True))
        unsaid = [None] * len(sources)
        kinds = list(zip(said.get("relation", unsaid), said.get("edge_type", unsaid), strict=True))
        ways = {kind: self._way(*kind, count) for kind, count in Counter(kinds).items()}

        def going(way: Direction) -> list[bool]:
            chosen = {kind for kind, its in ways.items() if its and way in its}
            return list(map(chosen.__contains__, kinds))

        forward, backward = going(Direction.FORWARD), going(Direction.BACKWARD)
        return (
            [*compress(sources, forward), *compress(targets, backward)],
            [*compress(targets, forward), *compress(sources, backward)],
        )

    def _way(self, relation: str | None, edge_type: str | None, rows: int = 1) -> Direction | None:
        """Which way these rows go. If they are no follows, they are counted."""
        way = Direction.FORWARD if relation is None else self._relations.get(relation_key(relation))
        if way is None:
            self._other_edges[relation_key(relation or "")] += rows
            return None
        return Direction.BOTH if edge_type and relation_key(edge_type) == "undirected" else way
