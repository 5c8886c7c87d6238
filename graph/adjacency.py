"""Reading whom the covered users follow or retweet, as the rows of a sparse matrix.

The driver pays by the row, so each reply is one row that holds lists for thousands of users.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import chain, pairwise

import numpy as np
from numpy.typing import NDArray

from graph.follows import FOLLOWEES, WEIGHTED_FOLLOWEES, Numbers, Weights
from graph.lookup import find_users
from graph.progress import Progress
from graph.topic import Topic

_LINKS_PER_REPLY = 150_000
# The server walks the next lists while this process unpacks the last.
_READERS = 3

RETWEETED = """
UNWIND $followers AS number MATCH (follower) WHERE id(follower) = number
RETURN collect(COLLECT {
    MATCH (follower)-[:POSTED]->(tweet) WHERE tweet.retweeted IS NOT NULL
    RETURN DISTINCT tweet.retweeted
}) AS followees
"""
COUNTED_RETWEETS = """
UNWIND $followers AS number MATCH (follower) WHERE id(follower) = number
CALL (follower) {
    MATCH (follower)-[:POSTED]->(tweet) WHERE tweet.retweeted IS NOT NULL
    WITH tweet.retweeted AS name, count(*) AS retweets
    RETURN collect(name) AS names, collect(retweets) AS counts
}
RETURN collect(names) AS followees, collect(counts) AS weights
"""


@dataclass(frozen=True, eq=False)
class _Lists:
    """Some users' lists, end to end. An account that is not covered has position -1."""

    lengths: list[int]
    positions: NDArray[np.int32]
    weights: Weights | None


@dataclass(frozen=True, eq=False)
class Rows:
    """Sorted rows of covered followees, with no repeats. A follow with no weight has NaN.

    `listed` counts the entries that were read, covered or not.
    """

    lengths: Numbers
    followees: NDArray[np.int32]
    weights: Weights
    listed: int


# From some users' node numbers to their lists.
Reader = Callable[[list[int]], _Lists]


def follow_reader(topic: Topic, numbers: tuple[int, ...], weighted: bool) -> Reader:
    """Reads the stored follows of the users with these node numbers."""
    # A lookup table from node number to position + 1, with 0 for a node that is not covered. Zeros
    # take no memory until written. Numbers past the end are clipped to the last entry, a 0.
    lookup = np.zeros(max(numbers, default=0) + 2, np.int32)
    lookup[list(numbers)] = np.arange(1, len(numbers) + 1)

    def read(followers: list[int]) -> _Lists:
        reply = topic.read(WEIGHTED_FOLLOWEES if weighted else FOLLOWEES, followers=followers)[0]
        lengths = list(map(len, reply["followees"]))
        followees = np.fromiter(chain.from_iterable(reply["followees"]), np.int64, sum(lengths))
        weights = _end_to_end(reply["weights"]) if weighted else None
        return _Lists(lengths, lookup.take(followees, mode="clip") - 1, weights)

    return read


def retweet_reader(topic: Topic, ids: tuple[str, ...], weighted: bool) -> Reader:
    """Reads whom the users with these ids have retweeted, weighted by how often."""
    position_of = {name: position for position, name in enumerate(ids)}

    def read(followers: list[int]) -> _Lists:
        reply = topic.read(COUNTED_RETWEETS if weighted else RETWEETED, followers=followers)[0]
        names = list(chain.from_iterable(reply["followees"]))
        found = find_users(topic, set(names) - position_of.keys())
        positions = [position_of.get(found.get(name, name), -1) for name in names]
        weights = _end_to_end(reply["weights"]) if weighted else None
        return _Lists(list(map(len, reply["followees"])), np.array(positions, np.int32), weights)

    return read


def read_rows(
    reader: Reader, numbers: tuple[int, ...], sizes: tuple[int, ...], progress: Progress
) -> Rows:
    """One row for each of these users. `sizes` bound the lengths of their lists."""
    size = len(numbers)

    def read(part: tuple[int, int]) -> Rows:
        return _rows_of(reader(list(numbers[slice(*part)])), size)

    replies = np.cumsum(np.array(sizes, np.int64) + 1) // _LINKS_PER_REPLY
    parts = list(pairwise([*np.unique(replies, return_index=True)[1].tolist(), size]))
    blocks = [Rows(np.empty(0, np.int64), np.empty(0, np.int32), np.empty(0), 0)]
    with ThreadPoolExecutor(_READERS) as pool:
        try:
            for part, block in zip(parts, pool.map(read, parts), strict=True):
                blocks.append(block)
                progress("Reading whom each user follows", part[1], size)
        finally:
            pool.shutdown(cancel_futures=True)
    return Rows(
        np.concatenate([block.lengths for block in blocks]),
        np.concatenate([block.followees for block in blocks]),
        np.concatenate([block.weights for block in blocks]),
        sum(block.listed for block in blocks),
    )


def _rows_of(lists: _Lists, size: int) -> Rows:
    """Sort each list, and make one entry of an account that it names by both id and handle."""
    covered = lists.positions >= 0
    rows = np.repeat(np.arange(len(lists.lengths)), lists.lengths)
    listed = (rows * size + lists.positions)[covered]
    if lists.weights is None:
        listed.sort()
        pairs, weights = listed[np.diff(listed, prepend=-1) > 0], np.empty(0)
    else:
        pairs, entries = np.unique(listed, return_inverse=True)
        weights = np.bincount(entries, lists.weights[covered]).astype(float)
    lengths = np.bincount(pairs // size, minlength=len(lists.lengths))
    repeats = len(listed) - len(pairs)
    return Rows(lengths, (pairs % size).astype(np.int32), weights, len(covered) - repeats)


def _end_to_end(lists: list[list[float | None]]) -> Weights:
    return np.array(list(chain.from_iterable(lists)), float)
