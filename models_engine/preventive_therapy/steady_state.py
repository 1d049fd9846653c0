"""The epidemic at rest, before therapy. Incidence is per person a year."""

import numpy as np

from models_engine.model import Array
from models_engine.preventive_therapy.request import Parameters
from models_engine.preventive_therapy.variants import Latency

PER = 100_000
BISECTIONS = 60


def leaving_disease(parameters: Parameters) -> float:
    return parameters.recovery_rate + parameters.death_rate + parameters.tb_death_rate


def force_of_infection(latency: Latency, parameters: Parameters, incidence: Array) -> Array:
    """The force of infection that holds each incidence steady; infinite where none does."""
    death, reinfection = parameters.death_rate, parameters.reinfection_factor
    ill = incidence / leaving_disease(parameters)
    births = death + parameters.tb_death_rate * ill
    recoveries = parameters.recovery_rate * ill
    fast, settles = latency.fast_risk(death), latency.reaches_slow(death)
    slow_exit = latency.slow_progression + death
    lost_to_reinfection = reinfection * (1 - settles)
    # With the steady compartments put in and the denominators cleared, the equation
    # "new cases = incidence" is a quadratic in the force of infection.
    square = incidence * lost_to_reinfection - fast * reinfection * (births + recoveries)
    linear = (
        incidence * (slow_exit + death * lost_to_reinfection)
        - fast * (births * slow_exit + reinfection * recoveries * death)
        - latency.slow_progression * (settles * births + recoveries)
    )
    constant = death * (incidence * slow_exit - latency.slow_progression * recoveries)
    with np.errstate(invalid="ignore", divide="ignore"):
        # This form gives the smallest positive root, and holds when the square term is zero.
        force = 2 * constant / (np.sqrt(linear**2 - 4 * square * constant) - linear)
    return np.where((force >= 0) & (ill < 1), force, np.inf)


def compartments(latency: Latency, parameters: Parameters, incidence: Array) -> Array:
    """Never infected, fast latent, slow latent, ill and protected, as shares of everyone."""
    death, reinfection = parameters.death_rate, parameters.reinfection_factor
    force = force_of_infection(latency, parameters, incidence)
    ill = incidence / leaving_disease(parameters)
    settles = latency.reaches_slow(death)
    never = (death + parameters.tb_death_rate * ill) / (death + force)
    slow = (settles * force * never + parameters.recovery_rate * ill) / (
        reinfection * force * (1 - settles) + latency.slow_progression + death
    )
    fast = force * (never + reinfection * slow) * latency.years_in_fast(death)
    return np.array([never, fast, slow, ill, np.zeros_like(ill)])


def highest_incidence(
    latency: Latency, parameters: Parameters, *, force: float = 0, contact_rate: Array | float = 0
) -> Array:
    """The most that can be sustained by a fixed force of infection, or by a contact rate."""
    low = np.zeros_like(latency.to_fast)
    high = low + leaving_disease(parameters)
    for _ in range(BISECTIONS):
        middle = (low + high) / 2
        available = force + contact_rate * middle / leaving_disease(parameters)
        sustained = force_of_infection(latency, parameters, middle) <= available
        low, high = np.where(sustained, middle, low), np.where(sustained, high, middle)
    return low
