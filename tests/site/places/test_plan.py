import io
import re

import numpy as np
import openpyxl
import pytest

from flexdx.runs.models import Run
from flexdx.runs.storage import result_of
from models_engine.diagnostics import MODEL
from tests.examples import HIGH
from tests.site.advice.asking import (
    action_rows,
    before_the_advice,
    caution_codes,
    caution_texts,
    headline,
    shared_run,
    table_rows,
)
from tests.site.places.sending import send
from tests.stored_runs import earlier_rules


def place(name, group, population, incidence, **more):
    setting = HIGH | {"name": name, "population": population, "incidence": incidence}
    return {"setting": setting, "group": group, **more}


TODAY = {
    "model": "places",
    "programme": {"molecular_percent": 30},
    "places": [
        place("Ash", "North", 800_000, 250, programme={"notifications": 170}),
        place("Elm", "North", 300_000, 480, costs={"molecular": 9, "first_line": 200}),
        place("Oak", "South", 1_200_000, 90, programme={"molecular_percent": 70}),
    ],
    "empty_places": [{"name": "Islet", "population": 5000, "group": "South"}],
    "rollouts": [{"strategy": "molecular_all", "start_up_cost": 700}],
}
FROM_SMEAR = {"model": "places", "places": [{"setting": p["setting"]} for p in TODAY["places"]]}


def plan_of(visitor, path, **query):
    return visitor.client.get(f"/api/v1{path}plan", {"start_year": 2030, **query}).json()


def workbook_of(visitor, path, **query):
    content = visitor.client.get(f"{path}plan.xlsx", {"start_year": 2030, **query}).content
    return openpyxl.load_workbook(io.BytesIO(content), data_only=True)


@pytest.mark.parametrize(
    "query", [{"budget_change_percent": 9, "among": "xpert"}, {"option": "molecular_all"}]
)
def test_a_plan_adds_up_the_full_results_of_its_places(visitor, query):
    path = shared_run(visitor, TODAY)
    plan, request = (
        plan_of(visitor, path, goal="deaths", **query),
        result_of(Run.objects.get()).request,
    )
    mixes = {one["name"]: one["mix"] for one in plan["places"]}
    cost, before, tests, deaths = np.zeros((4, 5))
    for one in request.places:
        strategies, scale = MODEL.run(request.request_for(one)).strategies, one.setting.scale
        now = strategies["current"]
        before += scale * np.array(now.yearly["cost"])
        for part in mixes[one.name]:
            own, people = strategies[part["strategy"]], scale * part["share"]
            cost += people * np.array(own.yearly["cost"])
            tests += people * np.array(own.resources["molecular"])
            deaths += people * np.subtract(now.yearly["deaths"], own.yearly["deaths"])
    years = plan["years"]
    assert [year["year"] for year in years] == [2030, 2031, 2032, 2033, 2034]
    assert [year["cost"] for year in years] == pytest.approx(cost)
    assert [year["extra_cost"] for year in years] == pytest.approx(cost - before)
    assert [year["tests"]["molecular"] for year in years] == pytest.approx(1.1 * tests, abs=1)
    assert [year["averted"]["deaths"] for year in years] == pytest.approx(deaths)
    assert plan["averted"]["deaths"] == pytest.approx(deaths.sum())
    assert sum(part["share"] for part in plan["mix"]) == pytest.approx(1)
    assert (plan["places"][-1]["strategy"], plan["population"]) == ("current", 2_305_000)
    if plan["budget"]:
        assert plan["extra_cost"] == pytest.approx(0.09 * before.sum(), rel=1e-4)

    book = workbook_of(visitor, path, goal="deaths", **query)
    header, *rows, total = book["By place"].values
    gets = {row[0]: row[2] for row in rows}
    assert gets["Islet"] == "As now"
    for one in plan["funded"]:
        for name, mix in mixes.items():
            assert (one["name"] in gets[name]) == (one["strategy"] in str(mix))
    assert total[4:9] == pytest.approx(cost - before)
    assert total[header.index("Deaths averted, 2030–2034")] == pytest.approx(deaths.sum())
    assert [row[1] for row in book["Budget"].values if row[0] == "First-line course"] == [200, 300]
    header, *rows = book["Tests by place"].values
    column = header.index("Molecular test, with 10% for repeats")
    assert sum(row[column] for row in rows) == pytest.approx(1.1 * tests.sum(), abs=8)


def test_the_api_adds_no_money_without_a_budget_or_a_price(visitor):
    path = shared_run(visitor, TODAY)
    page = visitor.open(path)
    assert "Places compared: 4" in page.text
    assert plan_of(visitor, path)["headline"].startswith("The same budget, spent differently")
    assert plan_of(visitor, path, per_daly=0)["extra_cost"] <= 0
    most = plan_of(visitor, path, budget_change=1e12, goal="dalys")["places"]
    assert plan_of(visitor, path, per_daly=1e9)["places"] == most
    assert visitor.download(path, "csv").content.count(b'\n"Islet",') == 9


def test_a_budget_is_kept_to_some_strategies_from_today(visitor):
    path = shared_run(visitor, TODAY)

    def used(among):
        return {
            part["strategy"]
            for part in plan_of(visitor, path, budget_change=2e5, among=among)["mix"]
        }

    assert "swab_for_smear" in used("all")
    assert not any("swab" in key for key in used("xpert"))
    assert used("only-molecular_all") == {"current", "molecular_all"}
    assert list(plan_of(visitor, path, among="only-xpert_all")["errors"]) == ["among"]
    assert "weak_evidence" in caution_codes(plan_of(visitor, path, option="swab_replaces_smear"))


def test_a_cut_says_what_it_costs_or_that_nothing_fits(visitor):
    path = visitor.run(FROM_SMEAR | {"comparator": "same_day_xpert"})
    plan = plan_of(visitor, path, budget_change_percent=-15)
    before = sum(year["cost_without_plan"] for year in plan["years"])
    assert plan["extra_cost"] == pytest.approx(-0.15 * before, rel=1e-4)
    assert plan["averted"]["deaths"] < 0
    page = visitor.open(path, budget_change_percent=-15, start_year=2030)
    assert re.search(r"less a year would cost about \S+ lives by 2034", headline(page))
    assert "Harm: more deaths" in plan["headline"]
    plan = plan_of(visitor, path, budget_change_percent=-90)
    assert not plan["fits"]
    assert plan["headline"].startswith("No plan fits a cut of 90%")
    assert plan["shortfall"] == pytest.approx(plan["extra_cost"] + 0.9 * before)


def test_places_that_pay_for_others_are_in_the_headline_and_can_be_spared(visitor):
    path = visitor.run(FROM_SMEAR | {"comparator": "xpert_all"})
    free, spared = (
        plan_of(visitor, path, budget_change=0, among=among) for among in ("all", "harmless")
    )
    worse = [
        one["name"]
        for one in free["places"]
        if min(one["averted"]["cases"], one["averted"]["deaths"]) < 0
    ]
    assert worse
    assert "Harm in some areas" in free["headline"]
    assert all(name in " ".join(caution_texts(free)) for name in worse)
    assert all(
        min(one["averted"]["cases"], one["averted"]["deaths"]) >= 0 for one in spared["places"]
    )


def test_a_year_that_needs_more_than_was_given_is_said(visitor):
    path = visitor.run(FROM_SMEAR | {"costs": {"same_day_smear": 2}})
    query = {"budget_change": 2000, "period": "horizon", "start_year": 2030, "goal": "cases"}
    new = plan_of(visitor, path, **query)
    assert new["extra_cost"] == pytest.approx(2000, abs=0.5)
    assert new["years"][0]["extra_cost"] > 2000
    for view in ("sure/", "brief/"):
        assert "more than the US$ 400 given for a year" in visitor.open(path + view, **query).text


@earlier_rules()
def test_a_currency_that_is_only_a_label_is_said_beside_the_headline(visitor):
    path = visitor.run(FROM_SMEAR | {"currency": "INR"})
    assert "US dollar defaults" in caution_texts(plan_of(visitor, path, budget_change=5))[0]
    assert "US dollar defaults" in before_the_advice(visitor.open(path))
    assert visitor.open(f"{path}sure/").text.count("US dollar defaults") == 1


def test_the_sheet_of_places_can_be_uploaded_again(visitor):
    path = shared_run(visitor, TODAY | {"gdp_per_head": 2500})
    lines = [
        ",".join(str(c) if c is not None else "" for c in row)
        for row in workbook_of(visitor, path)["Places"].values
    ]
    page = send(visitor, "\n".join(lines), start="today", gdp_per_head="2500")
    first, again = (visitor.download(one, "json").json() for one in (path, page.path))
    assert (
        again["outcomes"]["cumulative_cost"]["current"]
        == first["outcomes"]["cumulative_cost"]["current"]
    )
    assert [one["name"] for one in again["request"]["empty_places"]] == ["Islet"]


def test_the_page_says_which_places_to_screen(visitor):
    path = visitor.run(TODAY | {"case_finding": {}})
    query = {"budget_change_percent": 40, "among": "harmless", "goal": "dalys"}
    places = plan_of(visitor, path, **query)["places"]
    screened = [one["name"] for one in places if "high_risk_screening" in str(one["mix"])]
    assert 0 < len(screened) < 3
    page = visitor.open(path, **query)
    said = next(words for words in action_rows(page) if "high-risk" in words)
    assert f"in {len(screened)} district" in said
    rows = table_rows(visitor.open(f"{path}buy/", **query), "What each place gets")
    assert {name[:3] for name, row in rows.items() if "high-risk" in str(row)} == set(screened)
