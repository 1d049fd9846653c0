"""What screening adds to today's tests, and what less testing takes from them."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from flexdx.advice.actions import reach_action
from flexdx.advice.context import Advice
from flexdx.advice.looks import LEVEL_COLOURS
from flexdx.advice.options import strategies_table
from flexdx.web import formats
from flexdx.web.charts import centre
from flexdx.web.tables import Cell, Column, Named, Table
from models_engine.diagnostics.inputs.case_finding import LESS_TESTING
from models_engine.planning.cautions import implied_prevalence_percent
from models_engine.planning.offered import SCREENING


def case_finding_tables(advice: Advice) -> list[Table]:
    packages = [p for p in advice.areas.packages if p.level and p.option == advice.request.baseline]
    screening, cuts = (
        [one for one in packages if one.level in levels] for levels in (SCREENING, [LESS_TESTING])
    )
    tables = []
    if screening:
        names = {p.key: Named(reach_action(p), LEVEL_COLOURS[p.level or ""]) for p in screening}
        table = strategies_table(advice, names, ["cost", "deaths", "ratio"])
        tables.append(_with_yield(advice, table, list(names)))
    if cuts:
        rows: list[list[Cell]] = [
            [
                reach_action(one),
                *(-(centre(advice.total(one.key, q)) or 0) for q in ("cost", "deaths", "cases")),
            ]
            for one in cuts
        ]
        labels = advice.money.heading(_("Saving")), _("Extra deaths"), _("Extra cases")
        columns = [Column(text, formats.about) for text in labels]
        title = advice.dated(_("What less testing saves and costs"))
        tables.append(Table(title, [_("Strategy"), *columns], rows))
    return tables


def _with_yield(advice: Advice, table: Table, keys: Sequence[str]) -> Table:
    """Add the first year's figures that a manager can check against their own campaigns."""
    areas, rows = advice.areas, []
    counts = [
        areas.series(name)[..., 0] @ areas.scales
        for name in ("screened", "found_by_screening", "screened_treated_without_tb")
    ]
    for key, row in zip(keys, table.rows, strict=True):
        screened, found, wrongly = (float(one[areas.keys.index(key)]) for one in counts)
        implied = implied_prevalence_percent(
            advice.result, advice.request.package_of(key).level or ""
        )
        prevalence = float(implied @ areas.scales / areas.scales.sum())
        rows.append(
            [*row, screened, prevalence, screened / found if found else None, found, wrongly]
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
    return Table(advice.dated(_("What screening adds")), [*table.columns, *columns], rows, note)
