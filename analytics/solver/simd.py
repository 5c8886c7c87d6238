"""One user's row of a block as a SIMD value, which Numba lacks. Importing this loads Numba.

A kernel written with `load`, `store` and arithmetic serves vectors and blocks alike, and keeps its
running sums in registers. Nothing here checks an index, and arrays must be contiguous.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

from analytics.arrays import LANES

_ENTRIES_AHEAD = 512

# Numba passes the first argument of an intrinsic itself, which a type checker cannot know.
_intrinsic: Callable[[Callable[..., Any]], Any] = intrinsic


class _Row(types.Type):
    def __init__(self, dtype: Any, lanes: int) -> None:
        super().__init__(f"Row({dtype} x {lanes})")
        self.align = dtype.bitwidth // 8
        self.vector = ir.VectorType(ir.DoubleType() if self.align == 8 else ir.FloatType(), lanes)


@register_model(_Row)
class _RowModel(models.PrimitiveModel):
    def __init__(self, manager: Any, row: _Row) -> None:
        super().__init__(manager, row, row.vector)


def _row_of(array: Any) -> _Row:
    if array.layout != "C":
        raise TypeError("The kernels take contiguous arrays.")
    return _Row(array.dtype, 1 if array.ndim == 1 else LANES)


def _address(context: Any, builder: Any, signature: Any, arguments: Any, pointer: Any) -> Any:
    """The address of element `arguments[1]` of the array `arguments[0]`."""
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    index = context.cast(builder, arguments[1], signature.args[1], types.intp)
    return builder.gep(builder.bitcast(data, pointer), [index])


@_intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """`array[index]`."""
    row = _row_of(array)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature, arguments, row.vector.as_pointer())
        return builder.load(address, align=row.align)

    return row(array, index), generate


@_intrinsic
def store(_: Any, array: Any, index: Any, value: Any) -> Any:
    """`array[index] = value`."""
    row = _row_of(array)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address = _address(context, builder, signature, arguments, row.vector.as_pointer())
        builder.store(arguments[2], address, align=row.align)

    return types.void(array, index, row), generate


@_intrinsic
def broadcast(_: Any, array: Any, number: Any) -> Any:
    """A row like those of `array`, with `number` in every lane."""
    row = _row_of(array)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        value = context.cast(builder, arguments[1], signature.args[1], array.dtype)
        first = builder.insert_element(row.vector(ir.Undefined), value, ir.IntType(32)(0))
        return builder.shuffle_vector(
            first, first, ir.VectorType(ir.IntType(32), row.vector.count)(None)
        )

    return row(array, number), generate


@_intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Ask for the memory a little after `array[index]`. Past the array's end this does no harm."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        pointer = context.get_data_type(array.dtype).as_pointer()
        here = _address(context, builder, signature, arguments, pointer)
        ahead = builder.gep(here, [cgutils.intp_t(_ENTRIES_AHEAD)])
        flag = ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, flag, flag, flag])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        for_reading, keep_close, as_data = flag(0), flag(3), flag(1)
        address = builder.bitcast(ahead, cgutils.voidptr_t)
        builder.call(function, [address, for_reading, keep_close, as_data])

    return types.void(array, index), generate


def _define(operation: Any, instruction: str) -> None:
    @_intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return getattr(builder, instruction)(*arguments)

        return left(left, right), generate

    # Numba compares the two signatures, annotations included, and a lambda can have none.
    overload(operation)(
        lambda left, right: (
            (lambda left, right: apply(left, right))
            if isinstance(left, _Row) and left == right
            else None
        )
    )


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
