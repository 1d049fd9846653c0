"""Searches for the transmission rates and first populations that meet the targets.

A point holds the logarithms of every region's rate, then of every region's first population.
Misses are logarithms of model over target: incidences first, then populations.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
from cachetools import cached
from scipy.optimize import brentq, least_squares, minimize_scalar

from models_engine.cross_border import measures
from models_engine.cross_border.groups import SEED_YEAR, TOLERANCE, Groups
from models_engine.model import Array

LOWEST_RATE, HIGHEST_RATE = 1e-6, 200.0
# A target is met if the miss is within this at the solver's full accuracy.
ALLOWED_MISS = 1e-6

_ROUGH_TOLERANCE = 1e-4
_ROUGH_MISS = 1e-4
_NUDGE = 1e-4
_ROUNDS = 8
_LOG_POPULATION_LIMIT = 80.0
_LADDER = np.log([LOWEST_RATE, 0.03, 0.3, *np.geomspace(1, HIGHEST_RATE, 22)])


@dataclass(frozen=True)
class TransmissionFit:
    point: Array
    misses: Array
    # Regions held at the rate that comes closest, because no rate meets their incidence.
    stuck: frozenset[int] = frozenset()
    slopes: Array = field(default_factory=lambda: np.empty((0, 0)))

    @property
    def is_settled(self) -> bool:
        """Whether every target is met, apart from those of the stuck regions."""
        return bool(np.all(np.abs(np.delete(self.misses, list(self.stuck))) < _ROUGH_MISS))


@dataclass(frozen=True)
class Search:
    groups: Groups
    incidences: Array
    populations: Array
    population_years: Array
    before_each_run: Callable[[], None]

    def misses(self, point: Array, tolerance: float = _ROUGH_TOLERANCE) -> Array:
        """NaN where the model cannot be run."""
        self.before_each_run()
        rates, first_populations = np.exp(point).reshape(2, -1)
        groups = replace(self.groups, transmission=rates)
        last_year = max(groups.calibration_year, int(self.population_years.max()))
        states = groups.run(groups.seeded(first_populations), SEED_YEAR, last_year, tolerance)
        if states is None:
            return np.full(len(point), np.nan)
        then = states[groups.calibration_year - SEED_YEAR]
        cases = groups.by_home(measures.onsets(groups, then))
        incidences = measures.PER * cases / groups.by_home(measures.head_count(then))
        counted = groups.by_home(measures.head_count(states[self.population_years - SEED_YEAR]))
        ratios = np.concatenate(
            [incidences / self.incidences, counted.diagonal() / self.populations]
        )
        return np.log(np.maximum(ratios, 1e-200))

    def first_guess(self) -> Array:
        count = self.groups.region_count
        growth = self.groups.column("birth_rate") - self.groups.column("background_death_rate")
        first = np.log(self.populations) - growth[:count] * (self.population_years - SEED_YEAR)
        return np.concatenate([np.log([6.0] + [2.0] * (count - 1)), first])

    def solve(self, point: Array, stuck: frozenset[int] = frozenset()) -> TransmissionFit:
        """Move all the unknowns together, which is fast when the start is good enough."""
        free = np.delete(np.arange(len(point)), list(stuck))

        def whole(unknowns: Array) -> Array:
            moved = point.copy()
            moved[free] = unknowns
            return moved

        @cached({}, key=np.ndarray.tobytes)
        def all_misses(unknowns: Array) -> Array:
            return self.misses(whole(unknowns))

        def free_misses(unknowns: Array) -> Array:
            misses = np.nan_to_num(all_misses(unknowns)[free], nan=1e3)
            # An exact zero stops the solver, which would otherwise chase rounding errors.
            return misses * (np.abs(misses).max() > _ROUGH_MISS / 10)

        def slopes(unknowns: Array) -> Array:
            nudged = [all_misses(unknowns + nudge) for nudge in _NUDGE * np.eye(len(free))]
            return np.nan_to_num((nudged - all_misses(unknowns))[:, free].T / _NUDGE)

        low, high = self._bounds()[:, free]
        start = np.clip(point[free], low, high)
        with np.errstate(all="ignore"):
            found = least_squares(
                free_misses, start, slopes, (low, high), "dogbox", ftol=1e-2, max_nfev=25
            )
        return TransmissionFit(whole(found.x), all_misses(found.x), stuck, found.jac)

    def settle(self, fit: TransmissionFit) -> TransmissionFit:
        """Alternate a wide search of each unmet region's rate with a joint solution.

        One case in 1800 can take two centuries to spread through a large population, so incidence
        is nearly flat at some rates and need not rise with the rate.
        """
        for _ in range(_ROUNDS):
            point, stuck = fit.point.copy(), set(fit.stuck)
            for region in np.argsort(-self.incidences, kind="stable").tolist():
                if not abs(fit.misses[region]) < _ROUGH_MISS:
                    point[region], is_met = self._search_one_rate(point, region)
                    stuck = stuck - {region} if is_met else stuck | {region}
            confirmed = fit.is_settled and fit.stuck == stuck
            fit = self.solve(point, frozenset(stuck))
            if fit.is_settled and (confirmed or not stuck):
                break
        return fit

    def at(self, point: Array) -> TransmissionFit:
        return TransmissionFit(point, self.misses(point))

    def polish(self, fit: TransmissionFit) -> TransmissionFit:
        """Newton steps at full accuracy, reusing the rough slopes."""
        point, misses = fit.point, self.misses(fit.point, TOLERANCE)
        for _ in range(12):
            if not np.abs(misses).max() > ALLOWED_MISS / 10:
                break
            point = np.clip(point - np.linalg.lstsq(fit.slopes, misses)[0], *self._bounds())
            misses = self.misses(point, TOLERANCE)
        return TransmissionFit(point, misses)

    def _bounds(self) -> Array:
        low = [np.log(LOWEST_RATE), -_LOG_POPULATION_LIMIT]
        high = [np.log(HIGHEST_RATE), _LOG_POPULATION_LIMIT]
        return np.repeat([low, high], self.groups.region_count, axis=1)

    def _search_one_rate(self, point: Array, region: int) -> tuple[float, bool]:
        """The lowest rate that meets a region's incidence, or else the one that comes closest."""

        def miss(log_rate: float) -> float:
            moved = point.copy()
            moved[region] = log_rate
            return float(np.nan_to_num(self.misses(moved)[region], nan=-1e3))

        def crossing(low: float, high: float) -> tuple[float, bool]:
            return brentq(miss, low, high, xtol=1e-4, disp=False), True

        rungs = [miss(_LADDER[0])]
        if rungs[0] >= 0:
            return _LADDER[0], False
        closest = (rungs[0], _LADDER[0])
        for index, log_rate in enumerate(_LADDER[1:], 1):
            rungs.append(miss(log_rate))
            if rungs[-1] >= 0:
                return crossing(_LADDER[index - 1], log_rate)
            closest = max(closest, (rungs[-1], log_rate))
            if index > 1 and rungs[-2] > max(rungs[-3], rungs[-1]) + _ROUGH_MISS:
                below = _LADDER[index - 2]
                peak = minimize_scalar(
                    lambda rate: -miss(rate), bounds=(below, log_rate), options={"xatol": 2e-3}
                )
                if peak.fun <= 0:
                    return crossing(below, peak.x)
                closest = max(closest, (-peak.fun, peak.x))
        return closest[1], False
