"""The plan in a headline, a few sentences and four figures."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from django.utils.translation import gettext as _

from flexdx.comparison.plan.chances import in_ten
from flexdx.comparison.plan.funding import cash_warnings
from flexdx.comparison.plan.plan import Plan
from flexdx.comparison.style import EFFECTS
from flexdx.web import formats
from flexdx.web.report import Answer, Stat
from models_engine.diagnostics.decision.choices import BUDGET_OUTCOME, BudgetPeriod
from models_engine.diagnostics.decision.ledger import COURSES, over_period


def answer(plan: Plan) -> Answer:
    reading = plan.reading
    colour = reading.looks[plan.main].colour
    if plan.chosen_by == "cheapest":
        return Answer(headline(plan), list(_nothing_fits(plan)), basis=_basis(plan))
    stats = _stats(plan) if plan.changes else []
    return Answer(headline(plan), list(_sentences(plan)), stats, colour, _basis(plan))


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
        return _("Stay with %(name)s") % words
    if len(plan.changes) > 1:
        return _("“%(name)s” for %(share)s of people, “%(other)s” for the rest") % words
    if len(plan.shares) > 1:
        return _("“%(name)s” for %(share)s of people, the rest as now") % words
    if plan.is_phased:
        return _("%(name)s by %(year)s") % words
    return (_("Plan: %(name)s") if plan.chosen_by == "option" else _("Fund %(name)s")) % words


def _sentences(plan: Plan) -> Iterator[str]:
    if plan.budget:
        yield from _about_the_budget(plan)
    if plan.budget and plan.budget.extra < 0 and plan.chosen_by == "budget":
        yield from _what_a_cut_costs(plan)
    if plan.is_phased:
        yield _("It reaches an equal part of the population each year until %(year)s.") % {
            "year": plan.reading.question.reach_by
        }
    if plan.chosen_by != "budget":
        yield from _what_it_needs(plan)
    if len(plan.shares) > 1:
        yield _("The shares are separate areas, such as districts, that are alike.")
    yield from _the_best_single(plan)
    if plan.budget and (per_daly := plan.reading.question.per_daly) is not None:
        best = plan.reading.decision.best_buy(plan.reading.question.goal, per_daly)
        yield _("With no limit, and a healthy year worth %(price)s, the best buy is %(name)s.") % {
            "price": plan.reading.money.exactly(per_daly),
            "name": plan.reading.name(best),
        }
    if plan.changes and (chance := plan.chance_over_budget) is not None:
        yield _("The chance that this goes over budget is %(chance)s.") % {"chance": in_ten(chance)}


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
    words = {"period": plan.funding.span(), "figures": _cases_and_deaths(plan)}
    if min(plan.averted("cases"), plan.averted("deaths")) < 0:
        yield _("What the cut means in %(period)s. %(figures)s.") % words
        return
    yield _("By the model, this change meets the cut with no more cases or deaths than now.")
    planner = plan.planner
    uncut = planner.divide(planner.budget(plan.budget.period, 0, None), plan.reading.question.goal)
    if uncut and uncut != plan.shares:
        words["figures"] = _cases_and_deaths(replace(plan, shares=uncut))
        yield _("Without the cut, the best plan would do more in %(period)s. %(figures)s.") % words


def _cases_and_deaths(plan: Plan) -> str:
    return ". ".join(_health_figure(plan, effect) for effect in ("cases", "deaths"))


def _health_figure(plan: Plan, effect: str) -> str:
    averted = plan.averted(effect)
    return formats.labelled(_health_label(effect, averted), formats.about(abs(averted)))


def _nothing_fits(plan: Plan) -> Iterator[str]:
    assert plan.budget
    reading, funding = plan.reading, plan.funding
    yield _budget_line(plan)
    words = {
        "name": reading.name(plan.main),
        "saved": reading.money(-plan.extra_cost),
        "gap": reading.money(plan.shortfall),
        "period": funding.span(),
        "figures": _cases_and_deaths(plan),
    }
    if plan.changes:
        yield (
            _("The cheapest option, “%(name)s”, saves %(saved)s and leaves %(gap)s to find.")
            % words
        )
        yield _("What that option means in %(period)s. %(figures)s.") % words
    else:
        yield _("No option costs less than what you do now, so fewer people would get care.")
    used, period = funding.ledger.quantities(), plan.budget.period
    courses = sum(float(over_period(used[item], period)) for item in COURSES if item in used)
    if cost := float(over_period(funding.ledger.cost, period)):
        yield _(
            "Patients whose diagnosis and treatment the gap would leave unpaid in %(period)s, at "
            "the average cost: about %(patients)s. FlexDx does not model the cases and deaths "
            "that would follow."
        ) % {
            "patients": formats.about(courses * min(plan.shortfall / cost, 1)),
            "period": funding.span(period),
        }
    yield from _part_of_the_cost(plan)
    if reading.result.request.from_today:
        yield _("To try going back to smear, choose “Change inputs” and add “Smear for everyone”.")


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
        yield _("For comparison, the best buy is %(name)s.") % words
    elif key == reading.decision.comparator:
        yield _("If everyone must get the same, that money buys nothing better than now.")
    else:
        figure = _health_figure(replace(plan, shares={key: 1.0}), reading.question.goal)
        text = _("If everyone must get the same, the best that fits is %(name)s (%(figure)s).")
        yield text % (words | {"figure": figure})


def _health_label(effect: str, averted: float) -> str:
    if averted >= 0:
        return _(EFFECTS[effect].averted)
    return {
        "cases": _("Extra cases"),
        "mdr_cases": _("Extra MDR cases"),
        "deaths": _("Extra deaths"),
        "dalys": _("Extra DALYs lost"),
    }[effect]


def _stats(plan: Plan) -> list[Stat]:
    funding, goal = plan.funding, plan.reading.question.goal

    def stat(
        label: str, value: float, show: Callable[[float], str], outcome: str, sign: int, span: str
    ) -> Stat:
        """The figure is the outcome's change times the sign."""
        detail = ""
        if ends := plan.planner.range_of_change(plan.shares, outcome):
            low, high = sorted(sign * end for end in ends)
            detail = _("range %(low)s to %(high)s") % {
                "low": formats.about(low),
                "high": formats.about(high),
            }
        dated = _("%(label)s, %(period)s") % {"label": label, "period": span}
        return Stat(show(abs(value)), dated, detail)

    def health(effect: str) -> Stat:
        averted, outcome = plan.averted(effect), plan.reading.decision.total(effect)
        sign = -1 if averted >= 0 else 1
        label = _health_label(effect, averted)
        return stat(label, averted, formats.about, outcome, sign, funding.span())

    def cash(period: BudgetPeriod) -> Stat:
        extra = float(over_period(funding.ledger.extra_cost, period))
        label, sign = (_("Extra cost"), 1) if extra >= 0 else (_("Saving"), -1)
        return stat(label, extra, funding.money, BUDGET_OUTCOME[period], sign, funding.span(period))

    stats = [health(goal), health("cases" if goal == "deaths" else "deaths"), cash("year_1")]
    return stats + [cash("horizon")] * (funding.ledger.years > 1)


def _basis(plan: Plan) -> str:
    reading = plan.reading
    text = _("Compared with %(comparator)s, %(area)s.") % {
        "comparator": reading.comparator_name,
        "area": reading.area,
    }
    if rate := reading.result.request.discount_percent:
        discounted = _("What is averted is discounted at %(rate)s a year. Cash is not.")
        return f"{text} {discounted % {'rate': formats.percent(rate, 4)}}"
    return text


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
