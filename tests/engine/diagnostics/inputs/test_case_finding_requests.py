import pytest

from models_engine import InputError, run
from models_engine.diagnostics import Request
from models_engine.diagnostics.uncertainty.varied_inputs import varied_inputs
from tests.examples import HIGH, TODAY, XRAY

FINDING = TODAY | {"case_finding": {}}
HIGH_RISK, COMMUNITY = "high_risk_screening", "community_screening"


def errors_of(request):
    with pytest.raises(InputError) as refusal:
        run(request)
    return refusal.value.errors


def own(key, **pathway):
    return {"key": key, "name": key, "everyone": {"first": "molecular", **pathway}}


def varied(request):
    return {path: one for one in varied_inputs(Request.parse(request)) for path in one.paths}


@pytest.mark.parametrize(
    ("levels", "field"),
    [
        ({COMMUNITY: {"people_percent": 98, "relative_prevalence": 0.5}}, "people_percent"),
        ({COMMUNITY: {"people_percent": 70}}, "people_percent"),
        ({COMMUNITY: {"relative_prevalence": 2.3}}, "relative_prevalence"),
        ({HIGH_RISK: {"people_percent": 12}}, "people_percent"),
        ({HIGH_RISK: {"relative_prevalence": 34}, COMMUNITY: None}, "relative_prevalence"),
        ({HIGH_RISK: {"people_percent": -1}}, "people_percent"),
        *(
            ({"less_testing": {"cut_percents": cuts}}, "cut_percents")
            for cuts in ([0], [100], [12.5], [10, 10], [1, 2, 3, 4, 5], [True], 15, "15")
        ),
    ],
)
def test_impossible_levels_are_refused_beside_their_field(levels, field):
    assert list(errors_of(TODAY | {"case_finding": levels})) == [
        f"case_finding.{next(iter(levels))}.{field}"
    ]


@pytest.mark.parametrize(
    ("request_", "field"),
    [
        ({"setting": HIGH, "case_finding": {}}, "case_finding"),
        ({"model": "places", "places": [{"setting": HIGH}], "case_finding": {}}, "case_finding"),
        (FINDING | {"comparator": COMMUNITY}, "comparator"),
        (FINDING | {"rollouts": [{"strategy": COMMUNITY}]}, "rollouts.0.strategy"),
        (FINDING | {"custom_strategies": [own(HIGH_RISK)]}, "custom_strategies.0.key"),
        (
            TODAY | {"custom_strategies": [own("a", first="pool")]},
            "custom_strategies.0.everyone.first",
        ),
        (TODAY | {"parameters": {"months_to_disease": 0}}, "parameters.months_to_disease"),
        (FINDING | {"custom_tests": [XRAY | {"key": "screening_xray"}]}, "custom_tests.0.key"),
        (TODAY | {"gdp_per_head": 99}, "gdp_per_head"),
        (TODAY | {"gdp_per_head": "much"}, "gdp_per_head"),
    ],
)
def test_what_cannot_be_run_is_refused(request_, field):
    assert list(errors_of(request_)) == [field]


def test_groups_may_fill_the_population_and_a_level_may_be_left_out():
    everyone = {"people_percent": 100, "relative_prevalence": 1}
    levels = {HIGH_RISK: None, COMMUNITY: everyone, "less_testing": None}
    request = Request.parse(TODAY | {"case_finding": levels})
    assert [one.key for one in request.actions if one.screened or one.cut_percent] == [COMMUNITY]
    assert Request.parse(request.model_dump()) == request


def test_without_case_finding_the_screening_xray_is_not_there():
    assert "screening_xray" not in run(TODAY).strategies["current"].spending
    assert not any("screening" in path for path in varied(TODAY))
    mine = {"custom_tests": [XRAY | {"key": "screening_xray"}]}
    result = run(TODAY | mine | {"custom_strategies": [own("a", triage="screening_xray")]})
    used = result.strategies["a"]
    assert used.spending["screening_xray"] == pytest.approx(3 * sum(used.resources["visit"]))


def test_screening_is_sampled_over_its_own_ranges():
    found = varied(FINDING | {"tests": {"smear": {"loss": 0.25}}})
    path = "tests.screening_xray.sensitivity_smear_{}".format
    assert found[path("positive")] is found[path("negative")]
    assert found[path("positive")].sampled == (0.70, 0.95)
    assert found["tests.screening_xray.loss"].paths == ("tests.screening_xray.loss",)
    assert found["costs.screening_xray"].sampled == (2, 10)
    assert found["parameters.early_smear_positive_share"].sampled == (0.20, 0.45)
    assert "parameters.early_smear_positive_share" not in varied({"setting": HIGH})


def test_gdp_sets_three_prices_and_their_ranges_unless_they_are_given():
    request = TODAY | {"gdp_per_head": 2500, "currency": "₹", "exchange_rate": 80}
    prices = Request.parse(request | {"costs": {"visit": 7}}).prices()
    assert (prices["visit"], prices["first_line"], prices["second_line"]) == (7, 14_400, 144_000)
    assert prices["molecular"] == 16 * 80
    found = varied(request | {"costs": {"visit": 7}})
    assert found["costs.first_line"].sampled == (7200, 28_800)
    assert found["costs.first_line"].peak == 14_400
    assert found["costs.visit"].sampled == pytest.approx((6.3, 7.7))
    richer = Request.parse(TODAY | {"gdp_per_head": 25_000})
    assert richer.costs.visit == pytest.approx(28.318, rel=1e-4)
    assert Request.parse({"setting": HIGH, "gdp_per_head": 2500}).costs.visit == 10
