"""Which choices are offered, and which steps wait for others."""

import numpy as np
import pytest

from models_engine.planning.entries import funded, next_steps
from tests.engine.planning.asking import (
    DISTRICTS,
    FROM_SMEAR,
    MUCH_TESTING,
    WITH_CASE_FINDING,
    changed,
    mix_of,
    plan_of,
    result_of,
)


@pytest.mark.parametrize(("harm", "goal"), [("deaths", "cases"), ("cases", "deaths")])
def test_a_choice_that_raises_only_deaths_or_only_cases_is_not_harmless(harm, goal):
    result = result_of(WITH_CASE_FINDING)
    more = {f"cumulative_{harm}": 1.001 * getattr(result.choices["current"], f"cumulative_{harm}")}
    worse = {"contacts_all": result.actions["contacts_all"].model_copy(update=more)}
    harmful = result.model_copy(update={"actions": result.actions | worse})
    asked = {"budget_change_percent": 5000, "goal": goal}
    assert "contacts_all" in mix_of(plan_of(result, **asked))
    assert "contacts_all" in mix_of(plan_of(harmful, among="all", **asked))
    assert "contacts_all" not in mix_of(plan_of(harmful, **asked))


def test_pooling_is_offered_though_it_costs_lives():
    (pooling,) = (e for e in funded(plan_of(WITH_CASE_FINDING)) if e.decision == "molecular_sites")
    assert pooling.key == "pooled_for_molecular"
    assert pooling.cost < 0
    assert pooling.averted["deaths"] < 0


def test_screening_that_treats_more_without_tb_than_with_it_is_not_offered():
    plan = plan_of(DISTRICTS, budget_change_percent=5000)
    row = plan.areas.keys.index("community_screening")
    wrongly, rightly = (
        plan.areas.series(name)[row, :, 0]
        for name in ("screened_treated_without_tb", "found_by_screening")
    )
    assert plan.shares[row].tolist() == (wrongly <= rightly).tolist() == [1, 1, 0, 1]


def test_the_goal_of_resistant_cases_never_funds_contacts():
    asked = {"budget_change_percent": 50, "without": "smear_sites,molecular_sites,hiv,screening"}
    assert list(mix_of(plan_of(WITH_CASE_FINDING, **asked))) == ["contacts_all"]
    assert mix_of(plan_of(WITH_CASE_FINDING, goal="mdr_cases", **asked)) == {}


def test_with_no_step_on_offer_the_plan_is_todays():
    plan = plan_of(FROM_SMEAR, budget_change_percent=20, among="only-baseline")
    assert (funded(plan), next_steps(plan), plan.fits, plan.averted("dalys")) == ([], [], True, 0)


def test_the_comparator_cannot_be_left_out_and_wins_ties():
    no_hiv = changed(FROM_SMEAR, setting={"hiv_percent": 0})
    plan = plan_of(no_hiv, comparator="xpert_hiv", without="xpert_hiv", per_daly=0)
    assert mix_of(plan) == {}


def test_an_option_is_planned_whatever_the_budget():
    plan = plan_of(WITH_CASE_FINDING, option="on_site_all", budget_change_percent=-10)
    assert (mix_of(plan), plan.chosen_by, plan.fits) == ({"on_site_all": 1}, "option", False)
    assert plan.shortfall == pytest.approx(plan.extra_cost() + 0.1 * plan.cost_now)


def test_screening_waits_for_the_end_of_smear():
    cheap = changed(MUCH_TESTING, costs={"screening_xray": 0, "molecular": 60})
    steps = next_steps(plan_of(cheap, budget_change_percent=-99, without="swab,molecular_on_site"))
    ends = [n for n, step in enumerate(steps) if step.decision == "smear_sites"]
    screening = [step.key for step in steps].index("high_risk_screening")
    ratios = np.array([step.cost / step.averted["dalys"] for step in steps])
    assert ends[0] < screening
    assert ratios[:screening].max() > ratios[screening]


def test_no_clinic_gets_an_instrument_for_people_with_hiv_alone():
    steps = next_steps(plan_of(WITH_CASE_FINDING, budget_change_percent=-99))
    at = [step.key for step in steps].index("hiv_on_site_and_lam")
    clinics, hiv = steps[at - 1 : at + 1]
    assert clinics.key == "on_site_for_molecular"
    assert hiv.cost / hiv.averted["dalys"] < clinics.cost / clinics.averted["dalys"]
    without = "on_site_for_smear,on_site_for_molecular"
    rich = plan_of(WITH_CASE_FINDING, budget_change_percent=5000, without=without)
    assert "hiv_on_site_and_lam" not in mix_of(rich)
