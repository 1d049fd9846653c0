"""Fits a real place: today is the steady state that has its incidence and its resistant share."""

import numpy as np
from scipy.optimize import brentq

from models_engine.errors import InputError
from models_engine.high_burden_mdr.equations import (
    COMPARTMENTS,
    Rates,
    change_under_forces,
    infectious_people,
)
from models_engine.high_burden_mdr.measures import snapshot
from models_engine.high_burden_mdr.request import HIGHEST_CONTACT_RATE, HIGHEST_FITNESS
from models_engine.model import Array
from models_engine.text import gettext as _
from models_engine.text import plain_number


def steady_state(rates: Rates, force: float, mdr_part: float) -> Array:
    """Return the compartments at rest under a force of infection, of which a part is MDR."""
    # With the forces held the equations are linear, so each unit state gives one column.
    columns = np.empty((COMPARTMENTS, COMPARTMENTS))
    units = np.eye(COMPARTMENTS)
    for unit, column in zip(units, columns, strict=True):
        change_under_forces(unit, rates, force * (1 - mdr_part), force * mdr_part, column)
    # In a closed population one equation is redundant. The shares add up to 1 instead.
    columns[:, 0] = 1
    return np.maximum(np.linalg.solve(columns.T, units[0]), 0)


def fit_place(rates: Rates, incidence: float, mdr_share: float) -> tuple[Rates, Array]:
    """Return the rates with the fitted contact rate and fitness, and today's compartments.

    The fitness is 0 if interrupted treatment alone creates the share or more.
    """
    out_of_reach = _(
        "No steady epidemic has this incidence under today's programme, unless one patient infects "
        "over %(most)s people a year. Check the incidence and the treatment coverage."
    ) % {"most": plain_number(HIGHEST_CONTACT_RATE)}

    def force_for(mdr_part: float) -> float:
        def excess(force: float) -> float:
            return snapshot(steady_state(rates, force, mdr_part), rates).incidence - incidence

        if excess(HIGHEST_CONTACT_RATE) < 0:
            raise InputError({"incidence": out_of_reach})
        return float(brentq(excess, 0, HIGHEST_CONTACT_RATE, xtol=1e-18, rtol=1e-12))

    def excess_share(mdr_part: float) -> float:
        today = snapshot(steady_state(rates, force_for(mdr_part), mdr_part), rates)
        return today.mdr_incidence / incidence - mdr_share

    mdr_part = 0.0 if excess_share(0) >= 0 else float(brentq(excess_share, 0, 1))
    force = force_for(mdr_part)
    today = steady_state(rates, force, mdr_part)
    sources, mdr_sources = infectious_people(today, rates)
    if force * (1 - mdr_part) >= HIGHEST_CONTACT_RATE * rates.infectious_share * sources:
        raise InputError({"incidence": out_of_reach})
    fitness = mdr_part / (1 - mdr_part) * sources / mdr_sources if mdr_part else 0.0
    if fitness > HIGHEST_FITNESS:
        message = _(
            "To stay at this share, MDR-TB would have to spread %(times)s times as well as other "
            "TB. Check the share, and that MDR treatment coverage counts all who fall ill with it."
        )
        raise InputError({"mdr_percent": message % {"times": plain_number(fitness)}})
    contact_rate = force * (1 - mdr_part) / (rates.infectious_share * sources)
    return rates._replace(contact_rate=contact_rate, mdr_fitness=fitness), today
