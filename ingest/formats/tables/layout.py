"""What a table holds, and in which columns, judged by its header and its first rows."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ingest.formats.errors import NotData, UnknownHeader
from ingest.formats.numbers import is_label, is_missing
from ingest.formats.options import Kind, ReadOptions
from ingest.formats.tables import names
from ingest.formats.tables.grid import Row
from ingest.formats.tables.names import ENDS, locate, normal
from ingest.formats.tables.table import Table

_LIST = re.compile(r"^\[|\w[,;| ]+[\w@]")
_COUNT = re.compile(r"\d{1,3}(?:[, ]\d{3})+|[\d.,]+ ?[KkMm]")
_CLOCK = re.compile(r"\d\d?:\d\d.*")
_OF_TWEETS = frozenset({"tweetid", "statusid", "postid"})
_MADE_UP_IDS = "there is no id column, so each tweet gets an id from its author, time and text"
_HOW_TO_MAP = (
    "A table needs id or handle (users); follower and followee (follows); or text with author or "
    "handle (tweets). Name its columns with --column FIELD=HEADER, as in --column text=Message. "
    "An edge list with no header takes --kind follows."
)


@dataclass(frozen=True)
class Layout:
    """The column of each field. With an `owner`, the rows are the accounts that it follows."""

    kind: Kind
    columns: Mapping[str, int]
    owner: str | None = None
    notes: tuple[str, ...] = ()


def header_score(row: Row, options: ReadOptions) -> int:
    """How many of these cells name a field."""
    known = (names.USERS, names.TWEETS, names.FOLLOWS, names.EDGES)
    return len({column for of in known for column in locate(row, of, options.columns).values()})


def layout_of(table: Table, options: ReadOptions) -> Layout:
    """Raises `UnknownHeader` where the header is not enough to go by."""
    mapped = options.columns
    present = {normal(cell) for cell in table.header}
    asked = {field for field, header in mapped.items() if normal(header) in present}
    finders = {Kind.TWEETS: _tweets, Kind.FOLLOWS: _follows, Kind.USERS: _users}
    layouts = [
        layout
        for kind, find in finders.items()
        if options.kind in (None, kind) and (layout := find(table, options))
    ]
    if not layouts and options.kind == Kind.FOLLOWS:
        listed = _users(table, options)
        if listed and (listed.owner or listed.columns.keys() & names.LISTS_OR_COUNTS.keys()):
            return listed
    if not layouts:
        raise unknown_header(table, options)
    layout = max(layouts, key=lambda layout: len(asked & layout.columns.keys()))
    has_others = sum(map(bool, table.header)) > 1
    if layout.columns.keys() == {"id"} and has_others and not (options.kind or layout.owner):
        raise NotData(
            f"Of the header of {table.grid.name} ({table.describe_header()}), only the id is "
            f"known. {_HOW_TO_MAP} To store just the ids, give --kind users."
        )
    return layout


def unknown_header(table: Table, options: ReadOptions) -> UnknownHeader:
    """The error for a table that cannot be placed."""
    what = f"a table of {options.kind}" if options.kind else "a known table"
    start = f"{table.grid.name} is not {what}: its header is {table.describe_header()}."
    if {"text", "label"} <= locate(table.header, names.LABELLED_TEXT).keys():
        return UnknownHeader(
            f"{start} It names no author. Labelled text goes to `stubborn train --from FILE`; "
            "otherwise give --column author=HEADER."
        )
    return UnknownHeader(f"{start} {_HOW_TO_MAP}")


def _tweets(table: Table, options: ReadOptions) -> Layout | None:
    columns = locate(table.header, names.TWEETS, options.columns)
    _drop_vague_account(table, columns, "author", options)
    has_author = "author" in columns or "handle" in columns
    if "text" not in columns or not (has_author or options.owner):
        return None
    clocks = table.values(columns["time_of_day"]) if "time_of_day" in columns else []
    days = table.values(columns["created_at"]) if "created_at" in columns else []
    if not clocks or not all(map(_CLOCK.fullmatch, clocks)) or any(":" in day for day in days):
        columns.pop("time_of_day", None)
    notes = () if "id" in columns else (_MADE_UP_IDS,)
    return Layout(Kind.TWEETS, columns, None if has_author else options.owner, notes)


def _follows(table: Table, options: ReadOptions) -> Layout | None:
    stated = locate(table.header, names.FOLLOWS, options.columns)
    edges = locate(table.header, names.EDGES, options.columns)
    for columns in (stated, edges, _with_user(table, stated, options)):
        if all(end in columns or f"{end}_handle" in columns for end in ENDS):
            return Layout(Kind.FOLLOWS, columns | _edge_type(table))
    return None


def _edge_type(table: Table) -> dict[str, int]:
    """Gephi's edge tables say of each edge whether it goes both ways."""
    found = locate(table.header, {"edge_type": ("type",)})
    return {f: c for f, c in found.items() if "undirected" in map(str.lower, table.values(c))}


def _with_user(table: Table, stated: Mapping[str, int], options: ReadOptions) -> dict[str, int]:
    """In `user_id,friend_id` or `user_id,follower_id`, the user is the other end."""
    if "followee" in stated and _holds_lists(table.values(stated["followee"])):
        return {}
    header = table.header
    user = locate(header, names.USERS, options.columns)
    # Beside a profile, a column such as `following` holds a count.
    counts = {"follower", *names.LISTS_OR_COUNTS["followees"]} if len(header) > 2 else set()
    columns = {f: c for f, c in stated.items() if normal(header[c]) not in counts}
    other = "followee" if any(field.startswith("follower") for field in columns) else "follower"
    ends = {other: user.get("id"), f"{other}_handle": user.get("handle")}
    return {f: c for f, c in ends.items() if c is not None and c not in columns.values()} | columns


def _users(table: Table, options: ReadOptions) -> Layout | None:
    header, notes = table.header, []
    columns = locate(header, names.USERS, options.columns)
    _drop_vague_account(table, columns, "id", options)
    for field, column in locate(header, names.LISTS_OR_COUNTS).items():
        if _holds_lists(table.values(column)):
            columns.setdefault(field, column)
    if "id" not in columns and "handle" not in columns:
        return None
    if options.kind is None and _looks_like_tweets(header, options):
        return None
    if "label" in columns and "label" not in options.columns:
        values = [value for value in table.values(columns["label"]) if not is_missing(value)]
        if 2 * sum(map(is_label, values)) < len(values):
            column = columns.pop("label")
            notes.append(f"{header[column]} does not hold pro and anti, so it labels nobody")
            # Gephi's node tables call the name `Label`.
            if len(set(values)) > 0.9 * len(values):
                columns.setdefault("name", column)
    is_list = options.kind == Kind.FOLLOWS or (
        options.kind is None and columns.keys() <= {"id", "handle", "name"}
    )
    return Layout(Kind.USERS, columns, options.owner if is_list else None, tuple(notes))


def _drop_vague_account(
    table: Table, columns: dict[str, int], field: str, options: ReadOptions
) -> None:
    """A column called just `user` or `author` may hold a whole profile, or a name to show."""
    if field not in columns or field in options.columns:
        return
    if normal(table.header[columns[field]]) in names.ACCOUNT:
        values = table.values(columns[field])
        are_ids = all(value[0].isdigit() or value.startswith("did:") for value in values)
        if any(value[0] == "{" for value in values) or ("handle" in columns and not are_ids):
            del columns[field]


def _looks_like_tweets(header: Row, options: ReadOptions) -> bool:
    """Tweets that lack a text or an author must not pass for users."""
    columns = locate(header, names.TWEETS, options.columns)
    if "text" in columns or not _OF_TWEETS.isdisjoint(map(normal, header)):
        return True
    profile = locate(header, names.USERS, options.columns).keys() - {"id", "handle"}
    return {"id", "author", "created_at"} <= columns.keys() and not profile


def _holds_lists(values: Sequence[str]) -> bool:
    return any(_LIST.search(value) and not _COUNT.fullmatch(value) for value in values)
