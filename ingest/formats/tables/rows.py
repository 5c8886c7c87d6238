"""One row as a user, a tweet or a follow."""

import json
import re
from collections.abc import Mapping
from contextlib import suppress
from hashlib import blake2b

from graph.records import Follows, Record, Tweet, User
from ingest.formats.errors import BadRecord
from ingest.formats.numbers import is_missing, parse_flag, parse_label, parse_opinion, parse_rate
from ingest.formats.options import ReadOptions
from ingest.formats.references import are_ordinary, parse_handle, parse_id
from ingest.formats.tables.grid import Batch, Row, is_comment
from ingest.formats.tables.layout import Layout
from ingest.formats.tables.names import ENDS
from ingest.formats.text import from_bytes_literal, retweeted_in, unescaped
from ingest.formats.times import EPOCH, parse_time
from ingest.spreadsheet import inert

EMPTY_TEXT = "the text is empty; fill it in or remove the row"

_LISTED = re.compile(r"""[^\s,;|\[\](){}"']+""")


def account_in(
    row: Row, columns: Mapping[str, int], field: str, handle_field: str = "handle"
) -> str:
    """The reference in the id column `field`, or, in a table without one, the handle."""
    if field in columns:
        return parse_id(row[columns[field]], field)
    return "@" + parse_handle(row[columns[handle_field]], handle_field)


def text_in(cell: str) -> str:
    """A cell's text, without what was added to keep it from spreadsheets or from Python."""
    if cell.startswith(("'", "b'", 'b"')):
        cell = cell[1:] if inert(cell[1:]) == cell else from_bytes_literal(cell)
    return unescaped(cell)


class RowReader:
    """Makes records of the rows under one header. A bad row raises `BadRecord`."""

    def __init__(self, header: Row, layout: Layout, options: ReadOptions) -> None:
        self._header = header
        self._columns = layout.columns
        self._owner = layout.owner and parse_id(layout.owner, "owner")
        self._options = options
        self._from_twarc = "author.username" in header and "conversation_id" in header

    def user(self, row: Row) -> list[Record]:
        """The user, and the follows that the row lists."""
        cells, mark = self._cells(row), self._options.decimal
        reference = account_in(row, self._columns, "id")
        user = User(
            reference,
            handle=self._handle(cells),
            name=self._text(cells.get("name", "")) or None,
            description=self._text(cells.get("description", "")) or None,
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
        """The tweet, after its author's profile if the row has one."""
        cells = self._cells(row)
        author = self._owner or account_in(row, self._columns, "author")
        text = self._text(cells["text"])
        retweeted = self._retweeted(cells) or retweeted_in(text)
        if retweeted and not is_missing(cells.get("original_text", "")):
            text = self._text(cells["original_text"])
        opinion = (
            parse_opinion(cells["opinion"], self._options.decimal) if "opinion" in cells else None
        )
        if not text and opinion is None and not retweeted:
            raise BadRecord(EMPTY_TEXT)
        when = cells.get("created_at", "")
        if "time_of_day" in cells:
            when += " " + cells["time_of_day"]
        time = parse_time(when, self._options.date_order)
        if "id" in cells:
            tweet_id = parse_id(cells["id"], "tweet id")
        else:
            content = f"{author.lower()}\n{time.isoformat() if time else ''}\n{text}"
            tweet_id = blake2b(content.encode(), digest_size=16).hexdigest()
        tweet = Tweet(tweet_id, author, text, time, opinion, retweeted)
        handle = self._handle(cells)
        name = self._text(cells["name"]) or None if "name" in cells else None
        about = self._text(cells["description"]) or None if "description" in cells else None
        if handle or name or about:
            return [User(author, handle, name, about, seen_at=time or EPOCH), tweet]
        return [tweet]

    def ends(self, row: Row) -> list[tuple[str, str]]:
        """The follower and the followee, as the header has them. Both ways, if the row says so."""
        if is_comment(row) and 0 in self._columns.values():
            return []
        follower = account_in(row, self._columns, "follower", "follower_handle")
        followee = account_in(row, self._columns, "followee", "followee_handle")
        if "edge_type" in self._columns and row[self._columns["edge_type"]].lower() == "undirected":
            return [(follower, followee), (followee, follower)]
        return [(follower, followee)]

    def all_ends(self, batch: Batch) -> tuple[list[str], list[str]] | None:
        """What `ends` would give for these rows, as two lists, if none of them needs care."""
        fields = [end if end in self._columns else f"{end}_handle" for end in ENDS]
        indices = [self._columns[field] for field in fields]
        columns = batch.columns(indices, len(self._header))
        if not columns or "edge_type" in self._columns or not all(map(are_ordinary, columns)):
            return None
        if self._header[indices[0]] in columns[0]:
            return None
        followers, followees = (
            ["@" + cell.removeprefix("@") for cell in cells] if field.endswith("_handle") else cells
            for field, cells in zip(fields, columns, strict=True)
        )
        return followers, followees

    def follows(self, followers: list[str], followees: list[str]) -> Follows:
        """These follows, turned around if that was asked for."""
        if self._options.reverse:
            return Follows(followees, followers)
        return Follows(followers, followees)

    def _cells(self, row: Row) -> dict[str, str]:
        return {field: row[column] for field, column in self._columns.items()}

    def _handle(self, cells: Mapping[str, str]) -> str | None:
        return parse_handle(cells["handle"]) if cells.get("handle", "").strip() else None

    def _retweeted(self, cells: Mapping[str, str]) -> str | None:
        if (account := cells.get("retweeted")) and not is_missing(account):
            # Data frames round this column for its gaps. The handle still names the account.
            with suppress(BadRecord):
                return parse_id(account)
        if (handle := cells.get("retweeted_handle")) and not is_missing(handle):
            return "@" + parse_handle(handle)
        return None

    def _text(self, cell: str) -> str:
        if self._from_twarc:
            cell = _without_twarc_escapes(cell)
        return text_in(cell)


def _without_twarc_escapes(cell: str) -> str:
    """twarc-csv writes a text as a JSON string, or in later versions escapes its line breaks."""
    if cell.startswith('"') and cell.endswith('"'):
        with suppress(ValueError):
            return str(json.loads(cell))
    return cell.replace("\\n", "\n")


def _listed(cell: str) -> list[str]:
    names = [] if is_missing(cell) else _LISTED.findall(cell)
    return names if are_ordinary(names) else [parse_id(name, "listed account") for name in names]
