"""The curves: against incidence, contact rate, time since infection and length of fast latency."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize.elementwise import find_minimum

from models_engine.model import Array, defined
from models_engine.preventive_therapy.request import Parameters, PreventiveTherapyRequest
from models_engine.preventive_therapy.result import (
    ContactCurves,
    FastLatencyCurve,
    IncidenceCurves,
    RiskCurves,
)
from models_engine.preventive_therapy.steady_state import (
    PER,
    force_of_infection,
    highest_incidence,
)
from models_engine.preventive_therapy.therapy import STIFF_FORCE, give_therapy
from models_engine.preventive_therapy.variants import LABELS, Latency, staged_variants

INCIDENCES = np.concatenate([[10, 15, 20, 30, 40], np.arange(50.0, 1001, 25)])
CONTACT_RATES = np.arange(0.0, 51)
YEARS_SINCE_INFECTION = np.concatenate([np.arange(0, 5, 0.25), np.arange(5, 51)])
DURATIONS = 5
# The fast-latency curves run up to the incidence that this force of infection sustains.
FAST_LATENCY_FORCE = 10.0
FAST_LATENCY_SHARES = np.concatenate([[0.005, 0.01, 0.015], np.linspace(0.025, 1, 40)])


def _by_variant(values: Array) -> dict[str, list[Any]]:
    return dict(zip(LABELS, map(defined, values.reshape(len(LABELS), -1)), strict=True))


def _every_pair(latency: Latency, points: Array) -> tuple[Latency, Array]:
    count = len(latency.to_fast)
    return latency.take(np.repeat(np.arange(count), len(points))), np.tile(points, count)


def against_incidence(
    request: PreventiveTherapyRequest, variants: Latency, report: Callable[[], None]
) -> IncidenceCurves:
    """Up to 1,000 per 100,000, or the request's incidence if that is more."""
    points = np.union1d(INCIDENCES, [request.incidence or INCIDENCES[0]])
    if request.incidence > INCIDENCES[-1]:
        points = np.union1d(points, np.linspace(INCIDENCES[-1], request.incidence, 20))
    latency, baseline = _every_pair(variants, points / PER)
    drawn = force_of_infection(latency, request.parameters, baseline) <= STIFF_FORCE
    course = give_therapy(request, request.convention, latency.take(drawn), baseline[drawn], report)
    reduction, nnt = np.full((2, len(baseline)), np.nan)
    reduction[drawn], nnt[drawn] = course.reduction_percent, course.nnt
    return IncidenceCurves(
        incidence=points.tolist(), reduction_percent=_by_variant(reduction), nnt=_by_variant(nnt)
    )


def against_contact_rate(parameters: Parameters, variants: Latency) -> ContactCurves:
    latency, contact_rate = _every_pair(variants, CONTACT_RATES)
    incidence = highest_incidence(latency, parameters, contact_rate=contact_rate)
    return ContactCurves(
        contact_rate=CONTACT_RATES.tolist(), incidence=_by_variant(PER * incidence)
    )


def risk_after_infection(parameters: Parameters, variants: Latency) -> RiskCurves:
    risk = variants.cumulative_risk(parameters.death_rate, YEARS_SINCE_INFECTION)
    return RiskCurves(years=YEARS_SINCE_INFECTION.tolist(), risk=_by_variant(risk))


def fast_latency_curves(
    request: PreventiveTherapyRequest, report: Callable[[], None]
) -> list[FastLatencyCurve]:
    """The number needed to treat against incidence, and its minimum, for each duration.

    Empty if slow progression alone uses up the lifetime risk.
    """
    parameters = request.parameters
    chosen = parameters.fast_latency
    durations = np.linspace(chosen.shortest_years, chosen.longest_years, DURATIONS)
    variants = staged_variants(parameters, durations)
    if (variants.fast_progression <= variants.slow_progression).any():
        return []

    def nnt_at(incidence: Array, variant: Array) -> Array:
        latency = variants.take(variant.astype(int))
        return give_therapy(request, request.convention, latency, incidence, report).nnt

    rows = np.arange(DURATIONS)
    ceilings = highest_incidence(variants, parameters, force=FAST_LATENCY_FORCE)
    grid = np.outer(ceilings, FAST_LATENCY_SHARES)
    nnt = nnt_at(grid.ravel(), np.repeat(rows, grid.shape[1])).reshape(grid.shape)

    best = np.nan_to_num(nnt, nan=np.inf).argmin(axis=1)
    turns = rows[(best > 0) & (best < grid.shape[1] - 1) & np.isfinite(nnt).all(axis=1)]
    lowest, at_lowest = np.full((2, DURATIONS), np.nan)
    if len(turns):
        bracket = [grid[turns, best[turns] + offset] for offset in (-1, 0, 1)]
        found = find_minimum(nnt_at, bracket, args=(turns,), tolerances={"xrtol": 1e-4}, maxiter=25)
        lowest[turns] = np.where(found.success, found.f_x, np.nan)
        at_lowest[turns] = np.where(found.success, found.x, np.nan)
    return [
        FastLatencyCurve(
            duration_years=durations[row],
            incidence=(PER * grid[row]).tolist(),
            nnt=defined(nnt[row]),
            lowest_nnt=defined(lowest)[row],
            incidence_at_lowest_nnt=defined(PER * at_lowest)[row],
        )
        for row in rows
    ]
