"""Least-squares fits of both variants to a table of studies, and the tests between them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product

import numpy as np
from scipy import stats
from scipy.optimize import least_squares

from models_engine.model import Array, Progress
from models_engine.reinfection.equilibrium import Population, force_for, groups, reinfection_share
from models_engine.reinfection.request import HIGHEST_REINFECTION_FACTOR, Parameters
from models_engine.reinfection.result import Significance

BOUNDS = {
    "low_risk_share": (0.01, 0.999),
    "low_risk_factor": (0.001, 1.0),
    "reinfection_factor": (0.0, HIGHEST_REINFECTION_FACTOR),
}
HOMOGENEOUS_STARTS = [(0.5,), (2.0,), (8.0,)]
HETEROGENEOUS_STARTS = list(product((0.8, 0.95, 0.99), (0.1, 0.5), (0.5, 2.0)))
PERFECT_FIT = 1e-12  # a smaller sum of squares counts as zero
# Each start is followed roughly, and only the best to the end.
TOLERANCE, ROUGH_TOLERANCE = 1e-12, 1e-6
MOST_EVALUATIONS = 300


@dataclass(frozen=True)
class Observations:
    incidence: Array
    share: Array

    def residuals(self, population: Population) -> Array:
        low, high = groups(population, force_for(population, self.incidence))
        return self.share - reinfection_share(population, low, high)

    def rss(self, population: Population) -> float:
        return float(np.sum(self.residuals(population) ** 2))


def fit_variants(
    observed: Observations, parameters: Parameters, progress: Progress
) -> tuple[Population, Population]:
    """The best heterogeneous and homogeneous populations."""

    def search(
        build: Callable[..., Population],
        start: Sequence[float],
        done: float = 0,
        tolerance: float = TOLERANCE,
    ) -> Population:
        def residuals(values: Array) -> Array:
            progress(done)
            return observed.residuals(build(*values))

        bounds = np.array(list(BOUNDS.values())[-len(start) :]).T
        found = least_squares(
            residuals,
            start,
            bounds=bounds,
            method="dogbox",  # the default creeps when the best fit is on a bound
            x_scale="jac",
            ftol=tolerance,
            xtol=tolerance,
            gtol=tolerance,
            max_nfev=MOST_EVALUATIONS,
        )
        return build(*found.x)

    alike = partial(Population.homogeneous, parameters)
    homogeneous = min((search(alike, start) for start in HOMOGENEOUS_STARTS), key=observed.rss)
    starts = [*HETEROGENEOUS_STARTS, homogeneous[: len(BOUNDS)]]
    unlike = partial(Population.heterogeneous, parameters)
    rough = (
        search(unlike, start, n / len(starts), ROUGH_TOLERANCE) for n, start in enumerate(starts)
    )
    best = search(unlike, min(rough, key=observed.rss)[: len(BOUNDS)], 1)
    # A gain that is only rounding would report risk groups of an arbitrary size.
    improves = observed.rss(best) < observed.rss(homogeneous) - PERFECT_FIT
    return best if improves else homogeneous, homogeneous


def standard_error(rss: float, studies: int, estimates: int) -> float:
    return math.sqrt(rss / (studies - estimates))


def compare_fits(
    homogeneous_rss: float, heterogeneous_rss: float, studies: int
) -> tuple[Significance, Significance]:
    """The F test and the likelihood ratio test of the two extra parameters."""
    if homogeneous_rss < PERFECT_FIT:
        return (Significance(statistic=0, p_value=1),) * 2
    if heterogeneous_rss < PERFECT_FIT:
        return (Significance(statistic=None, p_value=0),) * 2
    freedom = studies - len(BOUNDS)
    f = (homogeneous_rss - heterogeneous_rss) / 2 / (heterogeneous_rss / freedom)
    g = studies * math.log(homogeneous_rss / heterogeneous_rss)
    return (
        Significance(statistic=f, p_value=stats.f.sf(f, 2, freedom)),
        Significance(statistic=g, p_value=stats.chi2.sf(g, 2)),
    )
