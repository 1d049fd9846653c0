"""Runs that were stored before an option or a correction came."""

from dataclasses import replace

import pytest

from flexdx.runs.models import Run
from flexdx.runs.storage import forget_result
from models_engine import __version__, stored_json
from models_engine.diagnostics.inputs.request import ProgrammeOptions
from models_engine.registry import model_named
from tests.examples import REQUESTS
from tests.site.advice.asking import (
    DISTRICTS,
    SCREENING,
    VIEWS,
    ask,
    caution_codes,
    plan_of,
    plan_shown,
    shared_run,
    strategies_in,
    table_rows,
)
from tests.stored_runs import STORED, converted, runs_in

EARLIER = "earlier version of the model"


def stored(row):
    run = Run.objects.create(**{name: row[name] for name in row.keys() - {"draws"}})
    if row["draws"]:
        run.archives.create(content=row["draws"])
    return run


@pytest.fixture(scope="module")
def converted_rows():
    """Return the fields of every comparison that releases 1.0 and 1.1 stored, as converted."""
    rows = [row for release in STORED[:2] for row in runs_in(release)]
    return [converted(row) for row in rows if row["model"] in ("diagnostics", "places")]


@pytest.fixture
def old_runs(db, converted_rows):
    """Return each run's result by its path."""
    runs = list(map(stored, converted_rows))
    return {run.get_absolute_url(): stored_json.loads(run.result) for run in runs}


def test_runs_of_earlier_releases_have_every_kind_of_plan(visitor, old_runs):
    for path, result in old_runs.items():
        query = {"option": list(result["strategies"])[4]}
        plan = plan_of(visitor, path, **query)
        yearly = sum(year["extra_cost"] for year in plan["years"])
        assert yearly == pytest.approx(plan["extra_cost"], rel=1e-3)
        changed = plan_of(visitor, path, reach_by=2029, **query, **{"costs.smear": 1})
        assert 0 < changed["averted"]["deaths"] <= plan["averted"]["deaths"]
        assert changed["years"][0]["cost_without_plan"] < plan["years"][0]["cost_without_plan"]


@pytest.mark.parametrize("key", ["today", "outcomes"], ids=["one", "many"])
def test_a_run_from_before_the_correction_says_so_and_can_be_run_again(visitor, old_runs, key):
    for path, result in old_runs.items():
        is_flagged = "corrected_model" in caution_codes(plan_of(visitor, path))
        assert is_flagged == ("programme" in result["request"])
    path = next(p for p, one in old_runs.items() if key in one and "programme" in one["request"])
    for view in VIEWS:
        assert visitor.open(path + view).text.count(EARLIER) == 1
    page = visitor.open(path, budget_change_percent=25)
    address = next(one for one in page.html.split('"') if one.startswith(f"{path}again/"))
    again = visitor.send(page, to=address)
    assert visitor.result(again)["engine_version"] == __version__
    assert EARLIER not in again.text
    assert plan_shown(visitor, again)["budget"]["percent"] == 25
    assert visitor.download(path, "json").json() == old_runs[path]


def test_a_companion_says_so_too_once_its_model_is_revised(visitor, monkeypatch):
    path = shared_run(visitor, REQUESTS["reinfection"])

    def texts():
        notes = str(list(visitor.workbook(path)["Notes"].values))
        return [visitor.open(path).text, visitor.open(f"{path}brief/").text, notes]

    assert [text.count(EARLIER) for text in texts()] == [0, 0, 0]
    monkeypatch.setattr(model_named("reinfection").request_type, "revised_in", (99, 0, 0))
    assert [text.count(EARLIER) for text in texts()] == [1, 1, 1]


def test_the_packages_of_a_stored_run_are_strategies_of_one_decision(visitor):
    rows = [row for row in runs_in(STORED[2]) if "_with_community_screening" in row["result"]]
    assert {row["model"] for row in rows} == {"diagnostics", "places"}
    for row in rows:
        path = stored(converted(row)).get_absolute_url()
        plan = plan_of(visitor, path, budget_change_percent=5000)
        assert {one["decision"] for one in plan["mix"]} == {"strategy"}
        assert any("_with_" in key for key in strategies_in(plan))
        cut = plan_of(visitor, path, budget_change_percent=-15)
        assert (cut["fits"], cut["averted"]["deaths"] < 0) == (True, True)


@pytest.mark.parametrize(
    "request_",
    [SCREENING | {"uncertainty": {"samples": 10}, "years": 2}, DISTRICTS],
    ids=["one", "many"],
)
def test_a_run_outlasts_a_tenth_option(visitor, monkeypatch, request_):
    path, query = (
        visitor.run(request_),
        {"budget_change_percent": 30, "without": "swab", "costs.smear": 1},
    )
    before = plan_of(visitor, path, **query)
    nine = ProgrammeOptions.built_in
    tenth = replace(nine[-1], key="tenth", name="Tenth option")
    monkeypatch.setattr(ProgrammeOptions, "built_in", (*nine, tenth))
    forget_result(Run.objects.get().pk)
    assert plan_of(visitor, path, **query) == before
    assert list(ask(visitor, path, option="tenth").json()["errors"]) == ["option"]
    for view in VIEWS:
        page = visitor.open(path + view, among="xpert")
        assert (page.status, "Tenth option" in page.html) == (200, False)
    for name in ("plan.xlsx", "download.xlsx", "download.csv"):
        assert visitor.client.get(path + name, {"budget_change_percent": 30}).status_code == 200

    later = visitor.open(f"{visitor.run(request_)}options/")
    assert list(table_rows(later, "Each option"))[-1].startswith("10. Tenth option")
