"""Solves for inputs whose targets lie at the end of an integration."""

from collections.abc import Callable

import numpy as np

from models_engine.analysis.roots import Roots, find_roots, is_solved
from models_engine.compartments.running import REFINEMENTS, STEP_TOLERANCE
from models_engine.model import Array

# Given the unknowns, each column's problem number and a refinement, the misses on a log scale.
Misses = Callable[[Array, Array, int], Array]

# Far below the error of the steps themselves.
SOLVED = 1e-6
# Near enough to tell whether the steps are short enough.
_ROUGHLY = 1e-3
# A problem that has no solution even with steps this fine is not for want of accuracy.
_GIVE_UP_AT = 32


def fit_trajectories(
    misses: Misses,
    guess: Array,
    lowest: Array | float,
    highest: Array | float,
    jacobians: Array | None = None,
) -> tuple[Roots, Array]:
    """The roots (with NaN residuals if never accurate), and the refinement that each needed.

    Most of the search is done with long, cheap steps. They are then halved until that moves no
    miss by more than the tolerance, and only there is the root made exact.
    """

    def at(refinement: int, problems: Array) -> Callable[[Array, Array], Array]:
        return lambda x, which: misses(x, problems[which], refinement)

    pending = np.arange(guess.shape[1])
    roots = find_roots(at(1, pending), guess, lowest, highest, jacobians, tolerance=_ROUGHLY)
    x, f, slopes = roots
    refinements = np.ones(len(pending), int)
    for refinement in (*REFINEMENTS, *(REFINEMENTS[-1] * n for n in (2, 4, 8))):
        fine = misses(x[:, pending], pending, refinement)
        is_near = is_solved(f[:, pending], _ROUGHLY)
        accurate = np.abs(fine - f[:, pending]).max(axis=0) <= STEP_TOLERANCE
        for chosen, tolerance in ((accurate, SOLVED), (~accurate, _ROUGHLY)):
            if len(some := pending[chosen]):
                x[:, some], f[:, some], slopes[some] = find_roots(
                    at(refinement, some),
                    x[:, some],
                    lowest,
                    highest,
                    slopes[some],
                    fine[:, chosen],
                    tolerance,
                )
        refinements[pending] = refinement
        pending = pending[~accurate & (is_near | (refinement < _GIVE_UP_AT))]
        if not len(pending):
            break
    f[:, pending] = np.nan
    return roots, refinements
