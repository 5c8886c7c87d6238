"""Preconditioned BiCGSTAB, on one vector or on a whole block as if it were one."""

from collections.abc import Callable

import numpy as np

from analytics.arrays import Floats
from analytics.solver.threads import check_cancelled

Operator = Callable[[Floats], Floats]


def bicgstab(
    apply: Operator, precondition: Operator, rhs: Floats, reduction: float, steps: int
) -> Floats | None:
    """Approach `apply(x) = rhs` until the largest residual falls by `reduction`.

    None if `steps` do not suffice. The residual is the recurrence's own, so the caller must check
    the result. All columns of a block share the method's scalars, so each vector operation is one
    pass over contiguous memory. SciPy's version is not used because its shadow vector is the
    right-hand side, which breaks down at once for a unit vector on an acyclic network, and because
    its BLAS threads compete with those of the product.
    """
    solution = np.zeros_like(rhs)
    residual, direction, scratch = rhs.copy(), rhs.copy(), np.empty_like(rhs)
    shadow = np.random.default_rng(0).random(rhs.shape, rhs.dtype)
    goal = reduction * _largest(rhs)
    rho = _dot(shadow, residual)

    def advance(length: float, along: Floats, image: Floats) -> bool:
        check_cancelled()
        np.add(solution, np.multiply(along, length, out=scratch), out=solution)
        np.subtract(residual, np.multiply(image, length, out=scratch), out=residual)
        return _largest(residual) <= goal

    for _ in range(steps):
        image = apply(along := precondition(direction))
        if not (alpha := _ratio(rho, _dot(shadow, image))):
            break
        if advance(alpha, along, image):
            return solution
        second = apply(along := precondition(residual))
        if not (omega := _ratio(_dot(second, residual), _dot(second, second))):
            break
        if advance(omega, along, second):
            return solution
        previous, rho = rho, _dot(shadow, residual)
        image *= omega
        direction -= image
        direction *= rho / previous * alpha / omega
        direction += residual
    return None


def _largest(values: Floats) -> float:
    return float(max(values.max(), -values.min()))


def _dot(left: Floats, right: Floats) -> float:
    return float(np.einsum("i,i", left.ravel(), right.ravel()))


def _ratio(top: float, bottom: float) -> float:
    """Zero where the method has broken down."""
    return top / bottom if bottom and np.isfinite(top / bottom) else 0.0
