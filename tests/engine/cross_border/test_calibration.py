import re
from contextlib import suppress

import numpy as np
import pytest

from models_engine.cross_border import MODEL, CrossBorderRequest
from models_engine.cross_border.parameters import Parameters
from models_engine.errors import InputError

UNREACHABLE = [{"incidence": 4000, "population": 1e5}, {"incidence": 6, "population": 1e5}]


def stated_range(message):
    low, high = re.search(r"from about ([\d.]+) to about ([\d.]+)", message).groups()
    return float(low), float(high)


@pytest.mark.parametrize(
    "places",
    [
        [(5, 46407), (6, 8576)],
        [(600, 3e7), (30, 2e7)],
        [(200, 1.4e9), (50, 1.4e9)],
        [(6, 8576), (250, 46407)],
        [(5, 3.3e8), (25, 1.3e8)],
        [(250, 100), (6, 100)],
        [(250, 46407), (0.28, 8576)],
        [(250, 46407), (6, 8576), (120, 5e7)],
        [(250, 46407), (6, 8576), (100, 1e6), (20, 5e4), (400, 3e7), (3, 1e5)],
    ],
)
def test_reachable_targets_are_met(run, places):
    result = run(*places, scenarios=[])
    for region, asked in zip(result.regions, result.request.regions, strict=True):
        counted = region.yearly.population[result.years.index(asked.population_year)]
        assert (region.incidence, counted) == pytest.approx(
            (asked.incidence, asked.population), rel=1e-6
        )


def test_visits_alone_set_a_floor(refusal):
    errors = refusal((250, 46407), (0.1, 8576))
    assert list(errors) == ["regions.1.incidence"]
    assert stated_range(errors["regions.1.incidence"])[0] == pytest.approx(0.2732, rel=0.002)


def test_too_high_a_target_gives_the_ceiling_and_what_would_help(refusal):
    errors = refusal((900, 46407), (6, 8576))
    assert list(errors) == ["regions.0.incidence"]
    assert stated_range(errors["regions.0.incidence"])[1] == pytest.approx(642.4, rel=0.002)
    assert "reactivation rate" in errors["regions.0.incidence"]


def test_following_that_advice_reaches_the_target(run):
    first = {"incidence": 900, "population": 46407, "parameters": {"reactivation_rate": 0.01}}
    result = run(regions=[first, {"incidence": 6, "population": 8576}])
    assert result.regions[0].incidence == pytest.approx(900, rel=1e-6)


def test_the_stated_ceiling_is_the_real_one(run, refusal):
    first = (300, 1e6)
    ceiling = stated_range(refusal(first, (2000, 1e8))["regions.1.incidence"])[1]
    reached = run(first, (0.99 * ceiling, 1e8)).regions[1]
    assert reached.incidence == pytest.approx(0.99 * ceiling, rel=1e-6)
    assert list(refusal(first, (1.01 * ceiling, 1e8))) == ["regions.1.incidence"]


def test_a_region_that_tb_cannot_reach_is_refused(refusal):
    assert "no travel" in refusal(travel=[])["regions.1.incidence"]


def test_check_refuses_without_a_run(monkeypatch):
    monkeypatch.setattr("models_engine.deadline.CHECK_SECONDS", 600)
    with pytest.raises(InputError, match=r"regions\.0\.incidence"):
        MODEL.check(CrossBorderRequest.parse({"regions": UNREACHABLE}))


def test_a_check_that_runs_out_of_time_leaves_the_refusal_to_the_run(monkeypatch, refusal):
    monkeypatch.setattr("models_engine.deadline.CHECK_SECONDS", -1)
    assert MODEL.check(CrossBorderRequest.parse({"regions": UNREACHABLE})) is None
    assert list(refusal(regions=UNREACHABLE)) == ["regions.0.incidence"]


@pytest.mark.parametrize("seed", range(6))
def test_parameters_at_their_bounds_give_a_fit_or_a_refusal(run, seed):
    random = np.random.default_rng(seed)
    declared = dict(Parameters.declarations())
    del declared["programme_start_year"]
    regions = [
        {
            "incidence": incidence,
            "population": random.choice([100, 5e9]),
            "parameters": {
                name: random.choice(declaration.bounds)
                for name, declaration in declared.items()
                if random.random() < 0.3
            },
        }
        for incidence in (250, 6)
    ]
    fitted = None
    with suppress(InputError):
        fitted = [region.incidence for region in run(regions=regions).regions]
    assert fitted is None or fitted == pytest.approx([250, 6], rel=1e-6)
