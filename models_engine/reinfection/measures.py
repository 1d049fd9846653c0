"""A population's steady states as parts of the result."""

import numpy as np

from models_engine.model import Array
from models_engine.reinfection.equilibrium import (
    PER,
    GroupState,
    Population,
    force_for,
    groups,
    high_risk_factor,
    highest_incidence,
    reinfection_share,
)
from models_engine.reinfection.result import Curve, Equilibrium, Explanation, Group

POINTS_PER_DECADE = 25
USUAL_INCIDENCES = (1.0, 2000.0)


def curve_incidences(marked: list[float]) -> Array:
    """Evenly spaced on a log scale, and widened to pass through every marked incidence."""
    ends = np.log10([min(*USUAL_INCIDENCES, *marked), max(*USUAL_INCIDENCES, *marked)])
    steps = np.arange(np.ceil(POINTS_PER_DECADE * ends[0]), POINTS_PER_DECADE * ends[1])
    return np.union1d(10 ** (steps / POINTS_PER_DECADE), [*USUAL_INCIDENCES, *marked])


def equilibrium(population: Population, incidence: float) -> Equilibrium:
    force = force_for(population, np.array([incidence]))[0]
    low, high = groups(population, force)
    total = GroupState(*np.add(low, high))
    reinfection_rate = float(PER * total.reinfection_cases / total.cured)
    new_tb_rate = float(PER * total.new_cases / total.never_infected)
    share = float(reinfection_share(population, low, high))
    alike, nobody = population.low_risk_factor == 1, GroupState(*np.zeros(len(high)))
    return Equilibrium(
        incidence=incidence,
        force_of_infection=force,
        reinfection_share=share,
        relapse_share=1 - share,
        rate_ratio=reinfection_rate / new_tb_rate,
        reinfection_rate=reinfection_rate,
        new_tb_rate=new_tb_rate,
        high_risk_share_of_former_patients=None if alike else float(high.cured / total.cured),
        # With equal risks there is no high-risk group, so everyone is counted in the other.
        low_risk=Group(**(total if alike else low)._asdict()),
        high_risk=Group(**(nobody if alike else high)._asdict()),
    )


def explanation(population: Population, incidences: Array) -> Explanation:
    reachable = incidences[incidences <= highest_incidence(population)]
    points = [equilibrium(population, incidence) for incidence in reachable]
    return Explanation(
        low_risk_share=None if population.low_risk_factor == 1 else population.low_risk_share,
        low_risk_factor=population.low_risk_factor,
        high_risk_factor=high_risk_factor(population),
        reinfection_factor=population.reinfection_factor,
        curve=Curve(
            **{name: [getattr(point, name) for point in points] for name in Curve.model_fields}
        ),
    )
