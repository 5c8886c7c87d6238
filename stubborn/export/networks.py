"""Writing a network as GEXF or GraphML.

NetworkX builds the whole document in memory, which millions of follows rule out: these stream.
"""

from collections.abc import Callable, Iterator, Sequence
from xml.sax.saxutils import escape, quoteattr

from ingest.xml_text import xml_safe
from stubborn.export.tables import Table

_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
_TYPES = {str: "string", float: "double", int: "long", bool: "boolean"}


def _gexf(users: Table, follows: Table) -> Iterator[str]:
    yield _DECLARATION + '<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">\n'
    yield '<graph defaultedgetype="directed" mode="static">\n<attributes class="node">\n'
    for name, kind in _attributes(users):
        yield f'<attribute id="{name}" title="{name}" type="{kind}"/>\n'
    yield "</attributes>\n<nodes>\n"
    for user in users.rows:
        values = _values(users, user)
        label = quoteattr(values.get("handle") or _text(user[0]))
        yield f"<node id={_quoted(user[0])} label={label}><attvalues>"
        yield from (f'<attvalue for="{k}" value={quoteattr(v)}/>' for k, v in values.items())
        yield "</attvalues></node>\n"
    yield "</nodes>\n<edges>\n"
    for number, follow in enumerate(follows.rows):
        weight = "" if (value := _weight(follow)) is None else f' weight="{value}"'
        yield f'<edge id="{number}" {_ends(follow)}{weight}/>\n'
    yield "</edges>\n</graph>\n</gexf>\n"


def _graphml(users: Table, follows: Table) -> Iterator[str]:
    yield _DECLARATION + '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    for name, kind in _attributes(users):
        yield f'<key id="{name}" for="node" attr.name="{name}" attr.type="{kind}"/>\n'
    if "weight" in follows.columns:
        yield '<key id="weight" for="edge" attr.name="weight" attr.type="double"/>\n'
    yield '<graph edgedefault="directed">\n'
    for user in users.rows:
        yield f"<node id={_quoted(user[0])}>"
        yield from (f'<data key="{k}">{escape(v)}</data>' for k, v in _values(users, user).items())
        yield "</node>\n"
    for follow in follows.rows:
        if (weight := _weight(follow)) is None:
            yield f"<edge {_ends(follow)}/>\n"
        else:
            yield f'<edge {_ends(follow)}><data key="weight">{weight}</data></edge>\n'
    yield "</graph>\n</graphml>\n"


def _ends(follow: Sequence[object]) -> str:
    return f"source={_quoted(follow[0])} target={_quoted(follow[1])}"


def _weight(follow: Sequence[object]) -> object:
    return follow[2] if len(follow) > 2 else None


def _attributes(users: Table) -> list[tuple[str, str]]:
    return [(name, _TYPES[kind]) for name, kind in users.columns.items()][1:]


def _values(users: Table, row: Sequence[object]) -> dict[str, str]:
    pairs = list(zip(users.columns, row, strict=True))[1:]
    return {name: _text(value) for name, value in pairs if value is not None}


def _text(value: object) -> str:
    return str(value).lower() if isinstance(value, bool) else xml_safe(str(value))


def _quoted(value: object) -> str:
    return quoteattr(_text(value))


NETWORK_WRITERS: dict[str, Callable[[Table, Table], Iterator[str]]] = {
    ".gexf": _gexf,
    ".graphml": _graphml,
}
