"""The comparison's CSV file and workbook."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.utils.translation import gettext as _

from flexdx.advice import funding, options
from flexdx.advice.action_tables import action_tables
from flexdx.advice.outcome_names import EFFECTS, MEASURES
from flexdx.advice.question_form import asks_for_a_plan
from flexdx.comparison import charts, fit, tables
from flexdx.comparison.context import OnePlace
from flexdx.web.tables import Cell, Ranged, Table, centre
from models_engine.diagnostics.projection.horizon_figures import RATES
from models_engine.diagnostics.result import Outcomes, UncertaintyResult
from models_engine.diagnostics.uncertainty.summary import PRCC_OUTCOMES
from models_engine.planning.question import GOALS
from models_engine.planning.sampled import chances_by_price


def csv_rows(advice: OnePlace) -> list[list[Any]]:
    """Return every strategy's figures, under the names of the JSON result. A plan adds the actions.

    Only `total_*` columns are for the whole area. Those, `extra_cost` and `*_averted` are
    discounted if the run is.
    """
    setting = advice.request.setting
    basis = advice.request.model_dump(include={"currency", "years", "discount_percent"})
    basis |= {"comparator": advice.areas.comparator, "population": setting.population}
    rows = []
    listed = advice.result.choices if asks_for_a_plan(advice.query) else advice.result.strategies
    for key, strategy in listed.items():
        cells: dict[str, Cell] = {
            name: advice.value(key, name)
            for name in Outcomes.model_fields
            if getattr(strategy, name) is not None
        }
        cells |= {f"{name}_change_percent": advice.change_percent(key, name) for name in cells}
        totals = {f"{effect}_averted": effect for effect in EFFECTS} | {"extra_cost": "cost"}
        if setting.population:
            cells |= {
                f"total_{name}": advice.ranged_total(key, one) for name, one in totals.items()
            }
        added: dict[str, Cell] = {
            name: advice.ranged_total(key, one, per_100k=True) for name, one in totals.items()
        }
        added["cost_per_daly"] = advice.cost_per(key, "dalys")
        names = {"name": setting.name, "strategy": key, "strategy_name": strategy.name}
        rows.append(names | _with_ranges(advice, cells) | basis | _with_ranges(advice, added))
    return [list(rows[0]), *(list(row.values()) for row in rows)]


def _with_ranges(advice: OnePlace, cells: Mapping[str, Cell]) -> dict[str, Any]:
    row: dict[str, Any] = {}
    for name, cell in cells.items():
        row[name] = centre(cell)
        if advice.result.uncertainty and name != "cost_per_daly":
            ends = (cell.low, cell.high) if isinstance(cell, Ranged) else (cell, cell)
            row[f"{name}_low"], row[f"{name}_high"] = ends
    return row


def sheets(advice: OnePlace) -> dict[str, Sequence[Table]]:
    found: dict[str, Sequence[Table]] = {
        _("Summary"): [_summary(advice)],
        _("Yearly"): [_yearly(advice)],
        _("Resources"): [_resources(advice)],
        _("Value for money"): [tables.frontier(advice, effect) for effect in EFFECTS],
        _("Baseline"): [tables.baseline(advice), *fit.tables(advice), tables.calibration(advice)],
        _("Funding request"): funding.request_tables(advice),
        _("Care cascade"): [tables.care_cascade(advice)],
        _("Actions"): action_tables(advice),
        _("Where the money goes"): [charts.spending(advice, advice.keys).table],
    }
    if uncertainty := advice.result.uncertainty:
        found[_("Chance of being best")] = [_acceptability(advice, uncertainty)]
        found[_("Rank correlations")] = [_prcc(advice, uncertainty)]
        found[_("One-way sensitivity")] = [_one_way(advice, uncertainty)]
    return {title: listed for title, listed in found.items() if listed}


_OUTCOMES = [name for name in MEASURES if name != "net_benefit"]


def _per_100k(label: str) -> str:
    return _("%(label)s, per 100,000") % {"label": label}


def _summary(advice: OnePlace) -> Table:
    names, totals = {key: advice.named(key) for key in advice.keys}, [*EFFECTS, "cost"]
    shown = options.strategies_table(advice, names, [*totals, *options.ALL_FIGURES])
    labels = [
        f"{advice.dated(label)}, {advice.area}" if 0 < n <= len(totals) else label
        for n, label in enumerate(shown.labels)
    ]
    return Table(
        advice.dated(_("All strategies")),
        [*labels, *(_per_100k(_(MEASURES[name])) for name in _OUTCOMES)],
        [
            [*row, *(advice.value(key, name) for name in _OUTCOMES)]
            for key, row in zip(advice.keys, shown.rows, strict=True)
        ],
    )


def _yearly(advice: OnePlace) -> Table:
    rate_labels = {
        "incidence": _("Incidence"),
        "incidence_new": _("Incidence of new cases"),
        "mdr_incidence": _("MDR incidence"),
        "mdr_incidence_new": _("Incidence of new MDR cases"),
        "hiv_tb_incidence": _("Incidence of TB with HIV"),
        "mortality": _("TB mortality"),
        "prevalence": _("Prevalence"),
    }
    totals = {effect: _(name) for effect, name in GOALS.items()}
    totals["cost"] = advice.money.heading(_("cost"))
    rates = (*RATES, "prevalence")
    columns = [
        _("Strategy"),
        _("Year"),
        *(_("%(rate)s at the year's end, per 100,000") % {"rate": rate_labels[r]} for r in rates),
        *(
            _("During the year: %(total)s, %(area)s") % {"total": t, "area": advice.area}
            for t in totals.values()
        ),
        _("Calendar year"),
    ]
    rows = [
        [
            advice.named(key),
            year,
            *(strategy.rates[rate][year] for rate in rates),
            *(strategy.yearly[name][year - 1] * advice.scale if year else None for name in totals),
            str(advice.year_ends[year]),
        ]
        for key, strategy in advice.result.choices.items()
        for year in range(advice.request.years + 1)
    ]
    return Table(_("Yearly"), columns, rows)


def _resources(advice: OnePlace) -> Table:
    names = advice.request.item_names()
    names = {item: names[item] for item in names if item in advice.areas.prices}
    names["treated_without_tb"] = _("People treated without having TB")
    labels = [f"{name}, {advice.area}" for name in names.values()]
    rows: list[list[Cell]] = [
        [advice.named(key), n + 1, *(s.resources[i][n] * advice.scale for i in names), str(year)]
        for key, s in advice.result.choices.items()
        for n, year in enumerate(advice.calendar)
    ]
    return Table(_("Resources"), [_("Strategy"), _("Year"), *labels, _("Calendar year")], rows)


def _acceptability(advice: OnePlace, found: UncertaintyResult) -> Table:
    prices = found.acceptability.willingness_to_pay
    chances, worth = chances_by_price(advice.plan, prices)
    offered = [
        row
        for row, key in enumerate(advice.keys)
        if key in advice.offered and not advice.areas.cut_percents[row]
    ]
    columns = [
        advice.money.heading(_("What you would pay per DALY averted")),
        *(advice.styles[advice.keys[row]].label for row in offered),
        advice.money.heading(_("Value of perfect information")) + f", {advice.area}",
    ]
    rows = zip(prices, *chances[offered].tolist(), worth.tolist(), strict=True)
    return Table(_("Chance of being worth its cost"), columns, list(rows))


def _prcc(advice: OnePlace, found: UncertaintyResult) -> Table:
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
            [advice.named(key), one.label, one.low, one.high, *one.prcc[key].values()]
            for key in advice.keys
            for one in found.inputs
        ],
    )


def _one_way(advice: OnePlace, found: UncertaintyResult) -> Table:
    return Table(
        _("One-way sensitivity"),
        [_("Strategy"), _("Input"), _("Value"), *(_per_100k(_(MEASURES[n])) for n in _OUTCOMES)],
        [
            [advice.named(key), one.label, value, *(one.one_way[key][n][end] for n in _OUTCOMES)]
            for key in advice.keys
            for one in found.inputs
            for end, value in enumerate(one.one_way_values)
        ],
    )
