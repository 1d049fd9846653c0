"""What a reader must know before quoting the figures."""

from collections.abc import Callable

from models_engine.reinfection.fit import BOUNDS
from models_engine.reinfection.measures import USUAL_INCIDENCES
from models_engine.reinfection.request import FEWEST_STUDIES, Parameters, ReinfectionRequest
from models_engine.reinfection.result import (
    FittedStudy,
    FittedVariant,
    ReinfectionResult,
    StudiesFit,
)
from models_engine.text import gettext as _
from models_engine.text import joined

SMALL_STUDY = 10  # recurrences; the paper left out studies with this many or fewer
# The search stays strictly inside its bounds, so an estimate this near to one is on it.
ON_BOUND = 1e-4


def notices_for(result: ReinfectionResult) -> list[str]:
    notices = [
        _(
            "These shares are rough. A typical study lies about 16 percentage points from the "
            "published curve for a small high-risk group, and further from the other. In Cape "
            "Town a study found 77 in 100, where those curves give 41 and 48."
        ),
        _(
            "The model describes a steady epidemic without HIV or TB deaths, and cannot project a "
            "programme. Its published relapse rate is at the high end, and a lower one raises the "
            "share due to reinfection. Former patients' very high risk at low incidence is an "
            "untested prediction."
        ),
    ]
    curves = (result.heterogeneous.curve, result.homogeneous.curve)
    if any(curve.incidence[-1] < USUAL_INCIDENCES[-1] for curve in curves):
        notices.append(
            _("A curve stops early where its explanation can reach no higher incidence.")
        )
    return notices + (_fit_notices(result.fit) if result.fit else [])


def _names(fit: StudiesFit, wanted: Callable[[FittedStudy], bool]) -> str:
    return joined(
        study.name or _("study %(number)s") % {"number": number}
        for number, study in enumerate(fit.studies, start=1)
        if wanted(study)
    )


def _fit_notices(fit: StudiesFit) -> list[str]:
    notices = [
        _(
            "The fit to your studies is reported separately. The main figures still use the "
            "values that you entered."
        ),
        _(
            "Both p-values are approximate, and every study counts the same whatever its size. "
            "Go by the F test, which is the more cautious."
        ),
    ]
    if small := _names(fit, lambda study: 0 < (study.recurrences or 0) <= SMALL_STUDY):
        notices.append(
            _(
                "The paper left out studies whose number of recurrences was %(small)s or less. "
                "These are included here: %(names)s."
            )
            % {"small": SMALL_STUDY, "names": small}
        )
    if len({study.incidence for study in fit.studies}) < FEWEST_STUDIES:
        notices.append(
            _(
                "The studies cover too few different incidences to pin down a high-risk group, so "
                "do not rely on those estimates or on the tests."
            )
        )
    if fit.f_test.statistic is None:
        notices.append(
            _(
                "A high-risk group fits the studies exactly, so both test statistics are "
                "infinite. Real data rarely fit this well."
            )
        )
    return [
        *notices,
        *_variant_notices(fit, fit.heterogeneous, is_homogeneous=False),
        *_variant_notices(fit, fit.homogeneous, is_homogeneous=True),
    ]


def _variant_notices(fit: StudiesFit, variant: FittedVariant, *, is_homogeneous: bool) -> list[str]:
    name = _("Everyone alike") if is_homogeneous else _("A small high-risk group")
    labels = (
        {"reinfection_factor": Parameters.declarations()["homogeneous_reinfection_factor"].label}
        if is_homogeneous
        else {field: ReinfectionRequest.declarations()[field].label for field in BOUNDS}
    )
    notices = [
        _(
            "In the fit “%(variant)s”, “%(estimate)s” lies on a limit of the search, so the "
            "studies do not pin it down."
        )
        % {"variant": name, "estimate": _(label)}
        for field, label in labels.items()
        if (estimate := getattr(variant, field)) is not None
        and any(abs(estimate - bound) <= ON_BOUND * max(bound, 0.1) for bound in BOUNDS[field])
    ]
    # The curve passes through the incidence of every study that the variant can reach.
    reached = max(variant.curve.incidence, default=0)
    if beyond := _names(fit, lambda study: study.incidence > reached):
        notices.append(
            _(
                "The fit “%(variant)s” cannot reach the incidence of these studies, and uses "
                "the highest that it can: %(names)s."
            )
            % {"variant": name, "names": beyond}
        )
    if variant.at_incidence is None:
        notices.append(
            _("The fit “%(variant)s” cannot reach your own incidence.") % {"variant": name}
        )
    return notices
