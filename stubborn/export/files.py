"""`export`: choosing what to write, under real names or pseudonyms."""

import logging
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from operator import itemgetter
from pathlib import Path
from typing import Any

from graph import listing, runs
from graph.analyses import analyses
from graph.arguments import AnyPath, as_choice, as_path, as_settings, as_text, optional, set_fields
from graph.derived import refresh_derived
from graph.errors import UsageError
from graph.files import replacing
from graph.loads import warn_of_unfinished
from graph.progress import Progress, silent
from graph.pseudonyms import pseudonymiser
from graph.spelling import action
from graph.topic import Topic
from stubborn.export import Content
from stubborn.export.networks import NETWORK_WRITERS
from stubborn.export.tables import TABLE_WRITERS, Table

_log = logging.getLogger(__name__)

_Users = Mapping[int, dict[str, Any]]

_ACCOUNT_COLUMNS: dict[str, type] = {
    **dict.fromkeys(("id", "handle", "name"), str),
    **dict.fromkeys(("rate", "opinion", "equilibrium", "hic"), float),
    **dict.fromkeys(("hic_estimated", "stubborn", "bot"), bool),
    "role": str,
}
_PICK_COLUMNS: dict[str, type] = {"agent": int, "value": float, "gain": float, "helps": bool}


@dataclass(frozen=True)
class Export:
    """What `export` writes.

    Parameters
    ----------
    content : {"users", "targets", "follows"}, default "users"
        What a table holds.
    run : str, optional
        The run whose targets are listed, or marked in a network. By default the latest.
    pseudonymise : bool, default False
        Replace ids and handles by keyed hashes, and drop names.
    with_rate : bool, default False
        Leave out accounts that have no rate, and their follows.

    Raises
    ------
    UsageError
        If the content is unknown.

    Examples
    --------
    >>> Export("targets", run=2).run
    '2'
    """

    content: Content = Content.USERS
    run: str | None = None
    pseudonymise: bool = False
    with_rate: bool = False

    def __post_init__(self) -> None:
        set_fields(
            self,
            content=as_choice(Content, self.content, "content"),
            run=optional(as_text, self.run, "run"),
        )


@dataclass(frozen=True)
class Exported:
    """The file, what it holds, and its rows. For a network, `rows` counts the users."""

    file: Path
    content: str
    rows: int
    unfinished_loads: tuple[str, ...] = ()


USERS = Export()


def export(
    topic: Topic, file: AnyPath, what: Export = USERS, progress: Progress = silent
) -> Exported:
    """Write a topic's users, targets, follows or whole network to a file.

    Parameters
    ----------
    topic : Topic
        An open topic.
    file : path
        A table (.csv, .parquet, .xlsx) or the network (.gexf, .graphml).
    what : Export or str, default "users"
        What a table holds, and how.
    progress : callable, optional
        Called with a task's name, the units done and the total.

    Returns
    -------
    Exported
        The file, its content and its number of rows.

    Raises
    ------
    UsageError
        If the file's name gives no format.
    StubbornError
        If the topic holds no data, or a sheet cannot hold the rows.

    Examples
    --------
    >>> from graph.topic import open_topic
    >>> with open_topic("demo") as topic:
    ...     written = export(topic, "targets.csv", "targets")
    >>> written.rows
    10
    """
    file, what = as_path(file, "file"), as_settings(Export, what)
    suffix = file.suffix.lower()
    if suffix not in TABLE_WRITERS and suffix not in NETWORK_WRITERS:
        endings = ", ".join([*TABLE_WRITERS, *NETWORK_WRITERS])
        raise UsageError(f"The name {file.name!r} gives no format. End it with one of {endings}.")
    topic.require_data()
    with replacing(file) as draft, topic.exclusive():
        unfinished = warn_of_unfinished(topic)
        is_network = suffix in NETWORK_WRITERS
        users = _read_users(topic, what, is_network, progress)
        if is_network or what.content is not Content.FOLLOWS:
            _warn_of_old_columns(topic, or_empty=True)
        if is_network:
            nodes = _users(users, _ACCOUNT_COLUMNS | {"target_rank": int})
            with draft.open("w", encoding="utf-8") as text:
                text.writelines(NETWORK_WRITERS[suffix](nodes, _follows(topic, users, progress)))
            return Exported(file, "network", len(users), unfinished)
        table = _table(topic, users, what.content, progress)
        TABLE_WRITERS[suffix](table, draft)
    return Exported(file, table.name, table.size, unfinished)


def read_table(topic: Topic, what: Export, progress: Progress = silent) -> Table:
    """The table that `export` would write, with its rows in a list."""
    topic.require_data()
    with topic.exclusive():
        warn_of_unfinished(topic)
        users = _read_users(topic, what, False, progress)
        if what.content is not Content.FOLLOWS:
            _warn_of_old_columns(topic, or_empty=False)
        table = _table(topic, users, what.content, progress)
        return replace(table, rows=list(table.rows))


def _read_users(topic: Topic, what: Export, is_network: bool, progress: Progress) -> _Users:
    refresh_derived(topic)
    progress("Reading users", 0, None)
    users = listing.users_by_number(topic, what.with_rate)
    if is_network or what.content is Content.TARGETS:
        _mark_targets(topic, users, what)
    if what.pseudonymise:
        pseudonym = pseudonymiser(topic)
        for user in users.values():
            user.update(dict.fromkeys(("id", "handle"), pseudonym(user["id"])), name=None)
    # Sorted after the renaming, so that the order of rows gives no real id away.
    return dict(sorted(users.items(), key=lambda pair: _rank(pair[1])))


def _table(topic: Topic, users: _Users, content: Content, progress: Progress) -> Table:
    match content:
        case Content.USERS:
            return _users(users, _ACCOUNT_COLUMNS | {"label": int, "pooled_opinion": float})
        case Content.TARGETS:
            return _targets(users)
        case Content.FOLLOWS:
            return _follows(topic, users, progress)


def _rank(user: dict[str, Any]) -> tuple[float, int, str]:
    return -(user["hic"] or 0), len(user["id"]), user["id"]


def _warn_of_old_columns(topic: Topic, or_empty: bool) -> None:
    stale = {analysis.id: analysis.stale for analysis in analyses(topic)}
    for column, command in (("equilibrium", "equilibrium"), ("hic", "centrality")):
        if stale.get(command, or_empty):
            state = "stale" if command in stale else "empty"
            _log.warning("The column `%s` is %s. %s fills it.", column, state, action(command))


def _mark_targets(topic: Topic, users: _Users, what: Export) -> None:
    if not (what.run or what.content is Content.TARGETS or runs.runs(topic)):
        return
    run = runs.find_run(topic, what.run or runs.LATEST)
    if run.stale:
        _log.warning("%s is stale: the data changed after it.", run.id)
    by_id = {user["id"]: user for user in users.values()}
    for target in run.targets:
        if user := by_id.get(target.id):
            user.setdefault("picks", []).append(target)
            user.setdefault("target_rank", target.rank)


def _users(users: _Users, columns: dict[str, type]) -> Table:
    rows = ([user.get(name) for name in columns] for user in users.values())
    return Table("users", columns, rows, len(users))


def _targets(users: _Users) -> Table:
    rows = [
        [pick.rank, *map(user.get, _ACCOUNT_COLUMNS), *(getattr(pick, n) for n in _PICK_COLUMNS)]
        for user in users.values()
        for pick in user.get("picks", ())
    ]
    columns = {"rank": int} | _ACCOUNT_COLUMNS | _PICK_COLUMNS
    return Table("targets", columns, sorted(rows, key=itemgetter(0)), len(rows))


def _follows(topic: Topic, users: _Users, progress: Progress) -> Table:
    size = sum(sum(map(users.__contains__, ends)) for _, ends in listing.followees_of(topic, users))
    columns: dict[str, type] = {"follower_id": str, "followee_id": str}
    if weighted := any(
        weights.keys() & users.keys() for weights in listing.weights_of(topic, users)
    ):
        columns["weight"] = float

    def rows() -> Iterator[tuple[object, ...]]:
        all_weights = listing.weights_of(topic, users if weighted else ())
        for done, (follower, followees) in enumerate(listing.followees_of(topic, users), start=1):
            weights = next(all_weights, {})
            for name, number in sorted((users[n]["id"], n) for n in followees if n in users):
                yield (users[follower]["id"], name, weights.get(number))[: len(columns)]
            progress("Writing each user's follows", done, len(users))

    return Table("follows", columns, rows(), size)
