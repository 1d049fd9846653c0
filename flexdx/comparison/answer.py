"""The recommendation, and the plain sentences that follow it."""

from collections.abc import Iterator
from dataclasses import dataclass

from django.utils.translation import gettext as _

from flexdx.comparison.reading import Reading, extra_cost_label
from flexdx.comparison.style import EFFECTS, effect_words
from flexdx.comparison.verdicts import ratio_or_words
from flexdx.web import formats
from flexdx.web.charts import Show, centre
from flexdx.web.report import Answer, Stat
from flexdx.web.tables import Ranged
from models_engine.diagnostics.decision.choices import BUDGET_OUTCOME, Pick


@dataclass(frozen=True)
class Recommendation:
    key: str
    headline: str
    sentences: list[str]


def recommend(reading: Reading) -> Recommendation:
    question = reading.question
    if question.per_daly is not None:
        return _by_price(reading, question.per_daly)
    return _best_value(reading)


def answer(reading: Reading, chosen: Recommendation) -> Answer:
    key, goal = chosen.key, reading.question.goal
    colour = reading.looks[key].colour
    if key == reading.decision.comparator:
        return Answer(chosen.headline, chosen.sentences, colour=colour, basis=reading.basis)

    def averted(effect: str) -> Stat:
        return _stat(reading.averted(key, effect), formats.about, _(EFFECTS[effect].averted))

    stats = [
        averted(goal),
        averted("cases" if goal == "deaths" else "deaths"),
        _stat(reading.extra_cost(key), reading.money, extra_cost_label(reading.result.request)),
    ]
    outcome = BUDGET_OUTCOME[reading.question.period]
    if (rise := reading.change_percent(key, outcome)) is not None:
        first_year = reading.question.period == "year_1"
        label = _("Change in first-year cost") if first_year else _("Change in total cost")
        stats.append(_stat(rise, formats.rough_change, label))
    what_it_is = [
        _(strategy.description)
        for strategy in reading.result.request.built_in
        if strategy.key == key
    ]
    return Answer(chosen.headline, [*what_it_is, *chosen.sentences], stats, colour, reading.basis)


def _stat(figure: float | Ranged, show: Show, label: str) -> Stat:
    detail = ""
    if isinstance(figure, Ranged):
        brief = formats.about if isinstance(show, formats.Money) else show
        ends = {"low": brief(figure.low), "high": brief(figure.high)}
        detail = _("range %(low)s to %(high)s") % ends
    return Stat(show(centre(figure) or 0), label, detail)


def _with_range(figure: float | Ranged, show: Show) -> str:
    stat = _stat(figure, show, "")
    return f"{stat.value} ({stat.detail})" if stat.detail else stat.value


def _headline(reading: Reading, key: str) -> str:
    same = key == reading.decision.comparator
    return (_("Stay with %(name)s") if same else _("Fund %(name)s")) % {"name": reading.name(key)}


def _by_price(reading: Reading, per_daly: float) -> Recommendation:
    pick, sentences = _price_sentences(reading, per_daly)
    return Recommendation(pick.key, _headline(reading, pick.key), sentences)


def _price_sentences(reading: Reading, per_daly: float) -> tuple[Pick, list[str]]:
    pick = reading.decision.at_price(per_daly)
    sentences = [
        _("If a healthy year of life (a DALY) is worth %(price)s, %(name)s is the best choice.")
        % {"price": reading.money.exactly(per_daly), "name": reading.name(pick.key)}
    ]
    if pick.chance_best is not None:
        sentences.append(
            _("With other plausible inputs, it still was in %(chance)s of samples.")
            % {"chance": formats.chance(pick.chance_best)}
        )
    return pick, sentences


def _best_value(reading: Reading) -> Recommendation:
    decision, goal = reading.decision, reading.question.goal
    words = effect_words(goal)
    free = [k for k in reading.keys if decision.extra_cost(k) <= 0 < decision.averted(k, goal)]
    if free:
        key = max(free, key=lambda k: decision.averted(k, goal))
        reason = _("It averts the most %(many)s of the strategies that cost nothing extra.") % words
    elif cheapest := decision.cheapest_per_averted(goal):
        key, ratio = cheapest, reading.money(decision.cost_per_averted(cheapest, goal) or 0)
        reason = _("It costs least per %(one)s averted: about %(ratio)s.") % (
            words | {"ratio": ratio}
        )
    else:
        key = decision.comparator
        reason = _("No other strategy averts more %(many)s.") % words
        return Recommendation(key, _headline(reading, key), [reason])
    return Recommendation(key, _("Best value: %(name)s") % {"name": reading.name(key)}, [reason])


def own_strategies(reading: Reading) -> Iterator[str]:
    """Whoever built a strategy came to hear how it does."""
    decision, goal = reading.decision, reading.question.goal
    for custom in reading.result.request.custom_strategies:
        if custom.key == decision.comparator:
            continue
        cost, averted = decision.extra_cost(custom.key), decision.averted(custom.key, goal)
        verdict = ratio_or_words(cost, averted, goal)
        words = effect_words(goal) | {
            "name": custom.name,
            "comparator": reading.comparator_name,
            "averted": _with_range(reading.averted(custom.key, goal), formats.about),
            "cost": _with_range(reading.extra_cost(custom.key), reading.money),
            "verdict": verdict if isinstance(verdict, str) else reading.money(verdict),
        }
        if isinstance(verdict, str):
            yield (
                _(
                    "%(name)s, compared with %(comparator)s: %(verdict)s (%(many)s averted: "
                    "%(averted)s; extra cost: %(cost)s)."
                )
                % words
            )
        else:
            yield (
                _(
                    "%(name)s averts about %(averted)s more %(many)s than %(comparator)s, for "
                    "%(cost)s more: %(verdict)s per %(one)s."
                )
                % words
            )


def findings(reading: Reading, chosen: Recommendation) -> Iterator[str]:
    """What averts most, what costs least per unit averted, and what saves money."""
    decision, goal = reading.decision, reading.question.goal
    words = effect_words(goal)
    if most := decision.averts_most(goal):
        cost = decision.extra_cost(most) * reading.scale
        text = (
            _("%(name)s averts the most, about %(averted)s %(many)s, and saves %(cost)s.")
            if cost < 0
            else _("%(name)s averts the most: about %(averted)s %(many)s, for an extra %(cost)s.")
        )
        averted = formats.about(decision.averted(most, goal) * reading.scale)
        yield text % (
            words
            | {"name": reading.name(most), "averted": averted, "cost": reading.money(abs(cost))}
        )
    cheapest = decision.cheapest_per_averted(goal)
    is_already_said = reading.question.per_daly is None
    if cheapest and not (is_already_said and cheapest == chosen.key):
        ratio = reading.money(decision.cost_per_averted(cheapest, goal) or 0)
        yield _(
            "Of those that cost more, %(name)s costs least per %(one)s averted: about %(ratio)s."
        ) % (words | {"name": reading.name(cheapest), "ratio": ratio})
    yield _savings(reading)


def _savings(reading: Reading) -> str:
    decision = reading.decision
    savers = decision.savers(decision.total("cost"))
    helpful = [key for key in savers if decision.averted(key, reading.question.goal) >= 0]
    words = effect_words(reading.question.goal) | {"years": formats.years(reading.years)}

    def sentence(text: str, keys: list[str]) -> str:
        return text % (words | {"names": formats.listed([reading.name(key) for key in keys])})

    if helpful:
        return sentence(_("Saves money over %(years)s: %(names)s."), helpful)
    if savers:
        return _("The only strategies that save money avert fewer %(many)s.") % words
    none = _("No strategy saves money over %(years)s.") % words
    if later := decision.savers("cost_rate_end"):
        by_the_end = sentence(_("Cheaper each year by the end: %(names)s."), later)
        return f"{none} {by_the_end}"
    return none
