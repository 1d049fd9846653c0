"""What a reader must know before quoting the figures."""

from models_engine.preventive_therapy.result import PreventiveTherapyResult
from models_engine.text import gettext as _
from models_engine.text import joined, plain_number


def notices_for(result: PreventiveTherapyResult) -> list[str]:
    request = result.request
    notices = [
        _convention_notice(result),
        _(
            "The range shows how eight versions of the model disagree; the truth may lie outside "
            "it. All assume that therapy acts at once and that TB is steady today, and none has "
            "age, HIV or side effects. They compare assumptions and do not forecast."
        ),
    ]
    if request.course_price is not None:
        notices.append(
            _(
                "Costs are the number of courses times their price. They are not discounted, and "
                "the money saved by treating fewer people for TB is not taken off."
            )
        )
    return notices + _gaps_in_figures(result) + _gaps_in_curves(result)


def _convention_notice(result: PreventiveTherapyResult) -> str:
    if result.convention == "immediate":
        return _(
            "Therapy runs at full coverage from the first day. The published figures assume a "
            "slower start, so they show a smaller effect."
        )
    return _(
        "As in the published analysis, nobody is treated in year 1 and coverage builds up during "
        "year 2. Years' worth of full coverage: %(full_years)s out of %(years)s."
    ) % {"years": result.request.years, "full_years": plain_number(result.request.years - 1.5)}


def _gaps_in_figures(result: PreventiveTherapyResult) -> list[str]:
    request = result.request
    if request.incidence == 0:
        return [_("With no TB there is nothing to avert, so there is no number needed to treat.")]
    if request.coverage_percent == 0:
        return [_("Nobody is treated, so there is no number needed to treat.")]
    if useless := [key for key, variant in result.variants.items() if variant.nnt is None]:
        return [
            _(
                "Therapy averts no measurable number of cases in these versions: %(variants)s. "
                "They have no number needed to treat, so no range is given for it."
            )
            % {"variants": joined(useless, ", ")}
        ]
    return []


def _gaps_in_curves(result: PreventiveTherapyResult) -> list[str]:
    notices = []
    if any(None in curve for curve in result.by_incidence.reduction_percent.values()):
        notices.append(
            _(
                "Some curves stop early: beyond that incidence that version would need an "
                "impossible amount of transmission."
            )
        )
    if not result.fast_latency:
        notices.append(
            _(
                "The length of the high-risk stage is not analysed, because slow progression "
                "alone would reach the lifetime risk set for that analysis."
            )
        )
    elif result.request.coverage_percent and any(
        curve.lowest_nnt is None for curve in result.fast_latency
    ):
        notices.append(
            _(
                "For some lengths of the high-risk stage, the number needed to treat has no "
                "lowest point within the curve."
            )
        )
    return notices
