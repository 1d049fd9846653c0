"""Fits care to a programme's own figures, together with the epidemic, on the steady state.

Each fitted number has one target. One that cannot meet its target rests on the nearer bound, while
the others still meet theirs: on a log scale, z = clip(z − miss(z)).
"""

import numpy as np

from models_engine.analysis.roots import Roots, find_roots, is_solved
from models_engine.compartments.running import BoundSystem
from models_engine.diagnostics.fitting.targets import (
    DRIVER_COUNT,
    HIGHEST,
    HIV,
    LOWEST,
    EpidemicTargets,
    logit,
)
from models_engine.diagnostics.model.batch import Batch
from models_engine.diagnostics.model.counts import programme_system
from models_engine.diagnostics.model.reach import Reach
from models_engine.model import Array, Arrays

# Each number's lowest value, first guess and highest value.
FITTED = {
    "access": (0.05, 1, 1.25),
    "empiric_treatment": (1e-4, 0.25, 0.9),
    "empiric_treatment_without_tb": (1e-6, 0.03, 0.9),
    "non_tb_attempts_per_year": (1e-7, 0.01, 1),
    "death_factor": (0.01, 1, 10),
    "death_factor_hiv": (0.01, 1, 10),
}
_PATHS = tuple(f"parameters.{name}" for name in FITTED)
_LOW, _GUESS, _HIGH = np.log(list(FITTED.values())).T[:, :, None]
_LOWEST = np.vstack([np.full((DRIVER_COUNT, 1), LOWEST), _LOW])
_HIGHEST = np.vstack([np.full((DRIVER_COUNT, 1), HIGHEST), _HIGH])

# Clinicians treat someone with TB at least this many times as readily as someone without.
_DISCERNMENT = 3
# Newton's method needs to start on the right side of each bound. Cautious steps bring it there,
# and a sample that still fails gets more of them.
_CAUTIOUS_STEPS = (2, 8, 30, 120)
_CAUTION = 0.6


def fit_programme(baseline: Reach, similar: Roots | None = None) -> tuple[Batch, Roots]:
    """Return the batch with the fitted numbers among its parameters, as NaN if the fit failed."""
    batch = baseline.batch
    with np.errstate(all="ignore"):
        problem = _ProgrammeProblem(baseline)
        guess = problem.first_guess()
        roots = Roots(guess, np.full_like(guess, np.nan), np.empty((len(batch), *[len(guess)] * 2)))
        possible = batch.is_possible()
        if similar:
            start = np.repeat(similar.unknowns, possible.sum(), axis=1)
            problem.solve(start, np.flatnonzero(possible), roots, similar.jacobians)
        guess = problem.first_guess()
        for steps in _CAUTIOUS_STEPS:
            if not len(left := np.flatnonzero(possible & ~is_solved(roots.residuals))):
                break
            for _ in range(steps):
                move = _CAUTION * np.nan_to_num(problem.residuals(guess[:, left], left)).clip(-2, 2)
                guess[:, left] = (guess[:, left] - move).clip(_LOWEST, _HIGHEST)
            problem.solve(guess[:, left], left, roots)
    fitted = np.where(is_solved(roots.residuals), np.exp(roots.unknowns[DRIVER_COUNT:]), np.nan)
    return Batch(batch.options, batch.values | dict(zip(_PATHS, fitted, strict=True))), roots


def is_access_at_its_limit(access: float) -> bool:
    return bool(np.isclose(access, FITTED["access"][-1], rtol=1e-6))


def death_targets(batch: Batch) -> Arrays:
    """Return the pulmonary deaths to meet. The two parts are NaN unless they are fitted apart."""
    total, with_hiv = (
        getattr(batch.programme, name) * batch.pulmonary_share
        for name in ("mortality", "mortality_hiv")
    )
    with np.errstate(all="ignore"):
        has_hiv = EpidemicTargets(batch, batch.incidence).present[HIV]
    with_hiv = np.where(has_hiv, with_hiv, np.nan)
    return {
        "mortality": total,
        "mortality_without_hiv": total - with_hiv,
        "mortality_with_hiv": with_hiv,
    }


class _ProgrammeProblem:
    def __init__(self, baseline: Reach) -> None:
        self.batch = batch = baseline.batch
        self.bound = BoundSystem(programme_system(baseline.design, _PATHS), baseline.unmixed())
        self.epidemic = EpidemicTargets(batch, batch.incidence)
        given = batch.programme
        self.targets = np.array(
            [
                given.notifications * batch.pulmonary_share,
                given.clinical_with_tb_percent / 100 * (1 - given.confirmed_percent / 100),
                logit(given.confirmed_percent, 100),
                given.tested_per_notified,
                *death_targets(batch).values(),
            ]
        )

    def first_guess(self) -> Array:
        numbers = np.repeat(_GUESS, len(self.batch), axis=1)
        numbers[3] = np.log(self.batch.incidence * self.targets[3] / 1e5).clip(_LOW[3], _HIGH[3])
        return np.vstack([self.epidemic.first_guess(), numbers])

    def solve(
        self, guess: Array, samples: Array, roots: Roots, jacobians: Array | None = None
    ) -> None:
        if len(samples):
            found = find_roots(
                lambda x, which: self.residuals(x, samples[which]),
                guess,
                _LOWEST,
                _HIGHEST,
                jacobians,
            )
            roots.unknowns[:, samples], roots.residuals[:, samples], roots.jacobians[samples] = (
                found
            )

    def residuals(self, unknowns: Array, samples: Array) -> Array:
        drivers, z = self.epidemic.drivers(unknowns, samples), unknowns[DRIVER_COUNT:]
        _, steady = self.bound.steady_state(np.concatenate([drivers, np.exp(z)]), samples)
        dials = self.epidemic.dials(drivers, steady)
        misses, _ = self.epidemic.misses(unknowns, samples, dials, steady, steady)
        bounded = np.maximum(np.minimum(self._misses(z, steady, samples), z - _LOW), z - _HIGH)
        return np.concatenate([misses, bounded])

    def _misses(self, z: Array, steady: Arrays, samples: Array) -> Array:
        """Return each target's miss, which rises with its own fitted number.

        A fitted number whose target was not given stays at 1.
        """
        notifications, clinical, confirmed, tested, *deaths = self.targets[:, samples]
        notified = steady["notifications"]
        without_hiv, with_hiv = steady["mortality_without_hiv"], steady["mortality_with_hiv"]
        clinical_with_tb = steady["treated_with_tb"] - steady["confirmed_with_tb"]
        total, apart, hiv_apart = np.log(
            np.array([without_hiv + with_hiv, without_hiv, with_hiv]) / deaths
        )
        _, with_tb, without_tb, _, death_factor, death_factor_hiv = z
        are_apart = ~np.isnan(deaths[2])
        together = np.where(np.isnan(deaths[0]), death_factor, total)
        return np.array(
            [
                np.where(np.isnan(notifications), z[0], np.log(notified / notifications)),
                np.minimum(
                    np.log(clinical_with_tb / (clinical * notified)),
                    with_tb - without_tb - np.log(_DISCERNMENT),
                ),
                confirmed - logit(steady["confirmed"], notified),
                np.log(steady["tested"] / (tested * notified)),
                np.where(are_apart, apart, together),
                np.where(are_apart, hiv_apart, death_factor_hiv - death_factor),
            ]
        )
