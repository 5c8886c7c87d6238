"""Compiled loops over a range of rows of a matrix of follows.

A follow's weight depends only on its followee, so the loops read no matrix of values. Indices are
unsigned, which spares each access a test for wrap-around.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from analytics.arrays import Floats, Indices
from analytics.solver.compiling import compiled
from analytics.solver.product import LANES


def _type_add_rows(_: Any, block: Any, rows: Any, total: Any) -> Any:
    """`total[:] = block[rows].sum(axis=0)`, with the running sum held in vector registers.

    Numba has no vector type of its own, so this is written in LLVM's terms.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        source, picks, target = (
            context.make_array(kind)(context, builder, value)
            for kind, value in zip(signature.args, arguments, strict=True)
        )
        row = ir.VectorType(context.get_data_type(block.dtype), LANES)
        align = block.dtype.bitwidth // 8
        first = builder.bitcast(source.data, row.as_pointer())
        running = cgutils.alloca_once_value(builder, ir.Constant(row, [0.0] * LANES))
        with cgutils.for_range(builder, picks.nitems) as loop:
            pick = builder.load(builder.gep(picks.data, [loop.index]))
            address = builder.gep(first, [builder.zext(pick, cgutils.intp_t)])
            added = builder.fadd(builder.load(running), builder.load(address, align=align))
            builder.store(added, running)
        builder.store(
            builder.load(running), builder.bitcast(target.data, row.as_pointer()), align=align
        )

    return types.void(block, rows, total), generate


_add_rows: Any = intrinsic(_type_add_rows)


@compiled
def sum_vector(indptr: Indices, indices: Indices, values: Floats, out: Floats) -> None:
    """`out[i]` is the sum of `values` over the entries of row i."""
    for row in range(len(out)):
        picks = indices[indptr[row] : indptr[row + 1]]
        # Two sums, so that one addition need not wait for the last.
        even = odd = 0.0
        for pair in range(len(picks) // 2):
            even += values[picks[2 * pair]]
            odd += values[picks[2 * pair + 1]]
        out[row] = even + odd + (values[picks[-1]] if len(picks) % 2 else 0.0)


@compiled
def sum_block(indptr: Indices, indices: Indices, values: Floats, out: Floats) -> None:
    """The same for `LANES` columns at once."""
    for row in range(len(out)):
        _add_rows(values, indices[indptr[row] : indptr[row + 1]], out[row])
