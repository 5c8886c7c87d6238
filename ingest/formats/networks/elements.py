"""Nodes and edges, from whichever graph format, as users and follows."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import islice

from graph.progress import Progress, silent
from graph.records import Follows
from ingest.formats.decoding import Text
from ingest.formats.errors import BadRecord, Damage, FormatError, NotData
from ingest.formats.options import Kind, ReadOptions
from ingest.formats.reading import Input, direction, rejection
from ingest.formats.references import parse_id
from ingest.formats.tables import names
from ingest.formats.tables.grid import Batch, Grid, keyed
from ingest.formats.tables.names import locate
from ingest.formats.tables.records import table_input
from ingest.problems import Item, Rejection

_FOLLOWS_AT_ONCE = 50_000
_ELEMENTS_SNIFFED = 200_000


@dataclass(frozen=True, slots=True)
class Node:
    """`key` is what edges call the node. `alias` is its real name, where the key is a serial."""

    line: int
    key: str
    attributes: dict[str, str]
    alias: str | None = None


@dataclass(frozen=True, slots=True)
class Edge:
    """An edge between two keys."""

    line: int
    source: str
    target: str
    directed: bool


Elements = Callable[[Text, Progress], Iterator[Node | Edge]]


def network_input(text: Text, name: str, elements: Elements, options: ReadOptions) -> Input:
    """The nodes are read as a table of users, and then, in a second pass, the edges."""
    stream, read = text.stream, partial(elements, text)
    note = direction("source", "target", options.reverse)
    if _is_undirected(stream.name, read(silent)):
        note = "the graph is undirected, so the ends of each edge follow each other"
    references: dict[str, str] = {}

    def nodes(progress: Progress) -> Iterator[Batch | Rejection]:
        return keyed(_users(read(progress), references, options))

    grid = Grid(stream.name, name, stream.size, nodes)
    sample = grid.sample()
    as_users = replace(
        options, kind=Kind.USERS, owner=None, columns={**options.columns, "id": "id"}
    )
    users = table_input([(grid, sample)], as_users) if sample.rows else None

    def items(progress: Progress) -> Iterator[Item]:
        if users:
            yield from users.items(progress)
        yield from _follows(stream.name, read(progress), references, options.reverse)

    columns = {**users.columns, "id": options.columns.get("id", "id")} if users else {}
    return Input(stream.name, name, Kind.MIXED, stream.size, items, columns, (*text.notes, note))


def _is_undirected(source: str, elements: Iterator[Node | Edge]) -> bool:
    """Judged by the first edge. Raises `FormatError` if not even one element can be read."""
    element = None
    try:
        for element in islice(elements, _ELEMENTS_SNIFFED):
            if isinstance(element, Edge):
                return not element.directed
    except Damage as damage:
        if element is None:
            raise FormatError(
                f"{source} cannot be read: at line {damage.line}, {damage}."
            ) from None
    if element is None:
        raise NotData(f"{source} holds no nodes or edges. Check the export that wrote it.")
    return False


def _users(
    elements: Iterator[Node | Edge], references: dict[str, str], options: ReadOptions
) -> Iterator[tuple[int, dict[str, str]]]:
    """Each node as a row. `references` learns the account behind each key that is not one."""
    # The pass over the edges meets the same damage, and reports it.
    with suppress(Damage):
        for node in elements:
            if isinstance(node, Node):
                row = dict(node.attributes)
                holder = _id_attribute(tuple(row), options.columns.get("id"))
                reference = (row.pop(holder) if holder else "") or node.alias or node.key
                if reference != node.key:
                    references[node.key] = reference
                yield node.line, row | {"id": reference}


@lru_cache(maxsize=64)
def _id_attribute(attributes: tuple[str, ...], given: str | None) -> str | None:
    found = locate(attributes, {"id": names.ACCOUNT_ID}, {"id": given} if given else None)
    return attributes[found["id"]] if found else None


def _follows(
    source: str, elements: Iterator[Node | Edge], references: dict[str, str], reverse: bool
) -> Iterator[Item]:
    followers: list[str] = []
    followees: list[str] = []
    damage = None
    try:
        for edge in elements:
            if not isinstance(edge, Edge):
                continue
            try:
                follower = parse_id(references.get(edge.source, edge.source), "edge's source")
                followee = parse_id(references.get(edge.target, edge.target), "edge's target")
            except BadRecord as error:
                yield rejection(source, edge.line, error, f"{edge.source},{edge.target}")
                continue
            if not reverse or not edge.directed:
                followers.append(follower)
                followees.append(followee)
            if reverse or not edge.directed:
                followers.append(followee)
                followees.append(follower)
            if len(followers) >= _FOLLOWS_AT_ONCE:
                yield Follows(followers, followees)
                followers, followees = [], []
    except Damage as error:
        damage = error
    if followers:
        yield Follows(followers, followees)
    if damage:
        raise damage
