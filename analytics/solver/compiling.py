"""How a function is compiled. Importing this module loads Numba."""

from collections.abc import Callable
from typing import Any

import numba


def compiled(function: Callable[..., Any]) -> Any:
    """Compile at first use, free of the GIL, and keep the machine code for later runs.

    Numba keeps it beside the source, or in the user's cache folder where that is read-only.
    """
    try:
        return numba.njit(nogil=True, cache=True)(function)
    except RuntimeError:  # Neither folder can be written.
        return numba.njit(nogil=True)(function)
