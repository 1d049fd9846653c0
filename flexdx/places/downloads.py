"""Downloads for many places. Long sheets are made a row at a time."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from flexdx.comparison.reading import MEASURES
from flexdx.comparison.style import EFFECTS
from flexdx.places import plan_tables, tables
from flexdx.places.reading import PlacesReading
from flexdx.web.downloads import LongTable, Sheets
from flexdx.web.tables import Table
from models_engine.diagnostics.inputs.programme import Programme
from models_engine.diagnostics.inputs.setting import Setting
from models_engine.places import PlacesRequest, PlacesResult
from models_engine.places.plan import Plan
from models_engine.text import gettext


def csv_rows(result: PlacesResult, plan: Plan | None = None) -> Iterator[list[Any]]:
    """One row per place and strategy, per 100,000 people. `in_plan` marks a budget's choices."""
    chosen = set(zip(plan.places.tolist(), plan.strategies, strict=True)) if plan else set()
    yield ["name", "strategy", *result.outcomes, "population", *(["in_plan"] if plan else [])]
    keys = list(result.request.strategy_names())
    for column, place in enumerate(result.places):
        for key in keys:
            figures = (by_strategy[key][column] for by_strategy in result.outcomes.values())
            in_plan = [int((column, key) in chosen)] if plan else []
            yield [place.name, key, *figures, place.population, *in_plan]
    for empty in result.request.empty_places:
        for key in keys:
            in_plan = [int(key == result.request.comparator)] if plan else []
            yield [empty.name, key, *[0.0] * len(result.outcomes), empty.population, *in_plan]


def sheets(reading: PlacesReading) -> Sheets:
    found: dict[str, Table | LongTable] = {}
    if reading.plan:
        found[_("Budget plan")] = plan_tables.by_place(reading, reading.plan)
    found |= {
        _("Summary"): tables.totals(reading),
        _("Ranking"): tables.ranking(reading),
        _("All figures"): _every_figure(reading),
        _("Places"): as_read(reading.request),
        _("Not met"): tables.misses(reading),
        _("Rows left out"): tables.problems(reading),
    }
    return {name: [table] for name, table in found.items() if table.rows}


def _every_figure(reading: PlacesReading) -> LongTable:
    result, strategies = reading.result, [look.label for look in reading.looks.values()]
    figures = np.array(
        [*reading.averted.values(), reading.extra_cost, *map(result.per_100k, result.outcomes)]
    )

    def rows() -> Iterator[list[Any]]:
        for column, index in enumerate(result.computed):
            place = reading.name(index), reading.every_place[index].population
            for rank, n in enumerate(reading.ranks[:, column].tolist(), 1):
                yield [*place, strategies[n], rank, *figures[:, n, column].tolist()]
        for index in reading.empty:
            place = reading.name(index), reading.every_place[index].population
            yield from ([*place, name, None, *[0] * len(figures)] for name in strategies)

    def in_words(outcome: str) -> str:
        label = gettext(MEASURES[outcome.replace("discounted", "cumulative")])
        is_discounted = outcome.startswith("discounted")
        return _("%(label)s, discounted") % {"label": label} if is_discounted else label

    labels = [
        *map(reading.averted_label, EFFECTS),
        tables.value_cost_label(reading),
        *map(in_words, result.outcomes),
    ]
    per_100k = [_("%(label)s, per 100,000") % {"label": label} for label in labels]
    columns = [_("Place"), _("Population"), _("Strategy"), _("Rank by value"), *per_100k]
    count = len(strategies) * (len(result.computed) + len(reading.empty))
    return LongTable(_("Every place and strategy"), columns, rows(), count)


def as_read(request: PlacesRequest) -> Table:
    """The places as they were understood, in a layout that can be uploaded again."""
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
