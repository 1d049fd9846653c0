"""What a result for many places says first."""

from collections.abc import Iterator

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from flexdx.comparison.reading import extra_cost_label
from flexdx.comparison.style import EFFECTS
from flexdx.places.reading import PlacesReading, QuestionForm
from flexdx.web import charts, formats
from flexdx.web.charts import Axis, Chart
from flexdx.web.report import Answer, Stat
from flexdx.web.tables import Named
from models_engine.places.budget import Plan

_NAMES_IN_A_NOTICE = 8
_PLACES_IN_THE_CHART = 10


def _places(count: int) -> str:
    text = ngettext("%(count)s place", "%(count)s places", count)
    return text % {"count": formats.exact(count)}


def with_budget(reading: PlacesReading, plan: Plan) -> tuple[Answer, Chart | None]:
    averted, label = float(plan.averted.sum()), _(EFFECTS[reading.question.goal].averted)
    changed = {
        key: plan.strategies.count(key)
        for key in reading.keys
        if key != reading.request.comparator and key in plan.strategies
    }
    by_count = sorted(changed, key=lambda key: -changed[key])
    parts = [
        _("%(name)s in %(places)s")
        % {"name": reading.looks[key].name, "places": _places(changed[key])}
        for key in by_count
    ]
    words = reading.words | {
        "budget": reading.money.exactly(reading.question.budget or 0),
        "period": _("in the first year")
        if reading.question.period == "year_1"
        else _("over %(years)s") % {"years": formats.years(reading.request.years)},
        "single": reading.looks[plan.single_strategy].name,
        "alone": formats.about(plan.single_averted),
        "gain": formats.about(averted - plan.single_averted),
        "shortfall": formats.about(plan.shortfall),
    }
    sentences = [_("This mix averts the most %(many)s for an extra %(budget)s %(period)s.") % words]
    if reading.allowed:
        among = QuestionForm({}, reading.request).among()[reading.question.among]
        sentences.append(_("It chooses from %(strategies)s.") % {"strategies": among})
    if averted <= plan.single_averted * (1 + 1e-9):
        sentences.append(_("That is no more than %(single)s everywhere would avert.") % words)
    elif plan.single_strategy == reading.request.comparator:
        sentences.append(
            _(
                "No single change that the budget affords everywhere would help, so all of this "
                "gain comes from choosing place by place."
            )
        )
    else:
        sentences.append(
            _(
                "The best single strategy that the budget affords everywhere is %(single)s, which "
                "averts %(alone)s. Choosing place by place averts %(gain)s more."
            )
            % words
        )
    if losers := [
        reading.place_name(plan.places[n]).text for n in np.flatnonzero(plan.averted < 0)
    ]:
        sentences.append(
            _(
                "To free money for others, these places get cheaper tests and more %(many)s: "
                "%(names)s."
            )
            % (words | {"names": _some_of(losers)})
        )
    if not reading.allowed and not set(plan.strategies) & set(reading.with_xpert):
        sentences.append(
            _("It uses no Xpert. To see where Xpert would go, choose from “strategies with Xpert”.")
        )
    if plan.shortfall:
        sentences.append(
            _("The search ran out of time: another mix might avert up to %(shortfall)s more.")
            % words
        )
    stats = [
        Stat(formats.about(averted), label),
        Stat(reading.money(plan.extra_costs.sum()), _("Budget used %(period)s") % words),
        Stat(formats.exact(sum(changed.values())), _("Places that change")),
    ]
    headline = _("Fund %(plan)s") % {"plan": formats.listed(parts)}
    if len(parts) > 1:
        sentences.insert(0, f"{headline}.")
        headline = _("Change the tests in %(places)s") % {"places": _places(sum(changed.values()))}
    elif not parts:
        headline = _("No change within this budget would help")
    looks = [reading.looks[key] for key in plan.strategies]
    rows = [
        (
            Named(f"{reading.place_name(plan.places[n]).text}: {looks[n].name}", looks[n].colour),
            plan.averted[n],
        )
        for n in np.argsort(-plan.averted, kind="stable")[:_PLACES_IN_THE_CHART]
        if plan.averted[n] > 0
    ]
    chart = charts.bars(_("The places that gain most"), _("Place"), Axis(label), rows)
    return Answer(headline, sentences, stats, basis=reading.basis()), chart if rows else None


def without_budget(reading: PlacesReading) -> tuple[Answer, Chart]:
    best = [reading.ranked(column)[0] for column in range(len(reading.places))]
    commonest = max(set(best), key=best.count)
    look = reading.looks[reading.keys[commonest]]
    where = {
        "name": look.name,
        "count": formats.exact(best.count(commonest)),
        "places": _places(len(best)),
    }
    headline = _("%(name)s is the best value in %(count)s of %(places)s") % where
    sentences = [_("Best value means the lowest extra cost per %(one)s averted.") % reading.words]
    if is_comparator := reading.keys[commonest] == reading.request.comparator:
        headline = _("Stay with %(name)s in %(count)s of %(places)s") % where
        sentences = [_("There, no other strategy averts more %(many)s.") % reading.words]
    if not reading.scales.any():
        sentences.append(_("Add a population column to get totals and to spread a budget."))
        counts = [(k.named, float(best.count(n))) for n, k in enumerate(reading.looks.values())]
        chart = charts.bars(_("Best value"), _("Strategy"), Axis(_("Places")), counts)
        return Answer(headline, sentences, colour=look.colour), chart

    sentences.append(_("Enter an extra budget to see which strategy each place should get."))
    totals = reading.averted[reading.question.goal] @ reading.scales
    label = _(EFFECTS[reading.question.goal].averted)
    stats = [
        Stat(
            formats.about(totals[commonest]), _("%(label)s, if used everywhere") % {"label": label}
        ),
        Stat(
            reading.money(reading.extra_cost[commonest] @ reading.scales),
            extra_cost_label(reading.request),
        ),
    ]
    rows = [
        (k.named, float(total)) for k, total in zip(reading.looks.values(), totals, strict=True)
    ]
    chart = charts.bars(_("With one strategy everywhere"), _("Strategy"), Axis(label), rows)
    return Answer(
        headline, sentences, [] if is_comparator else stats, look.colour, reading.basis()
    ), chart


def warnings(reading: PlacesReading) -> Iterator[str]:
    """What the totals leave out."""
    if rows := len({problem.row for problem in reading.result.problems}):
        yield ngettext(
            "%(count)d row could not be used and is in none of these figures. See why below.",
            "%(count)d rows could not be used and are in none of these figures. See why below.",
            rows,
        ) % {"count": rows}
    unknown = [place.setting.name for place in reading.places if not place.setting.population]
    if unknown and reading.scales.any():
        yield _("Without a population, these are in no total and get no budget: %(names)s.") % {
            "names": _some_of(unknown)
        }


def notices(reading: PlacesReading) -> Iterator[str]:
    yield from reading.result.notices
    for notice, indices in reading.result.place_notices.items():
        yield f"{_some_of([reading.request.places[n].setting.name for n in indices])}: {notice}"


def _some_of(names: list[str]) -> str:
    if (extra := len(names) - _NAMES_IN_A_NOTICE) > 0:
        names = [*names[:_NAMES_IN_A_NOTICE], _("%(count)d more") % {"count": extra}]
    return formats.listed(names)
