import numpy as np
import pytest

from models_engine.planning.indicators import indicators
from tests.engine.planning.asking import (
    FROM_SMEAR,
    WITH_CASE_FINDING,
    changed,
    mix_of,
    plan_of,
    result_of,
)
from tests.examples import HIGH

PLACE = FROM_SMEAR["setting"]
TODAY = {"programme": {"molecular_percent": 30}}


def test_a_whole_strategy_has_the_runs_own_figures():
    ours, theirs = map(result_of(FROM_SMEAR).strategies.get, ("xpert_all", "baseline"))
    plan = plan_of(FROM_SMEAR, option="xpert_all")
    assert plan.ledger.cost == pytest.approx(20 * np.array(ours.yearly["cost"]))
    assert plan.ledger.cost_before == pytest.approx(20 * np.array(theirs.yearly["cost"]))
    averted = 20 * (theirs.discounted_dalys - ours.discounted_dalys)
    assert plan.averted("dalys") == pytest.approx(averted)


def test_phasing_in_equals_full_runs_of_areas_that_start_in_turn():
    expected = np.zeros(5)
    for wait in range(3):
        area = result_of({"setting": HIGH, "years": 5 - wait} | TODAY).strategies
        waiting = area["current"].yearly["cost"][:wait]
        expected += np.array(waiting + area["molecular_all"].yearly["cost"]) / 3
    plan = plan_of({"setting": HIGH} | TODAY, option="molecular_all", reach_by=2029)
    assert plan.ledger.cost == pytest.approx(expected, rel=1e-6)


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
    paid = plan_of(FROM_SMEAR, option="xpert_all", reach_by=2029).ledger.quantities()["start_up"]
    assert paid == pytest.approx([60_000, 60_000, 60_000, 0, 0])


def test_a_roll_out_in_the_run_is_not_phased_twice():
    request = {"setting": PLACE, "rollouts": [{"strategy": "xpert_all", "years": 2}]}
    at_once, phased = (plan_of(request, option="xpert_all", reach_by=year) for year in (None, 2030))
    assert phased.ledger.cost == pytest.approx(at_once.ledger.cost)


def test_a_cut_starts_at_once():
    at_once, phased = (
        plan_of(WITH_CASE_FINDING, budget_change_percent=-15, reach_by=year)
        for year in (None, 2030)
    )
    assert phased.ledger.cost.tolist() == at_once.ledger.cost.tolist()


def test_indicators_add_each_actions_change_to_todays_figures():
    request = changed(WITH_CASE_FINDING, programme={"extrapulmonary_percent": 20})
    plan, choices = plan_of(request, budget_change_percent=150), result_of(request).choices

    def both(name):
        now = np.array(choices["current"].series(name))
        changes = (share * (choices[key].series(name) - now) for key, share in mix_of(plan).items())
        return 200 * np.array([now, now + sum(changes)])

    expected = {
        "notified": both("notifications") + 200 * 175 * 0.2,
        "tested": both("tested"),
        "molecular_first_percent": 100 * both("tested_molecular_first") / both("tested"),
        "confirmed_percent": 100 * both("confirmed") / both("notifications"),
        "second_line_starts": both("second_line_starts"),
        "contacts_seen": both("contacts_seen"),
        "preventive_starts": both("used.preventive_course"),
        "screened": both("screened"),
    }
    found = indicators(plan)
    assert list(found) == list(expected)
    for name, figures in expected.items():
        most = 100 if name.endswith("percent") else np.inf
        assert found[name] == pytest.approx(np.minimum(figures, most)), name
        assert found[name][1].all()
    assert found["notified"][0, 0] == pytest.approx(200 * 175, rel=0.01)
    assert not found["contacts_seen"][0].any()


def test_a_run_from_smear_has_only_the_indicators_that_it_counted():
    assert "contacts_seen" not in indicators(plan_of(FROM_SMEAR, budget_change_percent=20))


def test_pools_are_ordered_as_cartridges_and_instruments_only_move_cash():
    plan = plan_of(WITH_CASE_FINDING, budget_change_percent=5, repeat_percent=0)
    bought, used = plan.purchases, plan.ledger.quantities()
    assert used["pool"].all()
    assert "pool" not in bought.tests
    assert bought.tests["molecular"] == pytest.approx(used["molecular"], abs=1)
    swabs = bought.tests["swab"]
    readers = np.diff(np.maximum.accumulate([0, *np.ceil(swabs / 400)]))
    assert readers.any()
    assert bought.cash_if_bought == pytest.approx(
        plan.ledger.extra_cost + 400 * readers - 400 / (5 * 400) * swabs
    )
