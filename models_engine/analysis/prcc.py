"""Partial rank correlation coefficients."""

import numpy as np
from scipy.stats import rankdata

from models_engine.model import Array

# An outcome that varies by less than this share of its size holds only the solver's rounding.
CONSTANT_BELOW = 1e-6


def prcc(inputs: Array, outcomes: Array) -> Array:
    """PRCC of (inputs, samples) against (outcomes, samples), shaped (outcomes, inputs).

    A coefficient is NaN where its input or its outcome does not vary.
    """
    count, samples = inputs.shape
    if samples <= count + 2:
        raise ValueError(f"PRCC of {count} inputs needs more than {count + 2} samples")
    coefficients = np.full((len(outcomes), count), np.nan)
    varied = np.ptp(inputs, axis=1) > 0
    moving = np.ptp(outcomes, axis=1) > CONSTANT_BELOW * np.abs(outcomes).max(axis=1)
    x, y = _standard_ranks(inputs, varied), _standard_ranks(outcomes, moving)
    # One regression on all the inputs gives every partial correlation. einsum, unlike a
    # threaded BLAS, adds in the same order whatever the number of threads.
    precision = np.linalg.inv(np.einsum("in,jn->ij", x, x))
    correlation = np.einsum("on,in->oi", y, x)
    slopes = np.einsum("oi,ij->oj", correlation, precision)
    unexplained = np.maximum(1 - (slopes * correlation).sum(axis=1, keepdims=True), 1e-15)
    coefficients[np.ix_(moving, varied)] = slopes / np.sqrt(
        slopes**2 + unexplained * np.diag(precision)
    )
    return coefficients


def noise_band(inputs: int, samples: int) -> float:
    """A coefficient smaller than this could be chance."""
    return float(2 / np.sqrt(samples - inputs - 1))


def _standard_ranks(rows: Array, wanted: Array) -> Array:
    ranks = np.empty((int(wanted.sum()), rows.shape[1]))
    for out, index in zip(ranks, np.flatnonzero(wanted), strict=True):
        out[:] = rankdata(rows[index]) - (rows.shape[1] + 1) / 2
        out /= np.sqrt((out * out).sum())
    return ranks
