from functools import partial

import pytest

from models_engine.high_burden_mdr import MODEL, HighBurdenMdrRequest

close = partial(pytest.approx, rel=1e-3)


def run(**request):
    return MODEL.run(HighBurdenMdrRequest.parse({"model": "high_burden_mdr"} | request))


def headline(moment):
    return moment.ds_incidence, moment.mdr_incidence, moment.mortality


@pytest.fixture(scope="module")
def result():
    return run()


@pytest.fixture(scope="module")
def all_levers():
    return run(
        levers={
            "detection_rate": 1,
            "mdr_detection_rate": 0.72,
            "bcg_coverage_percent": 100,
            "treatment_loss_rate": 1,
        }
    )


def test_reproduction_numbers(result):
    assert result.contact_rate == 24
    assert result.reproduction.model_dump() == close(
        {"disease_years_per_infection": 0.9899, "r0": 8.315, "mdr_r0": 5.821}
    )


def test_before_mdr(result):
    assert (result.before_mdr.incidence, result.before_mdr.ds_latent_share) == close(
        (436.8, 0.4737)
    )
    assert result.before_mdr.mdr_incidence == 0


def test_calibration():
    result = run(incidence=425, levers={"mdr_detection_rate": 0.3})
    assert result.contact_rate == close(23.78)
    assert result.before_mdr.incidence == pytest.approx(425)
    assert result.end.mdr_incidence < result.scenarios["no_change"].end.mdr_incidence
    assert "25 years ago" in result.notices[0]


def test_crossover(result):
    assert result.crossover.years_after_mdr_arose == close(4.837)
    assert result.crossover.mdr_share == close(0.005527)


def test_today(result):
    today = result.today
    assert (today.mdr_share, today.acquired_share) == close((0.04426, 0.06015))
    assert (today.unprotected_share, today.incidence) == close((0.1027, 470.8))
    assert (today.ds_prevalence, today.mdr_prevalence) == close((603.2, 49.13))
    assert today.mortality == close(71.62)


def test_no_levers_means_no_change(result):
    assert headline(result.end) == close((419.0, 46.48, 74.55))
    assert result.end == result.scenarios["no_change"].end


@pytest.mark.parametrize(
    ("lever", "expected"),
    [
        ("detection_rate", (334.8, 48.17, 55.28)),
        ("mdr_detection_rate", (423.9, 14.72, 64.79)),
        ("bcg_coverage_percent", (396.4, 42.87, 71.01)),
        ("treatment_loss_rate", (503.3, 57.49, 98.92)),
    ],
)
def test_each_lever_alone(all_levers, lever, expected):
    scenario = all_levers.scenarios[lever]
    assert headline(scenario.end) == close(expected)
    assert scenario.change_percent.mortality / 100 + 1 == close(expected[2] / 74.55)
    assert not scenario.is_example


def test_empty_levers_are_shown_at_helpful_examples(result):
    examples = [scenario for scenario in result.scenarios.values() if scenario.is_example]
    assert len(examples) == 4
    assert all(scenario.change_percent.mortality < 0 for scenario in examples)


def test_series_join_at_today(all_levers):
    assert [moment.year for moment in all_levers.history] == list(range(-25, 1))
    for scenario in all_levers.scenarios.values():
        assert scenario.yearly[0] == all_levers.today
        assert [moment.year for moment in scenario.yearly] == list(range(11))


def test_long_run_with_and_without_reinfection(result):
    curves = result.reinfection
    at = curves.contact_rate.index
    assert curves.with_reinfection[at(24)] == close(478.4)
    without = [curves.without_reinfection[at(rate)] for rate in (24, 40, 100)]
    assert without == close([261.2, 401.5, 536.5])


def thresholds(result):
    curves = result.fitness.curves
    return [curves[f"{amount}_mdr_treatment"].threshold for amount in ("no", "half", "full")]


def test_fitness_thresholds(result):
    assert thresholds(result) == close([0.3490, 0.5722, 0.7604])
    assert result.fitness.curves["no_change"].mdr_share_at_own_fitness == close(1)


def test_fitness_thresholds_after_500_years():
    assert thresholds(run(parameters={"long_run_years": 500})) == close([0.3827, 0.6193, 0.8191])


def test_levers_push_in_the_published_directions(result):
    outcomes, band = result.sensitivity.outcomes, result.sensitivity.noise_band
    deaths = outcomes["mortality"].prcc
    assert deaths["detection_rate"] < deaths["mdr_detection_rate"] < -band
    assert deaths["treatment_loss_rate"] > band
    assert outcomes["mdr_incidence"].prcc["mdr_detection_rate"] < -0.9
    assert outcomes["ds_incidence"].prcc["bcg_coverage_percent"] < -band


def test_result_survives_json(result):
    assert MODEL.result_type.model_validate_json(result.model_dump_json()) == result
