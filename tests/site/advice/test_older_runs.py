"""Runs that were stored before an option, a correction or the pages' defaults came."""

import json
import sqlite3
from contextlib import closing
from dataclasses import replace
from uuid import UUID

import pytest

from flexdx.runs.models import Run
from flexdx.runs.storage import forget_result
from models_engine import __version__
from models_engine.diagnostics.inputs.request import ProgrammeOptions
from tests.site.advice.asking import (
    AS_ON_A_PAGE,
    DISTRICTS,
    SCREENING,
    VIEWS,
    ask,
    before_the_advice,
    caution_codes,
    headline,
    plain,
    plan_of,
    plan_shown,
    table_rows,
)
from tests.system.test_stored_runs import STORED, unpack


@pytest.fixture(scope="module")
def stored_rows(tmp_path_factory):
    """Return the fields of every comparison that releases 1.0 and 1.1 stored."""
    rows, names = [], ("id", "model", "name", "status", "request", "result", "draws")
    for release in STORED[:2]:
        unpack(release, path := tmp_path_factory.mktemp("stored") / "runs.sqlite3")
        with closing(sqlite3.connect(path)) as database:
            found = database.execute(f"SELECT {', '.join(names)} FROM runs_run")
            rows += [dict(zip(names, row, strict=True)) for row in found]
    return [row for row in rows if row["model"] in ("diagnostics", "places")]


@pytest.fixture
def old_runs(db, stored_rows):
    """Return each run's stored result by its path."""
    return {
        Run.objects.create(**row | {"id": UUID(row["id"])}).get_absolute_url(): json.loads(
            row["result"]
        )
        for row in stored_rows
    }


def test_runs_of_earlier_releases_have_plans_at_other_prices(visitor, old_runs):
    paths = [path for path, result in old_runs.items() if "strategies" in result]
    assert paths
    for path in paths:
        first = plan_of(visitor, path, rise=9, **{"costs.smear": 1})["years"][0]
        assert first["extra_cost"] == pytest.approx(0.09 * first["cost_without_plan"])


def test_an_old_link_keeps_its_plan(visitor, old_runs):
    differs = []
    for path in old_runs:
        page, plan = visitor.open(path, rise=3, start_year=2027), plan_of(visitor, path, rise=3)
        assert plan_shown(visitor, page) == plan
        assert plain(plan["headline"]).startswith(headline(page))
        differs.append(plan["mix"] != plan_of(visitor, path, rise=3, **AS_ON_A_PAGE)["mix"])
    assert any(differs)
    assert plan_shown(visitor, visitor.open(path))["goal"] == "dalys"


@pytest.mark.parametrize("key", ["strategies", "outcomes"], ids=["one", "many"])
def test_a_run_from_before_the_correction_says_so_and_can_be_run_again(visitor, old_runs, key):
    for path, result in old_runs.items():
        is_flagged = "corrected_model" in caution_codes(plan_of(visitor, path))
        assert is_flagged == ("programme" in result["request"])
    path = next(p for p, one in old_runs.items() if key in one and "programme" in one["request"])
    for view in VIEWS:
        assert "has been corrected" in before_the_advice(visitor.open(path + view))
    page = visitor.open(path, rise=25)
    address = next(one for one in page.html.split('"') if one.startswith(f"{path}again/"))
    again = visitor.send(page, to=address)
    assert visitor.result(again)["engine_version"] == __version__
    assert "has been corrected" not in again.text
    assert plan_shown(visitor, again)["budget"]["percent"] == 25
    assert visitor.download(path, "json").json() == old_runs[path]


@pytest.mark.parametrize(
    "request_",
    [SCREENING | {"uncertainty": {"samples": 10}, "years": 2}, DISTRICTS],
    ids=["one", "many"],
)
def test_a_run_outlasts_a_tenth_option(visitor, monkeypatch, request_):
    path, query = visitor.run(request_), {"rise": 30, "without": "swab", "costs.smear": 1}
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
        assert visitor.client.get(path + name, {"rise": 30}).status_code == 200

    later = visitor.open(f"{visitor.run(request_)}options/")
    assert list(table_rows(later, "Each option"))[-1].startswith("10. Tenth option")
