import csv
import json
from pathlib import Path

import numpy as np
import pytest

from models_engine import Setting, compare, run
from models_engine.diagnostics.inputs.built_in import PUBLISHED
from models_engine.diagnostics.inputs.request import Options
from models_engine.diagnostics.inputs.setting import PRESETS
from models_engine.diagnostics.model.batch import Batch, central_values
from models_engine.diagnostics.model.care import Care, weighted
from models_engine.diagnostics.model.reach import Reach
from models_engine.diagnostics.model.strata import STRAINS
from tests.engine.formulas import evaluate
from tests.examples import HIGH_INCIDENCE

REFERENCE = Path(__file__).parent / "reference"
SPECIFICATION = json.loads((REFERENCE / "specification.json").read_text())
PROGRAM = json.loads((REFERENCE / "program-2014.json").read_text())
TODAY = json.loads((REFERENCE / "todays-programme.json").read_text())
ACTIONS = json.loads((REFERENCE / "actions.json").read_text())


def assert_agrees(case, calibration_tolerance, tolerance_of):
    result = run(case["request"])
    for name, value in case["calibration"].items():
        assert getattr(result.calibration, name) == pytest.approx(value, rel=calibration_tolerance)
    for key, outcomes in case["strategies"].items():
        for name, value in outcomes.items():
            found = getattr(result.strategies[key], name)
            assert found == pytest.approx(value, rel=tolerance_of(name)), (key, name)
    return result


@pytest.mark.parametrize("name", SPECIFICATION)
def test_the_independent_implementation(name):
    assert_agrees(SPECIFICATION[name], 1e-3, lambda outcome: 1e-3)


@pytest.mark.parametrize("case", TODAY.values(), ids=TODAY)
def test_the_independent_implementation_of_todays_programme(case):
    result = assert_agrees(case, 1e-3, lambda outcome: 1e-3)
    assert list(result.strategies) == list(case["strategies"])
    today = result.today.model_dump(include=set(case["today"]))
    assert today == pytest.approx(case["today"], rel=1e-3)


@pytest.mark.parametrize("name", [name for name, case in ACTIONS.items() if "actions" in case])
def test_the_independent_implementation_of_actions(name):
    case = ACTIONS[name]
    result = run(case["request"])
    assert list(result.actions) == list(case["actions"])
    for key, expected in (case["actions"] | {"current": case["current"]}).items():
        for field, value in expected.items():
            wanted = value if field == "decision" else pytest.approx(value, rel=1e-3)
            assert getattr(result.choices[key], field) == wanted, (key, field)
    for key, expected in case["care_year_1"].items():
        found = {count: result.choices[key].care[count][0] for count in expected}
        assert found == pytest.approx(expected, rel=1e-3), key


@pytest.mark.parametrize("name", PROGRAM)
def test_the_2014_program(name):
    assert_agrees(
        PROGRAM[name], 0.025, lambda o: 0.015 if o in ("incidence", "mortality") else 0.02
    )


def test_every_diagnostic_attempt():
    batch = Batch.of(Options(), [central_values(Options(), HIGH_INCIDENCE)])
    reach = Reach(batch, PUBLISHED)
    care, prices = Care(reach.design), Options().prices()
    shares = reach.shares([[(strategy, 1)] for strategy in PUBLISHED])
    numbers = batch.values | dict(zip(reach.design.reaches, shares, strict=True))
    with_tb = {
        "p_cured": care.cured,
        "p_failed": care.failed,
        "delay_days": care.days_to_cure,
        "test_and_visit_cost": care.per_patient(lambda a: weighted(a.tests, prices)),
        "course_cost": care.per_patient(
            lambda a: weighted(a.cured, prices) + weighted(a.failed, prices)
        ),
    }
    without_tb = {
        "test_and_visit_cost": care.per_person_without_tb(
            lambda a: weighted(a.tests_without_tb, prices)
        ),
        "course_cost": care.per_person_without_tb(lambda a: weighted(a.courses_without_tb, prices)),
    }
    rows = list(csv.DictReader((REFERENCE / "attempts.csv").read_text().splitlines()))
    assert len(rows) == 9 * 4 * 7
    for row in rows:
        has_tb = row["strain"] != "no_tb"
        place = (
            int(row["hiv"]),
            int(row["previously_treated"]),
            STRAINS.index(row["strain"]) if has_tb else 0,
            int(row["smear"] == "positive"),
        )
        strategy = [strategy.key for strategy in PUBLISHED].index(row["strategy"])
        for column, values in (with_tb if has_tb else without_tb).items():
            found = evaluate(values[place], numbers)[strategy]
            assert found == pytest.approx(float(row[column]), rel=1e-4), (row, column)


def change(result, key, outcome):
    ours, baseline = (getattr(result.strategies[k], outcome) for k in (key, "baseline"))
    return 100 * (ours / baseline - 1)


def printed(value):
    """A figure given to one decimal."""
    return pytest.approx(value, abs=0.06)


def test_the_papers_baseline():
    today = compare(HIGH_INCIDENCE).today
    assert 100 * today.mortality / today.incidence == printed(13.9)
    assert today.hiv_among_tb_percent == printed(13.2)
    assert today.previously_treated_percent == printed(12.6)
    assert today.mdr_percent_previously_treated == printed(15.5)
    assert today.duration_years == pytest.approx(1.19, abs=0.006)
    assert 100 - today.reactivation_percent == printed(80.0)
    assert compare(PRESETS["low_incidence"]).today.reactivation_percent == printed(60.7)


@pytest.mark.parametrize(
    ("options", "outcome", "expected"),
    [
        ({}, "incidence", -19.5),
        ({}, "cost_year_1", 56.9),
        ({"parameters": {"empiric_treatment": 0.375}}, "incidence", -12.7),
        ({"parameters": {"empiric_treatment": 0.125}}, "incidence", -31.2),
        ({"parameters": {"months_before_care": 4.5}}, "incidence", -27.0),
        ({"parameters": {"months_before_care": 13.5}}, "incidence", -13.8),
        ({"parameters": {"reactivation_rate": 0.001}}, "incidence", -14.5),
        ({"parameters": {"reactivation_rate": 0.00025}}, "incidence", -23.3),
        ({"costs": {"second_line": 10_000}}, "cost_year_1", 85.9),
        ({"costs": {"xpert": 30}}, "cost_year_1", 72.5),
        ({"costs": {"first_line": 1000}}, "cost_year_1", 39.5),
    ],
)
def test_the_papers_xpert_figures(options, outcome, expected):
    assert change(compare(HIGH_INCIDENCE, **options), "xpert_all", outcome) == printed(expected)


def test_same_day_smear_saves_money_only_at_the_end():
    result = compare(HIGH_INCIDENCE)
    assert change(result, "same_day_smear", "cost_rate_end") == printed(-2.1)
    assert change(result, "same_day_smear", "cumulative_cost") == printed(3.2)


def test_the_papers_high_hiv_figures():
    result = compare(PRESETS["high_hiv"])
    outcomes = ("incidence", "mortality", "mdr_incidence", "cost_year_1", "cost_rate_end")
    found = np.array([change(result, "xpert_hiv", outcome) for outcome in outcomes])
    assert found == printed([-5.1, -25.3, -7.3, 41.5, 28.2])


def test_zero_mdr():
    result = compare(Setting(incidence=250, mdr_percent=0, hiv_percent=0.83))
    assert result.calibration.mdr_fitness == 0
    assert result.calibration.transmission_rate == pytest.approx(34.108, rel=1e-3)
    assert result.strategies["baseline"].mdr_incidence == pytest.approx(0.21289, rel=1e-3)
    assert result.strategies["xpert_all"].incidence == pytest.approx(202.04, rel=1e-3)
