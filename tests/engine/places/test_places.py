from itertools import product

import numpy as np
import pytest

from models_engine import InputError, run
from models_engine.diagnostics import MODEL
from models_engine.places import PlacesRequest, PlacesResult
from tests.engine.planning.asking import plan_of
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


@pytest.mark.parametrize("effect", ["cases", "deaths", "dalys"])
@pytest.mark.parametrize("budget", [0, 150_000, 700_000, 1e9])
def test_a_budget_is_spread_as_brute_force_would(result, budget, effect):
    known, scales = [0, 1, 3], np.array([3, 9, 0.5])
    cost = result.per_100k("cumulative_cost")[:, known] * scales
    harm = result.per_100k(f"cumulative_{effect}")[:, known] * scales
    averted = {
        plan: (harm[0] - harm[plan, range(3)]).sum()
        for plan in product(range(10), repeat=3)
        if (cost[plan, range(3)] - cost[0]).sum() <= budget
    }
    found = plan_of(result, budget_change=budget, period="horizon", goal=effect)
    assert found.shares[0, 2] == 1  # the place without a population stays as it is
    assert found.extra_cost() <= budget
    assert found.averted(effect) == pytest.approx(max(averted.values()))
    assert plan_of(result, option=found.best_single).averted(effect) == pytest.approx(
        max(v for p, v in averted.items() if len(set(p)) == 1)
    )


TODAY = {
    "model": "places",
    "programme": {"molecular_percent": 30, "mortality": 30, "mortality_hiv": 2},
    "places": [
        {"setting": HIGH | {"population": 300_000}, "programme": {"notifications": 170}},
        {"setting": HIGH, "programme": {"mortality": 1.5}, "costs": {"molecular": 9}},
        {"setting": HIGH, "programme": {"notifications": 900, "molecular_percent": 100}},
        {"setting": HIGH, "programme": {"notifications": 800}},
    ],
    "empty_places": [{"name": "Islet", "population": 900}],
}


def test_from_today_each_place_has_its_own_result_series_and_misses():
    result = run(TODAY)
    for column, place in enumerate(result.places):
        alone = MODEL.run(result.request.request_for(place))
        for n, (key, strategy) in enumerate(alone.strategies.items()):
            for outcome, values in result.outcomes.items():
                assert values[key][column] == pytest.approx(getattr(strategy, outcome), rel=1e-9)
            for item in alone.request.prices():
                used = result.series(f"used.{item}")[n, column]
                assert used == pytest.approx(strategy.resources[item], rel=1e-6, abs=1e-3)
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
