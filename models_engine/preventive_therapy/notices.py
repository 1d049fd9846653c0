"""What a reader must know before quoting the figures."""

from collections.abc import Iterator

from models_engine.preventive_therapy.result import PreventiveTherapyResult
from models_engine.text import NOTICES, joined, notice, plain_number
from models_engine.text import gettext_noop as _

NOTICES |= {
    "therapy_at_once": _(
        "Therapy runs at full coverage from the first day. The published figures assume a "
        "slower start, so they show a smaller effect."
    ),
    "therapy_starts_late": _(
        "As in the published analysis, nobody is treated in year 1 and coverage builds up during "
        "year 2. Years' worth of full coverage: %(full_years)s out of %(years)s."
    ),
    "therapy_range": _(
        "The range shows how eight versions of the model disagree; the truth may lie outside "
        "it. All assume that therapy acts at once and that TB is steady today, and none has "
        "age, HIV or side effects. They compare assumptions and do not forecast."
    ),
    "therapy_costs": _(
        "Costs are the number of courses times their price. They are not discounted, and "
        "the money saved by treating fewer people for TB is not taken off."
    ),
    "no_tb": _("With no TB there is nothing to avert, so there is no number needed to treat."),
    "nobody_treated": _("Nobody is treated, so there is no number needed to treat."),
    "therapy_averts_nothing": _(
        "Therapy averts no measurable number of cases in these versions: %(variants)s. "
        "They have no number needed to treat, so no range is given for it."
    ),
    "therapy_curves_stop": _(
        "Some curves stop early: beyond that incidence that version would need an "
        "impossible amount of transmission."
    ),
    "no_high_risk_analysis": _(
        "The length of the high-risk stage is not analysed, because slow progression "
        "alone would reach the lifetime risk set for that analysis."
    ),
    "no_lowest_nnt": _(
        "For some lengths of the high-risk stage, the number needed to treat has no "
        "lowest point within the curve."
    ),
}


def notices_for(result: PreventiveTherapyResult) -> Iterator[str]:
    request = result.request
    if result.convention == "immediate":
        yield notice("therapy_at_once")
    else:
        full_years = plain_number(request.years - 1.5)
        yield notice("therapy_starts_late", years=request.years, full_years=full_years)
    yield notice("therapy_range")
    if request.course_price is not None:
        yield notice("therapy_costs")
    if request.incidence == 0:
        yield notice("no_tb")
    elif request.coverage_percent == 0:
        yield notice("nobody_treated")
    elif useless := [key for key, variant in result.variants.items() if variant.nnt is None]:
        yield notice("therapy_averts_nothing", variants=joined(useless, ", "))
    if any(None in curve for curve in result.by_incidence.reduction_percent.values()):
        yield notice("therapy_curves_stop")
    if not result.fast_latency:
        yield notice("no_high_risk_analysis")
    elif request.coverage_percent and any(one.lowest_nnt is None for one in result.fast_latency):
        yield notice("no_lowest_nnt")
