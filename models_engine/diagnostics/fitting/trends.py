"""Bends the baseline towards where the user says the epidemic is heading."""

import numpy as np

from models_engine.analysis.roots import Roots, is_solved
from models_engine.compartments.fitting import SOLVED, fit_trajectories
from models_engine.compartments.running import BoundSystem
from models_engine.diagnostics.fitting.calibration import EpidemicFit
from models_engine.diagnostics.fitting.targets import HIV, logit
from models_engine.diagnostics.inputs.trend import within_limits
from models_engine.diagnostics.model.batch import Batch
from models_engine.diagnostics.model.strata import MDR, SUSCEPTIBLE
from models_engine.model import Array

TRENDS = ("incidence_change_percent", "mdr_percent_at_horizon")
# The unknowns are the logarithms of the change in the transmission rate and of MDR fitness.
# Past a fivefold rise, or a strain three times as fit, nothing like a real epidemic is left.
_LOWEST = np.log([[1e-6], [1e-6]])
_HIGHEST = np.log([[5.0], [3.0]])
# Changes in transmission to try when a country's trend is out of reach. The nearest trend is at
# one end, unless a trend in MDR has to be met too.
_FALLBACKS = np.log([1e-6, 0.01, 0.03, 0.1, 0.2, 0.3, 0.45, 0.6, 0.8, 1, 1.5, 2, 3, 5])
_FALLBACK_REFINEMENT = 4


class Trends:
    """Finds the dials that give a batch's trends. Without a trend, a dial stays as calibrated."""

    def __init__(self, batch: Batch, baseline: BoundSystem, fit: EpidemicFit) -> None:
        self.baseline, self.fit = baseline, fit
        self.years = batch.options.years
        self.incidence = batch.incidence
        change, mdr = (getattr(batch.setting, name) for name in TRENDS)
        self.given = ~np.isnan([change, mdr])
        country = batch.options.country_trend
        # The samples whose trend in incidence is the country's. Such a trend is never refused.
        self.is_followed = change == (np.nan if country is None else within_limits(country))
        # The yearly change that `dials` used in its place, where it was out of reach.
        self.nearest_percent = np.full(len(batch), np.nan)
        with np.errstate(divide="ignore"):
            self.targets = np.array([self.years * np.log1p(change / 100), logit(mdr, 100)])

    def dials(self) -> Array:
        """Return the dials from today onwards, as NaN where a typed trend is out of reach."""
        dials = self.fit.dials.copy()
        samples = np.flatnonzero(self.given.any(axis=0) & self.fit.succeeded)
        if len(samples):
            (unknowns, misses, _), _ = self._solve(
                samples, self.given[:, samples], self._guess(samples)
            )
            dials[:, samples] = np.where(
                is_solved(misses, SOLVED), self._turn(unknowns, samples), np.nan
            )
        missed = samples[self.is_followed[samples] & np.isnan(dials[0, samples])]
        if len(missed):
            dials[:, missed] = self._nearest_dials(missed)
        return dials

    def _nearest_dials(self, samples: Array) -> Array:
        """Return the dials that come nearest to the trend in incidence, and record their trend."""
        tries = np.repeat(samples, len(_FALLBACKS))
        free, guess = self.given[:, tries], self._guess(tries)
        free[0], guess[0] = False, np.tile(_FALLBACKS, len(samples))
        (unknowns, misses, _), _ = self._solve(tries, free, guess)
        reached = self._outcomes(unknowns, tries, _FALLBACK_REFINEMENT)[0]
        is_usable = is_solved(misses, SOLVED) & np.isfinite(reached)
        distance = np.where(is_usable, np.abs(reached - self.targets[0, tries]), np.inf)
        best = distance.reshape(len(samples), -1).argmin(axis=1)
        best += np.arange(len(samples)) * len(_FALLBACKS)
        self.nearest_percent[samples] = 100 * np.expm1(reached[best] / self.years)
        return np.where(is_usable[best], self._turn(unknowns[:, best], samples), np.nan)

    def reach(self, sample: int, trend: int) -> tuple[float, float]:
        """Return the lowest and highest value of one trend, with the other held to its target."""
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
