import numpy as np
import pytest
from scipy.linalg import expm

from models_engine.preventive_therapy import MODEL, PreventiveTherapyRequest
from models_engine.preventive_therapy.request import Parameters
from models_engine.preventive_therapy.steady_state import highest_incidence
from models_engine.preventive_therapy.variants import staged_variants


def close(expected):
    return pytest.approx(expected, rel=1e-3)


@pytest.fixture(scope="module")
def result():
    request = {"model": "preventive_therapy", "incidence": 500, "coverage_percent": 5, "years": 10}
    return MODEL.run(PreventiveTherapyRequest.parse(request))


def test_the_defaults_are_the_published_setting(result):
    assert PreventiveTherapyRequest.parse({"model": "preventive_therapy"}) == result.request


@pytest.mark.parametrize(
    ("key", "risk", "fast_share"),
    [
        ("1M", 0.1106, 0.7666),
        ("1R", 0.1731, 0.5227),
        ("2M", 0.1112, 0.7630),
        ("2R", 0.1727, 0.5187),
        ("3M", 0.2011, 0.3307),
        ("3R", 0.2143, 0.3967),
    ],
)
def test_lifetime_risk(result, key, risk, fast_share):
    variant = result.variants[key]
    assert (variant.lifetime_risk, variant.fast_share) == close((risk, fast_share))


def test_matched_variants(result):
    assert result.variants["3M-matched"].immediate_share == close(0.08414)
    assert result.variants["3R-matched"].immediate_share == close(0.09005)


@pytest.mark.parametrize(
    ("key", "expected"),
    {
        "1M": (20.23, 20.03, 2931, 52.65, 55.67),
        "1R": (13.23, 23.25, 2664, 55.83, 47.72),
        "2M": (19.09, 21.52, 2897, 55.60, 52.10),
        "2R": (13.23, 23.50, 2664, 56.52, 47.13),
        "3M": (12.63, 26.99, 2629, 65.82, 39.94),
        "3R": (10.31, 26.89, 2481, 64.72, 38.34),
        "3M-matched": (19.17, 10.99, 2911, 23.50, 123.9),
        "3R-matched": (13.14, 22.62, 2661, 52.33, 50.85),
    }.items(),
)
def test_impact_at_500(result, key, expected):
    v = result.variants[key]
    assert (v.contact_rate, v.reduction_percent, v.courses, v.cases_averted, v.nnt) == close(
        expected
    )


def ends(ranges):
    return (
        ranges.reduction_percent.low,
        ranges.reduction_percent.high,
        ranges.nnt.low,
        ranges.nnt.high,
    )


def test_range(result):
    assert ends(result.range) == close((10.99, 26.99, 38.34, 123.9))
    assert (result.range.nnt.low_variant, result.range.nnt.high_variant) == ("3R", "3M-matched")


def test_immediate_convention(result):
    other = result.other_convention
    assert other.convention == "immediate"
    assert ends(other.range) == close((13.15, 30.78, 35.69, 112.5))
    assert (other.variants["1M"].reduction_percent, other.variants["1M"].nnt) == close(
        (22.51, 52.96)
    )


def test_steady_incidence_at_a_contact_rate_of_20(result):
    curves = result.by_contact_rate
    at = curves.contact_rate.index(20)
    assert [curves.incidence[key][at] for key in ("1M", "2M", "3M")] == close([482.2, 609.7, 970.0])
    assert curves.incidence["1M"][1] == 0


@pytest.mark.parametrize(("years", "incidence", "nnt"), [(5, 1017, 34.83), (1, 3103, 25.22)])
def test_lowest_number_needed_to_treat(result, years, incidence, nnt):
    curve = next(curve for curve in result.fast_latency if curve.duration_years == years)
    assert (curve.incidence_at_lowest_nnt, curve.lowest_nnt) == close((incidence, nnt))
    assert curve.lowest_nnt <= min(curve.nnt)


def test_fast_latency_at_a_contact_rate_of_42():
    variants = staged_variants(Parameters(), np.array([5.0, 1.0]))
    assert 1e5 * highest_incidence(variants, Parameters(), contact_rate=42) == close([1008, 3685])
    assert variants.lifetime_risk(0.02) == pytest.approx(0.11)


def test_curves_pass_through_the_headline_figures(result):
    curves = result.by_incidence
    at = curves.incidence.index(500)
    assert curves.incidence[-1] == 1000
    for key, variant in result.variants.items():
        assert curves.nnt[key][at] == pytest.approx(variant.nnt)
        assert curves.reduction_percent[key][at] == pytest.approx(variant.reduction_percent)


def test_risk_builds_towards_the_lifetime_risk(result):
    years = np.array(result.cumulative_risk.years)
    for key, risk in result.cumulative_risk.risk.items():
        assert risk[0] == pytest.approx(result.variants[key].immediate_share)
        assert (np.diff(risk) > 0).all()
        assert risk[-1] < result.variants[key].lifetime_risk
    slow = 0.00337 / 0.02337 * (1 - np.exp(-0.02337 * years))
    assert result.cumulative_risk.risk["3M"] == pytest.approx(0.0665 + 0.9335 * slow)


def test_risk_through_both_stages_matches_the_matrix_exponential(result):
    flows = np.array([[-0.9746, 0, 0], [0.872, -0.020594, 0], [0.0826, 0.000594, 0]])
    at = result.cumulative_risk.years.index(5)
    assert result.cumulative_risk.risk["1M"][at] == pytest.approx(expm(5 * flows)[2, 0])


def test_the_slow_start_is_stated(result):
    assert "8.5 out of 10" in result.notices[0]
    assert result.variants["1M"].yearly_incidence[:2] == pytest.approx([500, 500])


def test_result_survives_json(result):
    assert MODEL.result_type.model_validate_json(result.model_dump_json()) == result
