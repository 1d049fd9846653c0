"""From a request to the whole result."""

import math
from collections.abc import Mapping
from functools import partial

import numpy as np

from models_engine.errors import InputError
from models_engine.model import Array, Progress, defined
from models_engine.preventive_therapy import curves
from models_engine.preventive_therapy.notices import notices_for
from models_engine.preventive_therapy.request import Convention, PreventiveTherapyRequest
from models_engine.preventive_therapy.result import (
    Impact,
    OtherConvention,
    PreventiveTherapyResult,
    Ranges,
    Span,
    Variant,
    Verdict,
)
from models_engine.preventive_therapy.steady_state import (
    PER,
    compartments,
    force_of_infection,
    highest_incidence,
)
from models_engine.preventive_therapy.therapy import Course, give_therapy
from models_engine.preventive_therapy.variants import LABELS, Latency, eight_variants
from models_engine.text import gettext as _
from models_engine.text import joined, plain_number

# Stands for an unlimited force of infection: it comes within 0.1% of the default ceilings.
HIGHEST_FORCE = 10_000.0


def check_reachable(request: PreventiveTherapyRequest) -> None:
    """Refuse what any variant cannot reach: a range over the others would look too certain."""
    ceilings = PER * highest_incidence(
        eight_variants(request.parameters), request.parameters, force=HIGHEST_FORCE
    )
    short = [key for key, top in zip(LABELS, ceilings, strict=True) if top < request.incidence]
    if short:
        message = _(
            "No level of transmission gives this incidence in these versions: %(variants)s. "
            "With these parameters, all eight can reach from 0 to %(highest)s per 100,000 a year."
        ) % {
            "variants": joined(short, ", "),
            "highest": plain_number(math.floor(10 * ceilings.min()) / 10, 6),
        }
        raise InputError({"incidence": message})


def analyse(request: PreventiveTherapyRequest, progress: Progress) -> PreventiveTherapyResult:
    check_reachable(request)
    latency = eight_variants(request.parameters)
    baseline = np.full(len(LABELS), request.incidence / PER)
    other: Convention = "immediate" if request.convention == "published" else "published"
    course = give_therapy(request, request.convention, latency, baseline, partial(progress, 0.0))
    variants = _describe_variants(request, latency, baseline, course)
    other_impacts = _impacts(
        request, give_therapy(request, other, latency, baseline, partial(progress, 0.1))
    )
    progress(0.2)
    result = PreventiveTherapyResult(
        request=request,
        convention=request.convention,
        variants=variants,
        range=_ranges(variants),
        other_convention=OtherConvention(
            convention=other, variants=other_impacts, range=_ranges(other_impacts)
        ),
        by_incidence=curves.against_incidence(request, latency, partial(progress, 0.2)),
        by_contact_rate=curves.against_contact_rate(request.parameters, latency),
        cumulative_risk=curves.risk_after_infection(request.parameters, latency),
        verdict=_verdict(request, variants),
        fast_latency=curves.fast_latency_curves(request, partial(progress, 0.5)),
    )
    result.notices = list(notices_for(result))
    progress(1.0)
    return result


def _impacts(request: PreventiveTherapyRequest, course: Course) -> dict[str, Impact]:
    price = np.nan if request.course_price is None else request.course_price
    courses = request.population * course.courses
    columns = {
        "reduction_percent": course.reduction_percent,
        "courses": courses,
        "cases_averted": request.population * course.averted,
        "nnt": course.nnt,
        "cost": price * courses,
        "cost_per_case_averted": price * course.nnt,
    }
    return {
        key: Impact.model_validate(dict(zip(columns, defined(row), strict=True)))
        for key, row in zip(LABELS, np.column_stack(list(columns.values())), strict=True)
    }


def _describe_variants(
    request: PreventiveTherapyRequest, latency: Latency, baseline: Array, course: Course
) -> dict[str, Variant]:
    parameters = request.parameters
    lifetime_risk = latency.lifetime_risk(parameters.death_rate)
    fast_share = latency.fast_risk(parameters.death_rate) / lifetime_risk
    force = force_of_infection(latency, parameters, baseline)
    fast, slow, ill = compartments(latency, parameters, baseline)[1:4]
    return {
        key: Variant(
            **impact.model_dump(),
            label=_(LABELS[key]),
            lifetime_risk=lifetime_risk[index],
            fast_share=fast_share[index],
            immediate_share=latency.to_disease[index],
            contact_rate=force[index] / ill[index] if request.incidence else None,
            latent_share=fast[index] + slow[index],
            yearly_incidence=(PER * course.incidence[:, index]).tolist(),
        )
        for index, (key, impact) in enumerate(_impacts(request, course).items())
    }


def _verdict(request: PreventiveTherapyRequest, impacts: Mapping[str, Impact]) -> Verdict | None:
    value, price, nnt = request.case_value, request.course_price, _ranges(impacts).nnt
    if value is None or nnt is None:
        return None
    return Verdict(
        break_even_price=Span(
            low=value / nnt.high,
            high=value / nnt.low,
            low_variant=nnt.high_variant,
            high_variant=nnt.low_variant,
        ),
        worthwhile_variants=None
        if price is None
        else [key for key, one in impacts.items() if (one.cost_per_case_averted or 0) <= value],
    )


def _ranges(impacts: Mapping[str, Impact]) -> Ranges:
    def span(figure: str) -> Span | None:
        values = {key: getattr(impact, figure) for key, impact in impacts.items()}
        if None in values.values():
            return None
        low, high = min(values, key=values.__getitem__), max(values, key=values.__getitem__)
        return Span(low=values[low], high=values[high], low_variant=low, high_variant=high)

    return Ranges(**{figure: span(figure) for figure in Ranges.model_fields})
