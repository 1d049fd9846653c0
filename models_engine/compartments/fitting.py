"""Solves for inputs whose targets lie at the end of an integration."""

from collections.abc import Callable

import numpy as np

from models_engine.analysis.roots import find_roots, is_solved
from models_engine.compartments.system import REFINEMENTS, STEP_TOLERANCE
from models_engine.model import Array

# Given the unknowns, each column's problem number and its refinement, the misses on a log scale.
Misses = Callable[[Array, Array, Array], Array]

# A problem that has no solution even with steps this fine is not for want of accuracy.
_GIVE_UP_AT = 4


def fit_trajectories(
    misses: Misses, guess: Array, lowest: Array | float, highest: Array | float
) -> tuple[Array, Array, Array]:
    """The unknowns, their misses (NaN if never accurate) and the refinement each problem needed."""
    unknowns, missed = guess.copy(), np.empty_like(guess)
    refinements = np.empty(guess.shape[1], int)
    pending = np.arange(guess.shape[1])
    for refinement in REFINEMENTS:
        refinements[pending] = refinement

        def of_pending(x: Array, which: Array, pending: Array = pending) -> Array:
            return misses(x, pending[which], refinements[pending[which]])

        found, fine = find_roots(of_pending, unknowns[:, pending], lowest, highest)
        coarse = misses(found, pending, refinements[pending] // 2)
        solved, accurate = is_solved(fine), np.abs(fine - coarse).max(axis=0) <= STEP_TOLERANCE
        unknowns[:, pending], missed[:, pending] = found, fine
        pending = pending[~accurate & (solved | (refinement < _GIVE_UP_AT))]
        if not len(pending):
            break
    missed[:, pending] = np.nan
    return unknowns, missed, refinements
