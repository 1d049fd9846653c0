"""A plan's main figures, each named with its direction and its period."""

from collections.abc import Callable
from dataclasses import replace

from django.utils.translation import gettext as _

from flexdx.comparison.plan.plan import Plan
from flexdx.comparison.style import EFFECTS
from flexdx.web import formats
from flexdx.web.report import Stat
from models_engine.diagnostics.decision.choices import BUDGET_OUTCOME, BudgetPeriod
from models_engine.diagnostics.decision.ledger import COURSES, over_period


def cases_and_deaths(plan: Plan) -> str:
    return ". ".join(health_figure(plan, effect) for effect in ("cases", "deaths"))


def health_figure(plan: Plan, effect: str) -> str:
    averted = plan.averted(effect)
    return formats.labelled(health_label(effect, averted), formats.about(abs(averted)))


def health_label(effect: str, averted: float) -> str:
    if averted >= 0:
        return _(EFFECTS[effect].averted)
    return {
        "cases": _("Extra cases"),
        "mdr_cases": _("Extra MDR cases"),
        "deaths": _("Extra deaths"),
        "dalys": _("Extra DALYs lost"),
    }[effect]


def stats(plan: Plan) -> list[Stat]:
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
        label = health_label(effect, averted)
        return stat(label, averted, formats.about, outcome, sign, funding.span())

    def cash(period: BudgetPeriod) -> Stat:
        extra = float(over_period(funding.ledger.extra_cost, period))
        label, sign = (_("Extra cost"), 1) if extra >= 0 else (_("Saving"), -1)
        return stat(label, extra, funding.money, BUDGET_OUTCOME[period], sign, funding.span(period))

    found = [health(goal), health("cases" if goal == "deaths" else "deaths"), cash("year_1")]
    return found + [cash("horizon")] * (funding.ledger.years > 1)


def gap(plan: Plan) -> list[Stat]:
    """The cheapest option's health, and what it leaves of a cut in money and in patients."""
    funding, period = plan.funding, plan.reading.question.period
    dated = {"period": funding.span(period)}
    whose = _("with the cheapest option")
    found = [replace(one, detail=whose) for one in stats(plan)[:2]] if plan.changes else []
    found.append(Stat(funding.money(plan.shortfall), _("Still to find, %(period)s") % dated))
    used = funding.ledger.quantities()
    courses = sum(float(over_period(used[item], period)) for item in COURSES if item in used)
    if cost := float(over_period(funding.ledger.cost, period)):
        patients = formats.about(courses * min(plan.shortfall / cost, 1))
        label = _("Patients whose care that pays for, %(period)s") % dated
        found.append(Stat(patients, label, _("at the average cost of diagnosis and treatment")))
    return found


def basis(plan: Plan) -> str:
    reading = plan.reading
    text = _("Compared with “%(comparator)s”, %(area)s.") % {
        "comparator": reading.comparator_name,
        "area": reading.area,
    }
    if rate := reading.result.request.discount_percent:
        discounted = _("What is averted is discounted at %(rate)s a year. Cash is not.")
        return f"{text} {discounted % {'rate': formats.percent(rate, 4)}}"
    return text
