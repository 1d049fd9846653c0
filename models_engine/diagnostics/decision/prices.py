"""A finished comparison at other prices. Prices change no quantity, so costs are linear in them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from models_engine.analysis.frontier import standings
from models_engine.diagnostics.decision.choices import Decision
from models_engine.diagnostics.decision.ledger import START_UP, Budget, over_period
from models_engine.diagnostics.decision.plan import Planner, discount_weights
from models_engine.diagnostics.inputs.request import Request
from models_engine.diagnostics.projection.horizon_figures import EFFECTS, total_name
from models_engine.diagnostics.result import Comparison, StrategyResult
from models_engine.model import Array

# The strategies that an answer uses; none if nothing fits the budget.
Choice = frozenset[str]
# An item's price is followed up to this many times the dearer of itself and a clinic visit.
FURTHEST = 20
_STEPS, _HALVINGS = 6, 20


def with_prices(result: Comparison, prices: Mapping[str, float]) -> Comparison:
    """Without its uncertainty analysis, which sampled the old prices and kept no quantities."""
    old = result.request
    own = {test.key for test in old.custom_tests}
    request = old.model_copy(
        update={
            "costs": old.costs.model_copy(update={k: v for k, v in prices.items() if k not in own}),
            "custom_tests": [
                test.model_copy(update={"price": prices.get(test.key, test.price)})
                for test in old.custom_tests
            ],
            "uncertainty": None,
        }
    )
    baseline = result.strategies[old.baseline]
    today = baseline.rates["cost"][0] * _rise(baseline, old, request)[0]
    strategies = {k: _repriced(one, old, request, today) for k, one in result.strategies.items()}

    def totals(quantity: str, sign: int) -> dict[str, float]:
        name = total_name(request, quantity)
        return {key: sign * getattr(strategy, name) for key, strategy in strategies.items()}

    efficiency = {effect: standings(totals("cost", 1), totals(effect, -1)) for effect in EFFECTS}
    changes = {"request": request, "strategies": strategies, "efficiency": efficiency}
    repriced = result.model_copy(update=changes | {"uncertainty": None})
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
    to: Choice


@dataclass(frozen=True)
class BreakEven:
    """The nearest prices of one item, below and above its own, at which the answer changes."""

    below: Switch | None
    above: Switch | None


def break_even(choose: Callable[[float], Choice], price: float, highest: float) -> BreakEven:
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


def within_budget(
    planner: Planner, budget: Budget, goal: str, item: str
) -> Callable[[float], Choice]:
    """The strategies in the best division, at any price of the item."""
    costs, merits = planner.costs(budget.period), planner.merits(goal)
    used = over_period(planner.quantities[item], budget.period)

    def choose(price: float) -> Choice:
        change = price - planner.prices[item]
        return frozenset(planner.divide_at(costs + change * used, merits, budget) or ())

    return choose


def best_buy(
    decision: Decision, goal: str, per_daly: float | None, item: str
) -> Callable[[float], Choice]:
    """The best buy without a budget, at any price of the item."""
    request = decision.result.request
    periods = {
        "cost_year_1": np.eye(request.years)[0],
        "cumulative_cost": np.ones(request.years),
        "discounted_cost": discount_weights(request.discount_percent, request.years),
    }
    used = {
        (key, outcome): float(weights @ strategy.resources[item])
        for key, strategy in decision.result.strategies.items()
        for outcome, weights in periods.items()
    }
    now = request.prices()[item]

    def choose(price: float) -> Choice:
        return frozenset([_AtAnotherPrice(decision, used, price - now).best_buy(goal, per_daly)])

    return choose


class _AtAnotherPrice(Decision):
    """Far quicker than `with_prices`, for trying hundreds of prices."""

    def __init__(
        self, decision: Decision, used: Mapping[tuple[str, str], float], change: float
    ) -> None:
        super().__init__(decision.result, decision.comparator)
        self._used, self._change = used, change

    def value(self, key: str, outcome: str) -> float:
        return super().value(key, outcome) + self._change * self._used.get((key, outcome), 0)
