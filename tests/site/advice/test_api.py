from datetime import UTC, datetime

import pytest

from flexdx.advice.api_types import PlanAnswer
from flexdx.runs.models import Run
from tests.examples import HIGH
from tests.site.advice.asking import (
    DISTRICTS,
    FROM_SMEAR,
    SAMPLED,
    SCREENING,
    as_one_of_many,
    ask,
    caution_codes,
    caution_texts,
    plan_of,
    shared_run,
)


@pytest.mark.parametrize("request_", [FROM_SMEAR, {"setting": HIGH}])
def test_the_plan_is_the_sum_of_its_shares(visitor, request_):
    path = shared_run(visitor, request_)
    result = visitor.download(path, "json").json()
    strategies, scale = result["strategies"], request_["setting"].get("population", 1e5) / 1e5
    now = strategies[result["request"]["comparator"]]
    plan = plan_of(visitor, path, budget_change_percent=9, goal="deaths", budget_years=1)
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
    by_sum = plan_of(visitor, path, budget_change=f"{extra:.6f}", goal="deaths", budget_years=1)
    assert by_sum["averted"] == pytest.approx(plan["averted"])


@pytest.mark.parametrize("request_", [SAMPLED, DISTRICTS], ids=["one", "many"])
@pytest.mark.parametrize(("percent", "years"), [(20, 5), (20, 2), (-15, 3)])
def test_a_plan_of_actions_adds_up_and_spends_its_budget(visitor, request_, percent, years):
    given = plan_of(
        visitor, shared_run(visitor, request_), budget_change_percent=percent, budget_years=years
    )
    plan = PlanAnswer.model_validate(given)
    assert plan.model_dump() == given
    budget = percent / 100 * sum(year.cost_without_plan for year in plan.years[:years])
    assert (plan.fits, plan.budget.years) == (True, years)
    assert sum(year.extra_cost for year in plan.years[:years]) == pytest.approx(budget, rel=1e-4)
    assert sum(one.cost for one in plan.funded) == pytest.approx(budget, rel=1e-4)
    assert sum(one.averted.deaths for one in plan.funded) == pytest.approx(plan.averted.deaths)
    assert {one.chance is None for one in plan.funded} == {request_ is DISTRICTS}
    for mix in (plan.mix, *(place.mix for place in plan.places)):
        for decision in {one.decision for one in mix}:
            assert sum(one.share for one in mix if one.decision == decision) == pytest.approx(1)
    changed = {one.strategy: one.share for one in plan.mix if one.strategy != "current"}
    assert changed == pytest.approx({one.strategy: one.share for one in plan.funded})
    assert {place.strategy for place in plan.places} <= {None}
    for one in plan.funded if plan.places else ():
        has_it = [one.strategy in {part.strategy for part in place.mix} for place in plan.places]
        assert one.places == sum(has_it)
    assert plan.next
    assert all(one.cost > 0 and one.replaces != one.strategy for one in plan.next)
    first = plan.years[0].indicators
    assert (first["tested"].with_plan > first["tested"].without_plan) == (percent > 0)
    assert first["contacts_seen"].without_plan == 0
    assert (first["contacts_seen"].with_plan > 0) == (percent > 0)


def test_a_plan_starts_in_the_year_of_its_run_until_july(visitor):
    path = shared_run(visitor, FROM_SMEAR)
    for (month, day), first in (((6, 30), 2020), ((7, 1), 2021)):
        Run.objects.update(created=datetime(2020, month, day, tzinfo=UTC))
        assert plan_of(visitor, path)["years"][0]["year"] == first
        assert f"{first}–{first + 4}" in visitor.open(path).text


def test_a_cut_that_nothing_fits_gives_the_cheapest_and_says_so(visitor):
    plan = plan_of(visitor, shared_run(visitor, FROM_SMEAR), budget_change_percent=-15)
    assert (plan["fits"], plan["chosen_by"], plan["best_single"]) == (False, "cheapest", None)
    assert plan["mix"] == [{"decision": "strategy", "strategy": "baseline", "share": 1}]
    assert plan["shortfall"] == pytest.approx(0.15 * sum(year["cost"] for year in plan["years"]))
    assert plan["headline"] == "No plan fits a cut of 15%"


def test_with_nothing_asked_it_is_the_plan_for_todays_budget(visitor):
    path = shared_run(visitor, FROM_SMEAR)
    plan, steps = plan_of(visitor, path), visitor.download(path, "json").json()["frontier"]["dalys"]
    assert plan == plan_of(visitor, path, budget_change=0, among="harmless", goal="dalys")
    rich = plan_of(visitor, path, per_daly=10**9)
    assert (rich["chosen_by"], rich["mix"][0]["strategy"]) == ("value", steps[-1])


@pytest.mark.parametrize("request_", [FROM_SMEAR, as_one_of_many(FROM_SMEAR)], ids=["one", "many"])
def test_what_cannot_be_used_is_refused_by_name(visitor, request_):
    path = shared_run(visitor, request_)
    for name, text in {
        "budget_change_percent": "-101",
        "budget_change": "nan",
        "goal": "money",
        "option": "molecular_all",
        "reach_by": "2032",
        "budget_years": "6",
        "instruments.laboratory.tests_a_year": "0",
        "costs.xpert": "-1",
        "costs.smear": "cheap",
        "costs.swab": "3",
        "budget_percent": "9",
        "rise": "9",
        "among": "only-molecular_all",
        "comparator": "current",
        "without": "xpert,swab",
        "instruments.clinic.price": "-1",
        "instruments.clinic.tests_a_year": "0",
        "instruments.van.price": "1",
    }.items():
        response = ask(visitor, path, **{name: text})
        assert (response.status_code, list(response.json()["errors"])) == (400, [name])
    both = ask(visitor, path, budget_change_percent=5, budget_change=5)
    assert "not both" in both.json()["errors"]["budget_change"][0]


AMPLE = {"budget_change_percent": 5000}
ON_SITE = {"option": "on_site_all"}
MOLECULAR = {"option": "molecular_all"}
# A question, and something more that changes its answer.
QUESTIONS = [
    (AMPLE, MOLECULAR),
    (AMPLE, {"among": "only-molecular_all"}),
    (AMPLE, {"among": "harmless", "without": "molecular_on_site,community_screening"}),
    (AMPLE | {"without": "molecular_on_site"}, {"among": "xpert"}),
    (AMPLE, {"goal": "mdr_cases"}),
    (AMPLE, {"period": "horizon"}),
    ({"budget_change_percent": 10}, {"budget_years": 2}),
    ({"budget_change_percent": -15}, {"without": "pooled_for_molecular"}),
    (MOLECULAR, {"buffer_percent": 50}),
    (MOLECULAR, {"budget_change": -1e6}),
    (MOLECULAR, {"budget_change": 1e6}),
    (MOLECULAR, {"budget_change_percent": 1}),
    ({"per_daly": 0}, {"per_daly": 300}),
    ({"per_daly": 300}, {"costs.screening_xray": 90, "costs.swab": 40}),
    (MOLECULAR, {"comparator": "on_site_all"}),
    (MOLECULAR, {"reach_by": 2029}),
    (MOLECULAR, {"start_year": 2040}),
    (MOLECULAR, {"repeat_percent": 25}),
    (MOLECULAR, {"instruments.laboratory.now": 3}),
    (MOLECULAR, {"instruments.laboratory.tests_a_year": 500}),
    (MOLECULAR, {"instruments.laboratory.price": 9000}),
    (ON_SITE, {"sites": 5000}),
    (ON_SITE, {"instruments.clinic.now": 40}),
    (ON_SITE, {"instruments.clinic.tests_a_year": 900}),
]


def flat(value, path=""):
    """Return every value in nested lists and dictionaries, by its path."""
    if not isinstance(value, dict | list):
        return {path: value}
    parts = value.items() if isinstance(value, dict) else enumerate(value)
    return {k: v for name, part in parts for k, v in flat(part, f"{path}.{name}").items()}


def figures(plan):
    of_one_route = ("places", "break_even", "best_single", "sentences", "notices")
    kept = {name: value for name, value in plan.items() if name not in of_one_route}
    return flat(kept | {"cautions": [code for code in caution_codes(plan) if code != "other_goal"]})


@pytest.mark.parametrize(("question", "more"), QUESTIONS, ids=lambda query: "&".join(query))
def test_one_place_gets_the_same_plan_by_both_routes(visitor, question, more):
    paths = [shared_run(visitor, request) for request in (SCREENING, as_one_of_many(SCREENING))]
    one, many = (plan_of(visitor, path, **question | more) for path in paths)
    assert list(one) == list(many)
    # Many places' yearly figures are stored to seven digits, and counts are then rounded up.
    assert figures(many) == {
        name: value if isinstance(value, str | None) else pytest.approx(value, rel=1e-4, abs=1e-2)
        for name, value in figures(one).items()
    }
    assert [flat(place["mix"]) for place in many["places"]] == [
        pytest.approx(flat(one["mix"]), abs=1e-4)
    ]
    assert figures(plan_of(visitor, paths[1], **question)) != figures(many)


def test_a_low_incidence_is_unsuitable_by_both_routes(visitor):
    low = {"setting": FROM_SMEAR["setting"] | {"incidence": 10}}
    for request in (low, as_one_of_many(low)):
        plan = plan_of(visitor, shared_run(visitor, request), budget_change_percent=10)
        assert caution_codes(plan)[0] == "unsuitable_setting"
        assert "not suitable" in caution_texts(plan)[0]


def test_openapi_describes_every_query_name_and_every_key_of_the_answer(visitor):
    whole = visitor.client.get("/api/v1/openapi.json").json()
    route = whole["paths"]["/api/v1/runs/{id}/plan"]["get"]

    def assert_described(value, schema):
        for one in schema.get("anyOf", ()):
            if one.get("type") != "null":
                return assert_described(value, one)
        if "$ref" in schema:
            schema = whole["components"]["schemas"][schema["$ref"].rpartition("/")[2]]
        if isinstance(value, dict):
            assert set(schema.get("required", ())) <= set(value)
            for name, part in value.items():
                described = schema.get("properties", {}).get(name)
                assert_described(part, described or schema["additionalProperties"])
        for part in value if isinstance(value, list) else ():
            assert_described(part, schema["items"])

    answer = route["responses"]["200"]["content"]["application/json"]["schema"]
    for request in (SCREENING, DISTRICTS):
        assert_described(
            plan_of(visitor, shared_run(visitor, request), budget_change_percent=30), answer
        )

    listed = {one["name"] for one in route["parameters"] if one["in"] == "query"}
    asked = {name for pair in QUESTIONS for query in pair for name in query}
    in_words = {"costs"}
    assert {name.partition(".")[0] for name in asked - listed} == in_words
    assert all(name in route["description"] for name in in_words)
    assert {name for name in listed - asked if not name.startswith("instruments.")} == set()
    instruments = {name: 7 for name in listed if name.startswith("instruments.")}
    assert len(instruments) == 15
    assert ask(visitor, shared_run(visitor, SCREENING), **instruments).status_code == 200
