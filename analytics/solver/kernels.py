"""The compiled product with a range of rows of a matrix of follows.

A follow's weight depends only on its followee, so no matrix of values is read.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from analytics.arrays import Floats, Indices
from analytics.solver.compiling import compiled
from analytics.solver.product import LANES

_ENTRIES_AHEAD = 512


def _prefetch(builder: Any, address: Any) -> None:
    """Ask for memory that will be read soon. An address past the end of an array does no harm."""
    flag = ir.IntType(32)
    kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, flag, flag, flag])
    prefetch = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
    for_reading, keep_close, as_data = flag(0), flag(3), flag(1)
    pointer = builder.bitcast(address, cgutils.voidptr_t)
    builder.call(prefetch, [pointer, for_reading, keep_close, as_data])


def _type_add_up(_: Any, values: Any, picks: Any, total: Any) -> Any:
    """`total[:] = values[picks].sum(axis=0)`, with the running sum held in vector registers.

    Numba has neither vector types nor prefetching, so this is written in LLVM's terms.
    """
    lanes = 1 if values.ndim == 1 else LANES
    align = values.dtype.bitwidth // 8

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        source, entries, target = (
            context.make_array(kind)(context, builder, value)
            for kind, value in zip(signature.args, arguments, strict=True)
        )
        row = ir.VectorType(context.get_data_type(values.dtype), lanes)
        first = builder.bitcast(source.data, row.as_pointer())
        running = cgutils.alloca_once_value(builder, ir.Constant(row, [0.0] * lanes))
        with cgutils.for_range(builder, entries.nitems) as loop:
            entry = builder.gep(entries.data, [loop.index])
            # Among the scattered reads, the processor fails to fetch the follows ahead by itself.
            _prefetch(builder, builder.gep(entry, [cgutils.intp_t(_ENTRIES_AHEAD)]))
            address = builder.gep(first, [builder.load(entry)])
            added = builder.fadd(builder.load(running), builder.load(address, align=align))
            builder.store(added, running)
        builder.store(
            builder.load(running), builder.bitcast(target.data, row.as_pointer()), align=align
        )

    return types.void(values, picks, total), generate


_add_up: Any = intrinsic(_type_add_up)


@compiled
def sum_rows(indptr: Indices, indices: Indices, values: Floats, out: Floats) -> None:
    """`out[i]` becomes the sum of `values` over the entries of row i.

    `values` and `out` are contiguous: vectors, or blocks of `LANES` columns.
    """
    for row in range(len(out)):
        _add_up(values, indices[indptr[row] : indptr[row + 1]], out[row : row + 1])
