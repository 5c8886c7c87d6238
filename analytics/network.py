"""Users, who follows whom, and what is known of each user."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from analytics.arrays import Floats, Indices, Mask
from analytics.errors import NetworkError, UnknownUserError
from graph.arguments import as_text, as_texts

_LARGEST_INDEX = np.iinfo(np.int32).max


@dataclass(frozen=True, eq=False)
class Network:
    """A follower graph. Build one with `from_matrix`, `from_csr` or `from_networkx`.

    Row i of `follows` lists the followees of user i, without repeats or self-follows. `opinions`
    is NaN for a user who has none. `flags` is 1 for a user given as stubborn, 0 for one given as
    not stubborn, and NaN otherwise.
    """

    ids: NDArray[np.object_]
    follows: sparse.csr_array
    rates: Floats
    opinions: Floats
    flags: Floats

    @classmethod
    def from_csr(
        cls,
        indptr: ArrayLike,
        followees: ArrayLike,
        *,
        opinions: ArrayLike,
        ids: Iterable[object] | None = None,
        rates: ArrayLike | None = None,
        flags: ArrayLike | None = None,
    ) -> "Network":
        """User i follows `followees[indptr[i]:indptr[i + 1]]`.

        Sorted 32-bit followees are used without a copy. Ids default to the positions, rates to 1.
        """
        follows = _follows(np.asarray(indptr), np.asarray(followees))
        size = follows.shape[0]
        names = _ids(range(size) if ids is None else ids, size)
        network = cls(
            names,
            follows,
            _per_user("rates", np.ones(size) if rates is None else rates, size),
            _per_user("opinions", opinions, size),
            _per_user("flags", np.full(size, np.nan) if flags is None else flags, size),
        )
        network._check_values()
        return network

    @classmethod
    def from_matrix(
        cls,
        follows: Any,
        *,
        opinions: ArrayLike,
        ids: Iterable[object] | None = None,
        rates: ArrayLike | None = None,
        flags: ArrayLike | None = None,
    ) -> "Network":
        """User i follows user j where the sparse or dense `follows[i, j]` is not zero."""
        matrix = sparse.csr_array(follows)
        if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
            raise NetworkError(f"The matrix of follows must be square, and is {matrix.shape}.")
        if not matrix.data.all():
            matrix = matrix.copy()
            matrix.eliminate_zeros()
        return cls.from_csr(
            matrix.indptr, matrix.indices, opinions=opinions, ids=ids, rates=rates, flags=flags
        )

    @classmethod
    def from_networkx(cls, graph: Any) -> "Network":
        """An edge runs from follower to followee, or both ways in an undirected graph.

        The node attributes `opinion`, `rate` (default 1) and `stubborn` are read.
        """
        position = {node: i for i, node in enumerate(graph)}
        return cls.from_csr(
            np.cumsum([0, *(len(graph.adj[node]) for node in graph)]),
            np.array([position[other] for node in graph for other in graph.adj[node]], np.int32),
            ids=graph,
            opinions=[value for _, value in graph.nodes(data="opinion")],
            rates=[value for _, value in graph.nodes(data="rate", default=1)],
            flags=[value for _, value in graph.nodes(data="stubborn")],
        )

    @property
    def size(self) -> int:
        """The number of users."""
        return len(self.ids)

    @cached_property
    def followers(self) -> Indices:
        """Each user's number of followers."""
        counts = np.zeros(self.size, np.int64)
        np.add.at(counts, self.follows.indices, 1)
        return counts

    @cached_property
    def id_ranks(self) -> Indices:
        """Each user's place in id order: numeric ids first, as numbers, then the others as text."""
        keys = [_id_key(name) for name in self.ids]
        ranks = np.empty(self.size, np.int64)
        ranks[sorted(range(self.size), key=keys.__getitem__)] = np.arange(self.size)
        return ranks

    @cached_property
    def position_of(self) -> dict[str, int]:
        """Each id's position in the arrays."""
        return {name: i for i, name in enumerate(self.ids)}

    def positions(self, ids: Iterable[str]) -> Indices:
        """The positions of `ids`, all of which must be users."""
        names = as_texts(ids, "ids")
        if unknown := [name for name in names if name not in self.position_of]:
            raise UnknownUserError(
                f"The analysed network has no user with id {quoted_ids(unknown)}. Check the "
                "spelling, and that the account has a rate or enough tweets."
            )
        return np.array([self.position_of[name] for name in names], np.int64)

    def subnetwork(self, users: Mask | Indices) -> "Network":
        """These users, in the order given, and the follows among them."""
        follows = self.follows[users][:, users]
        follows.sort_indices()
        return Network(
            self.ids[users], follows, self.rates[users], self.opinions[users], self.flags[users]
        )

    def _check_values(self) -> None:
        rates, opinions, flags = self.rates, self.opinions, self.flags
        for wrong, values, rule in (
            (~np.isfinite(rates) | (rates < 0), rates, "A rate must be a number, 0 or more"),
            ((opinions < 0) | (opinions > 1), opinions, "An opinion must lie between 0 and 1"),
            (~np.isnan(flags) & (flags != 0) & (flags != 1), flags, "A flag must be 0 or 1"),
        ):
            if wrong.any():
                first = wrong.argmax()
                raise NetworkError(f"{rule}, and user {self.ids[first]!r} has {values[first]}.")


def quoted_ids(ids: Sequence[str] | NDArray[np.object_]) -> str:
    """A few ids, for a message."""
    shown = ", ".join(repr(name) for name in ids[:3])
    return shown if len(ids) <= 3 else f"{shown} and {len(ids) - 3:,} more"


def _id_key(name: str) -> tuple[int, int, str, str]:
    if name.isascii() and name.isdigit():
        digits = name.lstrip("0")
        return (0, len(digits), digits, name)
    return (1, 0, "", name)


def _ids(ids: Iterable[object], size: int) -> NDArray[np.object_]:
    # NetworkX takes any hashable object as a node, such as a pair of coordinates.
    several = isinstance(ids, Iterable) and not isinstance(ids, str)
    names = [str(name) for name in ids] if several else [as_text(ids, "ids")]
    if len(names) != size:
        raise NetworkError(f"There are {len(names):,} ids for {size:,} users.")
    if len(set(names)) < size:
        repeated = [name for name, count in Counter(names).items() if count > 1]
        raise NetworkError(f"Each user needs an id of their own. Repeated: {quoted_ids(repeated)}.")
    return np.array(names, dtype=object)


def _per_user(name: str, values: ArrayLike, size: int) -> Floats:
    try:
        array = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise NetworkError(f"The {name} must be numbers: {error}.") from error
    if array.shape != (size,):
        raise NetworkError(f"The {name} have shape {array.shape}, for {size:,} users.")
    return array


def _follows(indptr: Indices, followees: Indices) -> sparse.csr_array:
    size, count = len(indptr) - 1, len(followees)
    if count > _LARGEST_INDEX:
        raise NetworkError(f"A network can hold {_LARGEST_INDEX:,} follows, not {count:,}.")
    if size < 0 or indptr[0] != 0 or indptr[-1] != count or (indptr[1:] < indptr[:-1]).any():
        raise NetworkError("indptr must rise from 0 to the number of follows.")
    # The compiled kernels do not check their indices.
    whole = np.issubdtype(followees.dtype, np.integer)
    if count and not (whole and 0 <= followees.min() <= followees.max() < size):
        raise NetworkError(f"Each followee must be a position from 0 to {size - 1}.")
    follows = sparse.csr_array(
        (np.ones(count, bool), np.ascontiguousarray(followees, np.int32), indptr.astype(np.int32)),
        shape=(size, size),
    )
    if not follows.has_canonical_format:
        follows = follows.copy()
        follows.sum_duplicates()
    if follows.diagonal().any():
        follows = follows > sparse.eye_array(size, dtype=bool, format="csr")
    return follows
