"""What a reader must know before quoting the figures."""

from collections.abc import Callable, Iterator

from models_engine.reinfection.fit import BOUNDS
from models_engine.reinfection.measures import USUAL_INCIDENCES
from models_engine.reinfection.request import FEWEST_STUDIES, Parameters, ReinfectionRequest
from models_engine.reinfection.result import (
    FittedStudy,
    FittedVariant,
    ReinfectionResult,
    StudiesFit,
)
from models_engine.text import NOTICES, gettext, joined, notice
from models_engine.text import gettext_noop as _

SMALL_STUDY = 10  # recurrences; the paper left out studies with this many or fewer
# The search stays strictly inside its bounds, so an estimate this near to one is on it.
ON_BOUND = 1e-4

NOTICES |= {
    "reinfection_is_rough": _(
        "These shares are rough. A typical study lies about 16 percentage points from the "
        "published curve for a small high-risk group, and further from the other. In Cape "
        "Town a study found 77 in 100, where those curves give 41 and 48."
    ),
    "reinfection_is_steady": _(
        "The model describes a steady epidemic without HIV or TB deaths, and cannot project a "
        "programme. Its published relapse rate is at the high end, and a lower one raises the "
        "share due to reinfection. Former patients' very high risk at low incidence is an "
        "untested prediction."
    ),
    "reinfection_curve_stops": _(
        "A curve stops early where its explanation can reach no higher incidence."
    ),
    "fit_is_separate": _(
        "The fit to your studies is reported separately. The main figures still use the "
        "values that you entered."
    ),
    "approximate_p_values": _(
        "Both p-values are approximate, and every study counts the same whatever its size. "
        "Go by the F test, which is the more cautious."
    ),
    "small_studies": _(
        "The paper left out studies whose number of recurrences was %(small)s or less. "
        "These are included here: %(names)s."
    ),
    "few_incidences": _(
        "The studies cover too few different incidences to pin down a high-risk group, so "
        "do not rely on those estimates or on the tests."
    ),
    "exact_fit": _(
        "A high-risk group fits the studies exactly, so both test statistics are "
        "infinite. Real data rarely fit this well."
    ),
    "estimate_on_a_limit": _(
        "In the fit “%(variant)s”, “%(estimate)s” lies on a limit of the search, so the "
        "studies do not pin it down."
    ),
    "studies_out_of_reach": _(
        "The fit “%(variant)s” cannot reach the incidence of these studies, and uses "
        "the highest that it can: %(names)s."
    ),
    "incidence_out_of_reach": _("The fit “%(variant)s” cannot reach your own incidence."),
}


def notices_for(result: ReinfectionResult) -> Iterator[str]:
    yield notice("reinfection_is_rough")
    yield notice("reinfection_is_steady")
    curves = (result.heterogeneous.curve, result.homogeneous.curve)
    if any(curve.incidence[-1] < USUAL_INCIDENCES[-1] for curve in curves):
        yield notice("reinfection_curve_stops")
    if result.fit:
        yield from _fit_notices(result.fit)


def _names(fit: StudiesFit, wanted: Callable[[FittedStudy], bool]) -> str:
    return joined(
        study.name or gettext("study %(number)s") % {"number": number}
        for number, study in enumerate(fit.studies, start=1)
        if wanted(study)
    )


def _fit_notices(fit: StudiesFit) -> Iterator[str]:
    yield notice("fit_is_separate")
    yield notice("approximate_p_values")
    if small := _names(fit, lambda study: 0 < (study.recurrences or 0) <= SMALL_STUDY):
        yield notice("small_studies", small=SMALL_STUDY, names=small)
    if len({study.incidence for study in fit.studies}) < FEWEST_STUDIES:
        yield notice("few_incidences")
    if fit.f_test.statistic is None:
        yield notice("exact_fit")
    labels = {field: ReinfectionRequest.declarations()[field].label for field in BOUNDS}
    yield from _variant_notices(fit, fit.heterogeneous, gettext("A small high-risk group"), labels)
    label = Parameters.declarations()["homogeneous_reinfection_factor"].label
    labels = {"reinfection_factor": label}
    yield from _variant_notices(fit, fit.homogeneous, gettext("Everyone alike"), labels)


def _variant_notices(
    fit: StudiesFit, variant: FittedVariant, name: str, labels: dict[str, str]
) -> Iterator[str]:
    for field, label in labels.items():
        if (estimate := getattr(variant, field)) is not None and any(
            abs(estimate - bound) <= ON_BOUND * max(bound, 0.1) for bound in BOUNDS[field]
        ):
            yield notice("estimate_on_a_limit", variant=name, estimate=gettext(label))
    # The curve passes through the incidence of every study that the variant can reach.
    reached = max(variant.curve.incidence, default=0)
    if beyond := _names(fit, lambda study: study.incidence > reached):
        yield notice("studies_out_of_reach", variant=name, names=beyond)
    if variant.at_incidence is None:
        yield notice("incidence_out_of_reach", variant=name)
