"""The plan in a headline and a few sentences."""

from collections.abc import Iterator
from dataclasses import replace

from django.utils.translation import gettext as _

from flexdx.comparison.cautions import harm_flag
from flexdx.comparison.plan import figures
from flexdx.comparison.plan.funding import cash_warnings
from flexdx.comparison.plan.plan import Plan
from flexdx.web import formats
from flexdx.web.report import Answer

# Less than this share of a budget left over is not worth a sentence.
_UNSPENT = 0.01
# Nor is a gain in deaths averted of less than this share.
_MANY_MORE = 0.1


def answer(plan: Plan) -> Answer:
    if plan.chosen_by == "cheapest":
        sentences, stats, colour = _nothing_fits(plan), figures.gap(plan), ""
    else:
        sentences, stats = _sentences(plan), figures.stats(plan) if plan.changes else []
        colour = plan.reading.looks[plan.main].colour
    basis = figures.basis(plan)
    return Answer(headline(plan), list(sentences), stats, colour, basis, flag=_flag(plan))


def _flag(plan: Plan) -> str:
    """Says whose harm it is: a mix can avert deaths in all while one part of it adds some."""
    label = _("Harm in some areas") if len(plan.shares) > 1 else ""
    if plan.chosen_by == "cheapest":
        label = _("The cheapest does harm")
    return harm_flag(plan.reading, plan.changes, label)


def warnings(plan: Plan) -> list[str]:
    # When nothing fits, the headline says so.
    found = [] if plan.chosen_by == "cheapest" else cash_warnings(plan.funding)
    if plan.planner.steps > 1 and not all(map(plan.planner.is_phased, plan.changes)):
        found.append(_("A roll-out that was set for this run keeps its own pace."))
    return found


def share_text(share: float) -> str:
    """Nearly everyone is not 100%."""
    digits = next((n for n in range(2, 9) if float(f"{share:.{n}g}") < 1), 2)
    return formats.percent(100 * share, digits)


def headline(plan: Plan) -> str:
    reading, budget = plan.reading, plan.budget
    if budget and plan.chosen_by == "cheapest":
        cut = reading.money(-budget.extra)
        cut = cut if budget.percent is None else formats.percent(-budget.percent, 6)
        return _("No option fits a cut of %(cut)s") % {"cut": cut}
    words = {
        "name": reading.name(plan.main),
        "share": share_text(plan.shares[plan.main]),
        "other": reading.name(plan.changes[-1]) if plan.changes else "",
        "year": reading.question.reach_by,
    }
    if not plan.changes:
        return _("Stay with “%(name)s”") % words
    if len(plan.changes) > 1:
        return _("“%(name)s” for %(share)s of people, “%(other)s” for the rest") % words
    if len(plan.shares) > 1:
        return _("“%(name)s” for %(share)s of people, the rest as now") % words
    if plan.chosen_by == "first_step":
        return _("Plan for the first step: %(name)s") % words
    if plan.is_phased:
        return _("%(name)s by %(year)s") % words
    return (_("Plan: %(name)s") if plan.chosen_by == "option" else _("Fund %(name)s")) % words


def _sentences(plan: Plan) -> Iterator[str]:
    if plan.chosen_by == "first_step" and plan.changes:
        yield _("No budget was given. This option comes first, and a dearer one may be better.")
    if plan.budget and plan.budget.extra < 0 and plan.chosen_by == "budget":
        yield from _what_a_cut_costs(plan)
    if plan.budget:
        yield from _about_the_budget(plan)
    if plan.chosen_by == "value":
        yield from _at_a_price(plan)
    if plan.chosen_by != "budget" and plan.is_asked:
        yield from _what_it_needs(plan)
    extra = plan.funding.ledger.extra_cost
    if not plan.budget and extra.max() > 1.1 * abs(extra[0]):
        yield _("Its extra cost peaks at %(cost)s in %(year)s.") % {
            "cost": plan.reading.money(extra.max()),
            "year": plan.funding.years[extra.argmax()],
        }
    if plan.is_phased:
        yield _(
            "More areas start each year until %(year)s. The chart shows each option started at "
            "once."
        ) % {"year": plan.reading.question.reach_by}
    if len(plan.shares) > 1:
        yield _("Each share is a separate area, such as a group of districts.")
    yield from _the_best_single(plan)
    yield from _with_deaths_first(plan)
    if plan.budget and (per_daly := plan.reading.question.per_daly) is not None:
        best = plan.reading.decision.best_buy(plan.reading.question.goal, per_daly)
        text = _("With no limit, and a healthy year worth %(price)s, the best buy is “%(name)s”.")
        yield text % {
            "price": plan.reading.money.exactly(per_daly),
            "name": plan.reading.name(best),
        }
    if plan.changes and (chance := plan.chance_over_budget) is not None:
        text = _("The chance that this goes over budget is %(chance)s.")
        yield text % {"chance": formats.in_ten(chance)}


def _at_a_price(plan: Plan) -> Iterator[str]:
    reading, per_daly = plan.reading, plan.reading.question.per_daly
    assert per_daly is not None
    if plan.changes and (description := reading.result.request.strategy(plan.main).description):
        yield _(description)
    text = _("It is the best choice if a healthy year of life (a DALY) is worth %(price)s.")
    yield text % {"price": reading.money.exactly(per_daly)}
    if (chance := reading.decision.at_price(per_daly).chance_best) is not None:
        text = _("The chance that it really is the best is %(chance)s.")
        yield text % {"chance": formats.in_ten(chance)}


def _budget_line(plan: Plan) -> str:
    assert plan.budget
    money = plan.reading.money
    text = (
        _("Diagnosis and treatment as now cost %(now)s in %(period)s. The cut is %(change)s.")
        if plan.budget.extra < 0
        else _("Diagnosis and treatment as now cost %(now)s in %(period)s. You add %(change)s.")
    )
    return text % {
        "now": money(plan.cost_before),
        "period": plan.funding.span(plan.budget.period),
        "change": money(abs(plan.budget.extra)),
    }


def _about_the_budget(plan: Plan) -> Iterator[str]:
    assert plan.budget
    yield _budget_line(plan)
    yield from _part_of_the_cost(plan)
    if plan.chosen_by == "budget" and not plan.changes:
        yield _("No other option does better for that money.")
    elif plan.chosen_by == "budget":
        yield {
            "cases": _("No other plan for that money leaves fewer cases."),
            "mdr_cases": _("No other plan for that money leaves fewer MDR cases."),
            "deaths": _("No other plan for that money leaves fewer deaths."),
            "dalys": _("No other plan for that money loses fewer healthy years (DALYs)."),
        }[plan.reading.question.goal]
        if (left := plan.budget.extra - plan.extra_cost) > _UNSPENT * abs(plan.budget.extra) > 0:
            yield _("It leaves %(sum)s unspent.") % {"sum": plan.reading.money(left)}
    elif plan.shortfall and plan.budget.extra > 0:
        share = share_text(plan.budget.extra / plan.extra_cost)
        yield _("That pays for this plan for only %(share)s of people.") % {"share": share}
    elif plan.shortfall:
        yield _("This plan does not fit that budget.")


def _part_of_the_cost(plan: Plan) -> Iterator[str]:
    if plan.budget and (plan.budget.percent or 0) < 0:
        yield _("If the grant that falls pays for only part of this, give the cut as a sum.")


def _what_a_cut_costs(plan: Plan) -> Iterator[str]:
    assert plan.budget
    words = {"period": plan.funding.span(), "figures": figures.cases_and_deaths(plan)}
    if min(plan.averted("cases"), plan.averted("deaths")) < 0:
        yield _("What the cut means in %(period)s. %(figures)s.") % words
        return
    yield _("By the model, this change meets the cut with no more cases or deaths than now.")
    planner = plan.planner
    uncut = planner.divide(planner.budget(plan.budget.period, 0, None), plan.reading.question.goal)
    if uncut and uncut != plan.shares:
        words["figures"] = figures.cases_and_deaths(replace(plan, shares=uncut))
        yield _("Without the cut, the best plan would do more in %(period)s. %(figures)s.") % words


def _nothing_fits(plan: Plan) -> Iterator[str]:
    assert plan.budget
    reading = plan.reading
    yield _budget_line(plan)
    words = {
        "name": reading.name(plan.main),
        "saved": reading.money(-plan.extra_cost),
        "gap": reading.money(plan.shortfall),
    }
    if plan.changes:
        yield (
            _("The cheapest option, “%(name)s”, saves %(saved)s and leaves %(gap)s to find.")
            % words
        )
    else:
        yield _("No option here costs less than what you do now.")
    yield _("Turning patients away would add cases and deaths that are not counted here.")
    yield from _part_of_the_cost(plan)


def _what_it_needs(plan: Plan) -> Iterator[str]:
    funding, bought = plan.funding, plan.funding.purchases
    year = min(plan.planner.steps, funding.ledger.years) - 1 if plan.is_phased else 0
    if not plan.changes or not bought.molecular_tests[year]:
        return
    words = {
        "year": funding.years[year],
        "tests": formats.about(bought.molecular_tests[year]),
        "now": formats.about(bought.molecular_tests_before),
        "instruments": formats.about(bought.instruments_to_buy[: year + 1].sum()),
        "have": formats.about(bought.instruments_now)
        if funding.supply.instruments_now is None
        else formats.count(bought.instruments_now),
        "each": formats.count(funding.supply.tests_per_instrument),
    }
    yield _("Molecular tests in %(year)s: about %(tests)s, against %(now)s a year as now.") % words
    if not bought.instruments_to_buy[: year + 1].any():
        return
    is_a_floor = bought.has_on_site and not funding.supply.sites
    yield (
        _(
            "Instruments to add by then: at least %(instruments)s, and more if many clinics "
            "test on site."
        )
        if is_a_floor
        else _("Instruments to add by then: about %(instruments)s.")
    ) % words
    yield _("That assumes %(have)s in use now, each able to run %(each)s tests a year.") % words


def _the_best_single(plan: Plan) -> Iterator[str]:
    key, reading = plan.best_single, plan.reading
    if key is None or list(plan.shares) == [key]:
        return
    words = {"name": reading.name(key)}
    if not plan.budget:
        yield _("For comparison, the best buy is “%(name)s”.") % words
    elif key == reading.decision.comparator:
        yield _("If everyone must get the same, that money buys nothing better than now.")
    else:
        figure = figures.health_figure(replace(plan, shares={key: 1.0}), reading.question.goal)
        text = _("If everyone must get the same, the best that fits is “%(name)s” (%(figure)s).")
        yield text % (words | {"figure": figure})


def _with_deaths_first(plan: Plan) -> Iterator[str]:
    """The goal is folded away, and its default can leave many more deaths for the same money."""
    if plan.chosen_by != "budget" or not plan.budget:
        return
    other = replace(plan, shares=plan.planner.divide(plan.budget, "deaths") or plan.shares)
    ours = plan.averted("deaths")
    if other.averted("deaths") - ours > _MANY_MORE * abs(ours):
        text = _("With deaths as the goal, the same money gives another plan. %(figures)s.")
        yield text % {"figures": figures.cases_and_deaths(other)}


def assumptions(plan: Plan) -> Iterator[str]:
    if plan.chosen_by == "cheapest":
        yield _("This is the cheapest option. It does not fit the budget.")
    if len(plan.shares) > 1:
        yield _("Each share of the population is a separate area with the same epidemic.")
    if plan.is_phased:
        yield _("Equal parts of the population start in successive years, as separate areas.")
    if len(plan.shares) > 1 or plan.is_phased:
        yield _(
            "A change that is spread thinly over every area acts sooner, and needs more of its "
            "cash early. To see that, set a coverage or roll-out under “Change inputs”."
        )
