"""BiCGSTAB, on one vector or on a whole block as if it were one."""

from collections.abc import Callable

import numpy as np

from analytics.arrays import Floats

Operator = Callable[[Floats], Floats]


def bicgstab(apply: Operator, rhs: Floats, reduction: float, steps: int) -> Floats:
    """Approach `apply(x) = rhs` until the largest residual falls by `reduction`, or `steps` end.

    The caller must check the result. All columns of a block share the method's scalars, so each
    vector operation is one pass over contiguous memory. SciPy's version is not used because its
    shadow vector is the right-hand side, which breaks down at once for a unit vector on an acyclic
    network, and because its BLAS threads compete with those of the product.
    """
    solution = np.zeros_like(rhs)
    residual, direction, scratch = rhs.copy(), rhs.copy(), np.empty_like(rhs)
    shadow = np.random.default_rng(0).random(rhs.shape, rhs.dtype)
    goal = reduction * largest(rhs)
    rho = _dot(shadow, residual)

    def advance(length: float, along: Floats, image: Floats) -> bool:
        np.add(solution, np.multiply(along, length, out=scratch), out=solution)
        np.subtract(residual, np.multiply(image, length, out=scratch), out=residual)
        return not largest(residual) > goal

    for _ in range(steps):
        image = apply(direction)
        alpha = _ratio(rho, _dot(shadow, image))
        if not alpha or advance(alpha, direction, image):
            break
        smoothed = apply(residual)
        omega = _ratio(_dot(smoothed, residual), _dot(smoothed, smoothed))
        if not omega or advance(omega, residual, smoothed):
            break
        previous, rho = rho, _dot(shadow, residual)
        image *= omega
        direction -= image
        direction *= rho / previous * alpha / omega
        direction += residual
    return solution


def largest(values: Floats) -> float:
    """The largest absolute value, or NaN if there is one."""
    return float(max(values.max(), -values.min()))


def _dot(left: Floats, right: Floats) -> float:
    return float(np.einsum("i,i", left.ravel(), right.ravel()))


def _ratio(top: float, bottom: float) -> float:
    """Zero where the method has broken down."""
    return top / bottom if bottom else 0.0
