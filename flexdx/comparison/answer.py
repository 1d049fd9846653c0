"""The answer: a plan for a budget, a choice at a price, or else a ladder with no winner."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from django.utils.translation import gettext as _

from flexdx.comparison import cautions, ladder
from flexdx.comparison.plan import words
from flexdx.comparison.plan.chances import in_ten
from flexdx.comparison.plan.plan import Plan
from flexdx.comparison.reading import Reading, extra_cost_label
from flexdx.comparison.style import EFFECTS
from flexdx.comparison.verdicts import ratio_or_words
from flexdx.web import formats
from flexdx.web.charts import Show, centre
from flexdx.web.report import Answer, Stat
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
    if plan.is_asked:
        found = words.answer(plan)
    elif (per_daly := reading.question.per_daly) is not None:
        found = _at_a_price(reading, per_daly)
    else:
        found = ladder.answer(reading)
    customs = (custom.key for custom in reading.result.request.custom_strategies)
    own = [key for key in customs if key != reading.decision.comparator][:_OWN_STRATEGIES_IN_WORDS]
    return replace(
        found,
        flag=cautions.harm_flag(
            reading, named, "" if names_a_winner(plan) else _("Some steps do harm")
        ),
        lead=[_own_strategy(reading, key) for key in own],
        warnings=[
            *cautions.harm_sentences(reading, named),
            *words.warnings(plan),
            *price_warnings,
            *cautions.doubts(reading, named),
            *cautions.about_the_start(reading),
        ],
    )


def _at_a_price(reading: Reading, per_daly: float) -> Answer:
    pick, goal = reading.decision.at_price(per_daly), reading.question.goal
    key, name = pick.key, {"name": reading.name(pick.key)}
    sentences = [
        _("If a healthy year of life (a DALY) is worth %(price)s, %(name)s is the best choice.")
        % (name | {"price": reading.money.exactly(per_daly)})
    ]
    if pick.chance_best is not None:
        sure = _("The chance that it really is the best is %(chance)s.")
        sentences.append(sure % {"chance": in_ten(pick.chance_best)})
    colour = reading.looks[key].colour
    if key == reading.decision.comparator:
        return Answer(_("Stay with %(name)s") % name, sentences, colour=colour, basis=reading.basis)

    stats = [
        _stat(
            reading.averted(key, effect), formats.about, reading.dated(_(EFFECTS[effect].averted))
        )
        for effect in (goal, "cases" if goal == "deaths" else "deaths")
    ]
    cost = reading.dated(extra_cost_label(reading.result.request))
    stats.append(_stat(reading.extra_cost(key), reading.money, cost))
    if (rise := reading.change_percent(key, "cost_year_1")) is not None:
        label = _("Change in cost in %(year)d") % {"year": reading.start_year}
        stats.append(_stat(rise, formats.rough_change, label))
    if description := reading.result.request.strategy(key).description:
        sentences.insert(0, _(description))
    return Answer(_("Fund %(name)s") % name, sentences, stats, colour, reading.basis)


def _stat(figure: float | Ranged, show: Show, label: str) -> Stat:
    detail = ""
    if isinstance(figure, Ranged):
        brief = formats.about if isinstance(show, formats.Money) else show
        ends = {"low": brief(figure.low), "high": brief(figure.high)}
        detail = _("range %(low)s to %(high)s") % ends
    return Stat(show(centre(figure) or 0), label, detail)


def _with_range(label: str, figure: float | Ranged, show: Show) -> str:
    stat = _stat(figure, show, "")
    return formats.labelled(label, f"{stat.value} ({stat.detail})" if stat.detail else stat.value)


def _own_strategy(reading: Reading, key: str) -> str:
    """Whoever built a strategy came to hear how it does."""
    decision, goal = reading.decision, reading.question.goal
    verdict = ratio_or_words(decision.extra_cost(key), decision.averted(key, goal), goal)
    figures = [
        _with_range(_(EFFECTS[goal].averted), reading.averted(key, goal), formats.about),
        _with_range(
            extra_cost_label(reading.result.request), reading.extra_cost(key), reading.money
        ),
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
