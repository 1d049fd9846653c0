"""The tables that compare strategies in many places, whatever the budget."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from flexdx.comparison.style import EFFECTS
from flexdx.comparison.verdicts import ratio_or_words
from flexdx.places.reading import PlacesReading
from flexdx.web import formats
from flexdx.web.tables import Cell, Column, Table
from models_engine.diagnostics.notices import TARGET_LABELS
from models_engine.text import gettext


def value_cost_label(reading: PlacesReading) -> str:
    """Of the cost by which value is judged."""
    if reading.request.discount_percent:
        return reading.money.heading(reading.dated(_("Extra cost, discounted")))
    return reading.cost_label("horizon")


def _ratio_label(reading: PlacesReading) -> str:
    return reading.money.heading(_(EFFECTS[reading.question.goal].ratio))


def totals(reading: PlacesReading) -> Table:
    """Each strategy in every place whose population is known."""
    cost = reading.extra_cost @ reading.scales
    averted = {effect: values @ reading.scales for effect, values in reading.averted.items()}
    first_year = reading.result.change("cost_year_1") @ reading.scales
    rows: list[list[Cell]] = [
        [
            reading.looks[key].named,
            *(values[n] for values in averted.values()),
            cost[n],
            first_year[n],
            _verdict(reading, key, cost[n], averted[reading.question.goal][n]),
        ]
        for n, key in enumerate(reading.keys)
    ]
    columns = [
        _("Strategy"),
        *map(reading.averted_label, EFFECTS),
        value_cost_label(reading),
        reading.cost_label("year_1"),
        _ratio_label(reading),
    ]
    daly = _("A DALY is one year of healthy life lost to illness or early death.")
    return Table(
        _("Totals with one strategy everywhere"),
        columns,
        rows if reading.scales.any() else [],
        f"{reading.basis()} {daly}",
        sortable=True,
    )


def _verdict(reading: PlacesReading, key: str, cost: float, averted: float) -> float | str:
    if key == reading.request.comparator:
        return _("what you do now")
    return ratio_or_words(cost, averted, reading.question.goal)


def place_columns(reading: PlacesReading) -> list[str]:
    return [_("Place"), *[_("Province or region")] * reading.has_groups]


def place_cells(reading: PlacesReading, index: int) -> list[Cell]:
    return [reading.named(index), *[reading.every_place[index].group] * reading.has_groups]


def ranking(reading: PlacesReading, part: slice = slice(None)) -> Table:
    averted, rows = reading.averted[reading.question.goal], []
    indices: Sequence[int] = [*reading.result.computed, *reading.empty]
    for column, index in list(enumerate(indices))[part]:
        cells: list[Cell] = [None, _("no cases"), None, None]
        if index not in reading.empty:
            order = reading.ranks[:, column].tolist()
            first, most = order[0], order[averted[order, column].argmax()]
            key, cost = reading.keys[first], reading.extra_cost[first, column]
            cells = [
                reading.looks[key].named,
                _verdict(reading, key, cost, averted[first, column]),
                reading.looks[reading.keys[most]].named,
                ", ".join(str(n + 1) for n in order),
            ]
        rows.append([*place_cells(reading, index), reading.incidence(index), *cells])
    return Table(
        _("Strategies ranked in each place, %(period)s") % {"period": reading.span()},
        [
            *place_columns(reading),
            _("Incidence per 100,000"),
            _("Lowest cost for what it averts"),
            _ratio_label(reading),
            _("Averts the most"),
            _("All, by number, from the lowest such cost"),
        ],
        rows,
        _(
            "The lowest cost for what it averts is a first step, not always the best choice. A "
            "place's name leads to its full result."
        ),
        sortable=True,
    )


def misses(reading: PlacesReading, most: int | None = None) -> Table:
    return Table(
        _("Figures that the model could not meet"),
        [_("Place"), _("Figure"), _("Given"), _("In the model")],
        [
            [reading.named(one.place), gettext(TARGET_LABELS[one.figure]), one.given, one.modelled]
            for one in reading.result.missed[:most]
        ],
        sortable=True,
    )


def problems(reading: PlacesReading, most: int | None = None) -> Table:
    return Table(
        _("Rows that were left out"),
        [Column(_("Row"), formats.exact), _("Name"), _("Column"), _("Problem")],
        [[p.row, p.name, p.column, p.message] for p in reading.result.problems[:most]],
    )
