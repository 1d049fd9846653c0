"""The answer in words: one headline, the plan as actions, three numbers, and what else to say."""

from collections.abc import Iterator

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from flexdx.advice.actions import actions
from flexdx.advice.context import Advice
from flexdx.advice.key_figures import key_figures
from flexdx.advice.outcome_names import plain_name
from flexdx.web import formats
from flexdx.web.report import Answer
from models_engine.diagnostics.projection.horizon_figures import total_name
from models_engine.model import Array
from models_engine.planning.areas import over_period
from models_engine.planning.ledger import COURSES

# Less than this share of a budget left over is not worth a sentence.
_UNSPENT = 0.05
_GROWTH = 1.1


def answer(advice: Advice) -> Answer:
    if not advice.has_plan:
        return Answer(_("The strategies are compared in each place below"), [no_population()])
    plan = advice.plan
    is_advice = plan.chosen_by != "cheapest" and bool(plan.changes)
    return Answer(
        headline(advice),
        [*(_range(advice) if is_advice else ()), *_sentences(advice)],
        key_figures(advice) if is_advice else [],
        actions=actions(advice) if is_advice else [],
        basis=_unusual_basis(advice),
    )


def no_population() -> str:
    return _("Add a population column to get totals and to spread a budget.")


def headline(advice: Advice) -> str:
    plan, budget = advice.plan, advice.plan.budget
    if budget and plan.chosen_by == "cheapest":
        percent = budget.percent
        cut = formats.percent(-percent, 6) if percent else advice.money(-budget.extra)
        return _("No option fits a cut of %(cut)s") % {"cut": cut}
    if not plan.changes and plan.chosen_by == "option":
        return _("No change is planned")
    if not plan.changes:
        return _("Stay with “%(name)s”") % {"name": advice.name(advice.areas.comparator)}
    averted = plan.averted(advice.shown_effect)
    count = round(float(f"{abs(averted):.2g}"))
    words = {"change": _change(advice), "count": formats.count(count), "year": advice.years[-1]}
    if not count:
        # Translators: %(change)s is a phrase such as "US$ 2 million more a year".
        return _("%(change)s would make almost no difference by %(year)s") % words
    return _effect(advice.shown_effect, averted > 0, count) % words


def _change(advice: Advice) -> str:
    """Return the change in spending, with whether it is for each year or for all."""
    plan, extra = advice.plan, advice.plan.extra_cost()
    if plan.budget and abs(extra - plan.budget.extra) <= _UNSPENT * abs(plan.budget.extra):
        extra = plan.budget.extra
    is_yearly = advice.question.period == "year_1"
    # A plan that is phased in costs more later, so its first year is no yearly figure.
    if is_yearly and not plan.is_cut and _grows(plan.ledger.extra_cost):
        is_yearly, extra = False, plan.extra_cost("horizon")
    if abs(extra) < 1e-6 * plan.cost_now:
        return _("The same budget, spent differently,")
    words = {"sum": advice.money(abs(extra))}
    if not is_yearly:
        more, less = (
            _("%(sum)s more in all"),
            _("%(sum)s less in all"),
        )
    else:
        more, less = _("%(sum)s more a year"), _("%(sum)s less a year")
    return (more if extra > 0 else less) % words


def _grows(extra_cost: Array) -> bool:
    return bool(extra_cost.max() > _GROWTH * extra_cost[0] > 0)


def _effect(effect: str, is_gain: bool, count: int) -> str:
    if effect == "deaths" and is_gain:
        # Translators: %(change)s is a phrase such as "US$ 2 million more a year".
        return ngettext(
            "%(change)s would save about %(count)s life by %(year)s",
            "%(change)s would save about %(count)s lives by %(year)s",
            count,
        )
    if effect == "deaths":
        return ngettext(
            "%(change)s would cost about %(count)s life by %(year)s",
            "%(change)s would cost about %(count)s lives by %(year)s",
            count,
        )
    if effect == "cases" and is_gain:
        return ngettext(
            "%(change)s would prevent about %(count)s TB case by %(year)s",
            "%(change)s would prevent about %(count)s TB cases by %(year)s",
            count,
        )
    if effect == "cases":
        return ngettext(
            "%(change)s would add about %(count)s TB case by %(year)s",
            "%(change)s would add about %(count)s TB cases by %(year)s",
            count,
        )
    if is_gain:
        return ngettext(
            "%(change)s would prevent about %(count)s MDR case by %(year)s",
            "%(change)s would prevent about %(count)s MDR cases by %(year)s",
            count,
        )
    return ngettext(
        "%(change)s would add about %(count)s MDR case by %(year)s",
        "%(change)s would add about %(count)s MDR cases by %(year)s",
        count,
    )


def _range(advice: Advice) -> Iterator[str]:
    effect = advice.shown_effect
    sign = -1 if advice.plan.averted(effect) >= 0 else 1
    if ends := advice.plan.range_of_change(total_name(advice.request, effect)):
        low, high = (formats.about(end) for end in sorted(sign * end for end in ends))
        yield _("The range is %(low)s to %(high)s.") % {"low": low, "high": high}


def _unusual_basis(advice: Advice) -> str:
    """Return the basis only where a reader would not assume it."""
    is_usual = advice.areas.comparator == advice.request.baseline and advice.population
    return "" if is_usual and not advice.request.discount_percent else advice.basis


def _sentences(advice: Advice) -> Iterator[str]:
    """Yield what must be read with the headline. For most plans, that is nothing."""
    plan, budget = advice.plan, advice.plan.budget
    if plan.chosen_by == "cheapest":
        yield from _nothing_fits(advice)
    elif plan.chosen_by == "value":
        text = _("It is the best choice if a healthy year of life (a DALY) is worth %(price)s.")
        yield text % {"price": advice.money.exactly(advice.question.per_daly or 0)}
    elif budget and plan.chosen_by == "budget":
        left = budget.extra - plan.extra_cost()
        if not plan.changes:
            yield _("No other option does better for that money.")
        elif left > _UNSPENT * budget.extra > 0:
            yield _("It leaves %(sum)s unspent.") % {"sum": advice.money(left)}


def _nothing_fits(advice: Advice) -> Iterator[str]:
    plan, period = advice.plan, advice.question.period
    words = {"saved": advice.money(-plan.extra_cost()), "gap": advice.money(plan.shortfall)}
    if plan.changes:
        yield _("The cheapest plan saves %(saved)s and leaves %(gap)s to find.") % words
        if (lost := -plan.averted("deaths")) > 0:
            yield formats.labelled(advice.dated(_("Extra deaths")), formats.about(lost)) + "."
    else:
        yield _("No option here costs less than what you do now.")
    if cost := float(over_period(plan.ledger.cost, period)):
        used = plan.ledger.quantities()
        courses = sum(float(over_period(used[item], period)) for item in COURSES if item in used)
        words["patients"] = formats.about(courses * min(plan.shortfall / cost, 1))
        yield _("Patients whose care %(gap)s pays for: about %(patients)s.") % words
    yield _("Turning patients away would add cases and deaths that are not counted here.")


def background(advice: Advice) -> Iterator[str]:
    """Yield how the plan was chosen, for the readers who look past the answer."""
    plan, budget = advice.plan, advice.plan.budget
    if budget:
        text = (
            _("Diagnosis and treatment as now cost %(now)s in %(period)s. The cut is %(change)s.")
            if plan.is_cut
            else _("Diagnosis and treatment as now cost %(now)s in %(period)s. You add %(change)s.")
        )
        money = {"now": advice.money(plan.cost_now), "change": advice.money(abs(budget.extra))}
        yield text % (money | {"period": advice.span(budget.period)})
    is_divided = plan.shares[:, advice.areas.scales > 0].any(axis=1).sum() > 1
    if is_divided and (key := plan.best_single) == advice.areas.comparator:
        yield _("If everyone must get the same, that money buys nothing better than now.")
    elif is_divided and key:
        effect = advice.shown_effect
        averted = plan.areas.averted(effect)[plan.areas.keys.index(key)].sum()
        figure = formats.labelled(plain_name(effect), formats.about(averted))
        text = _("If everyone must get the same, the best that fits is “%(name)s” (%(figure)s).")
        yield text % {"name": advice.name(key), "figure": figure}
    if is_divided and not advice.many:
        yield _("Each share of the population is a separate area with the same epidemic.")
    if plan.is_phased:
        yield _("Equal parts of the population start in successive years, as separate areas.")
    if plan.is_phased or (is_divided and not advice.many and not plan.is_cut):
        yield _(
            "A change that is spread thinly over every area acts sooner, and needs more of its "
            "cash early. To see that, set a coverage or roll-out under “Change inputs”."
        )


def chances(advice: Advice) -> Iterator[str]:
    """Yield how likely the plan is to fit and to be best, if the run has samples."""
    plan, per_daly = advice.plan, advice.question.per_daly
    if plan.changes and (chance := plan.chance_over_budget) is not None:
        text = _("The chance that this goes over budget is %(chance)s.")
        yield text % {"chance": formats.in_ten(chance)}
    if plan.chosen_by == "value" and advice.differences and advice.result.draws:
        chance, _worth = advice.differences.certainty(plan.best_single or "", per_daly or 0)
        text = _("The chance that it really is the best is %(chance)s.")
        yield text % {"chance": formats.in_ten(chance)}


def in_sentences(answer: Answer) -> list[str]:
    """Return the actions and sentences as plain text, for a file or a program."""
    return [*(action.sentence for action in answer.actions), *answer.sentences]
