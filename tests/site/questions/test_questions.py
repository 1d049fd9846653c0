import re
from html import unescape

import pytest

from flexdx.pages import QUESTIONS
from models_engine import run
from tests.site.visitor import upload

STUDIES = (
    "Study;Incidence;Reinfections;Recurrences\nA;5,3;4;15\nB;11;19;73\nC;101;32;52\nD;313;24;31\n"
)


@pytest.mark.parametrize("question", QUESTIONS, ids=lambda page: page.model.name)
def test_the_untouched_form_gives_the_engines_default_result(visitor, question):
    page = visitor.send(visitor.open(f"/{question.path}"))
    assert visitor.result(page) == run({"model": question.model.name}).model_dump(mode="json")
    header, first, *_rest = visitor.workbook(page.path)["Summary"].values
    assert any(isinstance(cell, float) for cell in first)
    assert header[0] in visitor.download(page.path, "csv").content.decode()


def test_a_comparison_carries_its_incidence_to_each_question(visitor):
    page = visitor.compare({"setting.incidence": "312.5"})
    links = re.findall(r'href="(/questions/[^"]+\?[^"]+)"', visitor.open(f"{page.path}sure/").html)
    assert len(links) == 4
    for link in links:
        form = visitor.open(unescape(link))
        own = {"mdr_percent": "4", "calibration_year": "2024", "regions.1.incidence": "20"}
        own |= {f"regions.{n}.population": "50000" for n in (0, 1)}
        own |= {f"travel.{n}.trips_per_resident": "0.5" for n in (0, 1)}
        asked = {name: text for name, text in own.items() if form.fields.get(name) == ""}
        assert len(asked) == {"mdr": 1, "cross-border": 6}.get(link.split("/")[2], 0)
        request = visitor.result(visitor.send(form, asked))["request"]
        assert request.get("regions", [request])[0]["incidence"] == 312.5


@pytest.mark.parametrize(
    ("path", "field", "value"),
    [
        ("preventive-therapy", "incidence", "9000"),
        ("cross-border", "regions.1.incidence", "0.1"),
    ],
)
def test_an_unreachable_target_gets_the_range_beside_its_field(visitor, path, field, value):
    page = visitor.send(visitor.open(f"/questions/{path}/"), {field: value})
    if "This run has no result" in page.text:  # too slow to tell at submission
        page = visitor.open(f"/questions/{path}/", **{"from": page.path.split("/")[2]})
    assert re.search(r"[\d.]+ to (about )?[\d,.]+", page.errors[field])


@pytest.mark.parametrize(
    "request_",
    [
        {"model": "preventive_therapy", "coverage_percent": 0},
        {"model": "preventive_therapy", "incidence": 0, "course_price": 0},
        {"model": "high_burden_mdr", "parameters": {"resistance_share": 0}},
        {"model": "high_burden_mdr", "parameters": {"contact_rate": 0.1}},
        {"model": "cross_border", "scenarios": []},
    ],
)
def test_results_with_nothing_to_report_still_read(visitor, request_):
    path = visitor.run(request_)
    assert 'class="headline"' in visitor.open(path).html
    assert "Notes" in visitor.workbook(path).sheetnames


def test_a_third_region_can_be_added(visitor):
    form = visitor.send(visitor.open("/questions/cross-border/"), {"action": "add:regions"})
    page = visitor.send(form, {"regions.2.incidence": "80", "regions.2.population": "20,000"})
    assert visitor.result(page)["regions"][2]["incidence"] == pytest.approx(80, rel=1e-5)


def test_a_file_of_studies_is_fitted(visitor):
    page = visitor.send(visitor.open("/questions/reinfection/"), {"file": upload(STUDIES)})
    studies = visitor.result(page)["fit"]["studies"]
    assert [(s["name"], s["incidence"]) for s in studies][:2] == [("A", 5.3), ("B", 11)]
    assert "Likelihood ratio test" in page.text


def test_every_bad_study_is_named(visitor):
    content = STUDIES.replace("4;15", "40;15").replace("101", "x")
    form = visitor.send(visitor.open("/questions/reinfection/"), {"file": upload(content)})
    assert re.findall(r"Row (\d)", form.errors["file"]) == ["2", "4"]
