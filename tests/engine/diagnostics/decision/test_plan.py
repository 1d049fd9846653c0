import numpy as np
import pytest
from models_engine.diagnostics.decision.choices import Decision
from models_engine.diagnostics.decision.plan import Planner

from models_engine import Setting, compare
from tests.examples import HIGH

PLACE = Setting(**HIGH, population=2e6)
TODAY = {"programme": {"molecular_percent": 30}}


def planner_of(result, steps=1, comparator=None):
    return Planner(Decision(result, comparator or result.request.comparator), steps)


@pytest.fixture(scope="module")
def result():
    rollouts = [{"strategy": "xpert_all", "start_up_cost": 9000}]
    return compare(PLACE, discount_percent=3, rollouts=rollouts, uncertainty={"samples": 60})


def test_a_whole_strategy_has_the_runs_own_figures(result):
    planner, (ours, theirs) = (
        planner_of(result),
        map(result.strategies.get, ("xpert_all", "baseline")),
    )
    ledger = planner.ledger({"xpert_all": 1})
    assert ledger.cost == pytest.approx(20 * np.array(ours.yearly["cost"]))
    assert ledger.cost_before == pytest.approx(20 * np.array(theirs.yearly["cost"]))
    averted = 20 * (theirs.discounted_dalys - ours.discounted_dalys)
    assert planner.averted({"xpert_all": 1}, "dalys") == pytest.approx(averted)


@pytest.mark.parametrize("period", ["year_1", "horizon"])
def test_a_budget_just_short_of_an_option_buys_most_of_it(result, period):
    planner = planner_of(result)
    costs = dict(zip(planner.keys, planner.costs(period), strict=True))
    budget = planner.budget(period, None, 0.99 * (costs["same_day_xpert"] - costs["baseline"]))
    shares = planner.divide(budget, "deaths")
    assert 0.9 < shares["same_day_xpert"] < 1
    spent = sum(share * costs[key] for key, share in shares.items())
    assert spent == pytest.approx(costs["baseline"] + budget.extra)
    single = {planner.single(budget, "deaths"): 1}
    assert planner.averted(shares, "deaths") > planner.averted(single, "deaths")


def test_a_cut_costs_lives_or_fits_nothing(result):
    planner = planner_of(result, comparator="same_day_xpert")
    shares = planner.divide(planner.budget("year_1", -15, None), "deaths")
    assert planner.averted(shares, "deaths") < 0
    ledger = planner.ledger(shares)
    assert ledger.cost[0] == pytest.approx(0.85 * ledger.cost_before[0])
    assert planner.divide(planner.budget("year_1", -90, None), "deaths") is None
    assert planner.cheapest("year_1", "deaths") == "baseline"


@pytest.mark.parametrize("steps", [1, 2])
def test_the_chance_of_going_over_counts_the_runs_that_do(result, steps):
    planner = planner_of(result, steps)
    budget = planner.budget("year_1", 9, None)
    shares = planner.divide(budget, "cases")
    costs = dict(zip(result.strategies, result.draws["cost_year_1"].astype(float), strict=True))
    rises = sum(share * (costs[key] / costs["baseline"] - 1) for key, share in shares.items())
    assert 0 < planner.chance_over(shares, budget) == np.mean(rises / steps > 0.09) < 1


def test_a_phased_plan_has_no_range_beyond_its_first_year(result):
    assert planner_of(result).range_of_change({"xpert_all": 1}, "cumulative_cost")
    assert planner_of(result, 3).range_of_change({"xpert_all": 1}, "cumulative_cost") is None


def test_phasing_in_equals_full_runs_of_areas_that_start_in_turn():
    expected = np.zeros(5)
    for wait in range(3):
        area = compare(Setting(**HIGH), **TODAY, years=5 - wait).strategies
        waiting = area["current"].yearly["cost"][:wait]
        expected += np.array(waiting + area["molecular_all"].yearly["cost"]) / 3
    planner = planner_of(compare(Setting(**HIGH), **TODAY), steps=3)
    assert planner.ledger({"molecular_all": 1}).cost == pytest.approx(expected, rel=1e-6)
    assert planner.reached({"molecular_all": 1}) == pytest.approx([1 / 3, 2 / 3, 1, 1, 1])


@pytest.mark.parametrize("trend", [None, -4])
@pytest.mark.parametrize(("start", "key"), [({}, "xpert_all"), (TODAY, "molecular_all")])
def test_a_roll_out_across_every_area_costs_the_same_but_acts_sooner(start, key, trend):
    """There, a patient whom smear missed may get the better test on coming back."""
    place, whole = Setting(**HIGH, incidence_change_percent=trend), {key: 1}
    phased = planner_of(compare(place, **start), steps=3)
    full = planner_of(compare(place, **start, rollouts=[{"strategy": key, "years": 3}]))
    ours, theirs = phased.ledger(whole), full.ledger(whole)
    assert ours.cost.sum() == pytest.approx(theirs.cost.sum(), rel=0.01)
    assert 0.75 < ours.extra_cost[0] / theirs.extra_cost[0] < 1
    assert 0.9 < phased.averted(whole, "deaths") / full.averted(whole, "deaths") < 1
    assert not ours.quantities()["smear"][2:].any()


def test_each_part_pays_its_start_up_when_it_starts(result):
    paid = planner_of(result, 3).ledger({"xpert_all": 1}).quantities()["start_up"]
    assert paid == pytest.approx([60_000, 60_000, 60_000, 0, 0])


def test_a_roll_out_in_the_run_is_not_phased_twice():
    result = compare(PLACE, rollouts=[{"strategy": "xpert_all", "years": 2}])
    costs = (planner_of(result, steps).ledger({"xpert_all": 1}).cost for steps in (1, 4))
    assert next(costs) == pytest.approx(next(costs))
