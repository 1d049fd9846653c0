"""Fits the epidemic under the baseline to the setting, for a whole batch at once.

A declining epidemic has one more unknown than a steady one: how far transmission was lowered.
"""

from dataclasses import dataclass

import numpy as np

from models_engine.analysis.roots import CONVERGED, find_roots, is_solved
from models_engine.compartments.fitting import SOLVED, SOLVED_FOR_A_SAMPLE, fit_trajectories
from models_engine.compartments.running import BoundSystem
from models_engine.diagnostics.fitting.targets import (
    DRIVER_COUNT,
    HIGHEST,
    HIV,
    LOWEST,
    EpidemicTargets,
)
from models_engine.diagnostics.model.batch import Batch
from models_engine.model import Array

LOWERED = DRIVER_COUNT

DECLINING_BELOW = 50
DECLINE_YEARS = 50
DECLINE_FACTOR = 6


@dataclass(frozen=True)
class EpidemicFit:
    """The calibrated epidemics, with samples along the last axis. A failed one has NaN dials."""

    state: Array  # the compartments today
    dials: Array  # see flows.DRIVERS
    inh_capped: Array
    misses: Array  # by how much each target was missed, on a log scale
    # A good start for a similar setting. Here the samples come first in `jacobians`.
    unknowns: Array
    jacobians: Array

    @property
    def succeeded(self) -> Array:
        return np.isfinite(self.dials.sum(axis=0))


def calibrate(
    batch: Batch,
    baseline: BoundSystem,
    similar: EpidemicFit | None = None,
    guess: Array | None = None,
) -> EpidemicFit:
    """Fit each sample's epidemic to its setting.

    `similar` is the fit of one sample like these. `guess` is each sample's steady unknowns.
    """
    with np.errstate(all="ignore"):
        problem = _EpidemicProblem(batch, baseline, SOLVED_FOR_A_SAMPLE if similar else SOLVED)
        fit, possible = problem.fit, batch.is_possible()
        if similar:
            size = LOWERED + np.isfinite(similar.unknowns[LOWERED, 0])
            alike = np.flatnonzero(possible & (problem.declining == (size > LOWERED)))
            start = np.repeat(similar.unknowns[:size], len(alike), axis=1)
            start = start if guess is None or size > LOWERED else guess[:, alike]
            problem.solve(start, alike, similar.jacobians[:, :size, :size])
        cold = np.flatnonzero(possible & ~fit.succeeded)
        first_guess = problem.targets.first_guess() if guess is None else guess
        steady = problem.solve(first_guess[:, cold], cold)
        declining = problem.declining[cold]
        # Transmission has to fall by about a fifth for each halving of incidence.
        fall = 0.4 * np.log(batch.incidence / problem.targets.incidence)[cold]
        problem.solve(np.vstack([steady, fall])[:, declining], cold[declining])
    return fit


def earlier_incidence(incidence: Array) -> Array:
    """Return the incidence of the steady state that a declining epidemic started from."""
    return np.maximum(incidence, np.minimum(DECLINING_BELOW, DECLINE_FACTOR * incidence))


class _EpidemicProblem:
    def __init__(self, batch: Batch, baseline: BoundSystem, decline_tolerance: float) -> None:
        self.decline_tolerance = decline_tolerance
        self.baseline, self.incidence = baseline, batch.incidence
        self.declining = batch.incidence < DECLINING_BELOW
        self.targets = EpidemicTargets(batch, earlier_incidence(batch.incidence))
        count, most = len(batch), LOWERED + 1
        self.fit = EpidemicFit(
            state=np.full((baseline.system.size, count), np.nan),
            dials=np.full((DRIVER_COUNT, count), np.nan),
            inh_capped=np.zeros(count, bool),
            misses=np.full((most, count), np.nan),
            unknowns=np.full((most, count), np.nan),
            jacobians=np.full((count, most, most), np.nan),
        )

    def solve(self, guess: Array, samples: Array, jacobians: Array | None = None) -> Array:
        """Record the samples whose kind of epidemic matches the number of unknowns."""
        if not len(samples):
            return guess
        size, fit = len(guess), self.fit
        highest = np.array([HIGHEST] * DRIVER_COUNT + [1.0])[:size, None]

        def missed(x: Array, which: Array, refinement: int = 0) -> Array:
            return self._evaluate(x, samples[which], refinement)

        if size > LOWERED:
            roots, _ = fit_trajectories(
                missed, guess, LOWEST, highest, jacobians, self.decline_tolerance
            )
        else:
            roots = find_roots(missed, guess, LOWEST, highest, jacobians)
        final = self.declining[samples] == (size > LOWERED)
        fit.misses[:size, samples[final]] = roots.residuals[:, final]
        solved = final & is_solved(
            roots.residuals, self.decline_tolerance if size > LOWERED else CONVERGED
        )
        fit.dials[:, samples[~solved]] = np.nan
        fit.unknowns[:size, samples[solved]] = roots.unknowns[:, solved]
        fit.jacobians[samples[solved], :size, :size] = roots.jacobians[solved]
        return roots.unknowns

    def _evaluate(self, unknowns: Array, samples: Array, refinement: int) -> Array:
        """Return the misses, and record each solved sample so that it need not run again."""
        drivers = self.targets.drivers(unknowns, samples)
        state, steady = self.baseline.steady_state(drivers, samples)
        dials, today = self.targets.dials(drivers, steady), steady
        if refinement:
            dials[:HIV] *= np.exp(unknowns[LOWERED])
            state, today = self.baseline.drift(
                refinement, state, dials, samples, years=DECLINE_YEARS
            )
        misses, capped = self.targets.misses(unknowns, samples, dials, steady, today)
        if refinement:
            misses = np.vstack([misses, np.log(today["incidence"] / self.incidence[samples])])
        if (solved := is_solved(misses, self.decline_tolerance if refinement else CONVERGED)).any():
            fit, done = self.fit, samples[solved]
            fit.state[:, done], fit.dials[:, done] = state[:, solved], dials[:, solved]
            fit.inh_capped[done] = capped[solved]
        return misses
