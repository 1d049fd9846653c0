"""Each action by itself, and what screening finds."""

from django.utils.translation import gettext as _

from flexdx.advice.context import Advice
from flexdx.advice.options import strategies_table
from flexdx.web import formats
from flexdx.web.tables import Cell, Column, Table
from models_engine.diagnostics.inputs.actions import SCREENING
from models_engine.planning.cautions import implied_prevalence_percent


def action_tables(advice: Advice) -> list[Table]:
    names = {key: advice.named_choices[key] for key in advice.result.actions}
    title = advice.dated(_("Each action by itself"))
    alone = strategies_table(advice, names, ["cost", "deaths", "cases", "dalys", "ratio"], title)
    return [table for table in (alone, _screening(advice)) if table.rows]


def _screening(advice: Advice) -> Table:
    """Return the first year's figures that a manager can check against their own campaigns."""
    areas = advice.areas
    rows: list[list[Cell]] = []
    for row in areas.rows_of(SCREENING):
        screened, found, wrongly = (
            float(areas.yearly(name)[1][row, :, 0] @ areas.scales)
            for name in ("screened", "found_by_screening", "screened_treated_without_tb")
        )
        implied = implied_prevalence_percent(advice.result, areas.keys[row])
        prevalence = float(implied @ areas.scales / areas.scales.sum())
        name = advice.styles[areas.keys[row]].named
        rows.append(
            [name, screened, prevalence, screened / found if found else None, found, wrongly]
        )
    columns = [
        Column(_("People screened a year"), formats.about),
        Column(_("TB in the group added (%)"), formats.percent),
        Column(_("Screened for each person found"), formats.about),
        Column(_("Found and treated"), formats.about),
        Column(_("Treated without having TB"), formats.about),
    ]
    note = _(
        "Both keep today's tests at the clinic, and community screening includes the high-risk "
        "groups. The counts of people are for %(year)s. The groups are assumptions: check them "
        "against your own campaigns."
    ) % {"year": advice.years[0]}
    return Table(_("What screening finds"), [_("Action"), *columns], rows, note)
