"""A finished run at other prices. Prices change no quantity, so costs are linear in them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from models_engine.diagnostics.inputs.request import Request
from models_engine.diagnostics.result import Comparison, StrategyResult, efficiency_of
from models_engine.model import Array
from models_engine.places.result import PlacesResult
from models_engine.planning.areas import START_UP, AnyResult, Areas, discount_weights, over_period
from models_engine.planning.plan import Plan

# The strategies that an answer uses. There are none if nothing fits the budget.
Strategies = frozenset[str]
# An item's price is followed up to this many times the dearer of itself and a clinic visit.
FURTHEST = 20
_STEPS, _HALVINGS = 6, 20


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
    outcomes = result.outcomes | {
        name: dict(zip(areas.keys, (areas.stored(name) + extra).tolist(), strict=True))
        for name, extra in more.items()
        if name in result.outcomes
    }
    places = [
        place.model_copy(update={"costs": place.costs.model_copy(update=dict.fromkeys(prices))})
        if place.costs
        else place
        for place in result.request.places
    ]
    request = result.request.model_copy(update=changes | {"places": places})
    return result.model_copy(update={"request": request, "outcomes": outcomes})


def _one_repriced(result: Comparison, request: Request) -> Comparison:
    old = result.request
    baseline = result.strategies[old.baseline]
    today = baseline.rates["cost"][0] * _rise(baseline, old, request)[0]
    strategies = {k: _repriced(one, old, request, today) for k, one in result.strategies.items()}
    changes = {"strategies": strategies, "efficiency": efficiency_of(request, strategies)}
    repriced = result.model_copy(update=changes | {"request": request, "uncertainty": None})
    repriced.attach_draws({})
    return repriced


def _running_cost(strategy: StrategyResult, request: Request) -> Array:
    prices = request.prices()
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
    spending = {item: price * sum(one.resources[item]) for item, price in new.prices().items()}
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


@dataclass(frozen=True)
class Switch:
    price: float
    to: Strategies


@dataclass(frozen=True)
class BreakEven:
    """Holds the nearest prices of an item, below and above its own, that change the answer."""

    below: Switch | None
    above: Switch | None


def break_even(choose: Callable[[float], Strategies], price: float, highest: float) -> BreakEven:
    now = choose(price)

    def towards(tries: Array) -> Switch | None:
        near = price
        for far in tries.tolist():
            if choose(far) != now:
                for _halving in range(_HALVINGS):
                    middle = (near + far) / 2
                    near, far = (middle, far) if choose(middle) == now else (near, middle)
                return Switch(far, choose(far))
            near = far
        return None

    steps = 0.5 ** np.arange(_STEPS)[::-1]
    return BreakEven(towards(price * (1 - steps)), towards(price + (highest - price) * steps))


def best_strategies(plan: Plan, used: Array | None = None, change: float = 0) -> Strategies:
    """Return the best choice's strategies, if an item that each uses so much of changes price."""
    menu, cost_now = plan.menu, plan.cost_now
    if used is not None:
        now = used[plan.areas.now]
        extra = np.where(np.abs(used - now) > 1e-9 * now, used - now, 0)
        menu, cost_now = (
            replace(menu, costs=menu.costs + change * extra),
            cost_now + change * now[0],
        )
    choice = plan.best_choice(menu, cost_now)
    return frozenset(np.array(plan.areas.keys)[choice.shares.any(axis=1) & choice.fits].tolist())


def break_evens(plan: Plan) -> dict[str, BreakEven]:
    """Return the best choice's break-even prices, for every item that some strategy uses.

    Many places have none, since there nearly every price changes the choice somewhere.
    """
    areas, request, found = plan.menu.areas, plan.request, {}

    def choice_at(used: Array, own_price: float, price: float) -> Strategies:
        return best_strategies(plan, used, price - own_price)

    for item, price in {} if areas.is_many else request.prices().items():
        yearly = areas.series(f"used.{item}") * areas.scales[0]
        if yearly.any():
            used = (
                over_period(yearly, plan.budget.period) if plan.budget else yearly @ areas.discounts
            )
            highest = FURTHEST * max(price, request.default_cost("visit"))
            found[item] = break_even(partial(choice_at, used, price), price, highest)
    return found
