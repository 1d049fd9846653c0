"""Gives the model's share of reinfections, always beside what studies have observed."""

import math
from collections.abc import Iterator

from django.utils.translation import gettext as _

from flexdx.questions.shared import between
from flexdx.web import formats
from flexdx.web.report import Answer, Stat
from models_engine.reinfection import EXAMPLE_STUDIES
from models_engine.reinfection.request import Study
from models_engine.reinfection.result import ReinfectionResult, StudiesFit
from models_engine.text import shown_name

# A study's incidence is similar to the user's if neither is more than this many times the other.
SIMILAR_WITHIN = 2
SIGNIFICANT_BELOW = 0.05


def explanation_names() -> list[str]:
    return [_("A small high-risk group"), _("Everyone alike")]


def known_studies(result: ReinfectionResult) -> list[Study]:
    """Return the user's studies, and the published ones that are not among them."""
    own = result.request.studies
    findings = {(study.incidence, study.observed_share) for study in own}
    published = (s.model_copy(update={"name": shown_name(s.name)}) for s in EXAMPLE_STUDIES)
    return [*own, *(s for s in published if (s.incidence, s.observed_share) not in findings)]


def answer(result: ReinfectionResult) -> Answer:
    pair = (result.heterogeneous, result.homogeneous)
    modelled = [one.reinfection_share for one in pair]

    def distance(study: Study) -> float:
        return abs(math.log(study.incidence / result.request.incidence))

    studies = sorted(known_studies(result), key=distance)
    similar = [study for study in studies if distance(study) <= math.log(SIMILAR_WITHIN)]
    nearest = _(
        "The nearest study found %(share)s, at an incidence of %(incidence)s: %(name)s."
    ) % {
        "share": formats.share(studies[0].observed_share),
        "incidence": formats.number(studies[0].incidence),
        "name": studies[0].name or _("Study"),
    }
    sentences = [
        _("The rest are relapses."),
        nearest,
        _("Only comparing strains can tell which it is for your own patients."),
    ]
    stats = [
        Stat(formats.share(share), name)
        for name, share in zip(explanation_names(), modelled, strict=True)
    ]
    return Answer(
        _headline(modelled, [study.observed_share for study in similar]),
        sentences,
        stats,
        basis=_(
            "The chance that a recurrence is a new infection, under two explanations: a few people "
            "are always at high risk of infection, or everyone has the same risk."
        ),
    )


def findings(result: ReinfectionResult) -> list[str]:
    risk = _(
        "With a small high-risk group, former patients get TB from a new infection at "
        "%(ratio)s times the rate of people never infected."
    ) % {"ratio": formats.about(result.heterogeneous.rate_ratio)}
    return [*_fit_findings(result.fit), risk] if result.fit else [risk]


def _headline(modelled: list[float], observed: list[float]) -> str:
    if not observed:
        return _(
            "The model says that %(modelled)s of recurrences are new infections, but no study here "
            "checks it at this incidence"
        ) % {"modelled": between(modelled, formats.share)}
    return _(
        "The model says that %(modelled)s of recurrences are new infections; research at a "
        "similar incidence found %(observed)s"
    ) % {"modelled": between(modelled, formats.share), "observed": between(observed, formats.share)}


def _fit_findings(fit: StudiesFit) -> Iterator[str]:
    fitted = [one.at_incidence for one in (fit.heterogeneous, fit.homogeneous)]
    if shares := [one.reinfection_share for one in fitted if one]:
        text = _("Fitted to your studies, the model gives %(shares)s at your incidence instead.")
        yield text % {"shares": between(shares, formats.share)}
    if fit.f_test.p_value < SIGNIFICANT_BELOW:
        verdict = _("A small high-risk group fits your studies clearly better.")
    else:
        verdict = _("Your studies do not clearly favour a small high-risk group.")
    luck = _("The chance of so large a gain by luck alone is %(chance)s.")
    yield f"{verdict} {luck % {'chance': formats.in_ten(fit.f_test.p_value)}}"
