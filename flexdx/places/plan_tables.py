"""The plan for many places: by strategy, by province and by place."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np
from django.utils.translation import gettext as _

from flexdx.places.reading import PlacesReading
from flexdx.places.tables import place_cells, place_columns
from flexdx.web import charts, formats
from flexdx.web.charts import Axis, Chart, Series
from flexdx.web.tables import Cell, Column, Named, Table
from models_engine.model import Array
from models_engine.places.plan import Plan

_BARS = 12
_BARS_IN_FULL = 60


def _figures(reading: PlacesReading, plan: Plan) -> tuple[list[str], Array]:
    """Labels, and a row for each of the plan's places and then for each with no cases."""
    effects = dict.fromkeys((reading.question.goal, "cases", "deaths"))
    labels = [*map(reading.cost_label, reading.periods), *map(reading.averted_label, effects)]
    figures = [*map(plan.extra_costs, reading.periods), *(reading.gains[e] for e in effects)]
    return labels, np.pad(np.array(figures).T, ((0, len(reading.empty)), (0, 0)))


def members(reading: PlacesReading, plan: Plan) -> list[tuple[int, str]]:
    """Each place's index and strategy, in the order of `_figures`."""
    unchanged = [(index, reading.request.comparator) for index in reading.empty]
    return [*zip(reading.planned, plan.strategies, strict=True), *unchanged]


def ranked(reading: PlacesReading, plan: Plan) -> list[int]:
    """Positions among the members: those that change, from the most averted, and then the rest."""
    order = np.lexsort((-reading.gains[reading.question.goal], ~plan.changed)).tolist()
    return [*order, *range(len(order), len(order) + len(reading.empty))]


def _added_up(
    reading: PlacesReading, plan: Plan, title: str, heading: str, rows_of: Mapping[Named, list[int]]
) -> Table:
    labels, figures = _figures(reading, plan)
    people = np.array(
        [reading.every_place[n].population or 0 for n, _key in members(reading, plan)]
    )
    total = {Named(_("All places")): list(range(len(people)))} if len(rows_of) > 1 else {}
    rows: list[list[Cell]] = [
        [name, len(part), float(people[part].sum()), *figures[part].sum(axis=0).tolist()]
        for name, part in (*rows_of.items(), *total.items())
    ]
    counts = Column(_("Places"), formats.count), Column(_("Population"), formats.count)
    return Table(title, [heading, *counts, *labels], rows, reading.basis())


def by_strategy(reading: PlacesReading, plan: Plan) -> Table:
    keys = np.array([key for _index, key in members(reading, plan)])
    rows_of = {
        look.named: np.flatnonzero(keys == key).tolist()
        for key, look in reading.looks.items()
        if key in keys
    }
    title = _("The cheapest options") if plan.chosen_by == "cheapest" else _("The plan")
    return _added_up(reading, plan, title, _("Strategy"), rows_of)


def _groups(reading: PlacesReading, plan: Plan) -> dict[Named, list[int]]:
    """The provinces that gain most come first, as do the places within each."""
    groups, places = defaultdict(list), members(reading, plan)
    for n in ranked(reading, plan):
        groups[Named(reading.every_place[places[n][0]].group or _("not given"))].append(n)
    gains = _gains(reading)
    return dict(sorted(groups.items(), key=lambda group: -gains[group[1]].sum()))


def _gains(reading: PlacesReading) -> Array:
    return np.pad(reading.gains[reading.question.goal], (0, len(reading.empty)))


def by_group(reading: PlacesReading, plan: Plan) -> Table:
    title, heading = _("The plan by province or region"), _("Province or region")
    return _added_up(reading, plan, title, heading, _groups(reading, plan))


def by_place(reading: PlacesReading, plan: Plan, part: slice = slice(None)) -> Table:
    (labels, figures), places = _figures(reading, plan), members(reading, plan)
    rows: list[list[Cell]] = []
    for n in ranked(reading, plan)[part]:
        index, key = places[n]
        strategy, incidence = reading.looks[key].named, reading.incidence(index)
        rows.append([*place_cells(reading, index), strategy, incidence, *figures[n].tolist()])
    columns = [*place_columns(reading), _("Strategy"), _("Incidence per 100,000"), *labels]
    note = _("Places that gain most come first. A place's name leads to its full result.")
    return Table(_("What each place gets"), columns, rows, note, sortable=True)


def _stacked(
    reading: PlacesReading,
    plan: Plan,
    title: str,
    heading: str,
    bars: Sequence[tuple[Named, list[int]]],
) -> Chart:
    """A bar for each set of members, coloured by their strategies."""
    gains, keys = _gains(reading), [key for _index, key in members(reading, plan)]
    series = []
    for key in reading.changes:
        parts = [[n for n in bar if keys[n] == key] for _name, bar in bars]
        if any(parts):
            values = [float(gains[part].sum()) if part else None for part in parts]
            series.append(Series(reading.looks[key].name, values, reading.looks[key].colour))
    axis, names = Axis(reading.averted_label(reading.question.goal)), [name for name, _bar in bars]
    chart = charts.grouped_bars(title, heading, names, axis, series, mode="relative")
    chart.figure["layout"]["height"] += 20 * len(series)  # for the legend
    return chart


def _most_changed(reading: PlacesReading, plan: Plan, count: int) -> list[int]:
    """In ranked order. A large loss is as telling as a large gain."""
    gains = _gains(reading)
    changed = ranked(reading, plan)[: plan.changed.sum()]
    kept = set(sorted(changed, key=lambda n: -abs(gains[n]))[:count])
    return [n for n in changed if n in kept]


def first_chart(reading: PlacesReading, plan: Plan) -> Chart | None:
    if not reading.changes:
        return None
    groups = [
        (name, part)
        for name, part in _groups(reading, plan).items()
        if part[0] < len(plan.changed) and plan.changed[part[0]]
    ]
    if len(groups) > 1:
        gains = _gains(reading)
        kept = sorted(groups, key=lambda group: -abs(gains[group[1]].sum()))[:_BARS]
        title = _("The provinces or regions that change most")
        return _stacked(
            reading, plan, title, _("Province or region"), [g for g in groups if g in kept]
        )
    bars = [
        (Named(reading.name(reading.planned[n])), [n]) for n in _most_changed(reading, plan, _BARS)
    ]
    return _stacked(reading, plan, _("The places that change most"), _("Place"), bars)


def ranked_chart(reading: PlacesReading, plan: Plan) -> Chart | None:
    """More places than the first chart holds, each under its province."""
    shown = set(_most_changed(reading, plan, _BARS_IN_FULL))
    if not shown or (len(shown) <= _BARS and not reading.has_groups):
        return None
    bars = []
    for group, part in _groups(reading, plan).items():
        for n in filter(shown.__contains__, part):
            place = reading.every_place[reading.planned[n]]
            name = (
                f"{group.text} › {place.name}" if place.group else reading.name(reading.planned[n])
            )
            bars.append((Named(name), [n]))
    is_whole = len(shown) == plan.changed.sum()
    title = _("Every place that changes") if is_whole else _("The places that change most")
    return _stacked(reading, plan, title, _("Place"), bars)
