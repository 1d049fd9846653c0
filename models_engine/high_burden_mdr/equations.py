"""The ten compartments and their compiled solver."""

from typing import NamedTuple

import numpy as np

from models_engine.compiling import kernel
from models_engine.model import Array

COMPARTMENTS = 10
(
    UNPROTECTED,
    PARTLY_IMMUNE,
    RECENT,
    RECENT_MDR,
    OLD,
    OLD_MDR,
    ILL,
    ILL_MDR,
    TREATED,
    TREATED_MDR,
) = range(COMPARTMENTS)

RELATIVE_TOLERANCE = 1e-9
ABSOLUTE_TOLERANCE = 1e-18
# Keeps a dying strain out of the subnormal numbers, which are many times slower.
EXTINCT_BELOW = 1e-200
# Dormand-Prince 5(4). The last row of weights gives the next state.
STAGE_WEIGHTS = np.array(
    [
        [0, 0, 0, 0, 0, 0],
        [1 / 5, 0, 0, 0, 0, 0],
        [3 / 40, 9 / 40, 0, 0, 0, 0],
        [44 / 45, -56 / 15, 32 / 9, 0, 0, 0],
        [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729, 0, 0],
        [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656, 0],
        [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
    ]
)
ERROR_WEIGHTS = np.array(
    [-71 / 57600, 0, 71 / 16695, -71 / 1920, 17253 / 339200, -22 / 525, 1 / 40]
)
STAGES = len(ERROR_WEIGHTS)


class Rates(NamedTuple):
    """Named as in the request. Keep each field to its type, or the solver compiles again."""

    contact_rate: float
    mdr_fitness: float
    resistance_share: float
    fast_progression_rate: float
    stabilisation_rate: float
    slow_progression_rate: float
    self_cure_rate: float
    untreated_death_rate: float
    treated_death_rate: float
    death_rate: float
    birth_rate: float
    completion_rate: float
    mdr_completion_rate: float
    infectious_share: float
    treated_infectiousness: float
    partial_susceptibility: float
    latent_reinfection: bool
    detection_rate: float
    mdr_detection_rate: float
    treatment_loss_rate: float
    bcg_coverage_percent: float
    births_equal_deaths: bool = True


@kernel
def infectious_people(state: Array, rates: Rates) -> tuple[float, float]:
    """Return the patients with each strain, with those on treatment counting for less."""
    weight = rates.treated_infectiousness
    return state[ILL] + weight * state[TREATED], state[ILL_MDR] + weight * state[TREATED_MDR]


@kernel
def rates_of_change(state: Array, rates: Rates, out: Array) -> None:
    sources, mdr_sources = infectious_people(state, rates)
    spread = rates.contact_rate * rates.infectious_share / state.sum()
    force_mdr = spread * rates.mdr_fitness * mdr_sources
    change_under_forces(state, rates, spread * sources, force_mdr, out)


@kernel
def change_under_forces(
    state: Array, rates: Rates, force: float, force_mdr: float, out: Array
) -> None:
    unprotected, immune = state[UNPROTECTED], state[PARTLY_IMMUNE]
    recent, recent_mdr = state[RECENT], state[RECENT_MDR]
    old, old_mdr = state[OLD], state[OLD_MDR]
    ill, ill_mdr = state[ILL], state[ILL_MDR]
    treated, treated_mdr = state[TREATED], state[TREATED_MDR]
    death, loss = rates.death_rate, rates.treatment_loss_rate
    fast, slow = rates.fast_progression_rate, rates.slow_progression_rate

    well = unprotected + immune + recent + recent_mdr + old + old_mdr
    everyone = well + ill + ill_mdr + treated + treated_mdr
    deaths = (
        death * well
        + rates.untreated_death_rate * (ill + ill_mdr)
        + rates.treated_death_rate * (treated + treated_mdr)
    )
    births = deaths if rates.births_equal_deaths else rates.birth_rate * everyone
    vaccinated = births * rates.bcg_coverage_percent * 0.01

    either = force + force_mdr
    partial = rates.partial_susceptibility
    old_susceptibility = partial if rates.latent_reinfection else 0.0
    at_risk = unprotected + partial * immune + old_susceptibility * (old + old_mdr)

    cured = rates.completion_rate * treated + rates.mdr_completion_rate * treated_mdr
    turned_resistant = rates.resistance_share * loss * treated
    returned, returned_mdr = (
        loss * treated - turned_resistant,
        loss * treated_mdr + turned_resistant,
    )
    started, started_mdr = rates.detection_rate * ill, rates.mdr_detection_rate * ill_mdr
    settling, self_cure = rates.stabilisation_rate, rates.self_cure_rate
    leaving_recent = fast + settling + death
    leaving_old = old_susceptibility * either + slow + death
    leaving_ill = self_cure + rates.untreated_death_rate
    stopping = loss + rates.treated_death_rate

    out[UNPROTECTED] = births - vaccinated - (either + death) * unprotected
    out[PARTLY_IMMUNE] = vaccinated + cured - (partial * either + death) * immune
    out[RECENT] = force * at_risk - leaving_recent * recent
    out[RECENT_MDR] = force_mdr * at_risk - leaving_recent * recent_mdr
    out[OLD] = settling * recent + self_cure * ill - leaving_old * old
    out[OLD_MDR] = settling * recent_mdr + self_cure * ill_mdr - leaving_old * old_mdr
    out[ILL] = fast * recent + slow * old + returned - started - leaving_ill * ill
    out[ILL_MDR] = (
        fast * recent_mdr + slow * old_mdr + returned_mdr - started_mdr - leaving_ill * ill_mdr
    )
    out[TREATED] = started - (rates.completion_rate + stopping) * treated
    out[TREATED_MDR] = started_mdr - (rates.mdr_completion_rate + stopping) * treated_mdr


@kernel
def _integrate(state: Array, rates: Rates, years: float) -> None:
    """Advance `state` in place by adaptive steps."""
    slopes = np.empty((STAGES, COMPARTMENTS))
    trial = np.empty(COMPARTMENTS)
    rates_of_change(state, rates, slopes[0])
    remaining, step = years, 0.01
    while remaining > 0:
        step = min(step, remaining)
        for stage in range(1, STAGES):
            for index in range(COMPARTMENTS):
                slope = 0.0
                for earlier in range(stage):
                    slope += STAGE_WEIGHTS[stage, earlier] * slopes[earlier, index]
                value = state[index] + step * slope
                trial[index] = 0.0 if abs(value) < EXTINCT_BELOW else value
            rates_of_change(trial, rates, slopes[stage])
        squares = 1e-20
        for index in range(COMPARTMENTS):
            slope = 0.0
            for stage in range(STAGES):
                slope += ERROR_WEIGHTS[stage] * slopes[stage, index]
            size = max(abs(state[index]), abs(trial[index]))
            squares += (step * slope / (ABSOLUTE_TOLERANCE + RELATIVE_TOLERANCE * size)) ** 2
        if squares <= 1:
            remaining -= step
            for index in range(COMPARTMENTS):
                state[index] = trial[index]
                slopes[0, index] = slopes[STAGES - 1, index]
        elif step < 1e-12:
            raise ArithmeticError("The solver's step has collapsed")
        factor = 0.9 * squares**-0.1
        # Written so that a step that overflowed to NaN is also cut.
        step *= min(factor, 5.0) if factor > 0.2 else 0.2


def advance(start: Array, rates: Rates, years: float) -> Array:
    """The compartments after so many years, as shares of the population at that time."""
    state = start.copy()
    _integrate(state, rates, float(years))
    state = np.maximum(state, 0)
    return state / state.sum()
