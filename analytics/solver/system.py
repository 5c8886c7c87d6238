"""The matrix M = D - W over the solved users, and solves with it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import sparse

from analytics.arrays import LANES, Floats, Indices, column_sizes, scaled
from analytics.errors import ConvergenceError
from analytics.solver.dense import DENSE_LIMIT, inverse
from analytics.solver.krylov import bicgstab
from analytics.solver.preconditioner import Kind, Preconditioner
from analytics.solver.product import Product
from analytics.solver.threads import parallel_map

ACCURACY = 1e-10
"""What a solve aims at, relative to the size of its answer."""

EPSILON = float(np.finfo(np.float64).eps)

_ROUNDS = 30
_STEPS = {Kind.JACOBI: 100, Kind.MULTIGRID: 100, Kind.ELIMINATION: 3000}
_TRIAL_STEPS = _STEPS | {Kind.JACOBI: 12}
_DEEPEST_ROUND = 1e-14
_LONGEST_HORIZON_IN_SINGLE = 1e6
_LONGEST_HORIZON_KEPT = 1e7


@dataclass(frozen=True)
class WarmStart:
    """What a similar system found: the preconditioner it needed, and guesses for each user."""

    kind: Kind = Kind.JACOBI
    visits: Floats | None = None
    steps: Floats | None = None


class System:
    """`product` is W, the weighted follows among the solved users.

    A user's `anchor` is any further weight on the diagonal, such as that of their follows of
    stubborn users and agents. Their total, in D, is that plus their row of W. Solves iterate on
    I - P, where P = D⁻¹W, and aim at `accuracy`.
    """

    def __init__(
        self,
        product: Product,
        anchors: Floats,
        start: WarmStart | None = None,
        accuracy: float = ACCURACY,
    ) -> None:
        start, self.accuracy = start or WarmStart(), accuracy
        self.product, self.anchors, self.size = product, anchors, len(anchors)
        self.totals: Floats = anchors + product.row_sums
        self.preconditioner = Preconditioner(product, anchors, start.kind, start.visits)
        self._steps = start.steps
        self._horizon: float | None = None

    @property
    def rates(self) -> Floats | None:
        """The weight of a follow of each user, where it depends on the followee alone."""
        return self.product.rates

    @property
    def horizon(self) -> float:
        """A proven bound on ‖(I - P)⁻¹‖∞: the most follows, on average, to a stubborn user.

        This first, rough solve also finds out whether the network mixes fast enough for Jacobi.
        """
        if self._horizon is None:
            steps = self._solve(self.totals, self._steps, lambda _: 0.1, most_steps=_TRIAL_STEPS)
            residual, rounding = self.residual(self.totals, steps, 1e-3)
            shortfall = (residual + rounding).max()
            if not shortfall < 0.9:
                raise ConvergenceError(f"an opinion takes some {steps.max():.0e} follows to spread")
            self._steps, self._horizon = steps, float(steps.max() / (1 - shortfall))
        return self._horizon

    @property
    def kind(self) -> Kind:
        """The preconditioner that the system has needed so far."""
        _ = self.horizon
        return self.preconditioner.kind

    @property
    def direct(self) -> bool:
        """Whether solves are free of subtraction, and so accurate in every entry."""
        return self.kind is Kind.ELIMINATION and self.preconditioner.elimination.direct

    @property
    def batch(self) -> int:
        """How many columns are best solved for at once. Sweeps take a thread for each block."""
        return 2 * LANES if self.kind is Kind.MULTIGRID else LANES

    def warm_start(self, users: Indices | slice = slice(None)) -> WarmStart:
        """A start for a similar system over these of its users."""
        kind, guesses = self.kind, (self.preconditioner.visits, self._steps)
        return WarmStart(kind, *(None if guess is None else guess[users] for guess in guesses))

    def anchored(self, added: Floats) -> "System":
        """The system with these weights added to the diagonal."""
        system = System(self.product, self.anchors + added, self.warm_start(), self.accuracy)
        if self.horizon <= _LONGEST_HORIZON_KEPT:
            system._horizon = self.horizon  # More anchors can only shorten it.
        return system

    def solve(self, rhs: Floats, start: Floats | None = None) -> Floats:
        """Z·rhs, for a vector or a block of `LANES` columns."""
        tolerance = self.accuracy / self.horizon
        return self._solve(rhs, start, lambda sizes: tolerance * sizes)

    def solve_transposed(
        self, rhs: Floats, accuracy: float = 0, start: Floats | None = None
    ) -> Floats:
        """Zᵀ·rhs for a vector. It guides searches, which allow for its residual.

        A rougher `accuracy` than the system's own may be asked for.
        """
        _ = self.horizon
        tolerance = max(accuracy, self.accuracy) * column_sizes(rhs)
        return self._solve(rhs, start, lambda _: tolerance, transposed=True)

    def sums(self, accuracy: float = 0) -> Floats:
        """s = Zᵀ1, which also gives the multigrid its best weights."""
        visits = self.warm_start().visits
        start = None if visits is None else visits / self.totals
        sums = self.solve_transposed(np.ones(self.size), accuracy, start)
        self.preconditioner.reweigh(sums * self.totals)
        return sums

    def solve_each(self, rows: sparse.csr_array) -> Floats:
        """Z times each of these rows, as rows."""
        if rows.shape[0] == 1:
            return self.solve(rows.toarray()[0])[np.newaxis]
        if self.kind is Kind.MULTIGRID and not self.preconditioner.visits_solved:
            self.sums(accuracy=0.1)  # Far less work than it saves on a block.

        def solve_block(first: int) -> Floats:
            part, rhs = rows[first : first + LANES].tocoo(), np.zeros((self.size, LANES))
            rhs[part.col, part.row] = part.data
            return self.solve(rhs).T[: part.shape[0]]

        return np.concatenate(parallel_map(solve_block, range(0, rows.shape[0], LANES)))

    def columns(self, users: Indices) -> Iterator[tuple[Indices, Floats]]:
        """Batches of `users`, each with an array that holds Z[:, k] as a row for each user k."""
        if self.size <= DENSE_LIMIT and len(users) > self.size / 4:
            yield users, inverse(self.product.matrix.toarray(), self.anchors).T[users]
            return
        units, size = sparse.eye_array(self.size, format="csr"), self.batch
        for first in range(0, len(users), size):
            batch = users[first : first + size]
            yield batch, self.solve_each(units[batch])

    @np.errstate(all="ignore")
    def residual(
        self, rhs: Floats, solution: Floats, tolerance: float
    ) -> tuple[Floats, Floats | float]:
        """D⁻¹(rhs - M·solution), and for a vector a bound on the rounding of each entry.

        Where a plain product could round by much more than `tolerance`, or the multigrid has stored
        the weights anyway, it adds up differences between neighbours. Those vanish inside a group
        that agrees, where the plain form would drown a faint anchor in rounding.
        """
        scales, size = 1 / self.totals, column_sizes(solution).max()
        rounding = EPSILON * (int(self.product.counts.max()) + 6) * size
        if rounding <= 10 * tolerance and self.preconditioner.kind is not Kind.MULTIGRID:
            own = scaled(rhs, scales)
            own -= solution
            return self.product(solution, scales, own), rounding
        held = scaled(solution, self.anchors)
        sizes = np.zeros(self.size) if rhs.ndim == 1 else None
        residual = scaled(rhs - held + self.product.differences(solution, sizes), scales)
        if sizes is None:
            return residual, np.nan
        return residual, 5 * EPSILON * (np.abs(rhs) + np.abs(held) + sizes) * scales

    def transposed_residual(self, rhs: Floats, solution: Floats) -> tuple[Floats, Floats]:
        """rhs - Mᵀ·solution for a vector and, if that is non-negative, each entry's rounding."""
        followers, outflow = self.product.transposed, self.totals * solution
        terms = followers.counts + self.product.counts + 6
        return followers(solution, own=rhs - outflow), EPSILON * terms * np.abs(outflow)

    # Overflow and breakdown leave values that are not finite, which the checks refuse.
    @np.errstate(all="ignore")
    def _solve(
        self,
        rhs: Floats,
        start: Floats | None,
        tolerance_for: Callable[[Floats], Floats | float],
        transposed: bool = False,
        most_steps: dict[Kind, int] = _STEPS,
    ) -> Floats:
        """Iterative refinement, until each column's residual is within the tolerance for its size.

        With a very long horizon, rounding keeps the residual above that, and a column is finished
        once its corrections no longer matter. A block's corrections are found in single precision,
        which halves the memory traffic. A round that fails is tried again in double precision, and
        then with the next preconditioner.
        """
        single = rhs.ndim == 2 and self.horizon < _LONGEST_HORIZON_IN_SINGLE
        solution: Floats = np.zeros(rhs.shape) if start is None else start.copy()
        change: Floats = np.array(np.inf)
        for _ in range(_ROUNDS):
            kind = self.preconditioner.kind
            if kind is Kind.ELIMINATION and self.preconditioner.elimination.direct:
                return self.preconditioner.elimination.solve(rhs, transposed)
            if transposed:
                sizes = column_sizes(solution * self.totals)
                residual, rounding = self.transposed_residual(rhs, solution)
                left = column_sizes((np.abs(residual) - rounding).clip(min=0))
            elif (sizes := column_sizes(solution)).any():
                residual, _ = self.residual(rhs, solution, float(np.max(tolerance_for(sizes))))
                left = column_sizes(residual)
            else:
                left = column_sizes(residual := scaled(rhs, 1 / self.totals))
            tolerance = tolerance_for(np.maximum(sizes, left))
            finished = (left <= tolerance) | (change <= ACCURACY * sizes)
            if finished.all():
                return solution

            # Each unfinished column enters the round at the size 1, and each other one at 0.
            norms = np.where(finished, 0, column_sizes(residual) if transposed else left)
            unit: Floats = residual * np.where(finished, 0, 1 / norms)
            wanted = float(np.where(finished, 1, tolerance / norms).min()) / 2
            # In single precision, the longer the horizon the sooner rounding stops the progress.
            deepest = max(1e-6, 3e-9 * self.horizon) if single else _DEEPEST_ROUND
            step = bicgstab(
                partial(self._apply, kind, transposed),
                partial(self.preconditioner, kind, transposed),
                unit.astype(np.float32) if single else unit,
                max(wanted, deepest),
                most_steps[kind],
            )
            if step is not None:
                solution += step * (norms / self.totals if transposed else norms)
                before, change = change, column_sizes(step) * norms
                if (finished | (change < before / 2)).all():
                    continue
            change = np.array(np.inf)
            if not (single or self.preconditioner.move_on(kind)):
                break
            single = False
        raise ConvergenceError("the iteration does not converge")

    def _apply(self, kind: Kind, transposed: bool, values: Floats) -> Floats:
        """I - P or its transpose, times `values`."""
        product = self.product if kind is Kind.JACOBI else self.product.explicit
        if transposed:
            return product.transposed(values / -self.totals, own=values)
        if values.ndim == 1:  # Scaling one vector by the rates costs less than reading weights.
            product = self.product
        return product(values, -1 / self.totals, own=values)
