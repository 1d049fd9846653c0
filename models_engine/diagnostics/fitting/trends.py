"""Bends the baseline towards where the user says the epidemic is heading."""

import numpy as np

from models_engine.analysis.roots import Roots, is_solved
from models_engine.compartments.fitting import SOLVED, fit_trajectories
from models_engine.compartments.running import BoundSystem
from models_engine.diagnostics.fitting.calibration import Fit
from models_engine.diagnostics.fitting.targets import HIV, logit
from models_engine.diagnostics.model.batch import Batch
from models_engine.diagnostics.model.strata import MDR, SUSCEPTIBLE
from models_engine.model import Array

TRENDS = ("incidence_change_percent", "mdr_percent_at_horizon")
# The unknowns are the logarithms of the change in the transmission rate and of MDR fitness.
# Past a fivefold rise, or a strain three times as fit, nothing like a real epidemic is left.
_LOWEST = np.log([[1e-6], [1e-6]])
_HIGHEST = np.log([[5.0], [3.0]])


class Trends:
    """A trend that was not given leaves its own dial as calibrated."""

    def __init__(self, batch: Batch, baseline: BoundSystem, fit: Fit) -> None:
        self.baseline, self.fit = baseline, fit
        self.years = batch.options.years
        self.incidence = batch.incidence
        change, mdr = (getattr(batch.setting, name) for name in TRENDS)
        self.given = ~np.isnan([change, mdr])
        with np.errstate(divide="ignore"):
            self.targets = np.array([self.years * np.log1p(change / 100), logit(mdr, 100)])

    def dials(self) -> Array:
        """The dials from today onwards; NaN where a trend is out of reach."""
        dials = self.fit.dials.copy()
        samples = np.flatnonzero(self.given.any(axis=0) & self.fit.succeeded)
        if len(samples):
            (unknowns, misses, _), _ = self._solve(
                samples, self.given[:, samples], self._guess(samples)
            )
            dials[:, samples] = np.where(
                is_solved(misses, SOLVED), self._turn(unknowns, samples), np.nan
            )
        return dials

    def reach(self, sample: int, trend: int) -> tuple[float, float]:
        """The lowest and highest value of one trend, with the other held to its target."""
        samples = np.array([sample, sample])
        free, guess = self.given[:, samples], self._guess(samples)
        free[trend], guess[trend] = False, (_LOWEST[trend, 0], _HIGHEST[trend, 0])
        roots, refinements = self._solve(samples, free, guess)
        found = self._outcomes(roots.unknowns, samples, 2 * int(refinements.max()))[trend]
        low, high = 100 * (1 / (1 + np.exp(-found)) if trend else np.expm1(found / self.years))
        return float(low), float(high)

    def _guess(self, samples: Array) -> Array:
        dials = self.fit.dials[:, samples]
        return np.array([np.zeros(len(samples)), np.log(np.maximum(dials[MDR] / dials[0], 0.5))])

    def _solve(self, samples: Array, free: Array, guess: Array) -> tuple[Roots, Array]:
        def misses(unknowns: Array, which: Array, refinement: int) -> Array:
            found = self._outcomes(unknowns, samples[which], refinement)
            missed = found - self.targets[:, samples[which]]
            return np.where(free[:, which], missed, unknowns - guess[:, which])

        with np.errstate(all="ignore"):
            return fit_trajectories(misses, guess, _LOWEST, _HIGHEST)

    def _turn(self, unknowns: Array, samples: Array) -> Array:
        dials = self.fit.dials[:, samples]
        change, fitness = np.exp(unknowns)
        dials[MDR] = np.where(self.given[1, samples], fitness * dials[SUSCEPTIBLE], dials[MDR])
        dials[:HIV] *= np.where(self.given[0, samples], change, 1)
        return dials

    def _outcomes(self, unknowns: Array, samples: Array, refinement: int) -> Array:
        _, end = self.baseline.drift(
            refinement,
            self.fit.state[:, samples],
            self._turn(unknowns, samples),
            samples,
            years=self.years,
        )
        with np.errstate(all="ignore"):
            return np.array(
                [
                    np.log(end["incidence"] / self.incidence[samples]),
                    logit(end["mdr_incidence_new"], end["incidence_new"]),
                ]
            )
