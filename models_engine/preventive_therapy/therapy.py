"""The epidemic under therapy, for many variants and baseline incidences side by side."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import count, pairwise
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import approx_fprime
from scipy.sparse import csc_array

from models_engine.model import Array
from models_engine.preventive_therapy.request import Convention, PreventiveTherapyRequest
from models_engine.preventive_therapy.steady_state import compartments, force_of_infection
from models_engine.preventive_therapy.variants import Latency

# Above this force of infection (per year) the equations are stiff. Curves stop here.
STIFF_FORCE = 20.0
RELATIVE_TOLERANCE = 1e-9
ABSOLUTE_TOLERANCE = 1e-13  # times the size of each quantity
# A smaller share of the cases expected without therapy cannot be told from rounding.
SMALLEST_EFFECT = 1e-8
EVALUATIONS_BETWEEN_REPORTS = 200


@dataclass(frozen=True)
class Course:
    """Per person in the population. The last axis runs over the variants."""

    incidence: Array  # at each whole year from 0
    courses: Array
    averted: Array

    @property
    def reduction_percent(self) -> Array:
        with np.errstate(invalid="ignore"):
            return 100 * (1 - self.incidence[-1] / self.incidence[0])

    @property
    def nnt(self) -> Array:
        undefined = np.full_like(self.averted, np.nan)
        return np.divide(self.courses, self.averted, out=undefined, where=self.averted > 0)


def give_therapy(
    request: PreventiveTherapyRequest,
    convention: Convention,
    latency: Latency,
    baseline: Array,
    report: Callable[[], None],
) -> Course:
    """Start each variant at rest at its baseline incidence, which it must be able to reach."""
    yearly = np.tile(baseline, (request.years + 1, 1))
    if request.coverage_percent == 0 or not baseline.any():
        return Course(yearly, np.zeros_like(baseline), np.zeros_like(baseline))

    parameters = request.parameters
    death, tb_death = parameters.death_rate, parameters.tb_death_rate
    recovery, reinfection = parameters.recovery_rate, parameters.reinfection_factor
    start = compartments(latency, parameters, baseline)
    start_force = force_of_infection(latency, parameters, baseline)
    contact_rate = start_force / start[3]
    to_slow, is_published = latency.to_slow, convention == "published"
    effective, evaluations = request.effective_percent / 100, count()

    def rates_of_change(time: float, change: Array) -> Array:
        if next(evaluations) % EVALUATIONS_BETWEEN_REPORTS == 0:
            report()
        never, fast, slow, ill, protected = start + change.reshape(7, -1)[:5]
        ramp = min(max(time - 1, 0), 1) if is_published else 1
        therapy = request.coverage_percent / 100 * ramp * effective
        force = contact_rate * ill
        infections = force * (never + reinfection * (slow + protected))
        fast_cases, slow_cases = latency.fast_progression * fast, latency.slow_progression * slow
        cases = fast_cases + slow_cases + latency.to_disease * infections
        settling = latency.stabilisation * fast
        into_slow = to_slow * infections + settling + recovery * ill
        cleared = therapy * (fast + slow)
        return np.concatenate(
            [
                death + tb_death * ill - (force + death) * never,
                latency.to_fast * infections - fast_cases - settling - (death + therapy) * fast,
                into_slow - slow_cases - (reinfection * force + death + therapy) * slow,
                cases - (recovery + death + tb_death) * ill,
                cleared - (reinfection * force + death) * protected,
                cleared / effective,
                baseline - cases,
            ]
        )

    # Following the change from rest, not the state, keeps small effects accurate.
    change = np.zeros(7 * len(baseline))
    infected = start[1:4].sum(axis=0)
    sizes = [np.ones_like(infected), infected, infected, start[3], infected, infected, baseline]
    # SciPy's LSODA is not safe across threads in every supported version; these two are.
    solver: dict[str, Any] = {
        "method": "DOP853",
        "rtol": RELATIVE_TOLERANCE,
        "atol": ABSOLUTE_TOLERANCE * np.concatenate(sizes),
        "first_step": 0.05,
    }
    if start_force.max() > STIFF_FORCE:
        solver["method"] = "Radau"
        # Radau's own differences scale with the change, which starts at zero, so they are noise.
        # A sparse matrix avoids threaded BLAS, which crawls on a busy machine.
        solver["jac"] = lambda t, at: csc_array(approx_fprime(at, partial(rates_of_change, t)))
    # Nothing moves in the published first year, and no step may cross the end of its ramp.
    for first, last in pairwise(sorted({int(is_published), 2, request.years})):
        years = range(first + 1, last + 1)
        solution = solve_ivp(rates_of_change, (first, last), change, t_eval=years, **solver)
        if not solution.success:
            raise ArithmeticError(solution.message)
        for year, change in zip(years, solution.y.T, strict=True):
            yearly[year] = np.maximum(
                baseline - rates_of_change(year, change).reshape(7, -1)[-1], 0
            )

    courses, averted = change.reshape(7, -1)[5:]
    if is_published:
        averted = (baseline - yearly).sum(axis=0)
    measurable = np.abs(averted) > SMALLEST_EFFECT * baseline * request.years
    return Course(yearly, np.maximum(courses, 0), np.where(measurable, averted, 0))
