"""The tables of a funding request: what is within the budget, what is above it, and the targets."""

from collections.abc import Sequence

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from flexdx.advice.context import Advice
from flexdx.advice.outcome_names import EFFECTS
from flexdx.advice.rows import Row, funded_rows, next_rows
from flexdx.web import formats
from flexdx.web.tables import Cell, Column, Named, Table
from models_engine.planning.cautions import affordable_per_daly
from models_engine.planning.indicators import indicators

_INDICATORS = {
    "notified": gettext_noop("People notified, all forms"),
    "tested": gettext_noop("People tested"),
    "molecular_first_percent": gettext_noop("First tested with a molecular test (%)"),
    "confirmed_percent": gettext_noop("Pulmonary notifications confirmed (%)"),
    "second_line_starts": gettext_noop("People started on second-line treatment"),
    "contacts_seen": gettext_noop("Further contacts seen"),
    "preventive_starts": gettext_noop("Further people started on preventive treatment"),
    "screened": gettext_noop("Further people screened"),
}


def request_tables(advice: Advice) -> list[Table]:
    tables = within_the_budget(advice), above_the_budget(advice), targets(advice)
    return [table for table in tables if table.rows]


def within_the_budget(advice: Advice) -> Table:
    plan, rows = advice.plan, funded_rows(advice)
    title = _("Within the budget") if plan.budget and plan.fits else _("The plan")
    total = Row(_("Total"), "", "", plan.extra_cost(), plan.averted(advice.shown_effect))
    return _actions_table(advice, title, [*rows, *[total] * (len(rows) > 1)], _value(advice))


def above_the_budget(advice: Advice, most: int | None = None) -> Table:
    note = _("Each figure is what the step adds to the one before.")
    return _actions_table(advice, _("Above the budget, in order"), next_rows(advice)[:most], note)


def _actions_table(advice: Advice, title: str, rows: Sequence[Row], note: str) -> Table:
    cost = advice.money.heading(advice.dated(_("Extra cost"), advice.plan.years))
    figures = (Column(text, formats.about) for text in (cost, advice.dated(advice.gain_label)))
    cells: list[list[Cell]] = [
        [Named(row.what, row.colour, is_marked=not row.colour), row.reach, row.cost, row.gain]
        for row in rows
    ]
    return Table(title, [_("Action"), _("For whom"), *figures], cells, note)


def _value(advice: Advice) -> str:
    """Return what the plan pays for a healthy year, beside what a country can afford."""
    plan, money = advice.plan, advice.money
    cost = float(plan.ledger.extra_cost @ advice.areas.discounts)
    if cost <= 0 or plan.averted("dalys") <= 0:
        return ""
    said = _("The plan costs %(cost)s for each healthy year gained.")
    said %= {"cost": money(cost / plan.averted("dalys"))}
    if ends := affordable_per_daly(advice.request):
        text = _(
            "A country with this income can usually afford %(low)s to %(high)s for a healthy year."
        )
        return f"{said} {text % {'low': money(ends[0]), 'high': money(ends[1])}}"
    return said


def targets(advice: Advice, most_years: int | None = None) -> Table:
    """Return the indicators and what is averted in each year. The plan's rows are marked."""
    plan, labels = advice.plan, advice.budget_years[:most_years]
    years = len(labels)
    rows: list[list[Cell]] = []
    for name, (before, planned) in indicators(plan).items():
        if planned.any():
            label = Named(_(_INDICATORS[name]), is_marked=True)
            rows.append([label, *planned[:years].tolist()])
        if before.any():
            rows.append([_("without the plan"), *before[:years].tolist()])
    for effect in dict.fromkeys((advice.shown_effect, "deaths", "cases")):
        label = Named(_(EFFECTS[effect].averted), is_marked=True)
        rows.append([label, *plan.averted_by_year(effect)[:years].tolist()])
    title = _("Targets, %(area)s") % {"area": advice.area}
    note = _("These yearly figures are not discounted.") if advice.request.discount_percent else ""
    return Table(title, [_("Indicator"), *labels], rows, note)


def costs_left_out() -> str:
    return _(
        "Costs leave out training, supervision, buffer stock and the rest of running a programme."
    )
