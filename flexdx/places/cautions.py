"""What a reader must know beside the answer for many places."""

from collections.abc import Iterator, Sequence
from operator import attrgetter

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from flexdx.comparison.plan.funding import cash_warnings
from flexdx.places.reading import PlacesReading
from flexdx.web import formats
from models_engine.diagnostics.inputs.modern_tests import WEAK
from models_engine.diagnostics.inputs.options import ProgrammeOptions
from models_engine.diagnostics.inputs.programme import Programme
from models_engine.diagnostics.notices import UNSUITABLE_BELOW, unconverted_costs
from models_engine.places.plan import Plan

_NAMES_IN_A_NOTICE = 8
# Less harm than this rounds to nobody.
_ONE_PERSON = 0.5
_POINT = 0.01


def warnings(reading: PlacesReading) -> Iterator[str]:
    """Beside the headline."""
    yield from other_warnings(reading)
    if reading.funding:
        yield from cash_warnings(reading.funding)
    elif reading.plan:
        yield from _cash_without_series(reading, reading.plan)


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
    if low := _count_of_unsuitable(reading):
        yield ngettext(
            "In %(count)s place pulmonary incidence is under 20 per 100,000. Where much TB is "
            "imported, or culture is routine, this model is not suitable.",
            "In %(count)s places pulmonary incidence is under 20 per 100,000. Where much TB is "
            "imported, or culture is routine, this model is not suitable.",
            low,
        ) % {"count": formats.count(low)}


def _programme_values(reading: PlacesReading, name: str) -> list[float]:
    shared = getattr(attrgetter("programme")(reading.request), name)
    return [place.local_programme().get(name, shared) for place in reading.places]


def _count_of_unsuitable(reading: PlacesReading) -> int:
    if not reading.request.from_today:
        return 0
    elsewhere = _programme_values(reading, "extrapulmonary_percent")
    return sum(
        place.setting.incidence * (1 - percent / 100) < UNSUITABLE_BELOW
        for place, percent in zip(reading.places, elsewhere, strict=True)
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


def harms(reading: PlacesReading, plan: Plan) -> Iterator[str]:
    """In all places together."""
    for effect, text in (
        ("deaths", _("It raises deaths.")),
        ("mdr_cases", _("It raises MDR cases.")),
    ):
        if plan.averted(effect).sum() < -_ONE_PERSON:
            yield text
    if reading.result.draws:
        untested, more = (part.sum() for part in plan.yearly("without_resistance_result"))
        treated, added = (part.sum() for part in plan.yearly("treated_with_tb"))
        # Finding more patients is no harm, so their share must rise as well as their number.
        if (
            more > _ONE_PERSON
            and (untested + more) / (treated + added) > untested / treated + _POINT
        ):
            yield _("It leaves more patients without a resistance result.")


def weak_figures(reading: PlacesReading) -> Iterator[str]:
    """The defaults with little evidence on which the plan's changes rest."""
    request, defaults = reading.request, ProgrammeOptions()
    if not request.from_today or not reading.changes:
        return
    used = {test for key in reading.changes for test in request.strategy(key).tests()}
    names, own_prices, weak = request.item_names(), request.priced_everywhere(), {}
    for path in WEAK:
        group, item = path.split(".")[:2]
        if group == "costs":
            is_default = request.has_default_cost(item) and item not in own_prices
        else:
            is_default = attrgetter(path)(request) == attrgetter(path)(defaults)
        if is_default and item in used:
            weak[item] = names[item]
    if weak:
        yield _("This rests on weak evidence about: %(names)s.") % {
            "names": formats.listed(list(weak.values()))
        }
    assumed = Programme.declarations()["clinical_with_tb_percent"]
    if assumed.default in _programme_values(reading, "clinical_with_tb_percent"):
        yield _("The model assumes that %(percent)s of clinical diagnoses are TB.") % {
            "percent": formats.percent(assumed.default)
        }


def notices(reading: PlacesReading) -> Iterator[str]:
    said = set(other_warnings(reading))
    yield from (notice for notice in reading.result.notices if notice not in said)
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
