"""The plan for many places: by strategy, by province and by place."""

from collections import defaultdict
from collections.abc import Mapping

from django.utils.translation import gettext as _

from flexdx.advice.actions import reach_action
from flexdx.advice.looks import LEVEL_COLOURS
from flexdx.places.context import ManyPlaces
from flexdx.places.tables import place_cells, place_columns
from flexdx.web import formats
from flexdx.web.tables import Cell, Column, Named, Table
from models_engine.model import Array
from models_engine.planning.question import BudgetPeriod


def _figures(advice: ManyPlaces) -> tuple[list[str], Array]:
    """Return the labels of the plan's figures, and a row of them for each index."""
    plan, effects = advice.plan, dict.fromkeys((advice.question.goal, "cases", "deaths"))
    periods: list[BudgetPeriod] = ["year_1", "horizon"]
    periods = periods[: advice.request.years]
    labels = [advice.money.heading(advice.dated(_("Extra cost"), period)) for period in periods]
    figures = [plan.by_area(plan.areas.extra_cost(period)) for period in periods]
    figures += [plan.averted_by_area[effect] for effect in effects]
    return [*labels, *map(advice.averted_label, effects)], advice.by_index(figures)


def _added_up(
    advice: ManyPlaces, title: str, heading: str, parts: Mapping[Named, list[int]]
) -> Table:
    labels, figures = _figures(advice)
    total = {Named(_("All places")): advice.ranked} if len(parts) > 1 else {}
    rows: list[list[Cell]] = [
        [
            name,
            len(part),
            sum(advice.every_place[index].population or 0 for index in part),
            *figures[part].sum(axis=0).tolist(),
        ]
        for name, part in (*parts.items(), *total.items())
    ]
    counts = Column(_("Places"), formats.count), Column(_("Population"), formats.count)
    return Table(title, [heading, *counts, *labels], rows)


def by_strategy(advice: ManyPlaces) -> Table:
    parts = defaultdict(list)
    for index in advice.ranked:
        parts[advice.looks[advice.planned[index]].named].append(index)
    title = _("The cheapest options") if advice.plan.chosen_by == "cheapest" else _("The plan")
    return _added_up(advice, title, _("Strategy"), parts)


def by_group(advice: ManyPlaces) -> Table:
    groups = defaultdict(list)
    for index in advice.ranked:
        groups[Named(advice.every_place[index].group or _("not given"))].append(index)
    parts = dict(sorted(groups.items(), key=lambda group: -advice.gains[group[1]].sum()))
    return _added_up(advice, _("The plan by province or region"), _("Province or region"), parts)


def _choices(advice: ManyPlaces, key: str) -> list[Cell]:
    """Return a strategy as its test and, in a run with case finding, as whom it reaches."""
    package = advice.request.package_of(key)
    test = advice.looks[package.option].named
    if not advice.request.case_finding:
        return [test]
    return [test, Named(reach_action(package), LEVEL_COLOURS.get(package.level or "", ""))]


def by_place(advice: ManyPlaces, part: slice = slice(None)) -> Table:
    labels, figures = _figures(advice)
    rows: list[list[Cell]] = [
        [
            *place_cells(advice, index),
            *_choices(advice, advice.planned[index]),
            advice.incidence(index),
            *figures[index].tolist(),
        ]
        for index in advice.ranked[part]
    ]
    choices = (
        [_("Which test"), _("Whom to reach")] if advice.request.case_finding else [_("Strategy")]
    )
    columns = [*place_columns(advice), *choices, _("Incidence per 100,000"), *labels]
    note = _("Places that gain most come first. A place's name leads to its full result.")
    return Table(_("What each place gets"), columns, rows, note, sortable=True)
