"""What visiting patients' households changes.

The model has no ages, so this is a cohort calculation on the yearly figures of today's programme.
It counts no onward transmission.
"""

from typing import NamedTuple

import numpy as np

from models_engine.diagnostics.inputs.case_finding import PREVENTIVE_COURSE
from models_engine.diagnostics.model.batch import Batch
from models_engine.model import Array, Arrays, ratio


class _Age(NamedTuple):
    share: float  # of contacts
    risk: float  # of TB within two years
    protection: float  # from one course
    fatality: float  # as a multiple of everyone's
    highest_fatality: float


# Under 5, 5 to 14, and adults.
_AGES = (
    _Age(0.12, 0.067, 0.63, 2, 0.44),
    _Age(0.23, 0.047, 0.63, 0.67, 0.15),
    _Age(0.65, 0.022, 0.49, 1, 1),
)
# Of contacts who are offered preventive treatment, this share start it.
STARTING_SHARE = 0.735
_VISITS_PER_CONTACT, _TESTS_PER_CONTACT, _VISITS_PER_COURSE = 1.5, 0.3, 3
# Each of these figures changes in proportion to another.
_WITH_CASES = (
    *("incidence", "incidence_new", "hiv_tb_incidence"),
    *("prevalence_without_hiv", "prevalence_with_hiv"),
)
_WITH_DEATHS = ("mortality_without_hiv", "mortality_with_hiv")
_WITH_STARTS = ("confirmed", "confirmed_with_tb")


def visit_households(batch: Batch, ages_protected: int, totals: Arrays, rates: Arrays) -> None:
    """Change today's yearly figures, shaped (year, sample), to those with households visited."""
    given = batch.group("case_finding.contacts")
    cases, deaths = totals["incidence"], np.add(*(totals[name] for name in _WITH_DEATHS))
    further = (given["reached_percent"] - given["reached_now_percent"]) / 100
    seen = totals["confirmed"] * given["per_patient"] * further
    ill = seen * given["ill_percent"] / 100
    courses, prevented, saved, found_in_time = np.zeros((4, *seen.shape))
    for number, age in enumerate(_AGES):
        fatality = np.minimum(age.fatality * ratio(deaths, cases), age.highest_fatality)
        found_in_time += ill * age.share * fatality * given["deaths_prevented_percent"] / 100
        if number < ages_protected:
            started = seen * age.share * STARTING_SHARE
            spared = started * age.risk * given["risk_multiple"] * age.protection
            courses += started
            prevented += _over_two_years(spared)
            saved += _over_two_years(spared * fatality)
    prevented, saved = np.minimum(prevented, cases), np.minimum(saved + found_in_time, deaths)
    treated = np.minimum(ratio(totals["treated_with_tb"], cases), 1)
    starts = ill * (1 - treated) - prevented * treated

    tests = _TESTS_PER_CONTACT * seen
    used = {
        "visit": _VISITS_PER_CONTACT * seen + _VISITS_PER_COURSE * courses,
        "molecular": tests,
        PREVENTIVE_COURSE: courses,
        "first_line": starts,
    }
    cost = sum(batch.values[f"costs.{item}"] * amount for item, amount in used.items())
    factors = (
        dict.fromkeys(_WITH_CASES, 1 - ratio(prevented, cases))
        | dict.fromkeys(_WITH_DEATHS, 1 - ratio(saved, deaths))
        | dict.fromkeys(_WITH_STARTS, 1 + ratio(starts, totals.get("notifications", cases)))
    )
    added = {f"used.{item}": amount for item, amount in used.items()} | {"cost": cost}
    added |= {"tested": tests, "tested_molecular_first": tests, "contacts_seen": seen}
    added |= {"notifications": starts, "treated_with_tb": starts}
    # Samples count fewer figures than a detailed run does.
    for series in (totals, rates):
        for name in factors.keys() & series.keys():
            series[name] *= factors[name]
        for name in added.keys() & series.keys():
            series[name] += added[name]


def _over_two_years(yearly: Array) -> Array:
    """Return half of each year's figure in that year, and half in the next."""
    spread = yearly / 2
    spread[1:] += yearly[:-1] / 2
    return spread
