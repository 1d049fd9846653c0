"""Samples of a model's inputs: seeded draws, and each input at its ends in turn."""

import threading
from functools import lru_cache

import numpy as np

from models_engine.model import Array

# Drawing takes three times the design's memory, so threads must not each draw their own.
_drawing = threading.Lock()


def latin_hypercube(inputs: int, samples: int, seed: int) -> Array:
    """Read-only quantiles in (0, 1), shaped (inputs, samples), with one in every stratum."""
    with _drawing:
        return _draw(inputs, samples, seed)


# Every part of a long job slices the same design.
@lru_cache(maxsize=2)
def _draw(inputs: int, samples: int, seed: int) -> Array:
    from scipy.stats import qmc  # It takes longer to import than all that a comparison needs.

    design = np.ascontiguousarray(qmc.LatinHypercube(inputs, rng=seed).random(samples).T)
    design.flags.writeable = False
    return design


def uniform(quantiles: Array, low: Array | float, high: Array | float) -> Array:
    return low + quantiles * (high - low)


def triangular(
    quantiles: Array, low: Array | float, mode: Array | float, high: Array | float
) -> Array:
    width = high - low
    rising = low + np.sqrt(quantiles * width * (mode - low))
    falling = high - np.sqrt((1 - quantiles) * width * (high - mode))
    return np.where(quantiles * width < mode - low, rising, falling)


def spread(value: float, fraction: float, *, is_proportion: bool) -> tuple[float, float]:
    """A proportion varies by a fraction of its distance to 0 or 1, whichever is nearer."""
    distance = fraction * (min(value, 1 - value) if is_proportion else value)
    return value - distance, value + distance


def one_at_a_time(central: Array, low: Array, high: Array) -> Array:
    """Inputs shaped (inputs, 2 × inputs): the first input low, then high, then the second, ..."""
    design = np.tile(central[:, None, None], (1, len(central), 2)).astype(float)
    each = np.arange(len(central))
    design[each, each] = np.column_stack([low, high])
    return design.reshape(len(central), -1)


def central_range(samples: Array) -> Array:
    """The 2.5th, 50th and 97.5th percentiles over the last axis, stacked on a new first axis."""
    # NumPy's vectorised sort is several times faster than the selection inside np.percentile.
    ordered = np.sort(samples, axis=-1)
    positions = np.array([0.025, 0.5, 0.975]) * (samples.shape[-1] - 1)
    below = ordered[..., np.floor(positions).astype(int)].astype(float)
    above = ordered[..., np.ceil(positions).astype(int)]
    return np.moveaxis(below + (above - below) * (positions % 1), -1, 0)
