"""The kinds of array that the mathematics passes around: vectors, and blocks of columns."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Indices = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]

LANES = 16
"""Columns in a block. One user's row of 32-bit values then fills one cache line."""

_CACHE_LINE = 64
_FOLD = 256


def empty_like(values: Floats) -> Floats:
    """A contiguous empty array whose rows do not straddle cache lines."""
    memory = np.empty(values.nbytes + _CACHE_LINE, np.uint8)
    start = -memory.ctypes.data % _CACHE_LINE
    return memory[start : start + values.nbytes].view(values.dtype).reshape(values.shape)


def scaled(values: Floats, factors: Floats) -> Floats:
    """A vector or a block with each row multiplied by its factor, in the precision it has."""
    result = empty_like(values)
    np.multiply(values.T, factors.astype(values.dtype, copy=False), out=result.T)
    return result


def column_sizes(values: Floats) -> Floats:
    """The largest absolute value in a vector, or in each column of a block. NaN if there is one."""
    lanes = 1 if values.ndim == 1 else LANES
    # NumPy reduces a few long rows many times faster than many short ones.
    whole = len(values) // _FOLD * _FOLD
    folded, rest = values[:whole].reshape(-1, _FOLD * lanes), values[whole:].ravel()
    extremes = np.concatenate([folded.max(axis=0, initial=0), folded.min(axis=0, initial=0), rest])
    sizes: Floats = np.abs(extremes).reshape(-1, *values.shape[1:]).max(axis=0)
    return sizes
