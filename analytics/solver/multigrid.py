"""Aggregation multigrid: the preconditioner for networks on which opinions spread slowly.

In a close circle, or around a few loud accounts, a walk along follows lingers, and Gauss-Seidel
sweeps barely move the circle's common opinion. A coarser network, with one node for each such
aggregate, moves it in one step. The preconditioner changes the speed of a solve, never its check.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from analytics.arrays import Floats, Indices, empty_like
from analytics.solver.dense import inverse
from analytics.solver.product import Product

_COARSEST = 60
# One for each sweep. Around a ring, a sweep can flip an error's sign, and two undamped ones would
# give it back whole.
_DAMPING = (0.25, 0.0)
_STRONG_ATTENTION = 0.05
_SHARE_LEFT_ALONE = 0.03
_WELL_ANCHORED = 0.3
_ROUNDS = 10
_COARSE_ROUNDS = 2
_CLOSE_ENOUGH = 0.02


class Multigrid:
    """An approximate inverse of I - P, where P = D⁻¹W and D is each row's weight plus its anchor.

    A coarse row is the mean of an aggregate's rows, weighted by how often walks visit them:
    `visits` ≈ (I - P)⁻ᵀ·`sizes`, where `sizes` counts the users that each node stands for. Poor
    weights make a poor cycle, so the set-up improves its guess on the hierarchy itself, by
    iterative aggregation and disaggregation.
    """

    def __init__(
        self,
        product: Product,
        anchors: Floats,
        visits: Floats | None = None,
        sizes: Floats | None = None,
        rounds: int = _ROUNDS,
    ) -> None:
        sizes = np.ones(product.size) if sizes is None else sizes
        self.totals = product.row_sums + anchors
        self.visits: Floats = sizes if visits is None else visits
        self._product, self._scales = product, 1 / self.totals
        self._inverse: Floats | None = None
        self._coarse: Multigrid | None = None
        if product.size <= _COARSEST:
            self._inverse = inverse(product.matrix.toarray(), anchors) * self.totals
            self.visits = sizes @ self._inverse
            return
        self._aggregates, count = _aggregate(product.matrix, anchors, self._scales)
        self._members = _one_entry_a_row(self._aggregates, count + 1).T.tocsr()[:count]
        self._outsiders = np.flatnonzero(self._aggregates == count)
        self._outsiders_follows = product.matrix[self._outsiders]
        for _ in range(rounds if count else 0):
            weights = self._smooth_transposed(self.visits, sizes)
            self._coarse = self._coarsen(weights, anchors, sizes)
            factors = np.append(self._coarse.visits / self._coarse.totals, 1)
            self.visits = weights * factors[self._aggregates]
            if np.abs(np.log(factors))[self._aggregates] @ weights < _CLOSE_ENOUGH * weights.sum():
                break

    def solve(self, rhs: Floats, transposed: bool = False) -> Floats:
        """One cycle, for a vector or a block; its transpose for a vector.

        The coarse correction comes first, from a guess of zero, so that it needs no residual.
        """
        if self._inverse is not None:
            inverted = self._inverse.T if transposed else self._inverse
            return inverted.astype(rhs.dtype, copy=False) @ rhs
        if transposed:
            if self._coarse is None:
                return self._smooth_transposed(rhs, rhs)
            coarse = self._coarse.solve(self._members @ rhs, transposed)
            return self._smooth_transposed(coarse @ self._restriction, rhs)
        solution = empty_like(rhs)
        if self._coarse is None:
            solution[:] = rhs
        else:
            coarse = self._coarse.solve(self._restriction.astype(rhs.dtype, copy=False) @ rhs)
            padded = np.concatenate([coarse, np.zeros_like(coarse[:1])])
            padded.take(self._aggregates, axis=0, out=solution, mode="clip")
        for damping in _DAMPING:
            self._product.sweep(solution, self._scales, rhs, damping)
        return solution

    def _smooth_transposed(self, guess: Floats, rhs: Floats) -> Floats:
        solution, own = guess * self._scales, rhs * self._scales
        for damping in _DAMPING:
            self._product.transposed.sweep(solution, self._scales, own, damping)
        return solution * self.totals

    def _coarsen(self, visits: Floats, anchors: Floats, sizes: Floats) -> "Multigrid":
        """The next level. Its weights and anchors are sums, so a faint anchor is never lost."""
        from analytics.solver.kernels import merge_rows

        fine, members, sums = self._product.matrix, self._members, visits * self._scales
        count = members.shape[0]
        indptr, outside = np.zeros(count + 1, np.int32), np.empty(count)
        indices, weights = np.empty(fine.nnz + 1, np.int32), np.empty(fine.nnz)
        merge_rows(
            (fine.indptr, fine.indices, fine.data),
            (members.indptr, members.indices, sums[members.indices]),
            self._aggregates,
            (indptr, indices, weights),
            np.zeros(count + 1),
            outside,
        )
        used = slice(indptr[-1])
        follows = sparse.csr_array(
            (weights[used].copy(), indices[used].copy(), indptr), (count,) * 2
        )
        product, anchors = Product(follows, compiled=True), members @ (sums * anchors) + outside
        totals = product.row_sums + anchors
        shares = visits[members.indices] / np.repeat(totals, np.diff(members.indptr))
        self._restriction = sparse.csr_array(
            (shares, members.indices, members.indptr), members.shape
        )
        # Walks also enter an aggregate from the users who are in none.
        sizes = sizes + (sums[self._outsiders]) @ self._outsiders_follows
        return Multigrid(product, anchors, totals, members @ sizes, _COARSE_ROUNDS)


def _aggregate(weights: sparse.csr_array, anchors: Floats, scales: Floats) -> tuple[Indices, int]:
    """Each user's aggregate, and the number of aggregates, which also stands for none.

    A user joins the followee who has most of their attention, unless that is little. One who hears
    much from stubborn users joins nobody: sweeps alone find their opinion.
    """
    from analytics.solver.kernels import find_strongest

    size = len(anchors)
    users, loose = np.arange(size, dtype=np.int32), anchors * scales < _WELL_ANCHORED
    if not loose.any():
        return np.zeros(size, np.int32), 0
    followees, strengths = users.copy(), np.zeros(size)
    find_strongest(weights.indptr, weights.indices, weights.data, followees, strengths)
    attention = strengths * scales
    # Where attention is spread thin, the bar falls so that the network still shrinks.
    least = min(_STRONG_ATTENTION, float(np.quantile(attention[loose], _SHARE_LEFT_ALONE)))
    links = _one_entry_a_row(np.where(loose & (attention >= least), followees, users), size)
    _, parts = connected_components(links, directed=False)
    needed = np.bincount(parts, loose) > 0
    count = int(needed.sum())
    return np.where(needed, np.cumsum(needed) - 1, count).astype(np.int32)[parts], count


def _one_entry_a_row(columns: Indices, width: int) -> sparse.csr_array:
    indptr = np.arange(len(columns) + 1, dtype=np.int32)
    return sparse.csr_array((np.ones(len(columns)), columns, indptr), (len(columns), width))
