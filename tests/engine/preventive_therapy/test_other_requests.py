import numpy as np
import pytest
from scipy.integrate import solve_ivp

from models_engine.errors import InputError
from models_engine.preventive_therapy import MODEL, PreventiveTherapyRequest


def run(**request):
    return MODEL.run(PreventiveTherapyRequest.parse({"years": 3} | request))


def plain_model_1(beta, years, theta, u, m, tau, q, c=0.000594, k=0.0826, e=0.872):
    """The equations as published, brought to rest by a long run and not by algebra."""

    def change(_, state, theta):
        s, lf, ls, i, p, _, _ = state
        lam, cases = beta * i, k * lf + c * ls
        return [
            u * (s + lf + ls + i + p) + m * i - (lam + u) * s,
            lam * (s + q * (ls + p)) - (k + e + u + theta) * lf,
            e * lf + tau * i - (q * lam + c + u + theta) * ls,
            cases - (tau + u + m) * i,
            theta * (lf + ls) - (q * lam + u) * p,
            theta * (lf + ls),
            cases,
        ]

    options = {"method": "LSODA", "rtol": 1e-11, "atol": 1e-14}
    rest = solve_ivp(change, (0, 5000), [0.99, 0, 0, 0.01, 0, 0, 0], args=(0,), **options).y[:, -1]
    end = solve_ivp(change, (0, years), [*rest[:5], 0, 0], args=(theta,), **options).y[:, -1]
    before = change(0, rest, 0)[-1]
    return 1e5 * before, end[5] / (before * years - end[6])


@pytest.mark.parametrize(("incidence", "reinfection"), [(120, 0), (900, 0.8), (6500, 0.3)])
def test_agrees_with_a_plain_implementation(incidence, reinfection):
    parameters = {"death_rate": 0.015, "tb_death_rate": 0.2, "recovery_rate": 0.7}
    variant = run(
        incidence=incidence,
        coverage_percent=12,
        convention="immediate",
        parameters=parameters | {"reinfection_factor": reinfection},
    ).variants["1M"]
    expected = plain_model_1(variant.contact_rate, 3, 0.12, 0.015, 0.2, 0.7, reinfection)
    assert (incidence, variant.nnt) == pytest.approx(expected, rel=1e-5)


def test_more_coverage_averts_more_and_a_trace_is_still_accurate():
    trace, little, much = (run(coverage_percent=c).variants["2R"] for c in (0.0001, 0.01, 20))
    assert trace.cases_averted < little.cases_averted < much.cases_averted
    assert trace.nnt == pytest.approx(little.nnt, rel=1e-3)


def test_price_and_population_scale_the_costs():
    small, large = run(), run(course_price=20, population=1_000_000)
    assert small.range.cost_per_case_averted is None
    assert large.range.cost_per_case_averted.high == pytest.approx(20 * small.range.nnt.high)
    assert large.variants["1R"].cost == pytest.approx(20 * 100 * small.variants["1R"].courses)


@pytest.mark.parametrize("nothing", ["coverage_percent", "incidence"])
def test_nothing_averted_has_no_number_needed_to_treat(nothing):
    result = run(**{nothing: 0}, course_price=20)
    assert {(v.cases_averted, v.nnt, v.cost) for v in result.variants.values()} == {(0, None, 0)}
    assert result.range.nnt is None
    assert any("no number needed to treat" in notice for notice in result.notices)


def test_matched_variants_follow_overrides():
    parameters = {"death_rate": 0.03, "variant_1r": {"fast_progression_rate": 0.6}}
    result = run(parameters=parameters, coverage_percent=0)
    assert result.request.parameters.variant_1r.stabilisation_rate == 4.015
    matched, staged = result.variants["3R-matched"], result.variants["1R"]
    assert matched.lifetime_risk == pytest.approx(staged.lifetime_risk)


def test_an_impossible_side_analysis_is_left_out_with_a_notice():
    result = run(parameters={"fast_latency": {"lifetime_risk": 0.01}})
    assert result.fast_latency == []
    assert any("not analysed" in notice for notice in result.notices)


def test_an_unreachable_incidence_names_the_variant_and_the_range():
    with pytest.raises(InputError, match=r"incidence: .*1M\..* 0 to 7,65\d"):
        MODEL.check(PreventiveTherapyRequest(incidence=7700))


def test_just_under_the_ceiling_runs_with_shortened_curves():
    result = run(incidence=7650)
    assert result.variants["1M"].nnt > 0
    assert result.by_incidence.nnt["1M"][-1] is None
    assert any("stop early" in notice for notice in result.notices)


@pytest.mark.parametrize(
    ("request_", "field"),
    [
        ({"incidence": -1}, "incidence"),
        ({"incidence": 1e-9}, "incidence"),
        ({"coverage_percent": 101}, "coverage_percent"),
        ({"years": 1}, "years"),
        ({"years": 2.5}, "years"),
        ({"convention": "late"}, "convention"),
        ({"course_price": -5}, "course_price"),
        (
            {"parameters": {"fast_latency": {"shortest_years": 6}}},
            "parameters.fast_latency.longest_years",
        ),
        (
            {
                "parameters": {
                    "variant_1m": {"fast_progression_rate": 0.01, "slow_progression_rate": 0.05}
                }
            },
            "parameters.variant_1m.fast_progression_rate",
        ),
    ],
)
def test_bad_input_names_its_field(request_, field):
    with pytest.raises(InputError) as caught:
        run(**request_)
    assert list(caught.value.errors) == [field]


def test_progress_rises_to_one():
    shares = []
    MODEL.finish(PreventiveTherapyRequest(years=2), [], shares.append)
    assert (np.diff(shares) >= 0).all()
    assert shares[-1] == 1


def test_courses_that_fail_are_paid_for_but_do_nothing():
    half = run(years=10, coverage_percent=10, effective_percent=50).variants["1M"]
    assert half.reduction_percent == pytest.approx(20.03, rel=1e-3)
    assert half.nnt == pytest.approx(2 * 55.67, rel=1e-3)
