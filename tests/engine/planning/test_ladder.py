import numpy as np
import pytest

from models_engine.planning.differences import Differences
from models_engine.planning.ladder import Ladder
from tests.engine.planning.asking import DISTRICTS, WITH_CASE_FINDING, mix_of, plan_of, result_of
from tests.examples import HIGH

SAMPLED = {"setting": HIGH, "uncertainty": {"samples": 100}}


@pytest.mark.parametrize("period", ["year_1", "horizon"])
@pytest.mark.parametrize("among", ["all", "harmless"])
def test_each_step_is_the_whole_plan_at_its_own_budget(period, among):
    asked = {"goal": "dalys", "period": period, "among": among}
    steps = Ladder(plan_of(WITH_CASE_FINDING, **asked)).steps
    assert len(steps) > 2
    for step in steps:
        plan = plan_of(WITH_CASE_FINDING, budget_change=step.after.cost, **asked)
        assert mix_of(plan) == {step.after.package.key: pytest.approx(1)}
        assert plan.averted("deaths") == pytest.approx(step.after.averted["deaths"])


@pytest.mark.parametrize("request_", [WITH_CASE_FINDING, DISTRICTS], ids=["one", "many"])
def test_a_steps_ratio_is_of_what_it_adds_over_the_horizon(request_):
    before, after = (
        plan_of(request_, option=key) for key in ("molecular_if_hiv", "swab_replaces_smear")
    )
    ladder = Ladder(plan_of(request_, goal="dalys", among="harmless"))
    (step,) = (one for one in ladder.steps if one.after.package.key == "swab_replaces_smear")
    if step.before.package.key != "molecular_if_hiv":
        before = plan_of(request_, option=step.before.package.key)
    added = after.extra_cost("horizon") - before.extra_cost("horizon")
    gained = after.averted("dalys") - before.averted("dalys")
    assert step.cost_per_daly == pytest.approx(added / gained)


@pytest.mark.parametrize("percent", [-25, -8, 3, 20, 70])
@pytest.mark.parametrize("request_", [WITH_CASE_FINDING, DISTRICTS], ids=["one", "many"])
def test_the_curve_is_the_plan_at_each_budget(request_, percent):
    plan = plan_of(request_, goal="dalys", among="harmless", budget_change_percent=percent)
    corners = Ladder(plan).falling if percent < 0 else Ladder(plan).rising
    costs, gains = zip(*((one.cost, one.averted["dalys"]) for one in corners), strict=True)
    on_the_curve = np.interp(plan.budget.extra, costs, gains)
    if plan.areas.is_many:  # four whole places cannot spend every dollar
        assert on_the_curve - 0.25 * abs(on_the_curve) < plan.averted("dalys") <= on_the_curve
    else:
        assert plan.averted("dalys") == pytest.approx(on_the_curve)


def test_the_steps_in_a_plan_are_those_that_no_later_one_replaces():
    asked = {"goal": "dalys", "among": "harmless"}
    steps = Ladder(plan_of(WITH_CASE_FINDING, **asked)).steps
    ladder = Ladder(plan_of(WITH_CASE_FINDING, budget_change=steps[-1].after.cost, **asked))
    taken = [step.after.package for step in ladder.steps if ladder.is_in_plan(step)]
    assert steps[0].after.package not in taken
    assert {one.level for one in taken} >= {"high_risk_screening", "community_screening"}


def test_what_saves_money_and_loses_health_is_no_step():
    steps = Ladder(plan_of(SAMPLED, comparator="xpert_all", goal="dalys")).steps
    assert steps
    assert all(step.after.averted["dalys"] > 0 for step in steps)


def test_a_steps_range_is_taken_within_each_sample():
    differences = Differences(result_of(SAMPLED), "baseline")
    stored = differences.interval("xpert_all", "cumulative_cost_change")
    found = differences.range_between("xpert_all", "baseline", "cost")
    assert found == pytest.approx((stored.low, stored.high), rel=1e-4)


def test_a_price_for_health_walks_up_the_frontier():
    for key, standing in result_of(SAMPLED).efficiency["dalys"].items():
        if standing.ratio:
            assert list(mix_of(plan_of(SAMPLED, per_daly=standing.ratio * 1.001))) == [key]
            assert (
                list(mix_of(plan_of(SAMPLED, per_daly=standing.ratio * 0.999))) == standing.versus
            )


def test_no_ratio_is_negative():
    against_xpert = Differences(result_of(SAMPLED), "xpert_all")
    ratios = {key: against_xpert.cost_per_averted(key, "cases") for key in against_xpert.keys}
    assert [key for key, ratio in ratios.items() if ratio is not None] == ["same_day_xpert"]


def test_a_strategy_identical_to_the_comparator_is_not_recommended_over_it():
    plan = plan_of({"setting": HIGH | {"hiv_percent": 0}}, comparator="xpert_hiv", per_daly=0)
    assert list(mix_of(plan)) == ["xpert_hiv"]
