import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models_engine import run
from models_engine.diagnostics import Request, notices
from models_engine.diagnostics.fitting.programme import FITTED
from models_engine.diagnostics.model.batch import central_values
from models_engine.text import notice
from tests.examples import TODAY
from tests.programme_oracle import ProgrammeOracle

seeded = settings(derandomize=True, deadline=None, max_examples=60, database=None)


@st.composite
def any_programme(draw, lowest=1):
    def between(low, high):
        return draw(st.floats(low, high))

    incidence = float(np.exp(between(np.log(lowest), np.log(1500))))
    hiv = draw(st.just(0) | st.floats(0.1, 70))
    programme = {
        "molecular_percent": between(0, 100),
        "confirmed_percent": between(20, 100),
        "extrapulmonary_percent": between(0, 40),
        "tested_per_notified": between(1, 40),
        "clinical_with_tb_percent": between(0, 100),
    }
    if draw(st.booleans()):
        programme["notifications"] = incidence * between(0.1, 1.5)
    if draw(st.booleans()):
        programme["mortality"] = incidence * between(0.005, 0.6)
        if draw(st.booleans()):
            programme["mortality_hiv"] = programme["mortality"] * between(0, 0.9)
    setting = {"incidence": incidence, "mdr_percent": between(0, 40), "hiv_among_tb_percent": hiv}
    return {"setting": setting, "programme": programme}


def changed(setting=(), **programme):
    return {
        "setting": TODAY["setting"] | dict(setting),
        "programme": TODAY["programme"] | programme,
    }


@seeded
@given(any_programme(lowest=84))
def test_current_stays_where_it_was_fitted(request):
    result = run(request | {"years": 20})
    current = result.strategies["current"]
    for series in (*current.rates.values(), *current.care.values(), *current.resources.values()):
        assert series == pytest.approx([series[0]] * len(series), rel=1e-6, abs=1e-9)
    assert current.care["notifications"][0] == pytest.approx(result.today.notifications)


@seeded
@given(any_programme())
def test_each_target_is_met_or_named(request):
    result, programme = run(request), request["programme"]
    pulmonary = 1 - programme["extrapulmonary_percent"] / 100
    assert result.today.incidence == pytest.approx(
        request["setting"]["incidence"] * pulmonary, rel=1e-5
    )
    wanted = {name: programme[name] for name in ("confirmed_percent", "tested_per_notified")}
    wanted |= {
        n: programme[n] * pulmonary for n in ("notifications", "mortality") if n in programme
    }
    if "mortality_hiv" in programme and request["setting"]["hiv_among_tb_percent"]:
        wanted["mortality_with_hiv"] = programme["mortality_hiv"] * pulmonary
    for name, value in wanted.items():
        is_met = abs(getattr(result.today, name) - value) <= 0.005 * value
        is_named = any(f"“{notices.TARGET_LABELS[name]}”" in text for text in result.notices)
        assert is_met != is_named, name
    for name, (low, _guess, high) in FITTED.items():
        assert low * 0.999999 <= getattr(result.calibration, name) <= high * 1.000001


@seeded
@given(any_programme())
def test_at_full_coverage_molecular_for_all_is_current(request):
    request["programme"]["molecular_percent"] = 100
    found = run(request).strategies
    for key in (
        "molecular_all",
        "molecular_if_hiv",
        "swab_replaces_smear",
        "on_site_replaces_smear",
    ):
        assert found[key].model_dump(exclude={"name", "option"}) == found["current"].model_dump(
            exclude={"name", "option"}
        )


@seeded
@given(any_programme(lowest=84))
def test_the_cascade_narrows_and_adds_up(request):
    for key, strategy in run(request).strategies.items():
        care = {name: sum(series) for name, series in strategy.care.items()}
        assert care["tested"] > care["patients_tested"]
        if key == "current":  # a better test also treats patients who were tested before today
            assert care["patients_tested"] >= care["treated_with_tb"]
        assert care["treated_with_tb"] >= care["confirmed_with_tb"] > 0
        assert care["treated_with_tb"] + care["treated_without_tb"] == pytest.approx(
            care["notifications"]
        )
        assert sum(strategy.spending.values()) == pytest.approx(strategy.cumulative_cost)


def test_a_figure_out_of_reach_rests_on_a_bound_and_the_others_are_met():
    result = run(changed(notifications=400))
    assert result.calibration.access == pytest.approx(1.25)
    assert [name for name, target in result.targets.items() if not target.is_met] == [
        "notifications"
    ]
    short = 100 * (1 - result.today.notifications / 340)
    (said,) = (text for text in result.notices if f"340, a difference of {short:.0f}%" in text)
    assert said.endswith("no room for people who recover or die undiagnosed.")
    assert "no room" not in " ".join(run(changed(notifications=5)).notices)


def test_the_notice_tells_the_assumed_share_of_clinical_diagnoses_from_the_fitted_one():
    result = run(changed(clinical_with_tb_percent=1))
    fitted = f"{result.today.clinical_with_tb_percent:.3g}"
    assert f"assumed to be 1%. To meet the other figures, the fit changed it to {fitted}%" in (
        " ".join(result.notices)
    )


def test_the_decline_and_the_warning_follow_pulmonary_incidence():
    def of(incidence):
        return run(
            {
                "setting": TODAY["setting"] | {"incidence": incidence},
                "programme": {"molecular_percent": 50},
            }
        )

    assert of(55).strategies["current"].incidence < 55 * 0.85 - 0.01
    assert of(60).strategies["current"].incidence == pytest.approx(51)
    assert of(23).notices[0] == notice("unsuitable_setting")
    assert notice("unsuitable_setting") not in of(24).notices


def test_a_trend_bends_current():
    result = run(changed({"incidence_change_percent": -3, "mdr_percent_at_horizon": 2.5}))
    current = result.strategies["current"]
    assert current.incidence == pytest.approx(187 * 0.97**5, rel=1e-3)
    assert 100 * current.mdr_incidence_new / current.incidence_new == pytest.approx(2.5, rel=1e-3)


@pytest.mark.parametrize(
    "request_",
    [
        changed(
            {"incidence": 30, "mdr_percent": 18}, notifications=22, mortality=4, mortality_hiv=1
        ),
        changed(confirmed_percent=35, tested_per_notified=2.5, clinical_with_tb_percent=55),
        changed({"hiv_among_tb_percent": 60}, molecular_percent=10, mortality_hiv=28)
        | {
            "tests": {"xray": {"loss": 0.1, "days": 3}, "lam": {"days": 2, "loss": 0.2}},
            "costs": {"first_line": 90, "swab": 3},
            "years": 12,
        },
    ],
    ids=["declining", "at a bound", "own tests and prices"],
)
def test_agrees_with_the_oracle(request_):
    result, parsed = run(request_), Request.parse(request_)
    oracle = ProgrammeOracle(central_values(parsed, parsed.setting))
    for key, expected in oracle.compare(parsed.years).items():
        found = result.strategies[key].model_dump(include=set(expected))
        assert found == pytest.approx(expected, rel=1e-3), key
    assert result.calibration.model_dump(include=set(FITTED)) == pytest.approx(
        oracle.fitted, rel=1e-3
    )
