import pytest

from models_engine.errors import InputError
from models_engine.reinfection import EXAMPLE_STUDIES, MODEL, ReinfectionRequest
from models_engine.reinfection.fit import compare_fits, standard_error

INCIDENCES = (5, 10, 20, 50, 100, 200, 400, 800)


def fitted_to(studies):
    return MODEL.run(ReinfectionRequest.parse({"studies": studies}))


def exact_studies(variant):
    results = (MODEL.run(ReinfectionRequest(incidence=at)) for at in INCIDENCES)
    points = (getattr(result, variant) for result in results)
    return [{"incidence": at.incidence, "proportion": at.reinfection_share} for at in points]


def estimates(fit):
    two = fit.heterogeneous
    one = fit.homogeneous
    return two.low_risk_share, two.low_risk_factor, two.reinfection_factor, one.reinfection_factor


def flatten(*tests):
    return [figure for test in tests for figure in (test.statistic, test.p_value)]


def says(result, words):
    return [notice for notice in result.notices if words in notice]


@pytest.fixture(scope="module")
def example():
    return fitted_to([study.model_dump() for study in EXAMPLE_STUDIES])


def test_tests_from_the_papers_sums_of_squares():
    expected = [8.067, 0.006973, 12.64, 0.001800]
    assert flatten(*compare_fits(0.74, 0.30, 14)) == pytest.approx(expected, rel=1e-3)
    errors = standard_error(0.74, 14, 1), standard_error(0.30, 14, 3)
    assert errors == pytest.approx((0.2386, 0.1651), rel=1e-3)


def test_example_table(example):
    fit = example.fit
    one, two = fit.homogeneous, fit.heterogeneous
    assert estimates(fit) == pytest.approx((0.9748, 0.08574, 0.6123, 15.00), rel=0.02)
    assert (one.rss_before_fit, two.rss_before_fit) == pytest.approx((0.6291, 0.3127), rel=1e-3)
    assert (one.rss, two.rss) == pytest.approx((0.3994, 0.1883), rel=1e-3)
    assert flatten(fit.f_test, fit.likelihood_ratio_test) == pytest.approx(
        [3.364, 0.1047, 6.769, 0.03390], rel=1e-3
    )
    assert not says(example, "limit of the search")


def test_studies_lie_a_residual_away_from_the_fitted_curve(example):
    curve = example.fit.heterogeneous.curve
    for study in example.fit.studies:
        on_curve = curve.reinfection_share[curve.incidence.index(study.incidence)]
        assert study.heterogeneous.reinfection_share == pytest.approx(on_curve)
        assert study.heterogeneous.residual == pytest.approx(study.observed_share - on_curve)


def test_a_fit_leaves_the_main_figures_alone(example):
    plain = MODEL.run(ReinfectionRequest())
    assert plain.fit is None
    assert example.heterogeneous.reinfection_share == plain.heterogeneous.reinfection_share
    assert MODEL.result_type.model_validate_json(example.model_dump_json()) == example


def test_exact_heterogeneous_data_give_back_their_parameters():
    result = fitted_to(exact_studies("heterogeneous"))
    assert estimates(result.fit) == pytest.approx((0.98, 0.15, 0.51, 4.501), rel=0.02)
    assert flatten(result.fit.f_test, result.fit.likelihood_ratio_test) == [None, 0, None, 0]
    assert says(result, "infinite")


def test_exact_homogeneous_data_need_no_risk_groups():
    fit = fitted_to(exact_studies("homogeneous")).fit
    assert estimates(fit) == pytest.approx((None, 1, 3.87, 3.87))
    assert flatten(fit.f_test, fit.likelihood_ratio_test) == [0, 1, 0, 1]


def test_warns_of_small_studies_bounds_and_unreachable_incidence():
    result = fitted_to(
        [
            {"name": "Ten", "incidence": 10, "reinfections": 0, "recurrences": 10},
            {"name": "Eleven", "incidence": 50, "reinfections": 0, "recurrences": 11},
            {"incidence": 90, "proportion": 0, "recurrences": 3},
            {"name": "Prison", "incidence": 5000, "proportion": 0},
        ]
    )
    assert says(result, "10 or less")[0].endswith(": Ten; study 3.")
    assert says(result, "limit of the search")
    assert says(result, "cannot reach the incidence")[0].endswith(": Prison.")


def test_warns_when_the_studies_share_one_incidence():
    result = fitted_to([{"incidence": 100, "proportion": share} for share in (0.2, 0.3, 0.4, 0.5)])
    assert says(result, "too few different incidences")
    assert result.fit.f_test.p_value == pytest.approx(1)


@pytest.mark.parametrize(
    ("study", "field"),
    [
        ({}, "reinfections"),
        ({"reinfections": 3}, "recurrences"),
        ({"reinfections": 0, "recurrences": 0}, "recurrences"),
        ({"reinfections": 6, "recurrences": 5}, "reinfections"),
        ({"proportion": 1.2}, "proportion"),
        ({"reinfections": 1, "recurrences": 4, "proportion": 0.5}, "proportion"),
        ({"incidence": 0, "proportion": 0.5}, "incidence"),
    ],
)
def test_a_bad_study_is_named_by_its_row(study, field):
    with pytest.raises(InputError, match=rf"^studies\.3\.{field}: "):
        fitted_to([*EXAMPLE_STUDIES[:3], {"incidence": 50} | study])


@pytest.mark.parametrize("count", [3, 201])
def test_too_few_or_too_many_studies_are_refused(count):
    with pytest.raises(InputError, match=r"^studies: "):
        fitted_to([EXAMPLE_STUDIES[0]] * count)
