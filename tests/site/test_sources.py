"""Every model credits an input to WHO, to the user, or to its default's own source."""

import json

import pytest
from django.urls import reverse

from flexdx.countries.models import Country
from flexdx.runs.models import Run
from flexdx.runs.pages import page_of
from flexdx.web.declared import input_values
from flexdx.web.listings import inputs_of
from models_engine.registry import parse_request
from tests.examples import DISTRICTS, REQUESTS, TODAY
from tests.site.visitor import upload
from tests.site.who import GDP, NOTIFICATIONS, load

pytestmark = pytest.mark.usefixtures("db")

YOURS = "Your figure"
WHO = "World Health Organization (WHO), Global TB database, 2024"
COVERAGE = "parameters.programme_today.detection_percent"
MDR_COVERAGE = "parameters.programme_today.mdr_detection_percent"
BORDER = {
    "regions.0.population": "46407",
    "regions.1.population": "90000",
    "regions.1.incidence": "6",
    "travel.0.trips_per_resident": "0.05",
    "travel.1.trips_per_resident": "0.07",
}
# Each question's button, what the user must add, and an input that the country fills.
QUESTIONS = [
    ("preventive-therapy", "country", {}, "incidence"),
    ("reinfection", "country", {}, "incidence"),
    ("mdr", "country", {"mdr_percent": "3", MDR_COVERAGE: "0"}, COVERAGE),
    ("cross-border", "country:regions.0", BORDER, "regions.0.incidence"),
]


def sources(visitor, path):
    """Return the workbook's sources by path, once the page is seen to give the same."""
    path = f"/runs/{path.split('/')[2]}/"
    rows = [row for row in visitor.workbook(path)["Inputs"].values if row[-1]]
    is_question = not page_of(Run.objects.get(pk=path.split("/")[2]).model).has_plan
    text = visitor.open(path if is_question else f"{path}sure/").text
    found = {row[4]: row[3] for row in rows}
    assert all(f"{source} {name}" in text for name, source in found.items() if source)
    return found


def listed(request):
    return {one.path: one.source for one in inputs_of(page_of(request.model), request)}


def with_value(data, path, value):
    step, _dot, rest = path.partition(".")
    key = int(step) if isinstance(data, list) else step
    changed = data.copy()
    changed[key] = with_value(data[key], rest, value) if rest else value
    return changed


@pytest.mark.parametrize("name", REQUESTS)
def test_no_changed_number_is_credited_to_anyone_but_the_user(name):
    request = parse_request(REQUESTS[name])[1]
    request = request.filled() if name == "cross_border" else request
    data, before, tried = request.model_dump(), listed(request), 0
    for one in input_values(request, page_of(request.model).unlisted_inputs):
        if isinstance(one.value, str) or one.path not in before:
            continue
        assert before[one.path], one.path
        other = one.value + 1 if isinstance(one.value, int) else 0.93 * one.value + 0.001
        try:
            changed = type(request).model_validate(with_value(data, one.path, other))
        except ValueError:
            continue
        assert listed(changed).get(one.path, YOURS) == YOURS, one.path
        tried += 1
    assert tried > 10


def test_defaults_that_depend_on_other_inputs_keep_their_own_sources(visitor):
    border = sources(visitor, visitor.run({"model": "cross_border"}))
    assert YOURS not in border.values()
    assert "Hickson" in border["regions.0.incidence"]
    assert "Trauer" in border["regions.1.parameters.birth_rate"]
    money = {"currency": "KSh", "exchange_rate": 130, "gdp_per_head": 2000}
    prices = listed(parse_request(TODAY | money | {"costs": {"smear": 4}})[1])
    assert (prices["costs.visit"], prices["costs.smear"]) == ("From GDP per head", YOURS)
    assert "India" in prices["costs.molecular"]
    tests = listed(parse_request(REQUESTS["uncertainty"])[1])
    assert tests["custom_tests.1.days"] == YOURS
    assert tests["custom_tests.1.specificity"] not in (YOURS, "FlexDx's default", "")


def test_the_example_studies_are_not_the_users(visitor):
    form = visitor.send(visitor.open("/questions/reinfection/"), {"action": "example"})
    found = sources(visitor, visitor.send(form, {"studies.0.incidence": "7.7"}).path)
    assert [path for path, source in found.items() if source == YOURS] == ["studies.0.incidence"]
    assert "Verver" in found["incidence"]


def filled_in(visitor, question, action, typed):
    load(NOTIFICATIONS)
    form = visitor.open(f"/questions/{question}/")
    return visitor.send(visitor.send(form, {"country": "ATL", "action": action}), typed)


@pytest.mark.parametrize(("question", "action", "typed", "path"), QUESTIONS)
def test_a_countrys_figure_is_whos_until_typed_over(visitor, who, question, action, typed, path):
    made = filled_in(visitor, question, action, typed)
    found = sources(visitor, made.path)
    assert (found[path], {found[name] for name in typed} - {YOURS}) == (WHO, set())
    assert "Hickson" not in found.get("regions.0.population_year", "")
    Country.objects.all().delete()
    again = visitor.open(f"/questions/{question}/", **{"from": made.path.split("/")[2]})
    assert "From WHO's figures for 2024" in again.text
    assert sources(visitor, visitor.send(again, {"name": "Other"}).path)[path] == WHO
    assert sources(visitor, visitor.send(again, {path: "61"}).path)[path] == YOURS


@pytest.mark.parametrize(("question", "action", "typed", "path"), QUESTIONS)
def test_a_run_with_no_record_is_checked_against_its_country(
    visitor, who, question, action, typed, path
):
    made = filled_in(visitor, question, action, typed)
    request = visitor.result(made)["request"]
    del request["from_who"]
    assert sources(visitor, visitor.run(json.dumps(request)))[path] == WHO
    Country.objects.all().delete()
    assert listed(parse_request(request)[1])[path] == YOURS


def test_whos_figure_typed_over_with_the_default_is_the_users(visitor, who):
    made = filled_in(visitor, "reinfection", "country", {"incidence": "313"})
    assert sources(visitor, made.path)["incidence"] == YOURS


def test_a_comparison_credits_who_and_the_world_bank(visitor, who):
    load(NOTIFICATIONS, GDP)
    form = visitor.send(visitor.open("/"), {"country": "ATL", "action": "country"})
    made = visitor.send(form, {"setting.mdr_percent": "3"})
    found = sources(visitor, made.path)
    assert {found["setting.incidence"], found["programme.confirmed_percent"]} == {WHO}
    assert found["gdp_per_head"] == "World Bank, 2024 (CC BY 4.0)"
    assert [path for path, source in found.items() if source == YOURS] == ["setting.mdr_percent"]
    analysis = visitor.open(reverse("analysis", args=[made.path.split("/")[2]]))
    made = visitor.send(analysis, {"samples": "200", "setting.incidence.high": "300"})
    found = sources(visitor, made.path)
    assert found["uncertainty.setting.incidence.low"] == WHO
    typed = {path for path, source in found.items() if source == YOURS}
    assert typed == {"setting.mdr_percent", "uncertainty.setting.incidence.high"}


def test_districts_credit_who_and_the_world_bank(visitor, who):
    load(NOTIFICATIONS, GDP)
    typed = {"country": "ATL", "programme.molecular_percent": "33", "action": "review"}
    form = visitor.send(visitor.open("/places/"), typed | {"file": upload(DISTRICTS)})
    made = visitor.send(form)
    again = visitor.send(visitor.open("/places/", **{"from": made.path.split("/")[2]}))
    for found in (sources(visitor, made.path), sources(visitor, again.path)):
        assert found["programme.confirmed_percent"] == WHO
        assert found["gdp_per_head"] == "World Bank, 2024 (CC BY 4.0)"
        assert [p for p, source in found.items() if source == YOURS] == [
            "programme.molecular_percent"
        ]
