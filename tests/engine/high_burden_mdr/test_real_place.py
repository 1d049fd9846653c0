"""A request with a resistant share starts from a steady state that has the place's figures."""

import pytest

from models_engine import InputError, run
from models_engine.high_burden_mdr import MODEL, HighBurdenMdrRequest
from models_engine.high_burden_mdr.calibration import calibrate
from models_engine.high_burden_mdr.measures import after
from models_engine.model import ignore_progress
from models_engine.text import code_of


def place(incidence, share, detection=1.5, mdr_detection=0.3, **parameters):
    today = {"detection_rate": detection, "mdr_detection_rate": mdr_detection}
    parameters |= {"programme_today": today, "long_run_years": 200, "sensitivity": {"samples": 40}}
    given = {"incidence": incidence, "mdr_percent": share, "parameters": parameters}
    return {"model": "high_burden_mdr"} | given


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ((300, 4, 1.5, 0.3), (32.36, 0.3011, 268.0, 11.14, 29.06)),
        ((60, 25, 3, 0.8), (37.83, 0.2969, 41.28, 13.75, 5.632)),
    ],
)
def test_the_check_values(given, expected):
    result = run(place(*given))
    end = result.scenarios["no_change"].end
    found = result.contact_rate, result.mdr_fitness, end.ds_incidence, end.mdr_incidence
    assert (*found, end.mortality) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    "request_",
    [
        place(0.05, 2),
        place(35, 55, 5.9, 5.9),
        place(1500, 1, 0.1, 0),
        place(200, 99),
        place(200, 5, 0, 0),
        place(200, 5, resistance_share=0, latent_reinfection=False),
    ],
)
def test_today_has_the_given_figures_and_stays_there(request_):
    rates, (today,) = calibrate(HighBurdenMdrRequest.parse(request_), ignore_progress)
    for years in (0, 100):
        then = after(today, rates, years)
        assert then.incidence == pytest.approx(request_["incidence"], rel=1e-6)
        assert 100 * then.mdr_share == pytest.approx(request_["mdr_percent"], rel=1e-6)


@pytest.mark.parametrize("share", [0, 0.1])
def test_a_share_below_what_treatment_creates_does_not_spread_and_says_so(share):
    result = run(place(200, share))
    assert (result.mdr_fitness, result.today.acquired_share > 0.9) == (0, True)
    assert result.today.incidence == pytest.approx(200)
    assert code_of(result.notices[0]) == "mdr_share_too_low"
    assert f"makes {100 * result.today.mdr_share:.3g}% of cases resistant" in result.notices[0]


def test_what_follows_from_today_is_the_places_own():
    result = run(place(300, 4, 2.5, 0.7))
    assert (result.history, result.before_mdr, result.crossover) == ([], None, None)
    assert {"no_crossover", "mdr_matched_earlier"}.isdisjoint(map(code_of, result.notices))
    assert result.fitness.curves["no_change"].mdr_share_at_own_fitness == pytest.approx(0.04)
    assert result.scenarios["mdr_detection_rate"].programme.mdr_detection_rate == 1.4
    drawn = result.sensitivity.points["detection_rate"]
    assert 1.25 <= min(drawn) < 2.5 < max(drawn) <= 5


@pytest.mark.parametrize(
    ("request_", "words"),
    [
        (place(None, 4), "^incidence: Give the incidence"),
        (place(300, 100), "^mdr_percent: Must be 99"),
        (place(19_000, 4), "^incidence: No steady epidemic"),
        (place(2000, 4, 6), "^incidence: No steady epidemic"),
        (place(300, 4, infectious_share=0), "^incidence: No steady epidemic"),
        (place(300, 4, fast_progression_rate=0, slow_progression_rate=0), "^incidence: No steady"),
        (place(300, 4, 0.1, 5), "^mdr_percent: .* times as well as other TB"),
    ],
)
def test_what_cannot_be_fitted_is_refused_before_it_runs(request_, words):
    with pytest.raises(InputError, match=words):
        MODEL.check(HighBurdenMdrRequest.parse(request_))
