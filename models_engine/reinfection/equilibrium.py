"""The steady state of two risk groups, in closed form. Incidence is per 100,000 a year."""

import math
from typing import NamedTuple, Self

import numpy as np
from numba.extending import register_jitable

from models_engine.compiling import kernel
from models_engine.model import Array
from models_engine.reinfection.request import Parameters

PER = 100_000
LOWEST_FORCE = 1e-12
HIGHEST_FORCE = 100.0
# Down to rounding, so that the fit's finite differences see a smooth function.
BISECTIONS = 56


class Population(NamedTuple):
    """Named as in the request."""

    low_risk_share: float
    low_risk_factor: float
    reinfection_factor: float
    death_rate: float
    early_disease_share: float
    early_exit_rate: float
    cure_rate: float
    reactivation_rate: float

    @classmethod
    def heterogeneous(cls, parameters: Parameters, *risks: float) -> Self:
        """`risks` are the first three fields."""
        shared = (getattr(parameters, name) for name in cls._fields[len(risks) :])
        return cls._make(float(value) for value in (*risks, *shared))

    @classmethod
    def homogeneous(cls, parameters: Parameters, reinfection_factor: float) -> Self:
        # With equal risks, any split into groups gives the same totals.
        return cls.heterogeneous(parameters, 0.5, 1, reinfection_factor)


class GroupState(NamedTuple):
    """Shares of the whole population, then cases per member of the whole population a year."""

    never_infected: Array
    just_infected: Array
    ill: Array
    latent: Array
    cured: Array
    reinfection_cases: Array
    new_cases: Array


@register_jitable
def high_risk_factor(population: Population) -> float:
    """Such that the two groups' risks average 1."""
    low_share = population.low_risk_share
    return (1 - low_share * population.low_risk_factor) / (1 - low_share)


@register_jitable
def _group(population: Population, size: float, force: Array) -> GroupState:
    death, cure = population.death_rate, population.cure_rate
    early_exit, reactivation = population.early_exit_rate, population.reactivation_rate
    to_disease = population.early_disease_share * early_exit
    to_latent = early_exit - to_disease
    reinfection = population.reinfection_factor * force
    leaving = reinfection + reactivation + death  # from latent or cured
    # Each of these three is relative to the number just infected.
    latent = to_latent / leaving
    ill = (to_disease + reactivation * latent) / (cure + death - reactivation * cure / leaving)
    cured = cure * ill / leaving
    never_infected = size * death / (force + death)
    just_infected = size * force / (force + death) / (1 + latent + ill + cured)
    chance_of_disease = (to_disease * leaving + to_latent * reactivation) / (
        (early_exit + death) * (reactivation + death) + reinfection * (death + to_disease)
    )
    return GroupState(
        never_infected,
        just_infected,
        ill * just_infected,
        latent * just_infected,
        cured * just_infected,
        reinfection * cured * just_infected * chance_of_disease,
        force * never_infected * chance_of_disease,
    )


@register_jitable
def groups(population: Population, force: Array) -> tuple[GroupState, GroupState]:
    """The low-risk and high-risk groups under an average force of infection."""
    return (
        _group(population, population.low_risk_share, population.low_risk_factor * force),
        _group(population, 1 - population.low_risk_share, high_risk_factor(population) * force),
    )


@register_jitable
def incidence_at(population: Population, force: Array) -> Array:
    low, high = groups(population, force)
    return PER * (population.cure_rate + population.death_rate) * (low.ill + high.ill)


def highest_incidence(population: Population) -> float:
    return float(incidence_at(population, np.array(HIGHEST_FORCE)))


@kernel
def force_for(population: Population, incidences: Array) -> Array:
    """The force of infection behind each incidence; the highest force where it is out of reach."""
    forces = np.empty(len(incidences))
    for index in range(len(incidences)):
        low, high = LOWEST_FORCE, HIGHEST_FORCE
        for _ in range(BISECTIONS):
            middle = math.sqrt(low * high)
            if incidence_at(population, middle) < incidences[index]:  # type: ignore[arg-type]
                low = middle
            else:
                high = middle
        forces[index] = high
    return forces


def reinfection_share(population: Population, low: GroupState, high: GroupState) -> Array:
    reinfections = low.reinfection_cases + high.reinfection_cases
    return reinfections / (reinfections + population.reactivation_rate * (low.cured + high.cured))
