"""Exporting the users that an analysis covers, and the follows among them, as compact arrays.

The driver pays by the row, so each reply is one row that holds lists for thousands of users.
"""

from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import chain, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graph.derived import refresh_derived
from graph.follows import FOLLOWEES, Numbers
from graph.loads import warn_of_unfinished
from graph.lookup import find_users
from graph.opinions import count_unread, count_unscored
from graph.progress import Progress, silent
from graph.topic import Topic, TopicState

_ACCOUNTS_PER_PAGE = 50_000
_LINKS_PER_REPLY = 150_000
# The server walks the next lists while this process unpacks the last.
_READERS = 3

ANY_RATE = """
MATCH (u:User) USING INDEX u:User(topic, id)
WHERE u.topic = $topic AND u.id IS NOT NULL AND u.rate IS NOT NULL
RETURN 1 LIMIT 1
"""
ACCOUNTS_AFTER = """
MATCH (u:User) USING INDEX SEEK u:User(topic, id) WHERE u.topic = $topic AND u.id > $after
WITH u ORDER BY u.topic, u.id LIMIT $limit
WITH u, COUNT { (u)-[:FOLLOWS]->() } AS follows, coalesce(u.tweet_count, 0) AS tweets
WITH u, follows, tweets, $everyone OR u.given_rate IS NOT NULL OR tweets >= $min_tweets AS covered
RETURN max(u.id) AS last, count(*) AS accounts, sum(follows) AS follows, sum(tweets) AS tweets,
    count(CASE WHEN tweets > 0 AND NOT covered THEN 1 END) AS too_few_tweets,
    count(CASE WHEN tweets = 0 AND NOT covered THEN u.opinion END) AS opinion_only,
    count(CASE WHEN tweets > 0 AND covered AND u.given_opinion IS NULL THEN 1 END) AS from_text,
    collect(CASE WHEN covered THEN [
        id(u), u.id, coalesce(u.rate, 1.0), u.opinion, u.stubborn, u.bot, follows, tweets
    ] END) AS users
"""
RETWEETED = """
UNWIND $followers AS number MATCH (follower) WHERE id(follower) = number
RETURN collect(COLLECT {
    MATCH (follower)-[:POSTED]->(tweet) WHERE tweet.retweeted IS NOT NULL
    RETURN DISTINCT tweet.retweeted
}) AS followees
"""


@dataclass(frozen=True)
class Census:
    """All that the topic holds, of which an analysis covers a part.

    `follows` counts pairs of retweeter and retweeted where those stand in for follows.
    `opinion_only` counts accounts with an opinion but no rate or tweet, `from_text` the covered
    users whose opinion rests on their tweets, and `outdated` the tweets of an earlier model.
    """

    accounts: int
    follows: int
    tweets: int
    too_few_tweets: int
    opinion_only: int
    from_text: int
    unscored: int
    outdated: int
    equal_rates: bool


@dataclass(frozen=True, eq=False)
class Snapshot:
    """The covered users in id order. User i follows `followees[indptr[i]:indptr[i + 1]]`.

    An opinion or a stubborn flag that is not known is NaN.
    """

    state: TopicState
    census: Census
    ids: tuple[str, ...]
    rates: NDArray[np.float64]
    opinions: NDArray[np.float64]
    flags: NDArray[np.float64]
    bots: NDArray[np.bool_]
    indptr: Numbers
    followees: NDArray[np.int32]
    unfinished_loads: tuple[str, ...]


# From some users' node numbers to the length of each one's list, and the positions on those
# lists, end to end. An account that is not covered has position -1.
_Reader = Callable[[list[int]], tuple[list[int], NDArray[np.int32]]]


def export_network(
    topic: Topic,
    min_tweets: int = 1,
    retweets_as_follows: bool = False,
    progress: Progress = silent,
) -> Snapshot:
    """The users with a given rate or `min_tweets` tweets; everyone where nobody has either."""
    with topic.exclusive():
        # Under the lock, no load can store a part between this reading and that of the data.
        unfinished = warn_of_unfinished(topic)
        topic.require_data()
        # Read first: tweets that are scored from here on leave the snapshot marked as stale.
        state = topic.state()
        refresh_derived(topic)
        equal_rates = not topic.read(ANY_RATE)
        counts, columns = _read_users(topic, min_tweets, equal_rates, progress)
        numbers, ids, rates, opinions, flags, bots, follows, tweets = columns
        if retweets_as_follows:
            reader, sizes = _retweet_reader(topic, ids), tweets
        else:
            reader, sizes = _follow_reader(topic, numbers), follows
        indptr, followees, listed = _read_lists(reader, numbers, sizes, progress)
    if retweets_as_follows:
        counts["follows"] = listed
    unscored = count_unread(topic)
    outdated = count_unscored(topic, state.model) - unscored
    census = Census(**counts, unscored=unscored, outdated=outdated, equal_rates=equal_rates)
    return Snapshot(
        state,
        census,
        ids,
        rates=np.array(rates, float),
        opinions=np.array(opinions, float),
        flags=np.array(flags, float),
        bots=np.array(bots, bool),
        indptr=indptr,
        followees=followees,
        unfinished_loads=unfinished,
    )


def _read_users(
    topic: Topic, min_tweets: int, everyone: bool, progress: Progress
) -> tuple[Counter[str], list[tuple[Any, ...]]]:
    counts: Counter[str] = Counter()
    users: list[list[object]] = []
    after = ""
    while True:
        page = dict(
            topic.read(
                ACCOUNTS_AFTER,
                after=after,
                limit=_ACCOUNTS_PER_PAGE,
                everyone=everyone,
                min_tweets=min_tweets,
            )[0]
        )
        users += page.pop("users")
        after = page.pop("last")
        counts.update(page)
        progress("Reading users", counts["accounts"], None)
        if page["accounts"] < _ACCOUNTS_PER_PAGE:
            return counts, list(zip(*users, strict=True)) or [()] * 8


def _follow_reader(topic: Topic, numbers: tuple[int, ...]) -> _Reader:
    # A lookup table from node number to position + 1, with 0 for a node that is not covered. Zeros
    # take no memory until written. Numbers past the end are clipped to the last entry, a 0.
    lookup = np.zeros(max(numbers, default=0) + 2, np.int32)
    lookup[list(numbers)] = np.arange(1, len(numbers) + 1)

    def read(followers: list[int]) -> tuple[list[int], NDArray[np.int32]]:
        lists = topic.read(FOLLOWEES, followers=followers)[0]["followees"]
        lengths = list(map(len, lists))
        followees = np.fromiter(chain.from_iterable(lists), np.int64, sum(lengths))
        return lengths, lookup.take(followees, mode="clip") - 1

    return read


def _retweet_reader(topic: Topic, ids: tuple[str, ...]) -> _Reader:
    position_of = {name: position for position, name in enumerate(ids)}

    def read(followers: list[int]) -> tuple[list[int], NDArray[np.int32]]:
        lists = topic.read(RETWEETED, followers=followers)[0]["followees"]
        names = list(chain.from_iterable(lists))
        found = find_users(topic, set(names) - position_of.keys())
        positions = [position_of.get(found.get(name, name), -1) for name in names]
        return list(map(len, lists)), np.array(positions, np.int32)

    return read


def _read_lists(
    reader: _Reader, numbers: tuple[int, ...], sizes: tuple[int, ...], progress: Progress
) -> tuple[Numbers, NDArray[np.int32], int]:
    """Sorted rows of covered followees, and the number of entries read, covered or not."""
    size = len(numbers)

    def read(part: tuple[int, int]) -> tuple[Numbers, NDArray[np.int32], int]:
        lengths, positions = reader(list(numbers[slice(*part)]))
        rows = np.repeat(np.arange(len(lengths)), lengths)
        pairs = np.sort((rows * size + positions)[positions >= 0])
        kept = np.bincount(pairs // size, minlength=len(lengths))
        return kept, (pairs % size).astype(np.int32), len(positions)

    replies = np.cumsum(np.array(sizes, np.int64) + 1) // _LINKS_PER_REPLY
    parts = list(pairwise([*np.unique(replies, return_index=True)[1].tolist(), size]))
    lengths, followees, listed = [np.zeros(1, np.int64)], [np.empty(0, np.int32)], 0
    with ThreadPoolExecutor(_READERS) as pool:
        try:
            for part, (kept, positions, entries) in zip(parts, pool.map(read, parts), strict=True):
                lengths.append(kept)
                followees.append(positions)
                listed += entries
                progress("Reading whom each user follows", part[1], size)
        finally:
            pool.shutdown(cancel_futures=True)
    return np.concatenate(lengths).cumsum(), np.concatenate(followees), listed
