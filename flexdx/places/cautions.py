"""What a reader must know beside the answer for many places."""

from collections.abc import Iterator, Sequence

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from flexdx.comparison.cautions import flag_for, weak_figures
from flexdx.comparison.plan.funding import cash_warnings
from flexdx.places.reading import PlacesReading
from flexdx.web import formats
from models_engine.diagnostics.decision.harms import loses_a_result
from models_engine.diagnostics.notices import UNSUITABLE_BELOW, unconverted_costs
from models_engine.places.plan import Plan

_NAMES_IN_A_NOTICE = 8
# Less harm than this rounds to nobody.
_ONE_PERSON = 0.5


def warnings(reading: PlacesReading) -> Iterator[str]:
    """Beside the headline."""
    if reading.funding:
        yield from cash_warnings(reading.funding)
    elif reading.plan:
        yield from _cash_without_series(reading, reading.plan)
    yield from other_warnings(reading)


def other_warnings(reading: PlacesReading) -> Iterator[str]:
    request = reading.request
    if unconverted := unconverted_costs(request, request.priced_everywhere()):
        yield unconverted
    if rows := len({problem.row for problem in reading.result.problems}):
        yield ngettext(
            "%(count)d row could not be used and is in none of these figures. See why below.",
            "%(count)d rows could not be used and are in none of these figures. See why below.",
            rows,
        ) % {"count": rows}
    unknown = [n for n in reading.result.computed if not request.places[n].population]
    if unknown and reading.scales.any():
        yield _("Without a population, these are in no total and get no budget: %(names)s.") % {
            "names": some_of(reading, unknown)
        }
    if reading.plan:
        yield from _about_the_plan(reading, reading.plan)


def alerts(reading: PlacesReading) -> Iterator[str]:
    if low := _count_of_unsuitable(reading):
        yield ngettext(
            "In %(count)s place pulmonary incidence is under 20 per 100,000. Where much TB is "
            "imported, or culture is routine, this model is not suitable.",
            "In %(count)s places pulmonary incidence is under 20 per 100,000. Where much TB is "
            "imported, or culture is routine, this model is not suitable.",
            low,
        ) % {"count": formats.count(low)}


def _count_of_unsuitable(reading: PlacesReading) -> int:
    shared = getattr(reading.request, "programme", None)
    if shared is None:
        return 0
    return sum(
        place.setting.incidence * (1 - percent / 100) < UNSUITABLE_BELOW
        for place in reading.places
        for percent in [
            place.local_programme().get("extrapulmonary_percent", shared.extrapulmonary_percent)
        ]
    )


def _cash_without_series(reading: PlacesReading, plan: Plan) -> Iterator[str]:
    """From the first year's cost and the total, which are all that release 1.0 stored."""
    budget, years = plan.budget, reading.request.years
    if budget is None or years == 1 or plan.chosen_by == "cheapest":
        return
    first, total = (float(plan.extra_costs(period).sum()) for period in reading.periods)
    if budget.period == "year_1":
        needed, given = (total - first) / (years - 1), budget.extra
        text = _(
            "After %(year)s the extra cost averages %(needed)s a year. The budget is %(given)s."
        )
    elif first > budget.extra >= 0:
        needed, given = first, budget.extra
        text = _("By the end of %(year)s it needs %(needed)s extra: more than the %(given)s given.")
    else:
        needed, given = first, budget.extra / years
        text = _(
            "The cash is not needed evenly. The extra cost in %(year)s is %(needed)s, against an "
            "equal yearly part of the budget of %(given)s."
        )
    if needed > given:
        money = reading.money
        yield text % {
            "year": reading.span("year_1"),
            "needed": money(needed),
            "given": money(given),
        }


def without_series() -> str:
    return _(
        "This run was stored by an earlier release, which kept only the first year's cost and the "
        "total. For cash by year and what to buy, choose “Change inputs” and run it again."
    )


def harm_flag(reading: PlacesReading, plan: Plan, worse_off: int = 0) -> str:
    """What rises in all places together; or else how many places lose even so."""
    kinds = {e for e in ("deaths", "cases", "mdr_cases") if plan.averted(e).sum() < -_ONE_PERSON}
    request = reading.request
    if reading.result.draws:
        is_untested = plan.yearly("without_resistance_result")[1].sum() > _ONE_PERSON
    else:
        is_untested = any(
            loses_a_result(request, key, request.comparator) for key in set(plan.strategies)
        )
    some = ngettext(
        "more cases or deaths in %(count)s place",
        "more cases or deaths in %(count)s places",
        worse_off,
    ) % {"count": formats.count(worse_off)}
    more = [some] if worse_off and not kinds & {"deaths", "cases"} else []
    return flag_for(kinds | {"untested"} if is_untested else kinds, more=more)


def _about_the_plan(reading: PlacesReading, plan: Plan) -> Iterator[str]:
    if reading.worse_off and plan.chosen_by != "cheapest":
        said = _("These places get more cases or deaths than now: %(names)s.") % {
            "names": some_of(reading, reading.worse_off)
        }
        if plan.chosen_by == "budget" and plan.budget and plan.budget.extra >= 0:
            said += " " + _(
                "Their cheaper tests free money for others. To rule that out, choose from "
                "“strategies that leave no place worse off”."
            )
        yield said
    # The place that keeps most of the defaults.
    plainest = min(reading.places, key=lambda p: len(p.local_costs()) + len(p.local_programme()))
    if weak := weak_figures(reading.request.request_for(plainest), reading.changes):
        yield " ".join(weak)


def notices(reading: PlacesReading) -> Iterator[str]:
    yield from reading.result.notices
    for notice, indices in reading.result.place_notices.items():
        yield formats.labelled(some_of(reading, indices), notice)
    if reading.empty:
        yield _("These have no cases, so they have nothing to avert and no cost: %(names)s.") % {
            "names": some_of(reading, reading.empty)
        }


def some_of(reading: PlacesReading, indices: Sequence[int]) -> str:
    names = [reading.name(index) for index in indices[:_NAMES_IN_A_NOTICE]]
    if extra := len(indices) - len(names):
        more = ngettext("%(count)s other place", "%(count)s other places", extra)
        names.append(more % {"count": formats.count(extra)})
    return formats.listed(names)
