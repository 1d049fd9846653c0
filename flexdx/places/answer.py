"""What a result for many places says first."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from flexdx.comparison.ladder import affordable
from flexdx.comparison.plan.figures import health_label
from flexdx.comparison.style import EFFECTS
from flexdx.places import cautions
from flexdx.places.ladder import cheaper_and_worse, ladder, steps
from flexdx.places.question import among_choices, with_xpert
from flexdx.places.reading import PlacesReading
from flexdx.web import formats
from flexdx.web.report import Answer, Stat
from models_engine.places.budget import NEGLIGIBLE, cost_now, everywhere
from models_engine.places.plan import Plan


def answer(reading: PlacesReading) -> Answer:
    warnings, plan = list(cautions.warnings(reading)), reading.plan
    if plan is None:
        return replace(_without_a_plan(reading), warnings=warnings)
    is_advice = bool(reading.changes) and plan.chosen_by != "cheapest"
    return Answer(
        _headline(reading, plan),
        list(_sentences(reading, plan)),
        list(_stats(reading, plan)) if is_advice else [],
        basis=reading.basis(),
        flag=cautions.harm_flag(reading, plan, len(reading.worse_off)) if is_advice else "",
        warnings=warnings,
    )


def _headline(reading: PlacesReading, plan: Plan) -> str:
    count = sum(reading.changes.values())
    words = {"count": formats.count(count)}
    if plan.budget and plan.chosen_by == "cheapest":
        percent = plan.budget.percent
        cut = formats.percent(-percent, 6) if percent else reading.money(-plan.budget.extra)
        return _("No option fits a cut of %(cut)s") % {"cut": cut}
    if not count:
        return _("Stay with “%(name)s”") % {"name": reading.now.name}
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
            ngettext("“%(name)s” in %(count)s place", "“%(name)s” in %(count)s places", count)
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
    if reading.question.among != "all" and plan.chosen_by != "option":
        among = among_choices(reading.request)[reading.question.among]
        yield f"{formats.labelled(_('Chosen from'), among)}."
    if plan.chosen_by == "budget":
        yield from _other_plans(reading, plan)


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
                "If everyone must get the same, the best that fits is “%(name)s” (%(figure)s)."
            ) % {
                "name": reading.looks[single].name,
                "figure": _figures(everywhere(reading.result, single), [goal]),
            }
    is_new_money = plan.budget and plan.budget.extra > 0
    uses_xpert = set(plan.strategies) & set(with_xpert(reading.request))
    if is_new_money and reading.question.among == "all" and not uses_xpert:
        yield _("To see where more Xpert would go, choose from “strategies with Xpert”.")
    if plan.unproven >= NEGLIGIBLE:
        yield _(
            "The search stopped early. Another plan might add at most this much. %(figure)s."
        ) % {"figure": formats.labelled(_(EFFECTS[goal].averted), formats.about(plan.unproven))}


def _figures(plan: Plan, effects: Sequence[str]) -> str:
    totals = {effect: float(plan.averted(effect).sum()) for effect in effects}
    return ". ".join(
        formats.labelled(health_label(effect, total), formats.about(abs(total)))
        for effect, total in totals.items()
    )


def _stats(reading: PlacesReading, plan: Plan) -> Iterator[Stat]:
    goal = "dalys" if plan.chosen_by == "price" else reading.question.goal
    for effect in (goal, "cases" if goal == "deaths" else "deaths"):
        averted = float(reading.gains[effect].sum())
        yield Stat(formats.about(abs(averted)), reading.dated(health_label(effect, averted)))
    for period in reading.periods:
        extra = float(plan.extra_costs(period).sum())
        label = _("Extra cost") if extra >= 0 else _("Saving")
        yield Stat(reading.money(abs(extra)), reading.dated(label, period))


def _without_a_plan(reading: PlacesReading) -> Answer:
    """The lowest cost per case is not the best choice, so nothing is named."""
    if not reading.scales.any():
        advice = _("Add a population column to get totals and to spread a budget.")
        return Answer(_("The strategies are compared in each place below"), [advice])
    ask = _("Enter a budget or a price per DALY to see which strategy each place should get.")
    tables = [table for table in (steps(reading), cheaper_and_worse(reading)) if table.rows]
    if ladder(reading):
        headline, sentences = (
            _("What each place should get depends on your budget"),
            [ask, affordable()],
        )
    else:
        headline = _("No strategy, used in every place, does more for health than %(name)s")
        headline, sentences = headline % {"name": reading.now.name}, [ask]
    return Answer(headline, sentences, basis=reading.basis(), tables=tables)
