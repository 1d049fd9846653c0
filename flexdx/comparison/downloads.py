"""The comparison's CSV file and workbook."""

from collections.abc import Sequence
from typing import Any

from django.utils.translation import gettext as _

from flexdx.comparison import charts, fit, ladder, tables
from flexdx.comparison.reading import MEASURES, Reading
from flexdx.comparison.style import EFFECTS
from flexdx.web.tables import Cell, Ranged, Table
from models_engine.diagnostics.projection.horizon_figures import RATES
from models_engine.diagnostics.result import Outcomes, UncertaintyResult
from models_engine.diagnostics.uncertainty.summary import PRCC_OUTCOMES


def csv_rows(reading: Reading) -> list[list[Any]]:
    """Under the names of the JSON result. Only `total_*` columns are for the whole area.

    Those are discounted if `discount_percent` is not 0.
    """
    setting, decision = reading.result.request.setting, reading.decision
    basis = reading.result.request.model_dump(include={"currency", "years", "discount_percent"})
    basis |= {"comparator": decision.comparator, "population": setting.population}
    rows = []
    for key, strategy in reading.result.strategies.items():
        cells: dict[str, Cell] = {
            name: reading.value(key, name)
            for name in Outcomes.model_fields
            if getattr(strategy, name) is not None
        }
        cells |= {f"{name}_change_percent": reading.change_percent(key, name) for name in cells}
        if setting.population:
            cells |= {f"total_{effect}_averted": reading.averted(key, effect) for effect in EFFECTS}
            cells["total_extra_cost"] = reading.extra_cost(key)
        row: dict[str, Any] = {
            "name": setting.name,
            "strategy": key,
            "strategy_name": strategy.name,
        }
        for name, cell in cells.items():
            figure = cell if isinstance(cell, Ranged) else None
            row[name] = figure.value if figure else cell
            if reading.result.uncertainty:
                ends = (figure.low, figure.high) if figure else (cell, cell)
                row[f"{name}_low"], row[f"{name}_high"] = ends
        rows.append(row | basis)
    return [list(rows[0]), *(list(row.values()) for row in rows)]


def sheets(reading: Reading) -> dict[str, Sequence[Table]]:
    found: dict[str, Sequence[Table]] = {
        _("Summary"): [_summary(reading)],
        _("Yearly"): [_yearly(reading)],
        _("Resources"): [_resources(reading)],
        _("Value for money"): [tables.frontier(reading, effect) for effect in EFFECTS],
        _("Baseline"): [
            tables.baseline(reading),
            *fit.tables(reading),
            tables.calibration(reading),
        ],
    }
    if steps := ladder.tables(reading):
        found[_("Next steps")] = steps
    if cascade := charts.cascade(reading, reading.keys):
        found[_("Care cascade")] = [cascade.table]
    if uncertainty := reading.result.uncertainty:
        found[_("Chance of being best")] = [_acceptability(reading, uncertainty)]
        found[_("Rank correlations")] = [_prcc(reading, uncertainty)]
        found[_("One-way sensitivity")] = [_one_way(reading, uncertainty)]
    return found


_OUTCOMES = [name for name in MEASURES if name != "net_benefit"]


def _per_100k(label: str) -> str:
    return _("%(label)s, per 100,000") % {"label": label}


def _summary(reading: Reading) -> Table:
    shown = tables.summary(reading)
    # The page moves the cost and the goal forward. A workbook's columns stay in their places.
    totals = [*(shown.labels.index(_(effect.averted)) for effect in EFFECTS.values()), 1]
    order = [0, *totals, *range(len(totals) + 1, len(shown.labels))]
    labels = [
        f"{reading.dated(shown.labels[n])}, {reading.area}" if n in totals else shown.labels[n]
        for n in order
    ]
    return Table(
        shown.title,
        [*labels, *(_per_100k(_(MEASURES[name])) for name in _OUTCOMES)],
        [
            [*(row[n] for n in order), *(reading.value(key, name) for name in _OUTCOMES)]
            for key, row in zip(reading.keys, shown.rows, strict=True)
        ],
    )


def _yearly(reading: Reading) -> Table:
    rate_labels = {
        "incidence": _("Incidence"),
        "incidence_new": _("Incidence of new cases"),
        "mdr_incidence": _("MDR incidence"),
        "mdr_incidence_new": _("Incidence of new MDR cases"),
        "hiv_tb_incidence": _("Incidence of TB with HIV"),
        "mortality": _("TB mortality"),
        "prevalence": _("Prevalence"),
    }
    totals = {effect: _(words.choice) for effect, words in EFFECTS.items()}
    totals["cost"] = reading.money.heading(_("cost"))
    rates = (*RATES, "prevalence")
    columns = [
        _("Strategy"),
        _("Year"),
        *(_("%(rate)s at the year's end, per 100,000") % {"rate": rate_labels[r]} for r in rates),
        *(
            _("During the year: %(total)s, %(area)s") % {"total": t, "area": reading.area}
            for t in totals.values()
        ),
        _("Calendar year"),
    ]
    rows = [
        [
            reading.named(key),
            year,
            *(strategy.rates[rate][year] for rate in rates),
            *(strategy.yearly[name][year - 1] * reading.scale if year else None for name in totals),
            str(reading.year_ends[year]),
        ]
        for key, strategy in reading.result.strategies.items()
        for year in range(reading.years + 1)
    ]
    return Table(_("Yearly"), columns, rows)


def _resources(reading: Reading) -> Table:
    names = tables.resource_names(reading)
    labels = [f"{name}, {reading.area}" for name in names.values()]
    rows: list[list[Cell]] = [
        [reading.named(key), n + 1, *(s.resources[i][n] * reading.scale for i in names), str(year)]
        for key, s in reading.result.strategies.items()
        for n, year in enumerate(reading.calendar)
    ]
    return Table(_("Resources"), [_("Strategy"), _("Year"), *labels, _("Calendar year")], rows)


def _acceptability(reading: Reading, found: UncertaintyResult) -> Table:
    curve = found.acceptability
    worth = [value * reading.scale for value in curve.value_of_perfect_information]
    columns = [
        reading.money.heading(_("What you would pay per DALY averted")),
        *(look.label for look in reading.looks.values()),
        reading.money.heading(_("Value of perfect information")) + f", {reading.area}",
    ]
    rows = zip(curve.willingness_to_pay, *curve.chance_best.values(), worth, strict=True)
    return Table(_("Chance of being best"), columns, list(rows))


def _prcc(reading: Reading, found: UncertaintyResult) -> Table:
    return Table(
        _("Rank correlations"),
        [
            _("Strategy"),
            _("Input"),
            _("Lowest"),
            _("Highest"),
            *(_(MEASURES[o]) for o in PRCC_OUTCOMES),
        ],
        [
            [reading.named(key), one.label, one.low, one.high, *one.prcc[key].values()]
            for key in reading.keys
            for one in found.inputs
        ],
    )


def _one_way(reading: Reading, found: UncertaintyResult) -> Table:
    return Table(
        _("One-way sensitivity"),
        [_("Strategy"), _("Input"), _("Value"), *(_per_100k(_(MEASURES[n])) for n in _OUTCOMES)],
        [
            [reading.named(key), one.label, value, *(one.one_way[key][n][end] for n in _OUTCOMES)]
            for key in reading.keys
            for one in found.inputs
            for end, value in enumerate(one.one_way_values)
        ],
    )
