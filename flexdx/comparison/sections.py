"""What a comparison's result holds below its answer."""

from django.utils.translation import gettext as _

from flexdx.comparison import charts, fit, ladder, tables, uncertainty
from flexdx.comparison.reading import Reading
from flexdx.comparison.style import EFFECTS
from flexdx.web.charts import Chart
from flexdx.web.report import NEXT, OPTIONS, TRUST, Include, Section
from flexdx.web.tables import Table


def about_options(
    reading: Reading, summary: Table, effect: str, with_ladder: bool
) -> list[Section]:
    """`effect` is that of the main chart."""
    value = _(
        "A strategy is a best buy (on the “efficiency frontier”) if no other, and no mix of two "
        "others, averts as much for less. Move down the best buys for as long as the cost of each "
        "further step is worth paying."
    )
    steps: list[Table | str] = [*ladder.tables(reading), ladder.affordable()] if with_ladder else []
    by_other_measures: list[Chart | Table] = []
    for other in (other for other in EFFECTS if other != effect):
        by_other_measures += [
            charts.cost_and_impact(reading, other),
            tables.frontier(reading, other),
        ]
    return [
        Section("table", _("All strategies in one table"), [summary], topic=OPTIONS),
        Section(
            "value",
            _("Best buys, and why the others are left out"),
            [
                *steps,
                value,
                tables.frontier(reading, effect),
                Section("other-goals", _("Value for money by other measures"), by_other_measures),
            ],
            topic=OPTIONS,
        ),
        Section(
            "strategies",
            _("Each strategy in detail"),
            list(tables.strategy_details(reading)),
            topic=OPTIONS,
        ),
    ]


def about_changes(reading: Reading, named: list[str]) -> list[Section]:
    compared = _("Compared with “%(name)s” at the same time.") % {"name": reading.comparator_name}
    cascade = charts.cascade(reading, named)
    return [
        *([Section("care", _("What happens to patients"), [cascade])] if cascade else []),
        Section(
            "changes",
            _("Changes in incidence, deaths and cost"),
            [compared, *charts.percent_changes(reading)],
        ),
        Section("time", _("Year by year"), charts.over_time(reading)),
        Section("money", _("Where the money goes"), [charts.spending(reading)]),
    ]


def about_the_model(reading: Reading, main: str) -> list[Section]:
    # From today's programme, the fit comes before the answer instead.
    checks = [] if reading.result.targets else list(fit.tables(reading))
    return [
        *uncertainty.sections(reading, main),
        Section(
            "baseline",
            _("The epidemic that the model starts from"),
            [*checks, tables.baseline(reading), tables.calibration(reading)],
            topic=TRUST,
        ),
        Section(
            "related",
            _("Other questions about this setting"),
            [Include("comparison/related.html")],
            topic=NEXT,
        ),
    ]
