"""A finished run at other prices. Prices change no quantity, so costs are linear in them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from models_engine.diagnostics.inputs.request import Request
from models_engine.diagnostics.result import START_UP, Comparison, StrategyResult, efficiency_of
from models_engine.places.result import PlacesResult
from models_engine.planning.areas import Areas, discount_weights

AnyResult = Comparison | PlacesResult


def with_prices(result: AnyResult, prices: Mapping[str, float]) -> AnyResult:
    """Return a copy in which every place pays these prices.

    An uncertainty analysis is left out, since it sampled the old prices and kept no quantities.
    So are the rates of cost before the horizon, which nothing shows.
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
    strategies, actions = (
        {key: _repriced(one, result.request, request) for key, one in choices.items()}
        for choices in (result.strategies, result.actions)
    )
    changes: dict[str, Any] = {"strategies": strategies, "actions": actions, "uncertainty": None}
    changes |= {"request": request, "efficiency": efficiency_of(request, strategies)}
    return result.model_copy(update=changes)


def _repriced(one: StrategyResult, old: Request, new: Request) -> StrategyResult:
    before, after = (
        {i: p * np.array(one.resources[i]) for i, p in r.prices().items() if i in one.resources}
        for r in (old, new)
    )
    yearly, last = np.sum([*after.values()], axis=0), sum(cost[-1] for cost in before.values())
    # Quantities are kept by year, so the rate at the end moves as the last year's total does.
    rate = float(yearly[-1] * (one.cost_rate_end / last if last else 1))
    yearly[0] += one.spending[START_UP]
    discounted = float(yearly @ discount_weights(new.discount_percent, new.years))
    return one.model_copy(
        update={
            "cost_year_1": float(yearly[0]),
            "cost_rate_end": rate,
            "cumulative_cost": float(yearly.sum()),
            "discounted_cost": discounted if new.discount_percent else None,
            "rates": {name: rates for name, rates in one.rates.items() if name != "cost"},
            "yearly": one.yearly | {"cost": yearly.tolist()},
            "spending": one.spending | {item: float(cost.sum()) for item, cost in after.items()},
        }
    )
