import numpy as np
import pytest
from models_engine.diagnostics.decision.choices import Decision

from models_engine import Setting, compare
from tests.examples import HIGH, HIGH_INCIDENCE


@pytest.fixture(scope="module")
def decision():
    return Decision(compare(HIGH_INCIDENCE, uncertainty={"samples": 100}), "baseline")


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


@pytest.mark.parametrize("comparator", ["baseline", "xpert_all", "mods_tla", "same_day_xpert"])
def test_each_step_of_the_ladder_is_best_at_its_own_price(decision, comparator):
    decision = Decision(decision.result, comparator)
    gaining = [key for key in decision.keys if decision.averted(key, "dalys") >= 0]
    steps = decision.ladder()
    assert sum(step.dalys for step in steps) == pytest.approx(
        max(decision.averted(key, "dalys") for key in decision.keys)
    )
    for step in steps:
        price = max(step.extra_cost / step.dalys, 0) * 1.001
        assert max(gaining, key=lambda key: decision.net_benefit(key, price)) == step.key


def test_what_saves_money_and_loses_health_is_no_step(decision):
    against_xpert = Decision(decision.result, "xpert_all")
    assert "baseline" in against_xpert.cheaper_and_worse()
    assert not {step.key for step in against_xpert.ladder()} & {*against_xpert.cheaper_and_worse()}


def test_a_steps_range_is_taken_within_each_sample(decision):
    stored = decision.interval("xpert_all", "cumulative_cost_change")
    found = decision.range_between("xpert_all", "baseline", "cost")
    assert found == pytest.approx((stored.low, stored.high), rel=1e-4)


def test_willingness_to_pay_walks_up_the_frontier(decision):
    for key, standing in decision.result.efficiency["dalys"].items():
        if standing.ratio:
            assert decision.at_price(standing.ratio * 1.001).key == key
            assert [decision.at_price(standing.ratio * 0.999).key] == standing.versus


def test_no_ratio_is_negative(decision):
    against_xpert = Decision(decision.result, "xpert_all")
    ratios = {key: against_xpert.cost_per_averted(key, "cases") for key in decision.keys}
    assert [key for key, ratio in ratios.items() if ratio is not None] == ["same_day_xpert"]


def test_a_strategy_identical_to_the_comparator_is_not_recommended_over_it():
    result = compare(Setting(**HIGH | {"hiv_percent": 0}))
    assert Decision(result, "xpert_hiv").best_buy("cases", 0) == "xpert_hiv"
