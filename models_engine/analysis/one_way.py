"""One-way sensitivity: each input in turn at its low and its high value."""

import numpy as np

from models_engine.model import Array


def one_at_a_time(central: Array, low: Array, high: Array) -> Array:
    """Inputs shaped (inputs, 2 × inputs): the first input low, then high, then the second, ..."""
    design = np.tile(central[:, None, None], (1, len(central), 2)).astype(float)
    each = np.arange(len(central))
    design[each, each] = np.column_stack([low, high])
    return design.reshape(len(central), -1)
