import numpy as np
import pytest

from tests.engine.planning.asking import mix_of, plan_of, result_of
from tests.examples import HIGH

PLACE = HIGH | {"population": 2e6}
TODAY = {"programme": {"molecular_percent": 30}}
SAMPLED = {
    "setting": PLACE,
    "discount_percent": 3,
    "rollouts": [{"strategy": "xpert_all", "start_up_cost": 9000}],
    "uncertainty": {"samples": 60},
}


def test_a_whole_strategy_has_the_runs_own_figures():
    ours, theirs = map(result_of(SAMPLED).strategies.get, ("xpert_all", "baseline"))
    plan = plan_of(SAMPLED, option="xpert_all")
    assert plan.ledger.cost == pytest.approx(20 * np.array(ours.yearly["cost"]))
    assert plan.ledger.cost_before == pytest.approx(20 * np.array(theirs.yearly["cost"]))
    averted = 20 * (theirs.discounted_dalys - ours.discounted_dalys)
    assert plan.averted("dalys") == pytest.approx(averted)


@pytest.mark.parametrize("period", ["year_1", "horizon"])
def test_a_budget_just_short_of_an_option_buys_most_of_it(period):
    extra = 0.99 * plan_of(SAMPLED, option="same_day_xpert").extra_cost(period)
    plan = plan_of(SAMPLED, budget_change=extra, period=period, goal="deaths")
    assert 0.9 < mix_of(plan)["same_day_xpert"] < 1
    assert plan.extra_cost() == pytest.approx(extra)
    assert plan.averted("deaths") > plan_of(SAMPLED, option=plan.best_single).averted("deaths")


def test_a_cut_costs_lives_or_fits_nothing():
    asked = {"comparator": "same_day_xpert", "goal": "deaths"}
    plan = plan_of(SAMPLED, budget_change_percent=-15, **asked)
    assert plan.averted("deaths") < 0
    assert plan.ledger.cost[0] == pytest.approx(0.85 * plan.ledger.cost_before[0])
    deep = plan_of(SAMPLED, budget_change_percent=-90, **asked)
    assert (deep.chosen_by, deep.fits, mix_of(deep)) == ("cheapest", False, {"baseline": 1})


@pytest.mark.parametrize("phases", [1, 2])
def test_the_chance_of_going_over_counts_the_runs_that_do(phases):
    plan, result = (
        plan_of(SAMPLED, budget_change_percent=9, reach_by=2026 + phases),
        result_of(SAMPLED),
    )
    costs = dict(zip(result.strategies, result.draws["cost_year_1"].astype(float), strict=True))
    rises = sum(part * (costs[key] / costs["baseline"] - 1) for key, part in mix_of(plan).items())
    assert 0 < plan.chance_over_budget == np.mean(rises / phases > 0.09) < 1


def test_a_phased_plan_has_no_range_beyond_its_first_year():
    assert plan_of(SAMPLED, option="xpert_all").range_of_change("cumulative_cost")
    phased = plan_of(SAMPLED, option="xpert_all", reach_by=2029)
    assert phased.range_of_change("cumulative_cost") is None


def test_phasing_in_equals_full_runs_of_areas_that_start_in_turn():
    expected = np.zeros(5)
    for wait in range(3):
        area = result_of({"setting": HIGH, "years": 5 - wait} | TODAY).strategies
        waiting = area["current"].yearly["cost"][:wait]
        expected += np.array(waiting + area["molecular_all"].yearly["cost"]) / 3
    plan = plan_of({"setting": HIGH} | TODAY, option="molecular_all", reach_by=2029)
    assert plan.ledger.cost == pytest.approx(expected, rel=1e-6)
    assert plan.reached == pytest.approx([1 / 3, 2 / 3, 1, 1, 1])


@pytest.mark.parametrize("trend", [None, -4])
@pytest.mark.parametrize(("start", "key"), [({}, "xpert_all"), (TODAY, "molecular_all")])
def test_a_roll_out_across_every_area_costs_the_same_but_acts_sooner(start, key, trend):
    """There, a patient whom smear missed may get the better test on coming back."""
    request = {"setting": HIGH | {"incidence_change_percent": trend}} | start
    phased = plan_of(request, option=key, reach_by=2029)
    full = plan_of(request | {"rollouts": [{"strategy": key, "years": 3}]}, option=key)
    ours, theirs = phased.ledger, full.ledger
    assert ours.cost.sum() == pytest.approx(theirs.cost.sum(), rel=0.01)
    assert 0.75 < ours.extra_cost[0] / theirs.extra_cost[0] < 1
    assert 0.9 < phased.averted("deaths") / full.averted("deaths") < 1
    assert not ours.quantities()["smear"][2:].any()


def test_each_part_pays_its_start_up_when_it_starts():
    paid = plan_of(SAMPLED, option="xpert_all", reach_by=2029).ledger.quantities()["start_up"]
    assert paid == pytest.approx([60_000, 60_000, 60_000, 0, 0])


def test_a_roll_out_in_the_run_is_not_phased_twice():
    request = {"setting": PLACE, "rollouts": [{"strategy": "xpert_all", "years": 2}]}
    at_once, phased = (plan_of(request, option="xpert_all", reach_by=year) for year in (None, 2030))
    assert phased.ledger.cost == pytest.approx(at_once.ledger.cost)
