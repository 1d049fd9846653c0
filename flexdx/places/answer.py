"""What a result for many places says first."""

from collections.abc import Iterator, Sequence

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from flexdx.comparison.style import EFFECTS
from flexdx.places import cautions
from flexdx.places.question import among_choices, with_xpert
from flexdx.places.reading import PlacesReading
from flexdx.places.tables import Step, ladder
from flexdx.web import formats
from flexdx.web.report import Answer, Stat
from models_engine.places.budget import NEGLIGIBLE, cost_now, everywhere
from models_engine.places.plan import Plan

_STEPS_SAID = 3


def answer(reading: PlacesReading) -> Answer:
    lead, plan = list(cautions.warnings(reading)), reading.plan
    if plan is None:
        headline, *sentences = _without_a_plan(reading)
        basis = reading.basis() if reading.scales.any() else ""
        return Answer(headline, sentences, basis=basis, lead=lead)
    headline = _headline(reading, plan)
    if plan.chosen_by != "cheapest" and (harms := list(cautions.harms(reading, plan))):
        headline = " ".join([f"{headline}.", *harms])
    stats = list(_stats(reading, plan)) if reading.changes and plan.chosen_by != "cheapest" else []
    return Answer(
        headline, list(_sentences(reading, plan)), stats, basis=reading.basis(), lead=lead
    )


def _headline(reading: PlacesReading, plan: Plan) -> str:
    count = sum(reading.changes.values())
    words = {"count": formats.count(count)}
    if plan.budget and plan.chosen_by == "cheapest":
        percent = plan.budget.percent
        cut = formats.percent(-percent, 6) if percent else reading.money(-plan.budget.extra)
        return _("No option fits a cut of %(cut)s") % {"cut": cut}
    if not count:
        return _("Stay with %(name)s") % {"name": reading.now.name}
    if len(reading.changes) > 1:
        return (
            ngettext(
                "Change the tests in %(count)s place", "Change the tests in %(count)s places", count
            )
            % words
        )
    words["name"] = reading.looks[next(iter(reading.changes))].name
    if plan.chosen_by == "option" or (plan.budget and plan.budget.extra < 0):
        return (
            ngettext(
                "Plan: %(name)s in %(count)s place", "Plan: %(name)s in %(count)s places", count
            )
            % words
        )
    return (
        ngettext("Fund %(name)s in %(count)s place", "Fund %(name)s in %(count)s places", count)
        % words
    )


def _sentences(reading: PlacesReading, plan: Plan) -> Iterator[str]:
    if len(reading.changes) > 1 and plan.chosen_by != "cheapest":
        parts = [
            ngettext("%(name)s in %(count)s place", "%(name)s in %(count)s places", count)
            % {"name": reading.looks[key].name, "count": formats.count(count)}
            for key, count in reading.changes.items()
        ]
        yield f"{formats.listed(parts)}."
    if plan.budget:
        yield from _about_the_budget(reading, plan)
    elif plan.chosen_by == "price":
        yield _("Each place gets what is worth most at %(price)s for each DALY averted.") % {
            "price": reading.money.exactly(reading.question.per_daly or 0)
        }
    if reading.allowed is not None and plan.chosen_by != "option":
        among = among_choices(reading.request)[reading.question.among]
        yield f"{formats.labelled(_('Chosen from'), among)}."
    if plan.chosen_by == "budget":
        yield from _other_plans(reading, plan)
    if plan.chosen_by != "cheapest":
        yield from _losers(reading)
    yield from cautions.weak_figures(reading)


def _about_the_budget(reading: PlacesReading, plan: Plan) -> Iterator[str]:
    assert plan.budget
    budget, money = plan.budget, reading.money
    extra = float(plan.extra_costs(budget.period).sum())
    words = {
        "now": money(cost_now(reading.result, budget.period)),
        "period": reading.span(budget.period),
        "change": (money if budget.percent else money.exactly)(abs(budget.extra)),
        "saved": money(-extra),
        "gap": money(extra - budget.extra),
    }
    yield (
        _("Diagnosis and treatment as now cost %(now)s in %(period)s. The cut is %(change)s.")
        if budget.extra < 0
        else _("Diagnosis and treatment as now cost %(now)s in %(period)s. You add %(change)s.")
    ) % words
    if (budget.percent or 0) < 0:
        yield _("If the grant that falls pays for only part of this, give the cut as a sum.")
    means = {"period": reading.span(), "figures": _figures(plan, ("cases", "deaths"))}
    if plan.chosen_by == "cheapest" and not reading.changes:
        yield _("No option costs less than what you do now, so fewer people would get care.")
    elif plan.chosen_by == "cheapest":
        yield (
            _("The cheapest option in every place saves %(saved)s and leaves %(gap)s to find.")
            % words
        )
        yield _("What that option means in %(period)s. %(figures)s.") % means
        yield from cautions.harms(reading, plan)
    elif plan.chosen_by == "option":
        if extra > budget.extra:
            yield _("This plan does not fit that budget.")
    elif not reading.changes:
        yield _("No other option does better for that money.")
    elif budget.extra < 0 and min(reading.gains[e].sum() for e in ("cases", "deaths")) < 0:
        yield _("What the cut means in %(period)s. %(figures)s.") % means
    elif budget.extra < 0:
        yield _("By the model, this change meets the cut with no more cases or deaths than now.")
    elif plan.unproven < NEGLIGIBLE:
        yield {
            "cases": _("No other plan for that money leaves fewer cases."),
            "mdr_cases": _("No other plan for that money leaves fewer MDR cases."),
            "deaths": _("No other plan for that money leaves fewer deaths."),
            "dalys": _("No other plan for that money loses fewer healthy years (DALYs)."),
        }[reading.question.goal]


def _other_plans(reading: PlacesReading, plan: Plan) -> Iterator[str]:
    goal, single = reading.question.goal, plan.best_single
    if single and set(plan.strategies) != {single}:
        if single == reading.request.comparator:
            yield _("If everyone must get the same, that money buys nothing better than now.")
        else:
            yield _(
                "If everyone must get the same, the best that fits is %(name)s (%(figure)s)."
            ) % {
                "name": reading.looks[single].name,
                "figure": _figures(everywhere(reading.result, single), [goal]),
            }
    is_new_money = plan.budget and plan.budget.extra > 0
    uses_xpert = set(plan.strategies) & set(with_xpert(reading.request))
    if is_new_money and reading.allowed is None and not uses_xpert:
        yield _("To see where more Xpert would go, choose from “strategies with Xpert”.")
    if plan.unproven >= NEGLIGIBLE:
        yield _(
            "The search stopped early. Another plan might add at most this much. %(figure)s."
        ) % {"figure": formats.labelled(_(EFFECTS[goal].averted), formats.about(plan.unproven))}


def _losers(reading: PlacesReading) -> Iterator[str]:
    worse = (reading.gains["cases"] < 0) | (reading.gains["deaths"] < 0)
    if worse.any():
        yield _("These places get more cases or deaths than now: %(names)s.") % {
            "names": cautions.some_of(reading, [reading.planned[n] for n in np.flatnonzero(worse)])
        }


def _health_label(effect: str, averted: float) -> str:
    if averted >= 0:
        return _(EFFECTS[effect].averted)
    return {
        "cases": _("Extra cases"),
        "mdr_cases": _("Extra MDR cases"),
        "deaths": _("Extra deaths"),
        "dalys": _("Extra DALYs lost"),
    }[effect]


def _figures(plan: Plan, effects: Sequence[str]) -> str:
    totals = {effect: float(plan.averted(effect).sum()) for effect in effects}
    return ". ".join(
        formats.labelled(_health_label(effect, total), formats.about(abs(total)))
        for effect, total in totals.items()
    )


def _stats(reading: PlacesReading, plan: Plan) -> Iterator[Stat]:
    goal = "dalys" if plan.chosen_by == "price" else reading.question.goal
    for effect in (goal, "cases" if goal == "deaths" else "deaths"):
        averted = float(reading.gains[effect].sum())
        yield Stat(formats.about(abs(averted)), reading.dated(_health_label(effect, averted)))
    for period in reading.periods:
        extra = float(plan.extra_costs(period).sum())
        label = _("Extra cost") if extra >= 0 else _("Saving")
        yield Stat(reading.money(abs(extra)), reading.dated(label, period))


def _without_a_plan(reading: PlacesReading) -> Iterator[str]:
    """The headline, and then the sentences. The lowest cost per case is not the best choice."""
    if not reading.scales.any():
        yield _("The strategies are compared in each place below")
        yield _("Add a population column to get totals and to spread a budget.")
        return
    steps = ladder(reading)
    if steps:
        yield _("What each place should get depends on your budget")
        yield _("With the same strategy in every place, these are the steps up from now.")
        yield from (_step(reading, step) for step in steps[:_STEPS_SAID])
        yield _("A health system can usually afford 0.2 to 0.5 times GDP per head for a DALY.")
    else:
        yield _("No strategy, used in every place, does more for health than %(name)s") % {
            "name": reading.now.name
        }
    yield _("Enter a budget or a price per DALY to see which strategy each place should get.")


def _step(reading: PlacesReading, step: Step) -> str:
    name = reading.looks[step.key].name
    if step.cost > 0:
        price = reading.money(step.cost / step.dalys)
        said = _("%(name)s: %(price)s for each further DALY.") % {"name": name, "price": price}
    else:
        said = _("%(name)s: more health at no extra cost.") % {"name": name}
    return " ".join([said, *cautions.harms(reading, everywhere(reading.result, step.key))])
