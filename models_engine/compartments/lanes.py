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
from numba.core.errors import TypingError
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

ROW_BYTES = 128


class LanesType(types.Type):
    def __init__(self, number: Any) -> None:
        super().__init__(name=f"Lanes({number})")
        self.number, self.count = number, 8 * ROW_BYTES // number.bitwidth


@register_model(LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: LanesType) -> None:
        number = manager.lookup(lanes.number).get_value_type()
        super().__init__(manager, lanes, ir.VectorType(number, lanes.count))


def _as_vector(context: Any, builder: Any, value: Any, kind: Any, lanes: LanesType) -> Any:
    if kind == lanes:
        return value
    number, index = context.cast(builder, value, kind, lanes.number), ir.IntType(32)
    first = builder.insert_element(context.get_value_type(lanes)(ir.Undefined), number, index(0))
    return builder.shuffle_vector(first, first, ir.VectorType(index, lanes.count)(None))


def _row_pointer(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    row = context.cast(builder, args[1], signature.args[1], types.intp)
    vector = context.get_value_type(_row_of(signature.args[0]))
    return builder.gep(builder.bitcast(data, vector.as_pointer()), [row])


def _row_of(block: Any) -> LanesType:
    if block != types.Array(block.dtype, 2, "C"):
        raise TypingError(f"{block} is not a block")
    return LanesType(block.dtype)


@intrinsic
def _get(typing: Any, block: Any, row: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_row_pointer(context, builder, signature, args), align=4)

    return _row_of(block)(block, row), generate


@intrinsic
def _put(typing: Any, block: Any, row: Any, value: Any) -> Any:
    lanes = _row_of(block)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = _as_vector(context, builder, args[2], signature.args[2], lanes)
        builder.store(vector, _row_pointer(context, builder, signature, args), align=4)
        return context.get_dummy_value()

    return types.none(block, row, value), generate


@intrinsic
def _put_part(typing: Any, block: Any, row: Any, first_lane: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        number = context.get_value_type(block.dtype)
        vector = builder.fptrunc(args[3], ir.VectorType(number, value.count))
        lanes = builder.bitcast(
            _row_pointer(context, builder, signature, args), number.as_pointer()
        )
        part = builder.bitcast(builder.gep(lanes, [args[2]]), vector.type.as_pointer())
        builder.store(vector, part, align=4)
        return context.get_dummy_value()

    return types.none(block, row, types.intp, value), generate


@intrinsic
def _each(typing: Any, block: Any, number: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _as_vector(context, builder, args[1], signature.args[1], signature.return_type)

    return _row_of(block)(block, number), generate


@intrinsic
def _lane_count(typing: Any, block: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return context.get_constant(types.intp, _row_of(block).count)

    return types.intp(block), generate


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
    operands = (LanesType, types.Number)

    @type_callable(function)
    def result_type(context: Any) -> Any:
        def typer(left: Any, right: Any) -> Any:
            fits = isinstance(left, operands) and isinstance(right, operands)
            lanes = {one for one in (left, right) if isinstance(one, LanesType)}
            return lanes.pop() if fits and len(lanes) == 1 else None

        return typer

    @lower_builtin(function, LanesType, LanesType)
    @lower_builtin(function, LanesType, types.Number)
    @lower_builtin(function, types.Number, LanesType)
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        pairs = zip(args, signature.args, strict=True)
        vectors = (_as_vector(context, builder, *pair, signature.return_type) for pair in pairs)
        return getattr(builder, instruction)(*vectors)


_define(operator.add, "fadd")
_define(operator.iadd, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")
