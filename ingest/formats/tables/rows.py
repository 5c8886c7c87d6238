"""One row as a user, a tweet or a follow."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from datetime import datetime
from hashlib import blake2b
from operator import itemgetter

from graph.records import Follows, Record, Tweet, User
from ingest.formats.errors import BadRecord, RoundedId, quoted
from ingest.formats.numbers import is_missing, parse_flag, parse_label, parse_opinion, parse_rate
from ingest.formats.options import ReadOptions
from ingest.formats.references import are_ordinary, parse_handle, parse_id, post_link
from ingest.formats.relations import RELATIONS, Way, is_repost, omitted_edges, relation_key
from ingest.formats.tables.grid import Batch, Row, Structure, is_blank, is_comment
from ingest.formats.tables.layout import Layout
from ingest.formats.tables.literals import literal
from ingest.formats.tables.names import ENDS
from ingest.formats.text import from_bytes_literal, retweeted_in, unescaped, without_r_escapes
from ingest.formats.times import EPOCH, parse_time, parse_zone
from ingest.problems import Omitted
from ingest.spreadsheet import inert

EMPTY_TEXT = "the text is empty; fill it in or remove the row"

_LISTED = re.compile(r"""[^\s,;|\[\](){}"']+""")

_Cells = dict[str, str]
_Ends = tuple[list[str], list[str]]


def account_in(
    row: Row, columns: Mapping[str, int], field: str, handle_field: str = "handle"
) -> str:
    """The reference in the id column `field`, or, in a table without one, the handle."""
    if field in columns:
        return parse_id(row[columns[field]], field)
    return "@" + parse_handle(row[columns[handle_field]], handle_field)


def text_in(cell: str) -> str:
    """A cell's text, without what was added to keep it from spreadsheets, Python or R."""
    if cell.startswith(("'", "b'", 'b"')):
        cell = cell[1:] if inert(cell[1:]) == cell else from_bytes_literal(cell)
    return unescaped(without_r_escapes(cell) if "<" in cell else cell)


class RowReader:
    """Makes records of the rows under one header. A bad row raises `BadRecord`.

    A sound row that holds nothing to store gives no record, and is counted in `omitted`.
    """

    def __init__(self, header: Row, layout: Layout, options: ReadOptions) -> None:
        self._header = header
        self._layout = layout
        self._columns = layout.columns
        self._tool = layout.tool
        self._owner = layout.owner and parse_id(layout.owner, "owner")
        self._options = options
        self._fields = tuple(layout.columns)
        # With one index, itemgetter would give a cell and not a tuple.
        self._pick = itemgetter(*layout.columns.values(), 0)
        self._rewrites = [
            (field, re.compile(pattern), meaning)
            for field, (pattern, meaning) in layout.tool.rewrites.items()
            if field in layout.columns
        ]
        self._relations = {**RELATIONS, **layout.tool.relations}
        self._gaps: Counter[str] = Counter()
        self._other_edges: Counter[str] = Counter()

    def omitted(self, source: str) -> Iterator[Omitted]:
        """The counts of the rows so far that gave no record."""
        yield from (Omitted(source, f"rows with no {f}", count) for f, count in self._gaps.items())
        yield from omitted_edges(source, self._other_edges)

    def user(self, row: Row) -> list[Record]:
        """The user, and the follows that the row lists."""
        cells, mark = self._cells(row), self._options.decimal
        if self._tool.has_gaps and not cells.get("id", cells.get("handle")):
            return self._gap("account", row)
        reference = self._account(cells, "id")
        user = User(
            reference,
            *self._profile(cells),
            rate=parse_rate(cells.get("rate", ""), mark),
            opinion=parse_opinion(cells.get("opinion", ""), mark),
            stubborn=parse_flag(cells.get("stubborn", ""), "stubborn"),
            label=parse_label(cells.get("label", "")),
            bot=parse_flag(cells.get("bot", ""), "bot"),
        )
        records: list[Record] = [user]
        if followees := _listed(cells.get("followees", "")):
            records.append(self.follows([reference] * len(followees), followees))
        if followers := _listed(cells.get("followers", "")):
            records.append(self.follows(followers, [reference] * len(followers)))
        if self._owner:
            records.append(self.follows([self._owner], [reference]))
        return records

    def tweet(self, row: Row) -> list[Record]:
        """The tweet, or those that the row lists, after their author's profile if it has one."""
        cells = self._cells(row)
        if "link" in cells:
            _fill_from_link(cells, with_handle=not self._owner)
        if self._tool.has_gaps and not cells.get("author", cells.get("handle", self._owner)):
            return self._gap("author", row)
        author = self._owner or self._account(cells, "author")
        if self._layout.lists_posts:
            return self._with_profile(cells, author, None, self._listed_tweets(cells, author))
        text = self._post_text(cells)
        retweeted = self._retweeted(cells) or retweeted_in(text)
        original = cells.get("original_text", "")
        if retweeted and not is_missing(original) and _may_repost(cells):
            text = self._text(original)
        opinion = (
            parse_opinion(cells["opinion"], self._options.decimal) if "opinion" in cells else None
        )
        if not text and opinion is None and not retweeted:
            if self._tool.has_gaps:
                return self._gap("text", row)
            raise BadRecord(EMPTY_TEXT)
        time = self._time(cells)
        tweet_id = _tweet_id(cells["id"]) if "id" in cells else _made_up_id(author, time, text)
        if "reposter" in cells and not is_missing(cells["reposter"]):
            # The row is the original's, with who repeated it and when.
            retweeted, author = author, parse_id(cells["reposter"], "reposter")
            tweet_id, time = f"{tweet_id}#{author}", parse_time(cells.get("reposted_at", ""))
            cells = {"handle": cells.get("reposter_handle", "")}
        tweet = Tweet(tweet_id, author, text, time, opinion, retweeted)
        return self._with_profile(cells, author, time, [tweet])

    def ends(self, row: Row) -> list[tuple[str, str]]:
        """The follower and the followee, as the header has them, or as the row's relation says."""
        if is_comment(row) and 0 in self._columns.values():
            return []
        cells = self._cells(row)
        way: Way | None = Way.FORWARD
        if "relation" in cells and not is_blank(row):
            key = relation_key(cells["relation"])
            if (way := self._relations.get(key)) is None:
                self._other_edges[key] += 1
                return []
        source, target = (
            parse_id(cells[end], end)
            if end in cells
            else "@" + parse_handle(cells[f"{end}_handle"], f"{end}_handle")
            for end in ENDS
        )
        if way is Way.BOTH or cells.get("edge_type", "").strip().lower() == "undirected":
            return [(source, target), (target, source)]
        return [(source, target) if way is Way.FORWARD else (target, source)]

    def all_ends(self, batch: Batch) -> _Ends | None:
        """What `ends` would give for these rows, as two lists, if none of them needs care."""
        fields = [end if end in self._columns else f"{end}_handle" for end in ENDS]
        indices = [self._columns[f] for f in (*fields, "relation") if f in self._columns]
        columns = batch.columns(indices, len(self._header))
        if not columns or "edge_type" in self._columns or self._rewrites:
            return None
        if not all(map(are_ordinary, columns[:2])) or self._header[indices[0]] in columns[0]:
            return None
        sources, targets = (
            ["@" + cell.removeprefix("@") for cell in cells] if field.endswith("_handle") else cells
            for field, cells in zip(fields, columns, strict=False)
        )
        return self._related(sources, targets, columns[2]) if columns[2:] else (sources, targets)

    def follows(self, followers: list[str], followees: list[str]) -> Follows:
        """These follows, turned around if that was asked for."""
        if self._layout.undirected:
            return Follows(followers + followees, followees + followers)
        if self._options.reverse:
            return Follows(followees, followers)
        return Follows(followers, followees)

    def _related(self, sources: list[str], targets: list[str], relations: list[str]) -> _Ends:
        ways = {}
        for relation, count in Counter(relations).items():
            ways[relation] = self._relations.get(key := relation_key(relation))
            if ways[relation] is None:
                self._other_edges[key] += count
        if set(ways.values()) == {Way.FORWARD}:
            return sources, targets

        def going(way: Way, cells: list[str]) -> list[str]:
            words = {relation for relation, its in ways.items() if its and way in its}
            return [c for c, relation in zip(cells, relations, strict=True) if relation in words]

        return (
            going(Way.FORWARD, sources) + going(Way.BACKWARD, targets),
            going(Way.FORWARD, targets) + going(Way.BACKWARD, sources),
        )

    def _cells(self, row: Row) -> _Cells:
        cells = dict(zip(self._fields, self._pick(row), strict=False))
        for field, spares in self._layout.spares.items():
            if is_missing(cells[field]):
                others = (row[c] for c in spares if c < len(row) and not is_missing(row[c]))
                cells[field] = next(others, cells[field])
        for field, pattern, meaning in self._rewrites:
            if match := pattern.fullmatch(cells[field].strip()):
                cells[field] = match.expand(meaning)
        return cells

    def _gap(self, field: str, row: Row) -> list[Record]:
        if not is_blank(row):
            self._gaps[field] += 1
        return []

    def _account(self, cells: _Cells, field: str) -> str:
        if field not in cells:
            return "@" + parse_handle(cells["handle"])
        if "joined" in cells and (name := self._text(cells[field])):
            return parse_id(f"{name} ({self._joined(cells['joined'].strip())})", field)
        try:
            return parse_id(cells[field], field)
        except RoundedId as error:
            if "handle" not in cells:
                raise
            raise BadRecord(f"{error}, or give --column {field}= to go by handles") from None

    def _joined(self, cell: str) -> str:
        with suppress(BadRecord):
            if time := parse_time(cell, self._options.date_order):
                return f"{time:%Y-%m-%d %H:%M:%S}"
        return cell

    def _profile(self, cells: _Cells) -> tuple[str | None, str | None, str | None]:
        handle, name, about = cells.get("handle"), cells.get("name"), cells.get("description")
        return (
            parse_handle(handle) if handle and handle.strip() else None,
            self._text(name) or None if name else None,
            self._text(about) or None if about and not is_missing(about) else None,
        )

    def _with_profile(
        self, cells: _Cells, author: str, time: datetime | None, tweets: list[Record]
    ) -> list[Record]:
        handle, name, about = self._profile(cells)
        if handle or name or about:
            return [User(author, handle, name, about, seen_at=time or EPOCH), *tweets]
        return tweets

    def _post_text(self, cells: _Cells) -> str:
        cell = cells["text"]
        if type(cell) is Structure:
            if not self._tool.splits_texts:
                raise BadRecord(f"the text {quoted(cell)} is a list or an object; make it one text")
            cell = "".join(_texts(literal(cell) or ()))
        if "title" in cells and not is_missing(cells["title"]):
            parts = cells["title"], "" if is_missing(cell) else cell
            return "\n\n".join(filter(None, map(self._text, parts)))
        return self._text(cell)

    def _listed_tweets(self, cells: _Cells, author: str) -> list[Record]:
        listed = [] if is_missing(cells["text"]) else literal(cells["text"])
        texts = _texts(listed) if isinstance(listed, list) else [cells["text"]]
        tweets: list[Record] = []
        seen: Counter[str] = Counter()
        for text in filter(None, map(self._text, texts)):
            # An account may post the same words again, and each time counts.
            tweet_id = _made_up_id(author, None, text + "\n" * seen[text])
            tweets.append(Tweet(tweet_id, author, text, retweeted=retweeted_in(text)))
            seen[text] += 1
        return tweets

    def _time(self, cells: _Cells) -> datetime | None:
        when = cells.get("created_at", "")
        if "time_of_day" in cells:
            when += " " + cells["time_of_day"]
        zone = parse_zone(cells["zone"]) if "zone" in cells else None
        if zone is None and "zone" in cells and not is_missing(cells["zone"]):
            raise BadRecord(
                f"the zone {quoted(cells['zone'])} is unknown; write it like +0530 or "
                "Asia/Kolkata, or ignore the column with --column zone="
            )
        return parse_time(when, self._options.date_order, zone)

    def _retweeted(self, cells: _Cells) -> str | None:
        if not _may_repost(cells):
            return None
        if (account := cells.get("retweeted")) and not is_missing(account) and account != "0":
            # Data frames round this column for its gaps. The handle still names the account.
            with suppress(BadRecord):
                return parse_id(account)
        if (handle := cells.get("retweeted_handle")) and not is_missing(handle):
            return "@" + parse_handle(handle)
        return None

    def _text(self, cell: str) -> str:
        return text_in(_without_json_escapes(cell) if self._tool.escapes_texts else cell)


def _may_repost(cells: _Cells) -> bool:
    """Some tools keep what a tweet retweets, quotes or answers in the same columns."""
    return "post_type" not in cells or is_repost(cells["post_type"])


def _fill_from_link(cells: _Cells, with_handle: bool) -> None:
    handle, tweet_id = post_link(cells["link"]) or ("", "")
    cells.setdefault("id", tweet_id)
    if with_handle and "author" not in cells:
        cells.setdefault("handle", handle)


def _tweet_id(cell: str) -> str:
    try:
        return parse_id(cell, "tweet id")
    except RoundedId as error:
        raise BadRecord(
            f"{error}, or give --column id= to make ids from author, time and text"
        ) from None


def _made_up_id(author: str, time: datetime | None, text: str) -> str:
    content = f"{author.lower()}\n{time.isoformat() if time else ''}\n{text}"
    return blake2b(content.encode(), digest_size=16).hexdigest()


def _texts(listed: Iterable[object]) -> list[str]:
    """The texts in a list, each given as it is or as an object's `text`."""
    texts = (each.get("text") if isinstance(each, dict) else each for each in listed)
    return [text for text in texts if isinstance(text, str)]


def _without_json_escapes(cell: str) -> str:
    """twarc-csv writes a text as a JSON string, or in later versions escapes its line breaks."""
    if cell.startswith('"') and cell.endswith('"'):
        with suppress(ValueError):
            return str(json.loads(cell))
    return cell.replace("\\n", "\n")


def _listed(cell: str) -> list[str]:
    names = [] if is_missing(cell) else _LISTED.findall(cell)
    return names if are_ordinary(names) else [parse_id(name, "listed account") for name in names]
