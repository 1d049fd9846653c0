"""Partial rank correlation coefficients."""

import numpy as np

from models_engine.model import Array

# An outcome that varies by less than this share of its size holds only the solver's rounding.
CONSTANT_BELOW = 1e-6
_SAMPLES_AT_A_TIME, _RANKS_AT_A_TIME = 4096, 50_000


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
    x, y = _centred_ranks(inputs, varied), _centred_ranks(outcomes, moving)
    # One regression on all the inputs gives every partial correlation.
    precision = np.linalg.inv(_correlations(x, x))
    correlation = _correlations(y, x)
    slopes = np.einsum("oi,ij->oj", correlation, precision)
    unexplained = np.maximum(1 - (slopes * correlation).sum(axis=1, keepdims=True), 1e-15)
    coefficients[np.ix_(moving, varied)] = slopes / np.sqrt(
        slopes**2 + unexplained * np.diag(precision)
    )
    return coefficients


def noise_band(inputs: int, samples: int) -> float:
    """A coefficient smaller than this could be chance."""
    return float(2 / np.sqrt(samples - inputs - 1))


def _centred_ranks(rows: Array, wanted: Array) -> Array:
    """Single precision holds ranks exactly, in half the memory."""
    from scipy.stats import rankdata  # It is slow to import, and only samples need it.

    indices, samples = np.flatnonzero(wanted), rows.shape[1]
    ranks, step = np.empty((len(indices), samples), np.float32), 1 + _RANKS_AT_A_TIME // samples
    for start in range(0, len(indices), step):
        part = slice(start, start + step)
        ranks[part] = rankdata(rows[indices[part]], axis=1) - (samples + 1) / 2
    return ranks


def _correlations(left: Array, right: Array) -> Array:
    # Sums of products of ranks are exact in double precision, so they do not depend on the order
    # in which a threaded BLAS adds them.
    products = np.zeros((len(left), len(right)))
    for start in range(0, left.shape[1], _SAMPLES_AT_A_TIME):
        columns = np.s_[:, start : start + _SAMPLES_AT_A_TIME]
        products += left[columns].astype(float) @ right[columns].astype(float).T
    lengths = (np.sqrt(np.einsum("in,in->i", r, r, dtype=float)) for r in (left, right))
    return products / np.outer(*lengths)
