"""The migration of runs from format 1."""

import json

import pytest
from django.utils import translation

from flexdx.runs.storage import unpack
from models_engine import stored_json
from models_engine.text import code_of
from tests.stored_runs import STORED, converted, runs_in

FORMAT_1 = STORED[:3]


def row_of(release, model, containing=""):
    return next(r for r in runs_in(release) if r["model"] == model and containing in r["result"])


@pytest.mark.parametrize("release", FORMAT_1, ids=lambda path: path.name)
def test_stored_figures_stay_and_a_second_conversion_changes_nothing(release):
    for row in runs_in(release):
        run = converted(row)
        after = unpack(run["draws"]) if run["draws"] else {}
        for name, array in unpack(row["draws"]).items() if row["draws"] else ():
            assert (after[name] == array).all()
        assert converted(row | {n: run[n] for n in ("request", "result", "draws")}) == run


def test_missing_years_add_up_to_the_stored_totals():
    run = converted(row_of(FORMAT_1[0], "places"))
    series, stored = unpack(run["draws"]), json.loads(run["result"])["outcomes"]
    deaths = (series["before.deaths"][:, None] + series["change.deaths"]).sum(axis=0)
    for computed, totals in zip(deaths, stored["cumulative_deaths"].values(), strict=True):
        assert computed == pytest.approx(totals, rel=5e-4)


def test_missing_figures_come_from_the_model_as_it_was_before_its_corrections():
    row = row_of(FORMAT_1[1], "places", '"programme"')
    stored = unpack(row["draws"])
    computed = unpack(converted(row | {"draws": None})["draws"])
    assert computed.keys() > stored.keys()
    for name, array in stored.items():
        assert computed[name] == pytest.approx(array, rel=1e-3, abs=1e-3)


@pytest.mark.parametrize("release", FORMAT_1, ids=lambda path: path.name)
def test_a_notice_gets_its_code_and_values(release):
    row = row_of(release, "diagnostics", "does not reach")
    result = converted(row)["result"]
    notices = stored_json.loads(result)["notices"]
    assert notices == json.loads(row["result"])["notices"]
    assert list(map(code_of, notices)) == ["older_xpert", "uncovered_patients"]
    with translation.override("fr"):
        french = stored_json.loads(result)
    assert french["notices"][1].startswith("Les patients")
    assert french["strategies"]["same_day_xpert"]["name"] == "Xpert le jour même"


def test_a_notice_that_has_been_reworded_stays_as_text():
    row = row_of(FORMAT_1[0], "reinfection")
    with translation.override("fr"):
        notices = stored_json.loads(converted(row)["result"])["notices"]
    then = json.loads(row["result"])["notices"]
    assert notices[:3] == then[:3]
    assert code_of(notices[3]) == "approximate_p_values"


def test_a_failed_run_keeps_its_errors_in_every_language():
    recipe = {"message": "Must be %(le)s or less.", "with": {"le": {"number": "3,000"}}}
    wording = json.dumps({"outcome": {"Must be 3,000 or less.": recipe}})
    errors = json.dumps({"incidence": ["Must be 3,000 or less.", "Something else."]})
    failed = {"result": "", "errors": errors, "wording": wording}
    run = converted(row_of(FORMAT_1[2], "reinfection") | failed)
    with translation.override("pt"):
        first, second = stored_json.worded_errors(run["errors"])["incidence"]
    assert ("3.000" in first, "Must" in first, second) == (True, False, "Something else.")


def test_a_run_whose_years_cannot_be_computed_says_why_and_keeps_its_result():
    row = row_of(FORMAT_1[0], "places")
    result = json.loads(row["result"])
    result["request"]["places"][result["computed"][0]]["setting"]["incidence_change_percent"] = -80
    run = converted(row | {"result": json.dumps(result)})
    assert run["status"] == "failed"
    assert "cannot reach this trend" in run["errors"]["places"][0]
    assert json.loads(run["result"])["outcomes"] == result["outcomes"]
