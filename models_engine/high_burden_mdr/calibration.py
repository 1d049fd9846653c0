"""The history that leads to today, and the contact rate that gives a wanted incidence."""

import math
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq

from models_engine.errors import InputError
from models_engine.high_burden_mdr.equations import (
    COMPARTMENTS,
    ILL,
    PARTLY_IMMUNE,
    UNPROTECTED,
    Rates,
    advance,
)
from models_engine.high_burden_mdr.measures import after, snapshot, yearly_states
from models_engine.high_burden_mdr.real_place import fit_place
from models_engine.high_burden_mdr.request import (
    HIGHEST_CONTACT_RATE,
    LOWEST_CONTACT_RATE,
    HighBurdenMdrRequest,
    Parameters,
)
from models_engine.high_burden_mdr.result import Crossover
from models_engine.model import Array, Progress
from models_engine.text import gettext as _
from models_engine.text import plain_number

# The history has not settled, so incidence need not rise steadily with the contact rate.
SCANNED_CONTACT_RATES = np.geomspace(LOWEST_CONTACT_RATE, HIGHEST_CONTACT_RATE, 40).tolist()


def given_rates(parameters: Parameters) -> Rates:
    values = dict(parameters) | dict(parameters.programme_today)
    return Rates(**{name: values[name] for name in Rates._fields if name in values})


def without_mdr(rates: Rates) -> Rates:
    return rates._replace(resistance_share=0.0)


def first_state(parameters: Parameters, rates: Rates) -> Array:
    state = np.zeros(COMPARTMENTS)
    state[ILL] = parameters.starting_prevalence
    state[PARTLY_IMMUNE] = (1 - state[ILL]) * rates.bcg_coverage_percent / 100
    state[UNPROTECTED] = (1 - state[ILL]) * (1 - rates.bcg_coverage_percent / 100)
    return state


def state_before_mdr(parameters: Parameters, rates: Rates) -> Array:
    return advance(first_state(parameters, rates), without_mdr(rates), parameters.years_before_mdr)


def calibrate(request: HighBurdenMdrRequest, progress: Progress) -> tuple[Rates, list[Array]]:
    """Return the rates, and the yearly states since MDR-TB arose. A real place has only today's."""
    parameters, incidence = request.parameters, request.incidence
    rates = given_rates(parameters)
    if incidence is not None:
        if request.mdr_percent is not None:
            rates, today = fit_place(rates, incidence, request.mdr_percent / 100)
            return rates, [today]
        rates = _match_before_mdr(parameters, rates, incidence, progress)
    start = state_before_mdr(parameters, rates)
    return rates, yearly_states(start, rates, parameters.years_with_mdr)


def _match_before_mdr(
    parameters: Parameters, rates: Rates, target: float, progress: Progress
) -> Rates:
    """Return the rates with the lowest contact rate that gives the incidence before MDR-TB."""

    def incidence_at(contact_rate: float) -> float:
        progress(0.0)
        trial = without_mdr(rates)._replace(contact_rate=float(contact_rate))
        return snapshot(state_before_mdr(parameters, trial), trial).incidence

    scanned = {rate: incidence_at(rate) for rate in SCANNED_CONTACT_RATES}
    for low, high in pairwise(scanned):
        if min(scanned[low], scanned[high]) <= target <= max(scanned[low], scanned[high]):
            found = brentq(lambda rate: incidence_at(rate) - target, low, high, xtol=1e-9)
            return rates._replace(contact_rate=float(found))
    message = _(
        "With these parameters the model can reach an incidence from %(lowest)s to %(highest)s "
        "per 100,000 a year."
    ) % {
        # Rounded inwards, so that both ends can be entered.
        "lowest": plain_number(math.ceil(100 * min(scanned.values())) / 100, 7),
        "highest": plain_number(math.floor(100 * max(scanned.values())) / 100, 7),
    }
    raise InputError({"incidence": message})


def find_crossover(states: list[Array], rates: Rates) -> Crossover | None:
    """From the yearly states since MDR-TB arose."""

    def lead_after(years: float, state: Array) -> float:
        moment = after(state, rates, years)
        return moment.mdr_acquired_incidence - moment.mdr_transmitted_incidence

    for year, state in enumerate(states[:-1]):
        if lead_after(0, state) > 0 >= lead_after(1, state):
            extra = brentq(lead_after, 0, 1, args=(state,), xtol=1e-8)
            moment = after(state, rates, extra)
            if moment.acquired_share is None:
                return None
            return Crossover(years_after_mdr_arose=year + extra, mdr_share=moment.mdr_share)
    return None
