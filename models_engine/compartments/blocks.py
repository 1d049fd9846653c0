"""What the kernels share. A block holds several samples side by side, one in each lane.

Lanes never mix and no arithmetic is reordered, so a sample's result does not depend on its
neighbours.
"""

from functools import partial
from typing import Any

import numpy as np

from models_engine.compartments.formulas import ADD, DIVIDE, MULTIPLY, RATIO, SUBTRACT, Tape
from models_engine.compartments.lanes import (
    ROW_BYTES,
    each,
    get,
    lane_count,
    multiply_add,
    put,
    put_part,
)
from models_engine.compartments.tables import Sparse
from models_engine.compiling import kernel
from models_engine.model import Array


@kernel
def block(rows: int, like: Array) -> Array:
    """Return an empty block with the precision of `like`, aligned to a cache line."""
    lanes = ROW_BYTES // like.itemsize
    spare = np.empty((rows + 1) * lanes, like.dtype)
    skip = (-np.int64(spare.ctypes.data) % 64) // like.itemsize
    return spare[skip : skip + rows * lanes].reshape(rows, lanes)


@kernel
def gather(source: Array, columns: Array, start: int, target: Array) -> None:
    """Copy a block of columns. Spare lanes repeat the last, so they hold valid numbers."""
    picked = np.empty(lane_count(target), np.uint64)
    for lane in range(lane_count(target)):
        picked[lane] = columns[min(start + lane, len(columns) - 1)]
    for row in range(len(source)):
        for lane in range(lane_count(target)):
            target[row, lane] = source[row, picked[lane]]


@kernel
def scatter(source: Array, columns: Array, start: int, target: Array) -> None:
    for row in range(len(target)):
        for lane in range(min(lane_count(source), len(columns) - start)):
            target[row, columns[start + lane]] = source[row, lane]


@kernel
def copy_lanes(source: Array, target: Array, first_lane: int) -> None:
    """Copy a block into one that may have less precision, and so more lanes."""
    for row in range(len(source)):
        put_part(target, row, first_lane, get(source, row))


@kernel
def clear(target: Array) -> None:
    for row in range(len(target)):
        put(target, row, 0.0)


@kernel
def replay(tape: Tape, inputs: int, slots: Array) -> None:
    """Fill the slots that follow the inputs."""
    for n in range(len(tape.constants)):
        put(slots, inputs + n, tape.constants[n])
    steps = tape.steps
    for n in range(len(steps)):
        operation, target, left, right = steps[n, 0], steps[n, 1], steps[n, 2], steps[n, 3]
        if operation == MULTIPLY:
            put(slots, target, get(slots, left) * get(slots, right))
        elif operation == ADD:
            put(slots, target, get(slots, left) + get(slots, right))
        elif operation == SUBTRACT:
            put(slots, target, get(slots, left) - get(slots, right))
        elif operation == DIVIDE:
            put(slots, target, get(slots, left) / get(slots, right))
        else:
            for lane in range(lane_count(slots)):
                one, other = slots[left, lane], slots[right, lane]
                if operation == RATIO:
                    slots[target, lane] = one / other if other else 0.0
                else:
                    slots[target, lane] = max(one, other)


@partial(kernel, forceinline=True)
def row_sum(matrix: Sparse, row: int, slots: Array, terms: Array) -> Any:
    total = each(terms, 0.0)
    for n in range(matrix.row_starts[np.uint32(row)], matrix.row_starts[np.uint32(row + 1)]):
        cell = np.uint32(n)
        rate, people = get(slots, matrix.cells[cell, 1]), get(terms, matrix.cells[cell, 0])
        total = multiply_add(rate, people, total)
    return total


@kernel
def multiply(matrix: Sparse, slots: Array, terms: Array, out: Array) -> None:
    for row in range(len(matrix.row_starts) - 1):
        put(out, row, row_sum(matrix, row, slots, terms))
