"""The answer in words: one headline, a row for each action, and what else to say."""

from collections.abc import Iterator

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from flexdx.advice.context import Advice
from flexdx.advice.rows import funded_rows, in_figures
from flexdx.web import formats
from flexdx.web.report import Action, Answer
from models_engine.planning.ledger import COURSES
from models_engine.planning.sampled import range_averted

# Less than this share of a budget left over is not worth a sentence.
_UNSPENT = 0.05


def answer(advice: Advice) -> Answer:
    if not advice.has_plan:
        return Answer(_("The strategies are compared in each place below"), [no_population()])
    plan, rows = advice.plan, funded_rows(advice, joins_minor=True)
    size, unit = advice.money.unit_for(
        20 * max((abs(r.cost) for r in rows), default=0) / plan.years
    )
    actions = [
        Action(
            row.what,
            " ".join(filter(None, [row.reach and f"{row.reach}.", row.explanation])),
            row.colour,
            [
                "+" * (row.cost > 0) + formats.number(row.cost / plan.years / size, 2),
                formats.about(row.gain),
                *([formats.out_of_ten(row.chance)] if advice.chances else ()),
            ],
            f"{in_figures(advice, row)}.",
            row.names,
        )
        for row in rows
    ]
    columns = [_("%(currency)s a year") % {"currency": unit}, advice.gain_label]
    is_advice = plan.chosen_by != "cheapest" and bool(rows)
    return Answer(
        headline(advice),
        [*(_beside_the_headline(advice) if is_advice else ()), *_sentences(advice)],
        basis=_unusual_basis(advice),
        actions=actions,
        action_columns=columns + [_("Chosen in model runs")] * bool(advice.chances),
    )


def no_population() -> str:
    return _("Add a population column to get totals and to spread a budget.")


def headline(advice: Advice) -> str:
    plan, budget = advice.plan, advice.plan.budget
    if budget and plan.chosen_by == "cheapest":
        percent, given = budget.percent, advice.question.budget_change or 0
        cut = formats.percent(-percent, 6) if percent else advice.money(-given)
        return _("No plan fits a cut of %(cut)s") % {"cut": cut}
    if not plan.mix.rows and plan.chosen_by == "option":
        return _("No change is planned")
    if not plan.mix.rows:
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
    if abs(extra) < 1e-6 * plan.cost_now:
        return _("The same budget, spent differently,")
    # A plan that is phased in costs more later, so it has no one yearly figure.
    if advice.question.period == "horizon" or plan.mix.phased:
        text = _("%(sum)s more in all") if extra > 0 else _("%(sum)s less in all")
        return text % {"sum": advice.money(abs(extra))}
    text = _("%(sum)s more a year") if extra > 0 else _("%(sum)s less a year")
    return text % {"sum": advice.money(abs(extra) / plan.years)}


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


def _beside_the_headline(advice: Advice) -> Iterator[str]:
    """Yield the headline's range, and the one other figure that everyone asks for."""
    plan, effect = advice.plan, advice.shown_effect
    if ends := range_averted(plan, effect):
        low, high = map(
            formats.about, sorted(end * (plan.averted(effect) >= 0 or -1) for end in ends)
        )
        yield _("Likely %(low)s to %(high)s.") % {"low": low, "high": high}
    other = plan.averted("cases" if effect == "deaths" else "deaths")
    ill = _("About %(count)s fewer people fall ill."), _("About %(count)s more people fall ill.")
    dead = _("About %(count)s fewer people die."), _("About %(count)s more people die.")
    fewer, more = ill if effect == "deaths" else dead
    if abs(other) >= 0.5:
        yield (fewer if other > 0 else more) % {"count": formats.about(round(abs(other)))}
    if plan.years < plan.request.years:
        yield _("That is if the actions go on after %(year)s.") % {"year": advice.budget_years[-1]}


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
        left = budget.total - plan.extra_cost()
        if not plan.mix.rows:
            yield _("Nothing that this plan may choose does better for that money.")
        elif left > _UNSPENT * budget.total > 0:
            words = {"sum": advice.money(left), "period": advice.span(plan.years)}
            yield _("It leaves %(sum)s unspent in %(period)s.") % words
    if plan.mix.rows and plan.mix.phases < advice.question.phases:
        yield _("It starts at once, because the budget cannot wait for its savings.")


def _nothing_fits(advice: Advice) -> Iterator[str]:
    plan, years = advice.plan, advice.plan.years
    words = {"gap": advice.money(plan.shortfall), "period": advice.span(years)}
    if plan.extra_cost() < 0:
        text = _("In %(period)s, the cheapest plan saves %(saved)s and leaves %(gap)s to find.")
        yield text % (words | {"saved": advice.money(-plan.extra_cost())})
    else:
        yield _("Nothing that this plan may choose costs less than what you do now.")
    if (cost := float(plan.ledger.cost[:years].sum())) > plan.shortfall:
        used = plan.ledger.quantities()
        courses = sum(float(used[item][:years].sum()) for item in COURSES if item in used)
        words["patients"] = formats.about(courses * plan.shortfall / cost)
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
        money = {"now": advice.money(plan.cost_now), "change": advice.money(abs(budget.total))}
        yield text % (money | {"period": advice.span(budget.years)})
    if plan.is_of_actions:
        yield _("Actions are ranked by what each does alone. Together, nobody is saved twice.")
    is_divided = ((plan.shares > 0) & (plan.shares < 1))[advice.areas.cut_percents == 0].any()
    if is_divided:
        yield _("What is funded in part is done in full in some areas, and not at all in the rest.")
    if plan.mix.phased:
        yield _("Equal parts of the population start in successive years, as separate areas.")
    if plan.mix.phased or is_divided:
        yield _(
            "A change that is spread thinly over every area acts sooner, and needs more of its "
            "cash early. To see that, set a coverage or roll-out under “Change inputs”."
        )


def in_sentences(advice: Advice) -> list[str]:
    """Return the answer below its headline as plain text, for a file or a program."""
    said = answer(advice)
    left_out = filter(None, [advice.left_out_line])
    return [*(action.sentence for action in said.actions), *said.sentences, *left_out]
