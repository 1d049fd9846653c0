import numpy as np
import pytest

from models_engine import InputError, run
from models_engine.diagnostics import MODEL
from models_engine.places import PlacesRequest, PlacesResult
from tests.examples import HIGH, XRAY_THEN_ULTRA

PLACES = [
    {"setting": HIGH | {"population": 300_000}},
    {"setting": {"incidence": 12, "mdr_percent": 0, "hiv_percent": 0, "population": 900_000}},
    {"setting": HIGH | {"name": "Falling", "incidence_change_percent": -90}, "row": 7},
    {"setting": HIGH | {"inh_percent": 9, "mdr_percent_at_horizon": 6}},
    {
        "setting": {
            "incidence": 600,
            "mdr_percent": 30,
            "hiv_among_tb_percent": 60,
            "population": 5e4,
        },
        "costs": {"xpert": 3},
    },
]


@pytest.fixture(scope="module")
def result():
    return run({"model": "places", "places": PLACES, "costs": {"visit": 4}, **XRAY_THEN_ULTRA})


def test_each_place_has_exactly_its_own_result(result):
    assert result.computed == [0, 1, 3, 4]
    for column, place in enumerate(result.places):
        alone = MODEL.run(result.request.request_for(place))
        for outcome, by_strategy in result.outcomes.items():
            for key, values in by_strategy.items():
                assert values[column] == pytest.approx(
                    getattr(alone.strategies[key], outcome), rel=1e-12
                )
    assert (alone.request.costs.visit, alone.request.costs.xpert) == (4, 3)


def test_a_place_that_cannot_be_run_is_reported(result):
    (problem,) = result.problems
    assert (problem.row, problem.name, problem.column) == (7, "Falling", "incidence_change_percent")


def test_with_no_good_place_the_run_fails():
    with pytest.raises(InputError, match="Row 7"):
        run({"model": "places", "places": PLACES[2:3]})


TODAY = {
    "model": "places",
    "programme": {"molecular_percent": 30, "mortality": 30, "mortality_hiv": 2},
    "places": [
        {"setting": HIGH | {"population": 300_000}, "programme": {"notifications": 170}},
        {"setting": HIGH, "programme": {"mortality": 1.5}, "costs": {"molecular": 9, "pool": 1}},
        {"setting": HIGH, "programme": {"notifications": 900, "molecular_percent": 100}},
        {"setting": HIGH, "programme": {"notifications": 800}},
    ],
    "empty_places": [{"name": "Islet", "population": 900}],
    "case_finding": {},
}


def test_from_today_each_place_has_its_own_result_series_and_misses():
    result = run(TODAY)
    for column, place in enumerate(result.places):
        alone = MODEL.run(result.request.request_for(place))
        rows = result.applies()[:, column]
        assert np.array(list(result.choices))[rows].tolist() == list(alone.choices)
        assert result.undiagnosed()[column] == pytest.approx(alone.today.undiagnosed_prevalence)
        for outcome in result.outcomes:
            found = result.per_100k(outcome)[rows, column]
            assert found == pytest.approx(alone.per_100k(outcome)[:, 0], rel=1e-9)
        for name in (name for name in result.draws if name.startswith("change.")):
            (before, change), own = (one.yearly(name[7:]) for one in (result, alone))
            assert before[column] == pytest.approx(own[0][0])
            assert change[rows, column] == pytest.approx(own[1][:, 0], rel=1e-6, abs=1e-9)
        assert {miss.figure: miss.modelled for miss in result.missed if miss.place == column} == {
            figure: pytest.approx(one.modelled)
            for figure, one in alone.targets.items()
            if not one.is_met
        }
    short = (
        "“Pulmonary notifications per 100,000” could not be met. The incidence given leaves no "
        "room for people who recover or die undiagnosed."
    )
    assert result.place_notices[short] == [2, 3]
    assert PlacesResult.model_validate(result.model_dump(mode="json")).request == result.request


def test_a_places_own_programme_selects_todays_start():
    own = {"setting": HIGH, "programme": {"molecular_percent": 10}}
    assert PlacesRequest.parse({"places": [own]}).comparator == "current"
    unset = {"places": [own | {"programme": None}], "programme": None}
    assert PlacesRequest.parse(unset).comparator == "baseline"
    impossible = [{"mortality": 251}, {"mortality": 3, "mortality_hiv": 4}]
    others = [own | {"programme": own["programme"] | values} for values in impossible]
    with pytest.raises(InputError) as refusal:
        PlacesRequest.parse({"places": [own, {"setting": HIGH}, *others]})
    assert list(refusal.value.errors) == [
        "places.1.programme.molecular_percent",
        "places.2.programme.mortality",
        "places.3.programme.mortality_hiv",
    ]
