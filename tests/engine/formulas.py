"""Works a formula out with the kernels' own tape."""

import numpy as np

from models_engine.compartments.blocks import replay
from models_engine.compartments.formulas import record
from models_engine.compartments.lanes import ROW_BYTES

LANES = ROW_BYTES // 8


def evaluate(formula, numbers):
    """`numbers` has, for each input, a number or up to a block's worth of them."""
    tape, inputs, (slot,) = record([formula], [])
    slots = np.zeros((tape.slots, LANES))
    for row, name in enumerate(inputs):
        slots[row] = np.resize(numbers[name], LANES)
    replay(tape, len(inputs), slots)
    return slots[slot]
