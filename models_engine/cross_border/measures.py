"""Figures read from the states of a run. States are (..., groups, columns)."""

import numpy as np

from models_engine.cross_border import kernel
from models_engine.cross_border.groups import Groups
from models_engine.model import Array

PER = 100_000


def head_count(states: Array) -> Array:
    return states[..., : kernel.COMPARTMENTS].sum(-1)


def active(states: Array) -> Array:
    return states[..., kernel.UNDETECTED : kernel.COMPARTMENTS].sum(-1)


def infectious(states: Array) -> Array:
    return states[..., [kernel.UNDETECTED, kernel.WAITING, kernel.TREATED]].sum(-1)


def force_from(groups: Groups, states: Array) -> Array:
    """Each group's part of the force of infection in the place where it is."""
    present = groups.by_place(head_count(states))
    return infectious(states) * (groups.transmission / present)[..., groups.place]


def infections(groups: Groups, states: Array) -> Array:
    forces = groups.by_place(force_from(groups, states))
    return forces[..., groups.place] * states[..., kernel.SUSCEPTIBLE]


def onsets(groups: Groups, states: Array) -> Array:
    return (
        groups.column("fast_progression_share") * infections(groups, states)
        + groups.column("reactivation_rate") * states[..., kernel.LATENT]
    )


def yearly_figures(groups: Groups, states: Array) -> dict[str, Array]:
    """Each figure as (years, regions + 1): by home region, then for everyone."""

    def total(amounts: Array) -> Array:
        return with_everyone(groups.by_home(amounts))

    population = total(head_count(states))
    return {
        "population": population,
        "incidence": PER * total(onsets(groups, states)) / population,
        "prevalence": PER * total(active(states)) / population,
        "mortality": PER * total(groups.column("tb_death_rate") * active(states)) / population,
        "latent_share": total(states[..., kernel.LATENT]) / population,
        "cumulative_cases": total(states[..., kernel.CASES]),
        "cumulative_deaths": total(states[..., kernel.DEATHS]),
        "cumulative_person_years": total(states[..., kernel.PERSON_YEARS]),
    }


def with_everyone(by_region: Array) -> Array:
    return np.concatenate([by_region, by_region.sum(-1, keepdims=True)], axis=-1)


def percent(part: float, whole: float) -> float | None:
    """None where the whole is too small to tell from the solver's rounding."""
    return float(100 * part / whole) if whole > 1e-9 else None
