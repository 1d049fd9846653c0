import numpy as np
import pytest

from models_engine.cross_border import MODEL, CrossBorderRequest
from models_engine.errors import InputError
from models_engine.model import ignore_progress

PROGRAMME_LEVERS = {
    "detection_rate",
    "treatment_start_rate",
    "treatment_dropout_rate",
    "treatment_response_rate",
    "cure_share",
    "extrapulmonary_completion_share",
}

# Keyed by parameter, home and place. From 1,000 random samples of an independent solution.
EVERYONE = {
    ("pulmonary_share", 1, 1): 0.8824,
    ("reactivation_rate", 1, 1): 0.8822,
    ("self_cure_rate", 1, 1): -0.8629,
    ("transmission_rate", None, 1): 0.8559,
    ("fast_progression_share", 1, 1): 0.7704,
    ("tb_death_rate", 1, 1): -0.7091,
    ("detection_rate", 1, 1): -0.2586,
    ("extrapulmonary_completion_share", 1, 1): -0.1153,
}
AUSTRALIANS = {
    ("detection_rate", 2, 2): -0.1745,
    ("cure_share", 2, 2): -0.05923,
    ("treatment_response_rate", 2, 2): 0.02114,
    ("detection_rate", 1, 1): -0.04872,
    ("trips_per_resident", 1, 2): 0.4911,
    ("return_rate", 1, 2): -0.4870,
}


def table(ranking):
    return {(row.parameter, row.home, row.place): row.prcc for row in ranking.inputs}


def within_tolerance(expected):
    return {
        key: pytest.approx(value, abs=0.05 if abs(value) > 0.6 else 0.12)
        for key, value in expected.items()
    }


@pytest.fixture(scope="module")
def analysis(run):
    return run(sensitivity={}).sensitivity


def test_the_paper_s_design(analysis):
    assert (analysis.samples, analysis.failed, len(analysis.everyone.inputs)) == (3000, 0, 50)
    assert analysis.noise_band == pytest.approx(2 / np.sqrt(3000 - 50 - 1))


def test_coefficients_for_everyone(analysis):
    found = table(analysis.everyone)
    assert {key: found[key] for key in EVERYONE} == within_tolerance(EVERYONE)
    assert next(key for key in found if key[0] in PROGRAMME_LEVERS) == ("detection_rate", 1, 1)


def test_the_inputs_above_a_tenth_are_all_the_first_region_s(analysis):
    above = {key for key, value in table(analysis.everyone).items() if abs(value) > 0.1}
    # The eighth is within its own tolerance of the threshold, so it may fall on either side.
    assert above | {("extrapulmonary_completion_share", 1, 1)} == set(EVERYONE)


def test_coefficients_for_australians(analysis):
    found = table(analysis.regions[1])
    assert {key: found[key] for key in AUSTRALIANS} == within_tolerance(AUSTRALIANS)
    # Their own case finding is within its tolerance of the threshold, and is checked above.
    del found["detection_rate", 2, 2]
    assert sum(abs(value) > 0.2 for value in found.values()) == 14


def test_case_finding_matters_only_after_the_programme_starts(analysis):
    row = next(row for row in analysis.everyone.inputs if row.parameter == "detection_rate")
    over_time = dict(zip(analysis.years, row.prcc_over_time, strict=True))
    assert abs(over_time[1995]) < 2 * analysis.noise_band
    assert over_time[2032] == row.prcc
    assert row.beyond_noise
    assert row.label == "Case finding: residents of South Fly"


def test_shares_are_not_sampled_above_one(analysis):
    assert {row.high for row in analysis.everyone.inputs if row.parameter == "cure_share"} == {1}


def test_inputs_that_are_zero_are_left_out(run):
    route = {"home": 1, "destination": 2, "parameters": {"detection_rate": 0}}
    idle = {"home": 2, "destination": 1, "trips_per_resident": 0}
    result = run(travel=[route, idle], sensitivity={"samples": 60})
    assert len(result.sensitivity.everyone.inputs) == 50 - 13 - 1


def test_parts_give_one_result_in_any_order():
    request = CrossBorderRequest.parse({"start_year": 2000, "sensitivity": {"samples": 760}})
    backwards = [MODEL.parts.run(request, index, ignore_progress) for index in (1, 0)]
    assert MODEL.part_count(request) == 2
    assert MODEL.finish(request, backwards[::-1], ignore_progress) == MODEL.run(request, threads=2)


def test_failed_samples_are_counted_and_reported():
    request = CrossBorderRequest.parse({"sensitivity": {"samples": 60}})
    part = MODEL.parts.run(request, 0, ignore_progress)
    part["person_years"][..., :3] = np.nan
    result = MODEL.finish(request, [part], ignore_progress)
    assert (result.sensitivity.samples, result.sensitivity.failed) == (57, 3)
    assert "3 model runs could not be solved" in result.notices[-1]
    part["person_years"][..., :8] = np.nan
    with pytest.raises(InputError, match=r"sensitivity\.samples"):
        MODEL.finish(request, [part], ignore_progress)


def test_progress_can_stop_a_part():
    def cancel(share_done):
        if share_done > 0.1:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        MODEL.parts.run(CrossBorderRequest.parse({"sensitivity": {}}), 0, cancel)
