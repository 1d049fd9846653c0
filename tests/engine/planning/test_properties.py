"""What must hold of every plan, whatever its budget."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models_engine.planning.curve import budget_curve
from models_engine.planning.entries import funded, next_steps, shares_by_decision
from tests.engine.planning.asking import (
    DISTRICTS,
    FROM_SMEAR,
    MUCH_TESTING,
    OWN_STRATEGY,
    POOR_TEST,
    UNLIKE_PLACES,
    WITH_CASE_FINDING,
    changed,
    mix_of,
    plan_of,
)

EFFECTS = ("cases", "mdr_cases", "deaths", "dalys")
REQUESTS = st.sampled_from(
    [WITH_CASE_FINDING, MUCH_TESTING, POOR_TEST, OWN_STRATEGY, FROM_SMEAR, UNLIKE_PLACES]
)
PERCENTS = st.floats(-60, 60) | st.floats(0, 1000)
QUESTIONS = st.fixed_dictionaries(
    {
        "goal": st.sampled_from(EFFECTS),
        "among": st.sampled_from(["harmless", "all", "xpert"]),
        "budget_years": st.integers(1, 5),
    }
)
quickly = settings(max_examples=25, deadline=None, derandomize=True)


@quickly
@given(REQUESTS, QUESTIONS, PERCENTS, st.floats(0, 20))
def test_more_money_never_averts_less(request_, asked, percent, more):
    less, greater = (
        plan_of(request_, budget_change_percent=one, **asked).averted(asked["goal"])
        for one in (percent, percent + more)
    )
    assert greater >= less - 1e-6


@quickly
@given(REQUESTS, QUESTIONS, PERCENTS)
def test_a_plan_spends_its_budget_and_at_most_one_step_is_partial(request_, asked, percent):
    plan = plan_of(request_, budget_change_percent=percent, **asked)
    over, rounding = plan.extra_cost() - percent / 100 * plan.cost_now, 1e-6 * plan.cost_now
    if not plan.fits:
        assert plan.shortfall == pytest.approx(over)
        assert over > 0
    elif next_steps(plan):
        assert abs(over) < rounding
    else:
        assert over < rounding
    is_cut = (plan.areas.cut_percents @ plan.shares).any()
    assert ((plan.taken.steps > 0) & (plan.taken.steps < 1)).sum() <= 1 - is_cut
    pairs, shares = shares_by_decision(plan)
    assert (shares >= 0).all()
    for decision in dict(pairs):
        assert shares[[one == decision for one, _key in pairs]].sum(axis=0) == pytest.approx(1)


@quickly
@given(REQUESTS, QUESTIONS, PERCENTS, st.integers(2027, 2031))
def test_the_funded_entries_add_up_to_the_headline(request_, asked, percent, year):
    plan = plan_of(request_, budget_change_percent=percent, reach_by=year, **asked)
    entries, rounding = funded(plan), 1e-6 * plan.cost_now
    for effect in EFFECTS:
        assert sum(one.averted[effect] for one in entries) == pytest.approx(plan.averted(effect))
    assert sum(one.cost for one in entries) == pytest.approx(plan.extra_cost(), abs=rounding)
    in_all = plan.extra_cost(5)
    assert sum(one.horizon_cost for one in entries) == pytest.approx(in_all, abs=rounding)


def assert_same_totals(ours, theirs):
    assert ours.fits == theirs.fits
    assert ours.ledger.cost == pytest.approx(theirs.ledger.cost, rel=1e-5)
    for effect in EFFECTS:
        assert ours.averted(effect) == pytest.approx(theirs.averted(effect), rel=1e-3, abs=0.01)
    shares = [{e.key: e.share for e in funded(plan) if e.share > 1e-4} for plan in (ours, theirs)]
    assert shares[0] == pytest.approx(shares[1], abs=2e-4)


@quickly
@given(st.sampled_from([MUCH_TESTING, OWN_STRATEGY, FROM_SMEAR]), QUESTIONS, PERCENTS)
def test_one_place_alone_equals_a_list_of_that_place(request_, asked, percent):
    listed = {name: part for name, part in request_.items() if name != "setting"}
    listed |= {"model": "places", "places": [{"setting": request_["setting"]}]}
    asked = asked | {"budget_change_percent": percent}
    assert_same_totals(plan_of(listed, **asked), plan_of(request_, **asked))


@quickly
@given(QUESTIONS, PERCENTS)
def test_splitting_places_into_like_halves_changes_no_total(asked, percent):
    halves = [
        changed(
            place, setting={"name": f"Half {n}", "population": place["setting"]["population"] / 2}
        )
        for n, place in enumerate(2 * UNLIKE_PLACES["places"])
    ]
    asked = asked | {"budget_change_percent": percent}
    split = plan_of(UNLIKE_PLACES | {"places": halves}, **asked)
    assert_same_totals(split, plan_of(UNLIKE_PLACES, **asked))


@pytest.mark.parametrize("percent", [-20, 0, 15])
def test_places_with_no_population_or_no_cases_get_nothing_and_change_no_total(percent):
    first = DISTRICTS["places"][0]
    unknown = changed(first, setting={"name": "Unknown", "population": None})
    request = DISTRICTS | {
        "places": [*DISTRICTS["places"], unknown],
        "empty_places": [{"name": "Clear", "population": 25e5}],
    }
    ours, theirs = (plan_of(one, budget_change_percent=percent) for one in (request, DISTRICTS))
    assert mix_of(ours, 4) == {}
    assert ours.ledger.cost == pytest.approx(theirs.ledger.cost)
    assert ours.averted("deaths") == pytest.approx(theirs.averted("deaths"))
    # The place with no cases has half of all the people.
    assert [2 * e.share for e in funded(ours)] == pytest.approx([e.share for e in funded(theirs)])


@quickly
@given(REQUESTS, st.floats(-28, 78))
def test_the_budget_curve_passes_through_the_plan(request_, percent):
    plan = plan_of(request_, budget_change_percent=percent)
    points = budget_curve(plan, "dalys", -0.3 * plan.cost_now, 0.8 * plan.cost_now)
    budgets, gains, _keys = zip(*points, strict=True)
    # The curve of many places leaves out some bends.
    close = (0.02 if len(plan.areas.scales) > 1 else 1e-3) * np.ptp(gains)
    found = np.interp(plan.budget.total, budgets, gains)
    assert found == pytest.approx(plan.averted("dalys"), abs=close)
    for point in points[::8]:
        there = plan_of(request_, budget_change=point.budget, period="horizon")
        assert point.averted == pytest.approx(there.averted("dalys"), abs=1e-3)


@quickly
@given(
    st.sampled_from([MUCH_TESTING, FROM_SMEAR, UNLIKE_PLACES]),
    st.floats(0, 200),
    st.integers(2028, 2031),
)
def test_phasing_changes_no_choice_and_never_grows_past_the_budget(request_, percent, year):
    at_once, phased = (
        plan_of(request_, budget_change_percent=percent, reach_by=one) for one in (None, year)
    )
    assert np.array_equal(phased.shares, at_once.shares)
    assert phased.extra_cost() <= phased.budget.total + 1e-6 * phased.cost_now
    assert phased.ledger.extra_cost.max() <= at_once.ledger.extra_cost.max()
    assert phased.averted("dalys") <= at_once.averted("dalys")
