"""From a request to the whole result."""

import math

import numpy as np

from models_engine.errors import InputError
from models_engine.model import Array, Progress
from models_engine.reinfection.equilibrium import Population, highest_incidence
from models_engine.reinfection.fit import Observations, compare_fits, fit_variants, standard_error
from models_engine.reinfection.measures import curve_incidences, equilibrium, explanation
from models_engine.reinfection.notices import notices_for
from models_engine.reinfection.request import ReinfectionRequest
from models_engine.reinfection.result import (
    FittedStudy,
    FittedVariant,
    Prediction,
    ReinfectionResult,
    StudiesFit,
    Variant,
)
from models_engine.text import gettext as _
from models_engine.text import plain_number


def given_populations(request: ReinfectionRequest) -> tuple[Population, Population]:
    """Heterogeneous, then homogeneous."""
    parameters = request.parameters
    return (
        Population.heterogeneous(
            parameters, request.low_risk_share, request.low_risk_factor, request.reinfection_factor
        ),
        Population.homogeneous(parameters, parameters.homogeneous_reinfection_factor),
    )


def check_reachable(request: ReinfectionRequest) -> None:
    ceiling = min(map(highest_incidence, given_populations(request)))
    if request.incidence > ceiling:
        message = _(
            "This incidence is out of reach. With these values, both explanations can reach any "
            "incidence above 0 and up to %(highest)s per 100,000 a year."
        ) % {"highest": plain_number(math.floor(10 * ceiling) / 10 or ceiling, 6)}
        raise InputError({"incidence": message})


def analyse(request: ReinfectionRequest, progress: Progress) -> ReinfectionResult:
    progress(0.0)
    check_reachable(request)
    incidences = curve_incidences([request.incidence, *(s.incidence for s in request.studies)])

    def variant(population: Population) -> Variant:
        progress(0.0)
        return Variant(
            **dict(equilibrium(population, request.incidence)),
            **dict(explanation(population, incidences)),
        )

    heterogeneous, homogeneous = map(variant, given_populations(request))
    result = ReinfectionResult(
        request=request,
        heterogeneous=heterogeneous,
        homogeneous=homogeneous,
        fit=_fit_studies(request, incidences, progress) if request.studies else None,
    )
    result.notices = list(notices_for(result))
    progress(1.0)
    return result


def _fit_studies(request: ReinfectionRequest, incidences: Array, progress: Progress) -> StudiesFit:
    count = len(request.studies)
    observed = Observations(
        incidence=np.array([study.incidence for study in request.studies]),
        share=np.array([study.observed_share for study in request.studies]),
    )

    def describe(fitted: Population, given: Population, estimates: int) -> FittedVariant:
        progress(1.0)
        rss = observed.rss(fitted)
        reachable = request.incidence <= highest_incidence(fitted)
        return FittedVariant(
            **dict(explanation(fitted, incidences)),
            rss=rss,
            rss_before_fit=observed.rss(given),
            standard_error=standard_error(rss, count, estimates),
            at_incidence=equilibrium(fitted, request.incidence) if reachable else None,
        )

    def predict(fitted: Population) -> list[Prediction]:
        return [
            Prediction(reinfection_share=share - residual, residual=residual)
            for share, residual in zip(observed.share, observed.residuals(fitted), strict=True)
        ]

    two_groups, one_group = fit_variants(observed, request.parameters, progress)
    given_two_groups, given_one_group = given_populations(request)
    f_test, ratio_test = compare_fits(observed.rss(one_group), observed.rss(two_groups), count)
    return StudiesFit(
        heterogeneous=describe(two_groups, given_two_groups, estimates=3),
        homogeneous=describe(one_group, given_one_group, estimates=1),
        studies=[
            FittedStudy(
                name=study.name,
                incidence=study.incidence,
                recurrences=study.recurrences,
                observed_share=study.observed_share,
                heterogeneous=heterogeneous,
                homogeneous=homogeneous,
            )
            for study, heterogeneous, homogeneous in zip(
                request.studies, predict(two_groups), predict(one_group), strict=True
            )
        ],
        f_test=f_test,
        likelihood_ratio_test=ratio_test,
    )
