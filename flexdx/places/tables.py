"""The tables of many places that hold whatever the budget."""

from django.utils.translation import gettext as _

from flexdx.advice.outcome_names import EFFECTS, ratio_or_words
from flexdx.places.context import ManyPlaces
from flexdx.web import formats
from flexdx.web.tables import Cell, Column, Table
from models_engine.diagnostics.notice_texts import TARGET_LABELS
from models_engine.text import gettext


def place_columns(advice: ManyPlaces) -> list[str]:
    return [_("Place"), *[_("Province or region")] * advice.has_groups]


def place_cells(advice: ManyPlaces, index: int) -> list[Cell]:
    return [advice.named(index), *[advice.every_place[index].group] * advice.has_groups]


def ranking(advice: ManyPlaces, part: slice = slice(None)) -> Table:
    """Return each place's whole strategies by value."""
    goal, keys, rows = advice.question.goal, advice.areas.keys, []
    costs, averted, options = advice.per_100k("cost"), -advice.per_100k(goal), len(advice.options)
    for column, index in list(enumerate([*advice.result.computed, *advice.empty]))[part]:
        cells: list[Cell] = [None, _("no cases"), None, None]
        if index not in advice.empty:
            order = [
                n
                for n in advice.ranks[:, column].tolist()
                if n < options and keys[n] not in advice.left_out
            ]
            first, most = order[0], order[averted[order, column].argmax()]
            verdict = ratio_or_words(costs[first, column], averted[first, column], goal)
            cells = [
                advice.styles[keys[first]].named,
                _("what you do now") if first == advice.areas.now else verdict,
                advice.styles[keys[most]].named,
                ", ".join(str(n + 1) for n in order),
            ]
        rows.append([*place_cells(advice, index), advice.incidence(index), *cells])
    return Table(
        _("Strategies ranked in each place, %(period)s") % {"period": advice.span()},
        [
            *place_columns(advice),
            _("Incidence per 100,000"),
            _("Lowest cost for what it averts"),
            advice.money.heading(_(EFFECTS[goal].ratio)),
            _("Averts the most"),
            _("All, by number, from the lowest such cost"),
        ],
        rows,
        _("The lowest cost for what it averts is a first step, not always the best choice."),
        sortable=True,
    )


def misses(advice: ManyPlaces, most: int | None = None) -> Table:
    return Table(
        _("Figures that the model could not meet"),
        [_("Place"), _("Figure"), _("Given"), _("In the model")],
        [
            [advice.named(one.place), gettext(TARGET_LABELS[one.figure]), one.given, one.modelled]
            for one in advice.result.missed[:most]
        ],
        sortable=True,
    )


def problems(advice: ManyPlaces, most: int | None = None) -> Table:
    return Table(
        _("Rows that were left out"),
        [Column(_("Row"), formats.exact), _("Name"), _("Column"), _("Problem")],
        [[p.row, p.name, p.column, p.message] for p in advice.result.problems[:most]],
    )
