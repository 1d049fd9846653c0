"""The answer: a plan for a budget, a choice at a price, or else a ladder with no winner."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from django.utils.translation import gettext as _

from flexdx.comparison import cautions, ladder
from flexdx.comparison.plan import words
from flexdx.comparison.plan.figures import health_label
from flexdx.comparison.plan.plan import Plan
from flexdx.comparison.reading import Reading, extra_cost_label
from flexdx.comparison.style import EFFECTS
from flexdx.comparison.verdicts import ratio_or_words
from flexdx.web import formats
from flexdx.web.charts import Show, centre
from flexdx.web.report import Answer
from flexdx.web.tables import Ranged

# Your own strategies beyond these are named in the table, not in a sentence each.
_OWN_STRATEGIES_IN_WORDS = 3


def names_a_winner(plan: Plan) -> bool:
    return plan.is_asked or plan.reading.question.per_daly is not None


def named_options(plan: Plan) -> list[str]:
    """Those that the answer puts forward, the main one first."""
    if names_a_winner(plan):
        return plan.changes
    return [step.key for step in plan.reading.decision.ladder()]


def answer(plan: Plan, price_warnings: Sequence[str]) -> Answer:
    reading, named = plan.reading, named_options(plan)
    if names_a_winner(plan):
        found = words.answer(plan)
    else:
        flag = cautions.harm_flag(reading, named, _("Some steps do harm"))
        found = replace(ladder.answer(reading), flag=flag)
    customs = (custom.key for custom in reading.result.request.custom_strategies)
    told = {reading.decision.comparator, *(named if names_a_winner(plan) else ())}
    own = [key for key in customs if key not in told][:_OWN_STRATEGIES_IN_WORDS]
    return replace(
        found,
        lead=[_own_strategy(reading, key) for key in own],
        warnings=[
            *cautions.harm_sentences(reading, named),
            *words.warnings(plan),
            *price_warnings,
            *cautions.doubts(reading, named),
            *cautions.about_the_start(reading),
        ],
    )


def _with_range(label: str, figure: float | Ranged, show: Show) -> str:
    """The label says which way it goes, so the figure loses its sign."""
    value = centre(figure) or 0
    text = show(abs(value))
    if isinstance(figure, Ranged):
        low, high = sorted(-end if value < 0 else end for end in (figure.low, figure.high))
        ends = {"low": formats.about(low), "high": formats.about(high)}
        text = f"{text} ({_('range %(low)s to %(high)s') % ends})"
    return formats.labelled(label, text)


def _own_strategy(reading: Reading, key: str) -> str:
    """Whoever built a strategy came to hear how it does."""
    decision, goal = reading.decision, reading.question.goal
    cost, averted = decision.extra_cost(key), decision.averted(key, goal)
    verdict = ratio_or_words(cost, averted, goal)
    cost_label = extra_cost_label(reading.result.request, is_saving=cost < 0)
    figures = [
        _with_range(health_label(goal, averted), reading.averted(key, goal), formats.about),
        _with_range(cost_label, reading.extra_cost(key), reading.money),
        formats.labelled(_("Verdict"), verdict)
        if isinstance(verdict, str)
        else formats.labelled(_(EFFECTS[goal].ratio), reading.money(verdict)),
    ]
    if harm := cautions.harm_flag(reading, [key]):
        figures.append(harm)
    return _("Your strategy “%(name)s”, %(period)s. %(figures)s.") % {
        "name": reading.name(key),
        "period": reading.period,
        "figures": ". ".join(figures),
    }


def findings(reading: Reading) -> Iterator[str]:
    """Whether anything saves money without losing health."""
    decision = reading.decision

    def savers(outcome: str) -> dict[str, str]:
        keys = [key for key in decision.savers(outcome) if decision.averted(key, "dalys") >= 0]
        names = [
            f"{reading.name(key)} ({harm})"
            if (harm := cautions.harm_flag(reading, [key]))
            else reading.name(key)
            for key in keys
        ]
        return {"names": formats.listed(names), "period": reading.period}

    if (saving := savers(decision.total("cost")))["names"]:
        yield _("Saves money in %(period)s without losing health overall: %(names)s.") % saving
        return
    yield _("No option saves money in %(period)s without losing health.") % saving
    if (later := savers("cost_rate_end"))["names"]:
        yield _("Cheaper each year by the end: %(names)s.") % later
