"""A plan's cash by year."""

import math
from functools import partial

from django.utils.translation import gettext as _

from flexdx.advice.context import Advice
from flexdx.web import formats
from flexdx.web.tables import Cell, Column, Named, Table
from models_engine.model import Array
from models_engine.planning.plan import Plan

_MAIN = ("extra_cost", "cash_if_bought")
# Each of these rows says something new only if one of its parts is not zero.
_TOTALS = {
    "new_spending": ["treatment_savings"],
    "cash_if_bought": ["instrument_cost", "in_unit_costs"],
}


def cash_rows(plan: Plan) -> dict[str, tuple[str, Array]]:
    """Return each row's label and yearly figures, by its name in the API."""
    ledger, bought = plan.ledger, plan.purchases
    return {
        "new_spending": (_("New spending"), ledger.new_spending),
        "new_treatment_spending": (_("Of that, on treatment"), ledger.new_treatment_spending),
        "treatment_savings": (_("Savings on treatment"), ledger.treatment_savings),
        "extra_cost": (_("Extra cost"), ledger.extra_cost),
        "instrument_cost": (_("Plus instruments to buy"), bought.instrument_cost),
        "in_unit_costs": (_("Less what unit costs hold for them"), bought.in_unit_costs),
        "cash_if_bought": (_("Extra cash if instruments are bought"), bought.cash_if_bought),
        "cost_without_plan": (_("Whole cost without the plan"), ledger.cost_before),
        "cost": (_("Whole cost with the plan"), ledger.cost),
    }


def cash_note() -> str:
    return _(
        "Unit costs spread instruments over five years, as a lease does. The extra cost is after "
        "any savings on treatment, which often fall to another budget. Prices are today's."
    )


def cash_table(advice: Advice, years_in_brief: int | None = None) -> Table:
    """Return the cash by year, without the rows that hold nothing or repeat another."""
    figures = {
        name: (label, yearly[: advice.plan.years])
        for name, (label, yearly) in cash_rows(advice.plan).items()
        if name != "new_treatment_spending"
    }
    for total, parts in _TOTALS.items():
        if not any(figures[name][1].any() for name in parts):
            figures = {name: row for name, row in figures.items() if name not in (total, *parts)}
    size, unit = advice.money.unit_for(figures["cost"][1].max())
    rows: list[list[Cell]] = [
        [
            Named(label, is_marked=name in _MAIN),
            *(yearly[:years_in_brief] / size).tolist(),
            float(yearly.sum() / size),
        ]
        for name, (label, yearly) in figures.items()
        if name in _MAIN or not years_in_brief
    ]
    largest = max(abs(figures[name][1]).max() for name in _MAIN if name in figures) / size
    decimals = min(max(2 - math.floor(math.log10(largest or 1)), 0), 2 if size == 1 else 3)
    show = partial(formats.fixed, decimals=decimals)
    columns = [Column(year, show) for year in advice.budget_years[:years_in_brief]]
    columns.append(Column(_("Total, rounded"), formats.about))
    title = _("Cash by year (%(unit)s), %(area)s") % {"unit": unit, "area": advice.area}
    return Table(title, [unit, *columns], rows, "" if years_in_brief else cash_note())
