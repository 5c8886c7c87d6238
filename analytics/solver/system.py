"""The matrix M = D - W over the solved users, and solves with it."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy import sparse

from analytics.arrays import Floats, Indices
from analytics.errors import ConvergenceError
from analytics.solver.dense import DENSE_LIMIT, inverse
from analytics.solver.elimination import SMALL, Elimination
from analytics.solver.krylov import bicgstab, largest
from analytics.solver.product import LANES, Product
from analytics.solver.traps import Traps, find_traps

ACCURACY = 1e-10
"""What a solve aims at, relative to the size of its answer."""

EPSILON = float(np.finfo(np.float64).eps)

_ROUNDING = 50 * EPSILON  # The least residual that can be asked for, relative to the answer.
_LONGEST_QUICK_HORIZON = 1e4
_QUICK_STEPS = 300
_REFINEMENTS = 12

# Overflow and breakdown leave values that are not finite, which the checks below refuse.
_unwarned = np.errstate(all="ignore")


class System:
    """W holds the follows among the solved users, each weighted by its followee's rate.

    A user's `anchor` is the weight of their follows of stubborn users and agents, and their total,
    on the diagonal of D, is that plus their row of W. With P = D⁻¹W, solves iterate on I - P while
    that is quick, and turn to elimination for good once it is not.
    """

    def __init__(self, product: Product, rates: Floats, anchors: Floats, totals: Floats) -> None:
        self.product, self.rates, self.anchors, self.totals = product, rates, anchors, totals
        self.size = len(rates)
        self._quick = self.size > SMALL
        self._traps: Traps | None = None

    def anchored(self, added: Floats) -> "System":
        """The system once users follow agents with these weights."""
        system = System(self.product, self.rates, self.anchors + added, self.totals + added)
        if self.horizon <= _LONGEST_QUICK_HORIZON:
            system.horizon = self.horizon  # More anchors can only shorten it.
        system._quick = self._quick
        system._traps = self._traps and self._traps.anchored(added)
        return system

    @cached_property
    def horizon(self) -> float:
        """A proven bound on ‖(I - P)⁻¹‖∞: the most follows, on average, to a stubborn user."""
        ones = np.ones(self.size)
        steps = self._iterate(ones, None, 0.1, transposed=False) if self._quick else None
        if steps is not None and steps.max() * 1.12 <= _LONGEST_QUICK_HORIZON:
            self._traps = find_traps(self.product.follows, self.rates, self.totals, steps)
            return float(steps.max()) * 1.12  # 1 / (1 - 0.1), and room for rounding
        self._quick = False
        steps = self._refine(self.totals, accuracy=0.01)
        residual, rounding = self.careful_residual(self.totals, steps)
        shortfall = ((residual + rounding) / self.totals).max()
        if not shortfall < 0.9:
            raise ConvergenceError(f"an opinion takes some {steps.max():.0e} follows to spread")
        return float(steps.max() / (1 - shortfall))

    @property
    def direct(self) -> bool:
        """Whether solves are free of subtraction, and so accurate in every entry."""
        return not self._is_quick() and self.elimination.direct

    @property
    def stiff(self) -> bool:
        """Whether neither iteration nor elimination is cheap."""
        return not self._is_quick() and not self.elimination.direct

    @cached_property
    @_unwarned
    def elimination(self) -> Elimination:
        """The factorisation of M, made when first needed."""
        return Elimination(self._weights(), self.anchors)

    def solve(self, rhs: Floats, start: Floats | None = None, accuracy: float = ACCURACY) -> Floats:
        """Z·rhs, for a vector or a block of `LANES` columns whose answers are of the order of 1."""
        if self._is_quick():
            tolerance = max(accuracy / self.horizon, _ROUNDING)
            solution = self._iterate((rhs.T / self.totals).T, start, tolerance, transposed=False)
            if solution is not None:
                return solution
            self._quick = False
        return self._refine(rhs, accuracy)

    def solve_transposed(self, rhs: Floats, accuracy: float = ACCURACY) -> Floats:
        """Zᵀ·rhs for a vector. It guides searches, which allow for its residual."""
        if self._is_quick():
            # The answer's entries add up to as much as size · horizon, which limits the residual.
            floor = EPSILON * self.size * self.horizon
            tolerance = max(accuracy, floor) * largest(rhs)
            visits = self._iterate(rhs, None, tolerance, transposed=True)
            if visits is not None:
                return visits / self.totals
            self._quick = False
        with np.errstate(all="ignore"):
            solution = self.elimination.solve(rhs, transposed=True)
            if not self.direct:
                residual, _ = self.transposed_residual(rhs, solution)
                solution += self.elimination.solve(residual, transposed=True)
        return solution

    def columns(self, users: Indices) -> Iterator[tuple[Indices, Floats]]:
        """Batches of `users`, each with an array that holds Z[:, k] as a row for each user k."""
        if self.size <= DENSE_LIMIT and len(users) > self.size / 4:
            whole = inverse(self._weights().toarray(), self.anchors)
            yield users, whole.T[users]
            return
        for first in range(0, len(users), LANES):
            batch = users[first : first + LANES]
            rhs = np.zeros((self.size, LANES))
            rhs[batch, np.arange(len(batch))] = self.totals[batch]
            if len(batch) == 1:
                solved = self.solve(rhs[:, 0])[np.newaxis]
            else:
                solved = self.solve(rhs).T[: len(batch)]
            yield batch, solved / self.totals[batch, np.newaxis]

    def residual(self, rhs: Floats, solution: Floats) -> Floats:
        """D⁻¹(rhs - M·solution) for a vector."""
        return (rhs + self.product(solution, self.rates)) / self.totals - solution

    def careful_residual(self, rhs: Floats, solution: Floats) -> tuple[Floats, Floats]:
        """rhs - M·solution for a vector, and a bound on the rounding of each entry.

        It adds up differences between neighbours. Those vanish inside a group that agrees, where
        the plain form would drown a faint anchor in rounding.
        """
        follows = self.product.follows
        counts = np.diff(follows.indptr)
        follower = np.repeat(np.arange(self.size), counts)
        pulls = self.rates[follows.indices] * (solution[follows.indices] - solution[follower])
        held = self.anchors * solution
        residual = rhs - held + np.bincount(follower, pulls, self.size)
        sizes = np.abs(rhs) + np.abs(held) + np.bincount(follower, np.abs(pulls), self.size)
        return residual, EPSILON * (counts + 4) * sizes

    def transposed_residual(self, rhs: Floats, solution: Floats) -> tuple[Floats, Floats]:
        """rhs - Mᵀ·solution for a non-negative vector, and a bound on each entry's rounding."""
        followers = self.product.transposed
        inflow = self.rates * followers(solution, np.ones(self.size))
        outflow = self.totals * solution
        terms = np.diff(followers.follows.indptr) + np.diff(self.product.follows.indptr) + 4
        return rhs + inflow - outflow, EPSILON * terms * np.abs(outflow)

    def _is_quick(self) -> bool:
        return self.horizon <= _LONGEST_QUICK_HORIZON and self._quick

    def _weights(self) -> sparse.csr_array:
        follows = self.product.follows
        weights = sparse.csr_array(
            (self.rates[follows.indices], follows.indices, follows.indptr), follows.shape, copy=True
        )
        weights.eliminate_zeros()
        return weights

    @_unwarned
    def _iterate(
        self, rhs: Floats, start: Floats | None, tolerance: float, transposed: bool
    ) -> Floats | None:
        """Solve with I - P or its transpose to this largest residual. None if progress stalls.

        A block's corrections are found in single precision, which halves the memory traffic, and
        its residuals in double precision, which keeps the accuracy. A round that fails is tried
        again in double precision, and then without the preconditioner.
        """
        top = self.totals.max()
        product, before, after = self.product, self.rates / top, top / self.totals
        if transposed:
            product, before, after = product.transposed, after, before

        def apply(values: Floats) -> Floats:
            image = product(values, before.astype(values.dtype, copy=False))
            np.multiply(image.T, after.astype(values.dtype, copy=False), out=image.T)
            return np.subtract(values, image, out=image)

        def eased(values: Floats) -> Floats:
            return self._traps.solve(values, transposed) if self._traps else values

        single = rhs.ndim == 2
        # About as far as one round can truly go in single precision.
        deepest = float(np.finfo(np.float32).eps) * max(self.horizon / 4, 2) if single else 0
        solution: Floats = np.zeros(rhs.shape) if start is None else start.copy()
        residual = rhs if start is None else rhs - apply(solution)
        while not (size := largest(residual)) <= tolerance:
            reduction = max(tolerance / size / 2, deepest if single else 0)
            scaled = (residual / size).astype(np.float32 if single else float, "C", copy=False)
            step = bicgstab(lambda values: apply(eased(values)), scaled, reduction, _QUICK_STEPS)
            closer = solution + size * eased(step)
            left = rhs - apply(closer)
            if rhs.ndim == 2:  # A column with large entries meets its rounding before the others.
                left[:, np.abs(left).max(axis=0) <= _ROUNDING * np.abs(closer).max(axis=0)] = 0
            if largest(left) <= max(size / 4, tolerance):
                solution, residual = closer, left
            elif single:
                single = False
            elif self._traps:
                self._traps = None
            else:
                return None
        return solution

    @_unwarned
    def _refine(self, rhs: Floats, accuracy: float) -> Floats:
        """Solve by elimination, and correct the answer where the core was only iterated on."""
        if self.elimination.direct:
            solution = self.elimination.solve(rhs)
            if np.isfinite(solution).all():
                return solution
            raise ConvergenceError("the weights pass the range of floating-point numbers")
        if rhs.ndim == 2:
            return np.column_stack([self._refine(column, accuracy) for column in rhs.T])
        solution = self.elimination.solve(rhs)
        for _ in range(_REFINEMENTS):
            correction = self.elimination.solve(self.careful_residual(rhs, solution)[0])
            solution += correction
            change, size = largest(correction), largest(solution)
            if change <= accuracy * size:
                return solution
            if not change < size:
                break
        raise ConvergenceError("the iteration does not settle")
