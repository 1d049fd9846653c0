"""Reads pages and stored runs in a language that brackets every message, and looks for the rest."""

import json
import re

import pytest

from flexdx.pages import PAGES
from flexdx.runs.models import Run
from models_engine.text import NOTICES
from tests.examples import DISTRICTS, HIGH, REQUESTS
from tests.site.advice.asking import DISTRICTS as MANY
from tests.site.advice.asking import SCREENING, VIEWS, shared_run
from tests.site.places.sending import send
from tests.site.visitor import TYPED, speaking
from tests.stored_runs import earlier_rules

pytestmark = pytest.mark.usefixtures("db", "bracketed")

UNREADABLE_ROWS = DISTRICTS + "Bad,3500.5,2,3,1000,\nSégou,100,2,3,1000,\n"


def outside_brackets(page):
    text = page.text
    while (shorter := re.sub(r"⟦[^⟦⟧]*⟧", "", text)) != text:
        text = shorter
    return text


def unmarked_words(page):
    # What is left may be names, request paths, dates and citations, but no ordinary English.
    return re.findall(
        r".{0,30}(?<![\w.])(?:the|of|and|per|is|to|for|with|in)(?![\w.]).{0,30}",
        outside_brackets(page),
    )


def english_numbers(page):
    without_names = re.sub(r"FlexDx \S+|\S*(?:doi|/|_)\S*", "", outside_brackets(page))
    return re.findall(
        r".{0,30}(?<![\w.])\d+(?:\.\d+|,\d{3},\d{3}|%)(?![\w.]).{0,30}", without_names
    )


def test_forms_and_runs_made_in_english_are_read_wholly_in_another_language(visitor):
    results = [visitor.run(request) for name, request in REQUESTS.items() if name != "cross_border"]
    reader = speaking("fr")
    # A request's own names stay as they are, so the example scenarios must come from the form.
    border = reader.send(reader.open("/questions/cross-border/")).path
    results.append(reader.send(reader.open(f"{border}analysis/"), {"samples": "80"}).path)
    forms = [f"/{page.path}" for page in PAGES.values()]
    further = [f"{results[1]}analysis/", f"{results[1]}brief/", "/methods/", "/runs/", "/nothing/"]
    with_tabs = [*results[1:3], *(shared_run(visitor, one) for one in (SCREENING, MANY))]
    further += [path + view for path in with_tabs for view in VIEWS]
    pages = {
        path: reader.open(path, budget_change=500_000) for path in [*forms, *results, *further]
    }
    assert "⟦Compare strategies⟧" in pages["/"].text
    for faults in (unmarked_words, english_numbers):
        assert {path: found for path, page in pages.items() if (found := faults(page))} == {}


def test_a_run_is_stored_in_english_whatever_the_language_of_its_maker(visitor):
    typed = {"setting.incidence": "30", "hiv": "31.5"}
    french = speaking("fr")
    made = french.compare(typed)
    assert french.result(made) == visitor.result(visitor.compare(typed))
    assert re.search("⟦[^⟧]*31,5%", french.open(f"{made.path}sure/").text)
    assert "⟦Xpert for all⟧" in made.text
    shared = visitor.open(f"{made.path}sure/")
    assert "31.5%" in shared.text
    assert "⟦" not in shared.text


def test_a_files_problems_and_remarks_follow_the_reader_through_a_second_run(visitor):
    french = speaking("fr")
    first = send(french, UNREADABLE_ROWS)
    second = visitor.send(visitor.open("/places/", **{"from": first.path.split("/")[2]}))
    for path in (first.path, second.path):
        result = visitor.download(path, "json").json()
        (problem,), remarks = result["problems"], result["request"]["file_notices"]
        assert problem["message"] == "Must be 3,000 or less."
        assert remarks
        assert "⟦" not in json.dumps(result, ensure_ascii=False)
        assert problem["message"] in visitor.open(f"{path}sure/").text
        page = french.open(f"{path}sure/")
        assert "⟦Must be 3 000 or less.⟧" in page.text
        assert all(f"⟦{remark[:20]}" in page.text for remark in remarks)


def test_a_failed_runs_errors_follow_the_reader(visitor):
    steep = {"setting": HIGH | {"incidence_change_percent": -80}}
    path = visitor.run({"model": "places", "places": [steep]})
    french = speaking("fr")
    answer = french.client.get(f"/api/v1{path}".rstrip("/")).json()
    assert answer["status"] == "failed"
    assert "can reach from" in answer["error"]
    assert "⟦" not in answer["error"]
    page = french.open(path)
    assert "can reach from" in page.text
    assert unmarked_words(page) == []


@earlier_rules()
def test_a_name_that_the_user_chose_is_never_translated(visitor):
    own = {"key": "own", "name": "Clinic visit", "everyone": {"first": "xpert"}}
    # A foreign currency brings a notice that lists the costs, of which this is one.
    path = visitor.run({"setting": HIGH, "currency": "KES", "custom_strategies": [own]})
    assert 'value="own">Clinic visit<' in speaking("fr").open(f"{path}answer/").html

    french = speaking("fr")
    page = french.send(french.open("/"), TYPED | {"setting.name": "⟦Xpert for all⟧"})
    assert french.result(page)["request"]["setting"]["name"] == "⟦Xpert for all⟧"


def test_a_name_that_the_form_offered_follows_the_reader(visitor):
    name = "Chest X-ray, then Xpert Ultra"
    own = {"key": "own", "name": name, "everyone": {"first": "xpert"}}
    rollout = {"strategy": "own", "coverage_percent": 62.5}
    path = visitor.run({"setting": HIGH, "custom_strategies": [own], "rollouts": [rollout]})
    french = speaking("fr")
    assert f"⟦⟦{name}⟧ (62,5%" in french.open(path).text
    form = french.open("/", **{"from": path.split("/")[2]})
    assert form.fields["custom_strategies.0.name"] == f"⟦{name}⟧"
    assert french.result(french.send(form))["request"]["custom_strategies"][0]["name"] == name


def test_a_stored_notice_follows_its_wording(visitor, monkeypatch):
    path = visitor.run({"setting": HIGH | {"hiv_percent": 31.5}})
    assert "higher than almost" not in Run.objects.get().result
    monkeypatch.setitem(NOTICES, "doubtful_hiv", "Is it really %(percent)s%%?")
    assert visitor.download(path, "json").json()["notices"] == ["Is it really 31.5%?"]


def test_programs_get_english_and_people_their_language(visitor):
    french = speaking("fr")
    path = french.run(REQUESTS["comparison"])
    for address in (f"{path}download.csv", f"{path}download.json", "/api/v1/openapi.json"):
        assert french.client.get(address).content == visitor.client.get(address).content
    refused = french.post({"setting": HIGH | {"incidence": 3001}})
    assert refused.json() == {"errors": {"setting.incidence": ["Must be 3,000 or less."]}}
    assert "⟦Notes⟧" in french.workbook(path).sheetnames
