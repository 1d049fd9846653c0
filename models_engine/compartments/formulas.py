"""Arithmetic on numbers that are not known yet, and the tape that the kernels replay it from.

A model's rates are worked out once, as formulas of named inputs. NumPy arrays of formulas broadcast
like any others, so the model reads as plain arithmetic. Each run then costs no Python at all.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from models_engine.model import Array

ADD, SUBTRACT, MULTIPLY, DIVIDE, RATIO, LARGER = range(6)


class Formula:
    __slots__ = ("left", "operation", "right")

    def __init__(self, operation: int | str, left: Any = None, right: Any = None) -> None:
        """A string in place of the operation names an input."""
        self.operation, self.left, self.right = operation, left, right

    def __add__(self, other: Any) -> Any:
        return self if _is(other, 0) else _combine(ADD, self, other)

    def __sub__(self, other: Any) -> Any:
        return self if _is(other, 0) else _combine(SUBTRACT, self, other)

    def __mul__(self, other: Any) -> Any:
        if _is(other, 0):
            return 0.0
        return self if _is(other, 1) else _combine(MULTIPLY, self, other)

    def __truediv__(self, other: Any) -> Any:
        return _combine(DIVIDE, self, other)

    def __rsub__(self, other: Any) -> Any:
        return _combine(SUBTRACT, other, self)

    def __rtruediv__(self, other: Any) -> Any:
        return _combine(DIVIDE, other, self)

    __radd__, __rmul__ = __add__, __mul__


def _is(value: Any, constant: int) -> bool:
    return isinstance(value, float | int) and value == constant


def _combine(operation: int, left: Any, right: Any) -> Any:
    if isinstance(right, np.ndarray):
        return NotImplemented  # the array then applies it to each element
    return Formula(operation, left, right)


def _ratio(part: Any, whole: Any) -> Any:
    if _is(part, 0) or _is(whole, 0):
        return 0.0
    return Formula(RATIO, part, whole) if isinstance(whole, Formula) else part / whole


def _larger(one: Any, other: Any) -> Any:
    is_known = not isinstance(one, Formula) and not isinstance(other, Formula)
    return max(one, other) if is_known else Formula(LARGER, one, other)


# A part's share of a whole, or 0 where the whole is 0.
ratio: Any = np.frompyfunc(_ratio, 2, 1)
larger: Any = np.frompyfunc(_larger, 2, 1)


class Tape(NamedTuple):
    """Works on numbered slots: first the inputs, then the constants, then what the steps give."""

    constants: Array
    steps: Array  # operation, target, left, right
    slots: int


def record(wanted: Sequence[Any], first_inputs: Sequence[str]) -> tuple[Tape, list[str], Array]:
    """Return the tape, its inputs besides `first_inputs`, and each wanted formula's slot.

    Equal formulas are worked out once and share a slot.
    """
    # A value is an input's name, a constant, or an operation on the numbers of two earlier values.
    numbers: dict[Any, int] = {name: number for number, name in enumerate(first_inputs)}
    seen: dict[int, int] = {}

    def number_of(formula: Any) -> int:
        if (number := seen.get(id(formula))) is None:
            if not isinstance(formula, Formula):
                value: Any = float(formula)
            elif isinstance(formula.operation, str):
                value = formula.operation
            else:
                value = formula.operation, number_of(formula.left), number_of(formula.right)
            number = seen[id(formula)] = numbers.setdefault(value, len(numbers))
        return number

    kept = [number_of(formula) for formula in wanted]
    inputs = [value for value in numbers if isinstance(value, str)]
    constants = [value for value in numbers if isinstance(value, float)]
    operations = {number: value for value, number in numbers.items() if isinstance(value, tuple)}
    slots = {numbers[value]: slot for slot, value in enumerate([*inputs, *constants])}
    steps, size = _schedule(operations, slots, set(kept))
    return (
        Tape(np.array(constants, float), np.array(steps, np.uint32).reshape(-1, 4), size),
        inputs[len(first_inputs) :],
        np.array([slots[number] for number in kept], np.uint32),
    )


def _schedule(
    operations: dict[int, tuple], slots: dict[int, int], kept: set[int]
) -> tuple[list[tuple], int]:
    """Return the tape's steps and size. Spent slots are reused, to keep it in the cache."""
    last_use = {used: number for number, (_, *operands) in operations.items() for used in operands}
    steps, size = [], len(slots)
    free: list[int] = []
    for number, (operation, left, right) in operations.items():
        for used in {left, right}:
            if last_use[used] == number and used in operations and used not in kept:
                free.append(slots[used])
        slots[number], size = (free.pop(), size) if free else (size, size + 1)
        steps.append((operation, slots[number], slots[left], slots[right]))
    return steps, size
