import re
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from models_engine.errors import InputError
from models_engine.high_burden_mdr import MODEL, HighBurdenMdrRequest
from models_engine.high_burden_mdr.calibration import given_rates
from models_engine.high_burden_mdr.equations import advance, rates_of_change
from models_engine.high_burden_mdr.request import Parameters

QUICK = {"long_run_years": 200, "sensitivity": {"samples": 30}}


def run(parameters=None, **request):
    return MODEL.run(
        HighBurdenMdrRequest.parse(request | {"parameters": QUICK | (parameters or {})})
    )


def slopes(state, rates):
    out = np.empty(10)
    rates_of_change(state, rates, out)
    return out


def test_the_solver_agrees_with_scipy():
    rates = given_rates(Parameters(contact_rate=100))._replace(mdr_detection_rate=5.0)
    start = np.full(10, 0.1)
    expected = solve_ivp(
        lambda _, state: slopes(state, rates), (0, 40), start, "DOP853", rtol=1e-11, atol=1e-14
    )
    assert advance(start, rates, 40) == pytest.approx(expected.y[:, -1], rel=1e-7)


def test_a_closed_population_loses_nobody():
    rates = given_rates(Parameters())._replace(mdr_detection_rate=0.4)
    assert slopes(np.random.default_rng(1).random(10), rates).sum() == pytest.approx(0, abs=1e-13)


def test_the_starting_state_matters():
    result = run({"starting_prevalence": 0.001})
    assert result.before_mdr.incidence == pytest.approx(291.6, rel=1e-3)


def test_without_acquired_resistance_there_is_no_mdr():
    result = run({"resistance_share": 0})
    assert (result.end.mdr_incidence, result.end.acquired_share, result.crossover) == (
        0,
        None,
        None,
    )
    assert result.fitness.curves["no_change"].threshold is None
    assert set(result.sensitivity.outcomes["mdr_incidence"].prcc.values()) == {None}


def test_when_tb_dies_out_no_share_is_given():
    result = run({"contact_rate": 0.5, "long_run_years": 5000})
    assert set(result.fitness.curves["no_change"].mdr_share) == {None}
    assert any("dies out" in notice for notice in result.notices)


def test_a_lever_set_to_zero_is_a_change():
    result = run(levers={"detection_rate": 0})
    assert result.end.mortality > result.scenarios["no_change"].end.mortality
    assert not result.scenarios["detection_rate"].is_example


def test_a_today_far_from_the_given_incidence_is_flagged():
    result = run({"years_with_mdr": 100}, incidence=425)
    assert result.today.incidence > 1.5 * 425
    assert any("far from" in notice for notice in result.notices)


@pytest.mark.parametrize("incidence", [0.001, 15_000])
def test_an_unreachable_incidence_gives_a_range_that_can_be_reached(incidence):
    with pytest.raises(InputError) as caught:
        MODEL.check(HighBurdenMdrRequest(incidence=incidence))
    ends = re.search(r"from (\S+) to (\S+)", caught.value.errors["incidence"][0]).groups()
    for end in (float(text.replace(",", "")) for text in ends):
        assert run(incidence=end).before_mdr.incidence == pytest.approx(end)


def test_the_seed_alone_decides_the_samples_even_across_threads():
    with ThreadPoolExecutor(3) as pool:
        first, again, other = pool.map(
            lambda seed: run({"sensitivity": {"samples": 50, "seed": seed}}), [1, 1, 2]
        )
    assert first == again
    assert first.sensitivity.points != other.sensitivity.points


@pytest.mark.parametrize(
    ("request_", "field"),
    [
        ({"incidence": 0}, "incidence"),
        ({"years": 0}, "years"),
        ({"levers": {"detection_rate": 72}}, "levers.detection_rate"),
        ({"levers": {"bcg_coverage_percent": -1}}, "levers.bcg_coverage_percent"),
        ({"levers": {"vaccine": 1}}, "levers.vaccine"),
        ({"parameters": {"mdr_fitness": float("nan")}}, "parameters.mdr_fitness"),
    ],
)
def test_bad_input_is_refused_by_field(request_, field):
    with pytest.raises(InputError, match=f"^{field}: "):
        HighBurdenMdrRequest.parse(request_)


def test_progress_can_cancel():
    def cancel(share):
        if share > 0.3:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        MODEL.finish(HighBurdenMdrRequest(), [], cancel)
