"""Products with a matrix of follows: SciPy's for a small one, compiled threads for a large one."""

import os
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy import sparse

from analytics.arrays import Floats

LANES = 16
"""Columns in a block. One user's row of 32-bit values then fills one cache line."""

COMPILED_FROM = 500_000
"""Follows below which loading Numba would cost more than it saves."""

_CACHE_LINE = 64
_FOLLOWS_PER_THREAD = 250_000


class Product:
    """Sums, for each user, values over the entries of that user's row."""

    def __init__(self, follows: sparse.csr_array) -> None:
        self.follows = follows

    @cached_property
    def transposed(self) -> "Product":
        """Sums over followers in place of followees."""
        return Product(self.follows.T.tocsr())

    @cached_property
    def longest_row(self) -> int:
        """The most terms in one sum, which bounds its rounding error."""
        return int(np.diff(self.follows.indptr).max())

    def __call__(self, values: Floats, weights: Floats) -> Floats:
        """`follows @ (weights * values)` for a vector, or a block of `LANES` columns."""
        weighted = _aligned_like(values)
        np.multiply(values.T, weights, out=weighted.T)
        if self.follows.nnz < COMPILED_FROM:
            sums: Floats = self._numeric @ weighted
            return sums
        from analytics.solver.kernels import sum_rows

        indptr, indices = self.follows.indptr, self.follows.indices
        sums = np.empty_like(weighted)
        own, *others = (
            (indptr[first : last + 1], indices, weighted, sums[first:last])
            for first, last in self._shares
        )
        pending = [self._threads.submit(sum_rows, *share) for share in others]
        sum_rows(*own)
        for future in pending:
            future.result()
        return sums

    @cached_property
    def _numeric(self) -> sparse.csr_array:
        return self.follows.astype(np.float32)

    @cached_property
    def _shares(self) -> list[tuple[int, int]]:
        """A range of rows for each thread, with equal numbers of follows."""
        threads = max(1, min(_processors(), self.follows.nnz // _FOLLOWS_PER_THREAD))
        marks = np.linspace(0, self.follows.nnz, threads, endpoint=False)
        firsts = np.searchsorted(self.follows.indptr, marks)
        return list(pairwise([*firsts.tolist(), self.follows.shape[0]]))

    @cached_property
    def _threads(self) -> ThreadPoolExecutor:
        # Its threads end when this product is collected.
        return ThreadPoolExecutor(len(self._shares))


def _processors() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _aligned_like(values: Floats) -> Floats:
    """An empty array whose rows do not straddle cache lines."""
    memory = np.empty(values.nbytes + _CACHE_LINE, np.uint8)
    start = -memory.ctypes.data % _CACHE_LINE
    return memory[start : start + values.nbytes].view(values.dtype).reshape(values.shape)
