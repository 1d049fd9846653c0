import numpy as np
import pytest

from models_engine import Setting, compare
from tests.examples import HIGH, HIGH_INCIDENCE


def test_dalys_are_years_lost_plus_time_ill():
    result = compare(Setting(**HIGH | {"hiv_percent": 0}), dalys={"years_lost_per_death": 20})
    expected = 5 * (20 * result.today.mortality + 0.333 * result.today.prevalence)
    assert result.strategies["baseline"].cumulative_dalys == pytest.approx(expected)


def test_people_with_hiv_have_their_own_daly_assumptions():
    dalys = {"years_lost_per_death": 1, "years_lost_per_death_hiv": 1}
    dalys |= {"disability_weight": 0, "disability_weight_hiv": 0}
    everyone = compare(HIGH_INCIDENCE, dalys=dalys).strategies["baseline"]
    some = compare(HIGH_INCIDENCE, dalys=dalys | {"years_lost_per_death_hiv": 0})
    assert everyone.cumulative_dalys == pytest.approx(everyone.cumulative_deaths)
    assert 0 < some.strategies["baseline"].cumulative_dalys < 0.9 * everyone.cumulative_deaths


def test_discounting_is_off_by_default_and_leaves_plain_totals_alone():
    plain = compare(HIGH_INCIDENCE).strategies["baseline"]
    found = compare(HIGH_INCIDENCE, discount_percent=3).strategies["baseline"]
    annuity = (1.03 ** -np.arange(5)).sum()
    assert plain.discounted_cost is None
    assert found.cumulative_cost == plain.cumulative_cost
    assert found.discounted_cost == pytest.approx(plain.cost_year_1 * annuity)
    assert found.discounted_cases == pytest.approx(250 * annuity)
    assert found.discounted_dalys < 0.9 * plain.cumulative_dalys * annuity / 5
