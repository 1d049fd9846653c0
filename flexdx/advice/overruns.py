"""The words for a year in which a plan needs more cash than was given."""

from django.utils.translation import gettext as _

from flexdx.advice.context import Advice
from flexdx.web import formats
from models_engine.planning.ledger import Budget, Overrun


def overrun_text(advice: Advice, overrun: Overrun) -> str:
    budget = advice.plan.budget
    assert budget
    return (_short_of_the_cut if budget.extra < 0 else _over_the_budget)(advice, budget, overrun)


def _over_the_budget(advice: Advice, budget: Budget, overrun: Overrun) -> str:
    text = {
        ("extra_cost", "year_1"): _(
            "In %(year)s it needs %(needed)s extra: more than the %(given)s given for a year."
        ),
        ("extra_cost", "horizon"): _(
            "By the end of %(year)s it needs %(needed)s extra: more than the %(given)s given."
        ),
        ("new_spending", "year_1"): _(
            "In %(year)s it needs %(needed)s of new spending: more than the %(given)s given for "
            "a year. Savings on treatment may fall to another budget."
        ),
        ("new_spending", "horizon"): _(
            "By the end of %(year)s it needs %(needed)s of new spending: more than the %(given)s "
            "given. Savings on treatment may fall to another budget."
        ),
        ("total_cost", "year_1"): _(
            "Costs rise even without the plan. In %(year)s the whole cost is %(needed)s: more "
            "than the %(given)s of the first year's budget."
        ),
        ("even_share", "horizon"): _(
            "In %(year)s it needs %(needed)s extra: more than an equal yearly part of the "
            "budget, which is %(given)s."
        ),
    }[overrun.kind, budget.period]
    amounts = told_apart(advice.money, overrun.needed, overrun.given)
    return text % (amounts | {"year": advice.years[overrun.year]})


def _short_of_the_cut(advice: Advice, budget: Budget, overrun: Overrun) -> str:
    if overrun.kind == "total_cost":
        return _over_the_budget(advice, budget, overrun)
    if overrun.kind == "new_spending" and overrun.needed < 0:
        text = _(
            "It counts on savings on treatment, which may fall to another budget. Without them "
            "it saves only %(needed)s in %(period)s, against a cut of %(given)s."
        )
    elif overrun.kind == "new_spending":
        text = _(
            "It counts on savings on treatment, which may fall to another budget. Without them "
            "it costs %(needed)s more in %(period)s, against a cut of %(given)s."
        )
    elif overrun.needed < 0:
        text = _("In %(period)s it saves only %(needed)s, against a cut of %(given)s.")
    else:
        text = _("In %(period)s it costs %(needed)s more, against a cut of %(given)s.")
    is_one_year = budget.period == "year_1" or overrun.kind == "even_share"
    amounts = told_apart(advice.money, abs(overrun.needed), -overrun.given)
    return text % (
        amounts | {"period": advice.years[overrun.year] if is_one_year else advice.span()}
    )


def told_apart(money: formats.Money, needed: float, given: float) -> dict[str, str]:
    """Return both sums, with enough digits that one is seen to be more than the other."""
    if money(needed) != money(given):
        return {"needed": money(needed), "given": money(given)}
    pairs = ([float(f"{value:.{digits}g}") for value in (needed, given)] for digits in range(3, 11))
    ends = next((pair for pair in pairs if pair[0] != pair[1]), (needed, given))
    return dict(zip(("needed", "given"), map(money.exactly, ends), strict=True))
