"""Solves for inputs whose targets lie at the end of an integration."""

from collections.abc import Callable

import numpy as np

from models_engine.analysis.roots import Roots, find_roots, is_solved, newton_move
from models_engine.compartments.running import STEP_TOLERANCE
from models_engine.model import Array

# Given the unknowns, each column's problem number and a refinement, the misses on a log scale.
Misses = Callable[[Array, Array, int], Array]

# Far below the error of the steps themselves.
SOLVED = 1e-6
# Samples only feed percentiles, so they may miss by as much as the steps themselves may.
SOLVED_FOR_A_SAMPLE = STEP_TOLERANCE / 3
_ROUGHLY = 3e-3
# Over a move this short, the Jacobian predicts the misses well within the tolerance.
_SHORT_MOVE = 0.03
# Halving the steps cuts their error about this many times.
_GAIN = 3.5
# A problem that has no solution even with steps this fine is not for want of accuracy.
_GIVE_UP_AT = 32
_REFINEMENTS = [2**n for n in range(1, 10)]


def fit_trajectories(
    misses: Misses,
    guess: Array,
    lowest: Array | float,
    highest: Array | float,
    jacobians: Array | None = None,
    tolerance: float = SOLVED,
) -> tuple[Roots, Array]:
    """Return the roots, with NaN residuals if never accurate, and each one's refinement.

    The search is done with long, cheap steps. They are then halved until that moves no miss by
    more than STEP_TOLERANCE. Near a root each halving takes a single try, aimed at where the
    finer steps should put it.
    """

    def search(refinement: int, chosen: Array, within: float) -> None:
        if len(chosen):
            x[:, chosen], f[:, chosen], slopes[chosen] = find_roots(
                lambda unknowns, which: misses(unknowns, chosen[which], refinement),
                x[:, chosen],
                lowest,
                highest,
                slopes[chosen],
                f[:, chosen],
                within,
            )

    roots = find_roots(
        lambda x, which: misses(x, which, 1), guess, lowest, highest, jacobians, tolerance=_ROUGHLY
    )
    x, f, slopes = roots
    pending, change = np.arange(guess.shape[1]), np.zeros_like(f)
    refinements = np.ones(len(pending), int)
    for refinement in _REFINEMENTS:
        move = newton_move(slopes[pending], (f + change / _GAIN)[:, pending])
        move = np.clip(x[:, pending] + move, lowest, highest) - x[:, pending]
        move[:, np.abs(move).max(axis=0) > _SHORT_MOVE] = 0
        expected = f[:, pending] + np.nan_to_num((slopes[pending] * move.T[:, None]).sum(axis=2).T)
        x[:, pending] += move
        f[:, pending] = misses(x[:, pending], pending, refinement)
        change[:, pending], refinements[pending] = f[:, pending] - expected, refinement

        accurate = np.abs(change[:, pending]).max(axis=0) <= STEP_TOLERANCE
        search(refinement, pending[accurate], tolerance)
        pending = pending[~accurate]
        search(refinement, pending[~is_solved(f[:, pending], 3 * _ROUGHLY)], _ROUGHLY)
        if refinement >= _GIVE_UP_AT:
            pending = pending[is_solved(f[:, pending], 3 * _ROUGHLY)]
        if not len(pending):
            break
    f[:, pending] = np.nan
    return roots, refinements
