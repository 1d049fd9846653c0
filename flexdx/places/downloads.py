"""Downloads for many places."""

from collections.abc import Iterator
from typing import Any

from models_engine.places import PlacesResult
from models_engine.places.budget import Plan


def csv_rows(result: PlacesResult, plan: Plan | None = None) -> Iterator[list[Any]]:
    """One row per place and strategy, per 100,000 people. `in_plan` marks a budget's choices."""
    chosen = set(zip(plan.places.tolist(), plan.strategies, strict=True)) if plan else set()
    yield ["name", "strategy", *result.outcomes, "population", *(["in_plan"] if plan else [])]
    keys = list(result.request.strategy_names())
    for column, place in enumerate(result.places):
        for key in keys:
            figures = (by_strategy[key][column] for by_strategy in result.outcomes.values())
            in_plan = [int((column, key) in chosen)] if plan else []
            yield [place.setting.name, key, *figures, place.setting.population, *in_plan]
