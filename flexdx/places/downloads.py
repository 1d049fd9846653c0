"""Downloads for many places. Long sheets are made a row at a time."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from flexdx.advice import options
from flexdx.advice.outcome_names import EFFECTS, MEASURES
from flexdx.advice.purchases import item_names
from flexdx.advice.question_form import asks_for_a_plan
from flexdx.places import plan_tables, tables
from flexdx.places.context import ManyPlaces
from flexdx.web import formats
from flexdx.web.downloads import LongTable, Sheets
from flexdx.web.tables import Table
from models_engine.diagnostics.inputs.programme import Programme
from models_engine.diagnostics.inputs.setting import Setting
from models_engine.places import PlacesRequest, PlacesResult
from models_engine.planning.purchases import with_repeats
from models_engine.text import gettext


def csv_rows(result: PlacesResult, advice: ManyPlaces | None = None) -> Iterator[list[Any]]:
    """Yield a row for each place and strategy, per 100,000 people.

    With a plan, each action has rows too, and `in_plan` is the share of the place that gets it.
    """
    yield ["name", "strategy", *result.outcomes, "population", *["in_plan"] * bool(advice)]
    keys = list(result.choices if advice else result.strategies)
    figures = np.array([result.per_100k(outcome)[: len(keys)] for outcome in result.outcomes]).T
    every_place = result.request.every_place
    empty = range(len(result.request.places), len(every_place))
    for column, index in enumerate([*result.computed, *empty]):
        place, shares = every_place[index], advice.planned.get(index) if advice else None
        if advice and shares is not None:
            whole = sum(shares[key] for key in shares.keys() & result.strategies.keys())
            shares = shares | {advice.areas.comparator: 1 - whole}
        own = np.zeros_like(figures[0]) if index in empty else figures[column]
        for key, values in zip(keys, own.tolist(), strict=True):
            share = (shares or {}).get(key, 0)
            in_plan = [int(share) if share in (0, 1) else share] * bool(advice)
            yield [place.name, key, *values, place.population, *in_plan]


def is_planned(advice: ManyPlaces) -> bool:
    return advice.has_plan and asks_for_a_plan(advice.query)


def sheets(advice: ManyPlaces) -> Sheets:
    found: dict[str, Table | LongTable] = {}
    if is_planned(advice):
        found[_("Budget plan")] = plan_tables.by_place(advice)
    names = advice.named_choices
    found |= {
        _("Summary"): options.strategies_table(
            advice, names, [*EFFECTS, "cost", "cost_year_1", "ratio"], is_dated=True
        ),
        _("Ranking"): tables.ranking(advice),
        _("All figures"): _every_figure(advice),
        _("Places"): as_read(advice.request),
        _("Not met"): tables.misses(advice),
        _("Rows left out"): tables.problems(advice),
    }
    return {name: [table] for name, table in found.items() if table.rows}


def plan_sheets(advice: ManyPlaces) -> Sheets:
    found: dict[str, Table | LongTable] = {
        _("By place"): _cash_by_place(advice),
        _("Tests by place"): _tests_by_place(advice),
    }
    if advice.has_groups:
        found[_("By province")] = plan_tables.by_group(advice)
    found[_("Places")] = as_read(advice.request)
    return {name: [table] for name, table in found.items()}


def _place(advice: ManyPlaces, index: int) -> list[str]:
    group = [advice.every_place[index].group] * advice.has_groups
    return [advice.place_name(index), *group, advice.what_it_gets(index)]


def _cash_by_place(advice: ManyPlaces) -> LongTable:
    plan = advice.plan
    yearly = plan.extra_cost_by_area.T
    figures = advice.by_index([*yearly, yearly.sum(axis=0), *plan.averted_by_area.values()])

    def rows() -> Iterator[list[Any]]:
        for index in advice.ranked:
            people = advice.every_place[index].population
            yield [*_place(advice, index), people, *figures[index].tolist()]
        blanks = [None] * (1 + advice.has_groups)
        yield [_("All places"), *blanks, advice.population, *figures.sum(axis=0).tolist()]

    dated = _("%(label)s, %(period)s")
    cash = [
        advice.money.heading(dated % {"label": _("Extra cost"), "period": span})
        for span in (*advice.years, advice.span())
    ]
    labels = [*tables.place_columns(advice), _("What it gets"), _("Population"), *cash]
    labels += map(advice.averted_label, EFFECTS)
    return LongTable(_("What each place gets"), labels, rows(), len(advice.ranked) + 1)


def _tests_by_place(advice: ManyPlaces) -> LongTable:
    """Return a row for each place and year. Rounding each up would overstate the total."""
    plan, bought, names = advice.plan, advice.plan.purchases, item_names(advice)
    used = {item: plan.used[item][1] for item in bought.tests | bought.courses}
    used |= {item: with_repeats(used[item], advice.question) for item in bought.tests}
    quantities = np.stack(list(used.values()), axis=-1).round().astype(int)
    area_of = {index: area for area, index in enumerate(advice.result.computed)}
    order = [index for index in advice.ranked if index in area_of]

    def rows() -> Iterator[list[Any]]:
        for index in order:
            for year, counts in zip(advice.calendar, quantities[area_of[index]], strict=True):
                yield [*_place(advice, index), year, *counts.tolist()]

    repeated = _("%(name)s, with %(percent)s for repeats")
    percent = formats.percent(advice.question.repeat_percent, 4)
    labels = [*tables.place_columns(advice), _("What it gets"), _("Year")]
    labels += [repeated % {"name": names[item], "percent": percent} for item in bought.tests]
    labels += [names[item] for item in bought.courses]
    return LongTable(_("Tests by place"), labels, rows(), len(order) * advice.request.years)


def _every_figure(advice: ManyPlaces) -> LongTable:
    result, strategies = advice.result, [style.label for style in advice.styles.values()]
    averted = [-advice.per_100k(effect) + 0.0 for effect in EFFECTS]
    figures = np.array([*averted, advice.per_100k("cost"), *map(result.per_100k, result.outcomes)])

    def rows() -> Iterator[list[Any]]:
        for column, index in enumerate(result.computed):
            place = advice.place_name(index), advice.every_place[index].population
            own = figures[..., column].T.tolist()
            for rank, n in enumerate(advice.ranks[:, column].tolist(), 1):
                yield [*place, strategies[n], rank, *own[n]]
        for index in advice.empty:
            place = advice.place_name(index), advice.every_place[index].population
            yield from ([*place, name, None, *[0] * len(figures)] for name in strategies)

    def in_words(outcome: str) -> str:
        label = gettext(MEASURES[outcome.replace("discounted", "cumulative")])
        is_discounted = outcome.startswith("discounted")
        return _("%(label)s, discounted") % {"label": label} if is_discounted else label

    labels = [
        *map(advice.averted_label, EFFECTS),
        advice.money.heading(advice.dated(advice.cost_label)),
        *map(in_words, result.outcomes),
    ]
    per_100k = [_("%(label)s, per 100,000") % {"label": label} for label in labels]
    columns = [_("Place"), _("Population"), _("Strategy"), _("Rank by value"), *per_100k]
    count = len(strategies) * (len(result.computed) + len(advice.empty))
    return LongTable(_("Every place and strategy"), columns, rows(), count)


def as_read(request: PlacesRequest) -> Table:
    """Return the places as they were understood, in a layout that can be uploaded again."""
    shared = dict(getattr(request, "programme", ()))
    given: list[dict[str, Any]] = [
        vars(place) | vars(place.setting) | shared | place.local_programme() | place.local_costs()
        for place in request.places
    ]
    given += [vars(empty) | {"incidence": 0} for empty in request.empty_places]
    known = (
        "name",
        "group",
        "code",
        *Setting.model_fields,
        *Programme.model_fields,
        *dict(request.costs),
    )
    names = [n for n in dict.fromkeys(known) if any(row.get(n) not in (None, "") for row in given)]
    headers = [{"notifications": "notifications_per_100k"}.get(name, name) for name in names]
    return Table(_("Places"), headers, [[row.get(name) for name in names] for row in given])
