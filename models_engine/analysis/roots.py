"""Solves many small systems of equations side by side."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from models_engine.model import Array

# Given unknowns shaped (unknowns, columns) and each column's problem number, the residuals.
Residuals = Callable[[Array, Array], Array]

CONVERGED = 1e-8
_NUDGE = 1e-6
_LONGEST_MOVE = 1.5
_SHORTEST_FRACTION = 1 / 64
_MAX_ROUNDS = 80


class Roots(NamedTuple):
    unknowns: Array
    residuals: Array
    jacobians: Array  # (problem, residual, unknown)


def find_roots(
    residuals: Residuals,
    guess: Array,
    lowest: Array | float,
    highest: Array | float,
    jacobians: Array | None = None,
    first_residuals: Array | None = None,
    tolerance: float = CONVERGED,
) -> Roots:
    """The best unknowns found within the bounds, by Newton's method with backtracking.

    From afar, the Jacobian comes with every try, which takes the fewest calls. Given the
    `jacobians` of similar problems, Broyden's updates stand in for it as long as they make good
    progress, which takes the fewest columns. No problem's result depends on the others.
    Unknowns and residuals should be of order 1, as logarithms are.
    """
    count, problems = guess.shape
    x, everyone = np.clip(guess, lowest, highest), np.arange(problems)
    if jacobians is None:
        f, jacobian = _with_slopes(residuals, x, everyone)
    else:
        f = residuals(x, everyone) if first_residuals is None else first_residuals.copy()
        jacobian = np.broadcast_to(jacobians, (problems, count, count)).copy()
    exact = np.full(problems, jacobians is None)
    stale = ~exact & np.isnan(jacobian.sum(axis=(1, 2)))
    fraction = np.ones(problems)

    for _ in range(_MAX_ROUNDS):
        size = _norm(f)
        (active,) = (
            (size > tolerance) & (size < np.inf) & (fraction >= _SHORTEST_FRACTION)
        ).nonzero()
        if not len(active):
            break
        if len(renew := active[stale[active]]):
            _, jacobian[renew] = _with_slopes(residuals, x[:, renew], renew, f[:, renew])
            exact[renew], stale[renew] = True, False

        slopes, before, missed = jacobian[active], x[:, active], f[:, active]
        move = newton_move(slopes, missed) * fraction[active]
        trial = np.minimum(np.maximum(before + move, lowest), highest)
        if jacobians is None:
            trial_f, slopes = _with_slopes(residuals, trial, active)
        else:
            trial_f = residuals(trial, active)
            slopes += _broyden_update(slopes, (trial - before).T, (trial_f - missed).T)
        progress = _norm(trial_f) / size[active]
        better = progress < 1

        if len(worse := active[~better]):
            fraction[worse] /= np.where(exact[worse], 2, 1)
            stale[worse] = ~exact[worse]
        moved = active[better]
        x[:, moved], f[:, moved], jacobian[moved] = (
            trial[:, better],
            trial_f[:, better],
            slopes[better],
        )
        fraction[moved] = 1
        if jacobians is not None:
            exact[moved], stale[moved] = False, progress[better] > 0.5
    return Roots(x, f, jacobian)


def _broyden_update(jacobian: Array, step: Array, change: Array) -> Array:
    surprise = change - (jacobian * step[:, None]).sum(axis=2)
    with np.errstate(invalid="ignore", divide="ignore"):
        direction = step / (step * step).sum(axis=1, keepdims=True)
    return surprise[:, :, None] * direction[:, None, :]


def is_solved(residuals: Array, tolerance: float = CONVERGED) -> Array:
    return _norm(residuals) <= tolerance


def _norm(f: Array) -> Array:
    return np.sqrt((f * f).sum(axis=0))


def _with_slopes(
    residuals: Residuals, x: Array, problems: Array, f: Array | None = None
) -> tuple[Array, Array]:
    """The residuals, unless they are known already, and their Jacobians."""
    count = len(x)
    nudged = x[:, None, :] + _NUDGE * np.eye(count, count + (f is None))[:, :, None]
    found = residuals(nudged.reshape(count, -1), np.tile(problems, nudged.shape[1]))
    found = found.reshape(nudged.shape)
    f = found[:, -1] if f is None else f
    return f, ((found[:, :count] - f[:, None, :]) / _NUDGE).transpose(2, 0, 1)


def newton_move(jacobian: Array, f: Array) -> Array:
    try:
        move = -np.linalg.solve(jacobian, f.T[:, :, None])[:, :, 0].T
    except np.linalg.LinAlgError:  # one singular problem must not stop the others
        usable = np.abs(np.linalg.det(jacobian)) > 0
        move = np.zeros_like(f)
        move[:, usable] = -np.linalg.solve(jacobian[usable], f.T[usable, :, None])[:, :, 0].T
    move[:, ~np.isfinite(move.sum(axis=0))] = 0
    return move / np.maximum(1, np.abs(move).max(axis=0) / _LONGEST_MOVE)
