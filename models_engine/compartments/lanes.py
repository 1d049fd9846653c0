"""A Numba value that holds one number for each of several samples ("lanes").

Arithmetic on it compiles to vector instructions on any processor. Plain inner loops over the
samples do not: the compiler cannot rule out that the arrays overlap, and leaves them scalar.
A "block" is a C-contiguous float array whose rows have ROW_BYTES: 16 lanes in double precision,
or 32 in single.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

ROW_BYTES = 128


class LanesType(types.Type):
    def __init__(self, number: Any) -> None:
        super().__init__(name=f"Lanes({number})")
        self.number, self.count = number, 8 * ROW_BYTES // number.bitwidth
        element = ir.DoubleType() if number == types.float64 else ir.FloatType()
        self.vector = ir.VectorType(element, self.count)

    def operand(self, given: Any) -> Any:
        """Return the type that Numba must convert a value to before it meets these lanes."""
        return self if isinstance(given, LanesType) else self.number

    def spread(self, builder: Any, value: Any) -> Any:
        """Return an operand as a vector."""
        if value.type == self.vector:
            return value
        index = ir.IntType(32)
        first = builder.insert_element(self.vector(ir.Undefined), value, index(0))
        return builder.shuffle_vector(first, first, ir.VectorType(index, self.count)(None))


@register_model(LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: LanesType) -> None:
        super().__init__(manager, lanes, lanes.vector)


def _row_pointer(context: Any, builder: Any, block: Any, args: Any) -> Any:
    data = cgutils.create_struct_proxy(block)(context, builder, value=args[0]).data
    return builder.gep(builder.bitcast(data, _row_of(block).vector.as_pointer()), [args[1]])


def _row_of(block: Any) -> LanesType:
    if block != types.Array(block.dtype, 2, "C"):
        raise TypeError(f"{block} is not a block")
    return LanesType(block.dtype)


@intrinsic
def _get(typing: Any, block: Any, row: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_row_pointer(context, builder, block, args), align=4)

    return _row_of(block)(block, types.intp), generate


@intrinsic
def _put(typing: Any, block: Any, row: Any, value: Any) -> Any:
    lanes = _row_of(block)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        pointer = _row_pointer(context, builder, block, args)
        builder.store(lanes.spread(builder, args[2]), pointer, align=4)

    return types.void(block, types.intp, lanes.operand(value)), generate


@intrinsic
def _put_part(typing: Any, block: Any, row: Any, first_lane: Any, value: Any) -> Any:
    number = _row_of(block).vector.element

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        vector = builder.fptrunc(args[3], ir.VectorType(number, value.count))
        lanes = builder.bitcast(_row_pointer(context, builder, block, args), number.as_pointer())
        part = builder.bitcast(builder.gep(lanes, [args[2]]), vector.type.as_pointer())
        builder.store(vector, part, align=4)

    return types.void(block, types.intp, types.intp, value), generate


@intrinsic
def _each(typing: Any, block: Any, number: Any) -> Any:
    lanes = _row_of(block)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return lanes.spread(builder, args[1])

    return lanes(block, lanes.number), generate


@intrinsic
def _lane_count(typing: Any, block: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return ir.IntType(64)(_row_of(block).count)

    return types.int64(block), generate


@intrinsic
def _multiply_add(typing: Any, left: Any, right: Any, total: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        fused = ("contract",)
        return builder.fadd(builder.fmul(args[0], args[1], flags=fused), args[2], flags=fused)

    return total(total, total, total), generate


multiply_add: Any = _multiply_add  # left × right + total, in one instruction where there is one
get: Any = _get  # get(block, row)
put: Any = _put  # put(block, row, lanes or a number)
put_part: Any = _put_part  # put_part(block, row, first lane, lanes of as much precision or more)
each: Any = _each  # each(block, number): that number in every lane of such a block
lane_count: Any = _lane_count  # lane_count(block), as a constant that the compiler knows


def _define(function: Any, instruction: str) -> None:
    @intrinsic
    def apply(typing: Any, left: Any, right: Any) -> Any:
        lanes = left if isinstance(left, LanesType) else right

        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return getattr(builder, instruction)(*(lanes.spread(builder, one) for one in args))

        return lanes(lanes.operand(left), lanes.operand(right)), generate

    @overload(function)
    def on_lanes(left, right):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN202
        has_lanes = isinstance(left, LanesType) or isinstance(right, LanesType)
        return (lambda left, right: apply(left, right)) if has_lanes else None


_define(operator.add, "fadd")
_define(operator.iadd, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")
