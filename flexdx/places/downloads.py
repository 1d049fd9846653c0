"""Downloads for many places."""

from collections.abc import Iterator
from typing import Any

from models_engine.places import PlacesResult


def csv_rows(result: PlacesResult) -> Iterator[list[Any]]:
    """One row per place and strategy, per 100,000 people."""
    yield ["name", "strategy", *result.outcomes]
    keys = list(result.request.strategy_names())
    for column, place in enumerate(result.places):
        for key in keys:
            figures = (by_strategy[key][column] for by_strategy in result.outcomes.values())
            yield [place.setting.name, key, *figures]
