"""Solves many small systems of equations side by side."""

from collections.abc import Callable

import numpy as np

from models_engine.model import Array

# Given unknowns shaped (unknowns, columns) and each column's problem number, the residuals.
Residuals = Callable[[Array, Array], Array]

CONVERGED = 1e-8
_NUDGE = 1e-6
_LONGEST_MOVE = 1.5
_SHORTEST_FRACTION = 1 / 64
_MAX_ROUNDS = 80


def find_roots(
    residuals: Residuals, guess: Array, lowest: Array | float, highest: Array | float
) -> tuple[Array, Array]:
    """The best unknowns found within the bounds, and their residuals.

    Newton's method with backtracking. Broyden updates stand in for the costly Jacobian as long
    as they make good progress. Unknowns and residuals should be of order 1, as logarithms are.
    """
    count, problems = guess.shape
    x = np.clip(guess, lowest, highest)
    f = residuals(x, np.arange(problems))
    jacobian = np.zeros((problems, count, count))
    stale = np.ones(problems, bool)
    exact = np.zeros(problems, bool)
    fraction = np.ones(problems)

    for _ in range(_MAX_ROUNDS):
        size = _norm(f)
        active = np.flatnonzero(
            (size > CONVERGED) & np.isfinite(size) & (fraction >= _SHORTEST_FRACTION)
        )
        if not len(active):
            break
        if len(renew := active[stale[active]]):
            jacobian[renew] = _differences(residuals, x[:, renew], f[:, renew], renew)
            exact[renew], stale[renew] = True, False

        move = _newton_move(jacobian[active], f[:, active]) * fraction[active]
        trial = np.clip(x[:, active] + move, lowest, highest)
        trial_f = residuals(trial, active)
        progress = _norm(trial_f) / size[active]
        better = progress < 1

        worse = active[~better]
        fraction[worse] /= np.where(exact[worse], 2, 1)
        stale[worse] = ~exact[worse]

        moved = active[better]
        step = (trial[:, better] - x[:, moved]).T
        surprise = (trial_f[:, better] - f[:, moved]).T - (jacobian[moved] * step[:, None]).sum(2)
        direction = step / (step * step).sum(axis=1, keepdims=True)
        jacobian[moved] += surprise[:, :, None] * direction[:, None, :]
        x[:, moved], f[:, moved] = trial[:, better], trial_f[:, better]
        exact[moved], stale[moved], fraction[moved] = False, progress[better] > 0.5, 1
    return x, f


def is_solved(residuals: Array) -> Array:
    return _norm(residuals) <= CONVERGED


def _norm(f: Array) -> Array:
    return np.sqrt((f * f).sum(axis=0))


def _differences(residuals: Residuals, x: Array, f: Array, problems: Array) -> Array:
    count = len(x)
    nudged = x[:, None, :] + _NUDGE * np.eye(count)[:, :, None]
    found = residuals(nudged.reshape(count, -1), np.tile(problems, count))
    return ((found.reshape(nudged.shape) - f[:, None, :]) / _NUDGE).transpose(2, 0, 1)


def _newton_move(jacobian: Array, f: Array) -> Array:
    usable = np.asarray(np.isfinite(jacobian).all(axis=(1, 2)))
    usable[usable] = np.linalg.det(jacobian[usable]) != 0
    move = np.zeros_like(f)
    move[:, usable] = -np.linalg.solve(jacobian[usable], f.T[usable, :, None])[:, :, 0].T
    return move / np.maximum(1, np.abs(move).max(axis=0) / _LONGEST_MOVE)
