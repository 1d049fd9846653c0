"""The plan for many places: by province and by place."""

from collections import defaultdict
from collections.abc import Sequence

from django.utils.translation import gettext as _

from flexdx.places.context import ManyPlaces
from flexdx.places.tables import place_cells, place_columns
from flexdx.web import formats
from flexdx.web.tables import Cell, Column, Table
from models_engine.model import Array


def _figures(advice: ManyPlaces) -> tuple[list[Column], Array]:
    """Return the columns of the plan's figures, and a row of them for each index."""
    plan, effects = advice.plan, dict.fromkeys((advice.question.goal, "cases", "deaths"))
    spans = dict.fromkeys((1, plan.years))
    labels = [advice.money.heading(advice.dated(_("Extra cost"), years)) for years in spans]
    figures = [plan.extra_cost_by_area[:, :years].sum(axis=1) for years in spans]
    figures += [plan.averted_by_area[effect] for effect in effects]
    labels += map(advice.averted_label, effects)
    return [Column(label, formats.about) for label in labels], advice.by_index(figures)


def by_group(advice: ManyPlaces) -> Table:
    groups = defaultdict(list)
    for index in advice.ranked:
        groups[advice.every_place[index].group or _("not given")].append(index)
    parts = sorted(groups.items(), key=lambda group: -advice.gains[group[1]].sum())
    columns, figures = _figures(advice)
    rows: list[list[Cell]] = [
        [
            name,
            len(part),
            sum(advice.every_place[index].population or 0 for index in part),
            *figures[part].sum(axis=0).tolist(),
        ]
        for name, part in (*parts, (_("All places"), advice.ranked))
    ]
    counts = Column(_("Places"), formats.count), Column(_("Population"), formats.count)
    title = _("The plan by province or region")
    return Table(title, [_("Province or region"), *counts, *columns], rows)


def by_place(advice: ManyPlaces) -> Table:
    columns, figures = _figures(advice)
    rows: list[list[Cell]] = [
        [
            *place_cells(advice, index),
            advice.what_it_gets(index),
            advice.incidence(index),
            *figures[index].tolist(),
        ]
        for index in advice.ranked
    ]
    about = [*place_columns(advice), _("What it gets"), _("Incidence per 100,000")]
    return Table(_("What each place gets"), [*about, *columns], rows)


def by_place_in_short(advice: ManyPlaces, indices: Sequence[int]) -> Table:
    """Return the few columns that fit a phone or a printed page."""
    costs = advice.plan.extra_cost_by_area[:, : advice.plan.years].sum(axis=1)
    costs = advice.by_index([costs])[:, 0]
    rows: list[list[Cell]] = [
        [
            advice.named(index, advice.every_place[index].group),
            advice.what_it_gets(index),
            float(costs[index]),
            float(advice.gains[index]),
        ]
        for index in indices
    ]
    cost = advice.money.heading(advice.dated(_("Extra cost"), advice.plan.years))
    figures = (Column(label, formats.about) for label in (cost, advice.dated(advice.gain_label)))
    columns: list[Column | str] = [_("Place"), _("What it gets"), *figures]
    return Table(_("What each place gets"), columns, rows, sortable=True)
