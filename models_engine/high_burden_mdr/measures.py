"""What is read off the compartments and the rates."""

from models_engine.high_burden_mdr import equations as at
from models_engine.high_burden_mdr.equations import Rates, advance
from models_engine.high_burden_mdr.result import Reproduction, Snapshot
from models_engine.model import Array

PER = 100_000
# Per 100,000 a year: under one case a century in a billion people.
NEGLIGIBLE = 1e-6


def ratio(part: float, whole: float) -> float | None:
    return part / whole if whole > NEGLIGIBLE else None


def snapshot(state: Array, rates: Rates, year: float = 0) -> Snapshot:
    people = (PER * state).tolist()
    fast, slow = rates.fast_progression_rate, rates.slow_progression_rate
    susceptible = fast * people[at.RECENT] + slow * people[at.OLD]
    transmitted = fast * people[at.RECENT_MDR] + slow * people[at.OLD_MDR]
    acquired = rates.resistance_share * rates.treatment_loss_rate * people[at.TREATED]
    mdr = transmitted + acquired
    return Snapshot(
        year=year,
        incidence=susceptible + mdr,
        ds_incidence=susceptible,
        mdr_incidence=mdr,
        mdr_transmitted_incidence=transmitted,
        mdr_acquired_incidence=acquired,
        mdr_share=ratio(mdr, susceptible + mdr),
        acquired_share=ratio(acquired, mdr),
        ds_prevalence=people[at.ILL] + people[at.TREATED],
        mdr_prevalence=people[at.ILL_MDR] + people[at.TREATED_MDR],
        mortality=rates.untreated_death_rate * (people[at.ILL] + people[at.ILL_MDR])
        + rates.treated_death_rate * (people[at.TREATED] + people[at.TREATED_MDR]),
        ds_latent_share=state[at.RECENT] + state[at.OLD],
        unprotected_share=state[at.UNPROTECTED],
    )


def after(start: Array, rates: Rates, years: float) -> Snapshot:
    return snapshot(advance(start, rates, years), rates, years)


def yearly_states(start: Array, rates: Rates, years: int) -> list[Array]:
    states = [start]
    for _ in range(years):
        states.append(advance(states[-1], rates, 1))
    return states


def reproduction(rates: Rates) -> Reproduction:
    leaving_recent = rates.fast_progression_rate + rates.stabilisation_rate + rates.death_rate
    reactivates = rates.slow_progression_rate / (rates.slow_progression_rate + rates.death_rate)
    falls_ill = (
        rates.fast_progression_rate + rates.stabilisation_rate * reactivates
    ) / leaving_recent
    # Those who recover by themselves and later fall ill again have not left for good.
    leaving_for_good = rates.untreated_death_rate + rates.self_cure_rate * (1 - reactivates)
    disease_years = falls_ill / leaving_for_good
    r0 = disease_years * rates.contact_rate * rates.infectious_share
    return Reproduction(
        disease_years_per_infection=disease_years, r0=r0, mdr_r0=rates.mdr_fitness * r0
    )
