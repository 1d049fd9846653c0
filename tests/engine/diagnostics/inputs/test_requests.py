import pytest

from models_engine import InputError, Setting, compare, run
from models_engine.diagnostics.inputs.estimates import Estimates
from tests.examples import HIGH, HIGH_INCIDENCE, XRAY_THEN_ULTRA

NO_DISEASE = dict.fromkeys(
    ["rapid_progression", "rapid_progression_hiv", "reactivation_rate", "reactivation_rate_hiv"], 0
)


def errors_of(request):
    with pytest.raises(InputError) as refusal:
        run(request)
    return refusal.value.errors


def one_strategy(**pathway):
    return {"custom_strategies": [{"key": "own", "name": "Own", "everyone": pathway}]}


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"incidence": float("nan")}, "incidence"),
        ({"incidence": float("inf")}, "incidence"),
        ({"incidence": 0.09}, "incidence"),
        ({"incidence": 3001}, "incidence"),
        ({"incidence": True}, "incidence"),
        ({"mdr_percent": -1}, "mdr_percent"),
        ({"mdr_percent": 100}, "mdr_percent"),
        ({"hiv_percent": None}, "hiv_percent"),
        ({"hiv_among_tb_percent": 5}, "hiv_percent"),
        ({"inh_percent": 97}, "inh_percent"),
        ({"population": 0}, "population"),
        ({"colour": "red"}, "colour"),
    ],
)
def test_a_bad_setting_is_refused_by_field(change, field):
    assert list(errors_of({"setting": HIGH | change})) == [f"setting.{field}"]


@pytest.mark.parametrize(
    ("options", "field"),
    [
        ({"years": 21}, "years"),
        ({"years": 2.5}, "years"),
        ({"model": "other"}, "model"),
        ({"model": ["diagnostics"]}, "model"),
        ({"variant": "best"}, "variant"),
        ({"comparator": "none"}, "comparator"),
        ({"costs": {"xpert": -1}}, "costs.xpert"),
        ({"country": "KEN"}, "country"),
        (
            {"parameters": {"acquired_from_susceptible": 0.05}},
            "parameters.acquired_from_susceptible",
        ),
        ({"parameters": {"months_before_care": 60}}, "parameters.months_before_care"),
        ({"parameters": NO_DISEASE}, "setting.incidence"),
        ({"tests": {"smear": {"rifampicin_sensitivity": 1}}}, "tests.smear.rifampicin_specificity"),
        ({"uncertainty": {"samples": 100_001}}, "uncertainty.samples"),
        (
            {"uncertainty": {"costs": {"xpert": {"low": 16, "high": 20}}}},
            "uncertainty.costs.xpert.low",
        ),
        ({"rollouts": [{"strategy": "none"}]}, "rollouts.0.strategy"),
        (one_strategy(first="none"), "custom_strategies.0.everyone.first"),
        (one_strategy(first="xpert", reflex="smear"), "custom_strategies.0.everyone.reflex"),
        (
            one_strategy(first="smear", confirmation="xpert"),
            "custom_strategies.0.everyone.confirmation",
        ),
        ({"custom_strategies": XRAY_THEN_ULTRA["custom_strategies"] * 13}, "custom_strategies"),
    ],
)
def test_bad_options_are_refused_by_field(options, field):
    assert list(errors_of({"setting": HIGH, **options})) == [field]


def test_a_ready_made_test_asks_for_what_no_study_gives():
    errors = errors_of({"setting": HIGH, "custom_tests": [{"template": "minidock_tongue_swab"}]})
    missing = {path.removeprefix("custom_tests.0.") for path in errors}
    assert missing == {"sensitivity_smear_positive", "days", "loss", "price"}


def test_a_decline_that_reactivation_forbids_is_explained():
    setting = HIGH | {"incidence": 5}
    errors = errors_of({"setting": setting, "parameters": {"reactivation_rate": 0.01}})
    assert "even with no transmission" in errors["setting.incidence"][0]


def test_overriding_one_test_property_keeps_the_others():
    tests = compare(HIGH_INCIDENCE, tests={"xpert": {"loss": 0}}).request.tests
    assert (tests.xpert.loss, tests.xpert.rifampicin_sensitivity, tests.smear.loss) == (
        0,
        0.944,
        0.15,
    )


def test_the_echoed_request_gives_the_same_result():
    result = compare(HIGH_INCIDENCE, **XRAY_THEN_ULTRA)
    assert run(result.model_dump(mode="json")["request"]).model_dump() == result.model_dump()


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        (HIGH | {"hiv_percent": 31}, "among TB patients?"),
        (HIGH | {"mdr_percent": 25}, "was capped"),
        (HIGH | {"incidence": 20}, "declining"),
    ],
)
def test_notices(setting, words):
    assert [words in notice for notice in compare(Setting(**setting)).notices] == [True]


def test_an_ordinary_setting_has_no_notice():
    assert compare(HIGH_INCIDENCE).notices == []


ATLANTIS = Estimates(
    code="ATL", name="Atlantis", year=2024, incidence=200, mdr_percent=2, mortality=4
).model_dump()


def test_a_missing_estimate_is_asked_for_and_not_taken_as_zero():
    assert list(errors_of({"estimates": ATLANTIS})) == ["setting.hiv_percent"]


def test_estimates_fill_the_setting_and_check_the_baseline():
    result = run({"estimates": ATLANTIS, "setting": {"hiv_percent": 1, "mdr_percent": 3}})
    setting = result.request.setting
    assert (setting.name, setting.incidence, setting.mdr_percent) == ("Atlantis", 200, 3)
    assert sum("more than twofold" in notice for notice in result.notices) == 1
