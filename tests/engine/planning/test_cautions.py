"""Each caution, with a plan that has it and a like one that does not."""

import pytest

from models_engine.planning.cautions import about_the_plan, about_the_run
from tests.engine.planning.asking import (
    DISTRICTS,
    FROM_SMEAR,
    MUCH_TESTING,
    OWN_STRATEGY,
    POOR_TEST,
    UNLIKE_PLACES,
    WITH_CASE_FINDING,
    changed,
    plan_of,
    result_of,
)
from tests.stored_runs import earlier_rules

PLAIN = WITH_CASE_FINDING | {"gdp_per_head": 2500}
CHEAP_SCREENING = changed(MUCH_TESTING, costs={"screening_xray": 0, "molecular": 60})


def of_the_plan(request, percent, **asked):
    plan = plan_of(request, budget_change_percent=percent, **asked)
    return {caution.code: caution for caution in about_the_plan(plan)}


def with_place(**setting):
    extra = changed(DISTRICTS["places"][0], setting={"name": "Extra"} | setting)
    return DISTRICTS | {"places": [*DISTRICTS["places"], extra]}


@pytest.mark.parametrize(
    ("code", "request_"),
    [
        ("unsuitable_setting", changed(FROM_SMEAR, setting={"incidence": 12})),
        ("doubtful_hiv", changed(FROM_SMEAR, setting={"hiv_percent": 35})),
        ("unconverted_costs", PLAIN | {"currency": "KSh"}),
        ("starts_from_smear", FROM_SMEAR),
        ("no_local_prices", WITH_CASE_FINDING),
        ("bad_fit", changed(PLAIN, programme={"notifications": 900})),
        (
            "failed_check",
            FROM_SMEAR
            | {"estimates": {"code": "ATL", "name": "Atlantis", "year": 2024, "mortality": 1}},
        ),
        ("rows_left_out", with_place(incidence_change_percent=-90, hiv_percent=99)),
        ("no_population", with_place(population=None)),
    ],
)
@earlier_rules()
def test_a_caution_about_the_run(code, request_):
    assert code in [caution.code for caution in about_the_run(result_of(request_), {})]


def test_a_run_of_an_earlier_model_says_so():
    earlier = result_of(PLAIN).model_copy(update={"engine_version": "1.0.0"})
    assert next(about_the_run(earlier, {})).code == "corrected_model"


def test_a_plain_run_has_no_caution_until_a_price_is_changed():
    assert not list(about_the_run(result_of(PLAIN), {}))
    assert [one.code for one in about_the_run(result_of(PLAIN), {"lam": 2})] == ["changed_prices"]


@pytest.mark.parametrize(
    ("code", "request_", "percent", "asked", "remedy"),
    [
        ("harm", MUCH_TESTING, 0, {"option": "xray_then_molecular"}, {"option": "on_site_all"}),
        ("harm_in_some_areas", UNLIKE_PLACES, 5, {"among": "all"}, {"among": "harmless"}),
        ("pooling_alone", UNLIKE_PLACES, 0, {"goal": "cases"}, {"without": "pool"}),
        (
            "resistance_harm",
            FROM_SMEAR,
            0,
            {"comparator": "mods_tla", "option": "xpert_all"},
            {"comparator": "baseline"},
        ),
        ("modelled_budget", PLAIN, -10, {}, {"percent": 10}),
        ("does_not_fit", PLAIN, 1, {"option": "on_site_all"}, {"percent": 200}),
        ("over_budget", PLAIN, -15, {"budget_years": 1}, {"percent": 5000}),
        ("needs_savings", FROM_SMEAR, 5, {}, {"percent": 5000}),
        ("instrument_cash", PLAIN, 20, {"sites": 5000}, {"sites": None}),
        ("costly_step", PLAIN, 5000, {}, {"percent": 5}),
        ("low_prevalence", PLAIN, 5000, {}, {"without": "community_screening"}),
        (
            "smear_first",
            CHEAP_SCREENING,
            -5,
            {"without": "swab,molecular_on_site"},
            {"percent": 5000},
        ),
        ("other_goal", PLAIN, 2, {"goal": "mdr_cases"}, {"goal": "deaths"}),
        ("xray_triage", PLAIN, 0, {"option": "xray_then_molecular"}, {"option": "molecular_all"}),
        ("weak_evidence", PLAIN, 5, {}, {"without": "swab,pool,molecular_on_site,screening"}),
        ("weak_prices", PLAIN, 30, {"option": "xray_then_molecular"}, {"option": "current"}),
        (
            "own_pace",
            OWN_STRATEGY,
            90,
            {"option": "molecular_all", "reach_by": 2029},
            {"reach_by": None},
        ),
    ],
)
def test_a_caution_about_the_plan(code, request_, percent, asked, remedy):
    asked = {"percent": percent} | asked
    assert code in of_the_plan(request_, **asked)
    assert code not in of_the_plan(request_, **asked | remedy)


def test_a_step_down_that_was_never_taken_is_no_costly_step():
    request = POOR_TEST | {"gdp_per_head": 100}
    asked = {"without": "pool,swab,lam,molecular_on_site"}
    assert plan_of(request, budget_change_percent=-1, **asked).shares.any()
    assert not plan_of(request, **asked).shares.any()
    assert "costly_step" not in of_the_plan(request, 0, **asked)
