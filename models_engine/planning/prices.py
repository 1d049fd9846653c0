"""A finished run at other prices. Prices change no quantity, so costs are linear in them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from models_engine.diagnostics.inputs.request import Request
from models_engine.diagnostics.result import START_UP, Comparison, StrategyResult, efficiency_of
from models_engine.model import Array
from models_engine.places.result import PlacesResult
from models_engine.planning.areas import Areas, discount_weights

AnyResult = Comparison | PlacesResult


def with_prices(result: AnyResult, prices: Mapping[str, float]) -> AnyResult:
    """Return a copy in which every place pays these prices.

    An uncertainty analysis is left out, since it sampled the old prices and kept no quantities.
    """
    old = result.request
    own = {test.key for test in old.custom_tests}
    changes = {
        "costs": old.costs.model_copy(update={k: v for k, v in prices.items() if k not in own}),
        "custom_tests": [
            test.model_copy(update={"price": prices.get(test.key, test.price)})
            for test in old.custom_tests
        ],
    }
    if isinstance(result, PlacesResult):
        return _places_repriced(result, prices, changes)
    return _one_repriced(result, result.request.model_copy(update=changes | {"uncertainty": None}))


def _places_repriced(
    result: PlacesResult, prices: Mapping[str, float], changes: dict[str, Any]
) -> PlacesResult:
    areas = Areas(result)
    added, running = np.zeros((2, len(areas.keys), len(areas.scales), result.request.years))
    for item, paid in areas.prices.items():
        used = areas.series(f"used.{item}") * (item != START_UP)
        added += (prices.get(item, paid) - paid)[:, None] * used
        running += paid[:, None] * used
    rise = np.divide(added, running, np.zeros_like(added), where=running > 0)
    more = {
        "cost_year_1": added[..., 0],
        "cost_rate_end": areas.stored("cost_rate_end") * rise[..., -1],
        "cumulative_cost": added.sum(axis=-1),
        "discounted_cost": added @ areas.discounts,
    }
    costs = {
        name: dict(zip(areas.keys, areas.stored(name) + extra, strict=True))
        for name, extra in more.items()
        if name in result.outcomes
    }
    outcomes = result.outcomes | {n: {k: costs[n][k] for k in result.strategies} for n in costs}
    actions = {
        key: one.model_copy(update={"outcomes": one.outcomes | {n: costs[n][key] for n in costs}})
        for key, one in result.actions.items()
    }
    places = [
        place.model_copy(update={"costs": place.costs.model_copy(update=dict.fromkeys(prices))})
        if place.costs
        else place
        for place in result.request.places
    ]
    request = result.request.model_copy(update=changes | {"places": places})
    return result.model_copy(update={"request": request, "outcomes": outcomes, "actions": actions})


def _one_repriced(result: Comparison, request: Request) -> Comparison:
    old = result.request
    baseline = result.strategies[old.baseline]
    today = baseline.rates["cost"][0] * _rise(baseline, old, request)[0]
    strategies = {k: _repriced(one, old, request, today) for k, one in result.strategies.items()}
    actions = {k: _repriced(one, old, request, today) for k, one in result.actions.items()}
    changes = {
        "strategies": strategies,
        "actions": actions,
        "efficiency": efficiency_of(request, strategies),
    }
    repriced = result.model_copy(update=changes | {"request": request, "uncertainty": None})
    repriced.attach_draws({})
    return repriced


def _running_cost(strategy: StrategyResult, request: Request) -> Array:
    prices = {item: p for item, p in request.prices().items() if item in strategy.resources}
    return np.array(list(prices.values())) @ [strategy.resources[item] for item in prices]


def _rise(strategy: StrategyResult, old: Request, new: Request) -> Array:
    before, after = _running_cost(strategy, old), _running_cost(strategy, new)
    return np.divide(after, before, out=np.zeros_like(after), where=before > 0)


def _repriced(one: StrategyResult, old: Request, new: Request, today: float) -> StrategyResult:
    yearly = _running_cost(one, new)
    # Quantities are kept by year, so the rate at a year's end moves as that year's total does.
    rise = _rise(one, old, new)
    rates = np.where(rise > 0, rise * one.rates["cost"][1:], yearly).tolist()
    yearly[0] += one.spending[START_UP]
    discounted = float(yearly @ discount_weights(new.discount_percent, new.years))
    spending = {i: p * sum(one.resources[i]) for i, p in new.prices().items() if i in one.resources}
    return one.model_copy(
        update={
            "cost_year_1": float(yearly[0]),
            "cost_rate_end": rates[-1],
            "cumulative_cost": float(yearly.sum()),
            "discounted_cost": discounted if new.discount_percent else None,
            "rates": one.rates | {"cost": [float(today), *rates]},
            "yearly": one.yearly | {"cost": yearly.tolist()},
            "spending": one.spending | spending,
        }
    )
