import json

import pytest
from flexdx.comparison.plan.routes import plan_json

from models_engine.diagnostics import Comparison
from tests.examples import HIGH
from tests.site.advice.asking import FROM_SMEAR, FROM_TODAY, ask, plan_of
from tests.system.test_stored_runs import STORED, unpack


@pytest.mark.parametrize("request_", [FROM_SMEAR, FROM_TODAY, {"setting": HIGH}])
def test_the_plan_is_the_sum_of_its_shares(visitor, request_):
    path = visitor.run(request_)
    result = visitor.download(path, "json").json()
    strategies, scale = result["strategies"], request_["setting"].get("population", 1e5) / 1e5
    now = strategies[result["request"]["comparator"]]
    plan = plan_of(visitor, path, budget_change_percent=9, goal="deaths")
    mix = [(strategies[one["strategy"]], one["share"]) for one in plan["mix"]]
    assert len(mix) == 2
    assert sum(share for _one, share in mix) == pytest.approx(1)
    for effect in ("cases", "mdr_cases", "deaths", "dalys"):
        left = sum(share * one[f"cumulative_{effect}"] for one, share in mix)
        assert plan["averted"][effect] == pytest.approx(
            scale * (now[f"cumulative_{effect}"] - left)
        )
    assert [year["year"] for year in plan["years"]] == [2027, 2028, 2029, 2030, 2031]
    for n, year in enumerate(plan["years"]):
        cost = scale * sum(share * one["yearly"]["cost"][n] for one, share in mix)
        assert year["cost"] == pytest.approx(cost)
        assert year["extra_cost"] == pytest.approx(cost - scale * now["yearly"]["cost"][n])
    extra = 0.09 * scale * now["cost_year_1"]
    assert plan["years"][0]["extra_cost"] == pytest.approx(extra)
    by_sum = plan_of(visitor, path, budget_change=f"{extra:.6f}", goal="deaths")
    assert by_sum["averted"] == pytest.approx(plan["averted"])
    assert plan_of(visitor, path, rise=9, goal="deaths") == plan


def test_a_cut_that_nothing_fits_gives_the_cheapest_and_says_so(visitor):
    plan = plan_of(visitor, visitor.run(FROM_SMEAR), budget_change_percent=-15)
    assert (plan["fits"], plan["chosen_by"], plan["best_single"]) == (False, "cheapest", None)
    assert plan["mix"] == [{"strategy": "baseline", "share": 1}]
    assert plan["shortfall"] == pytest.approx(0.15 * plan["years"][0]["cost"])
    assert plan["headline"] == "No option fits a cut of 15%"


def test_without_a_budget_it_is_the_first_step_and_no_recommendation(visitor):
    path = visitor.run(FROM_SMEAR)
    plan, steps = plan_of(visitor, path), visitor.download(path, "json").json()["frontier"]["dalys"]
    assert (plan["budget"], plan["chosen_by"], plan["best_single"]) == (None, "first_step", None)
    assert plan["mix"] == [{"strategy": steps[1], "share": 1}]
    assert plan["headline"].startswith("Plan for the first step")
    rich = plan_of(visitor, path, per_daly=10**9)
    assert (rich["chosen_by"], rich["mix"][0]["strategy"]) == ("value", steps[-1])


def test_what_cannot_be_used_is_refused_by_name(visitor):
    path = visitor.run(FROM_SMEAR)
    for name, text in {
        "budget_change_percent": "-101",
        "budget_change": "nan",
        "goal": "money",
        "option": "molecular_all",
        "reach_by": "2032",
        "tests_per_instrument": "0",
        "costs.xpert": "-1",
        "costs.smear": "cheap",
        "costs.swab": "3",
        "budget_percent": "9",
    }.items():
        response = ask(visitor, path, **{name: text})
        assert (response.status_code, list(response.json()["errors"])) == (400, [name])
    both = ask(visitor, path, budget_change_percent=5, budget_change=5)
    assert "not both" in both.json()["errors"]["budget_change"][0]


def test_runs_of_earlier_releases_have_plans(tmp_path):
    runs = [run for stored in STORED for run in unpack(stored, tmp_path / stored.stem)]
    results = [
        Comparison(**json.loads(text)) for _id, model, text in runs if model == "diagnostics"
    ]
    assert results
    for result in results:
        first = plan_json(result, {"budget_change_percent": "9", "costs.smear": "1"})["years"][0]
        assert first["extra_cost"] == pytest.approx(0.09 * first["cost_without_plan"])
