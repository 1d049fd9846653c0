"""Chooses a strategy for each place: within a budget, at a price per DALY, or the same for all.

`among` limits the strategies that a place may change to. A tie goes to the comparator.
"""

from collections.abc import Collection

import numpy as np

from models_engine.analysis.allocation import allocate
from models_engine.analysis.choice import best_value, best_within, is_within
from models_engine.diagnostics.decision.choices import BUDGET_OUTCOME, BudgetPeriod
from models_engine.diagnostics.decision.ledger import Budget
from models_engine.model import Array
from models_engine.places.plan import Plan
from models_engine.places.result import PlacesResult

# Less of the goal than this is worth neither a long search nor a word about it.
NEGLIGIBLE = 1


def cost_now(result: PlacesResult, period: BudgetPeriod) -> float:
    return float(
        result.scales() @ result.outcomes[BUDGET_OUTCOME[period]][result.request.comparator]
    )


def within_budget(
    result: PlacesResult, budget: Budget, goal: str, among: Collection[str] | None = None
) -> Plan:
    options = _options(result, among)
    costs = _whole(result, result.change(BUDGET_OUTCOME[budget.period]), options)
    effects = _whole(result, result.averted(goal), options)
    # Where there is none of the goal to avert, such as MDR-TB, health as a whole decides.
    if not effects.any():
        effects = _whole(result, result.averted("dalys"), options)
    if not is_within(costs.min(axis=0).sum(), budget.extra):
        cheapest = best_within(costs, effects, costs.min(axis=0))
        return Plan(result, options[cheapest], "cheapest", budget)

    allocation = allocate(costs, effects, budget.extra, NEGLIGIBLE)
    chosen = allocation.choices, np.arange(costs.shape[1])
    choices = np.where((costs[chosen] == 0) & (effects[chosen] == 0), 0, allocation.choices)
    totals, single = costs.sum(1, keepdims=True), None
    if is_within(totals, budget.extra).any():
        best = best_within(totals, effects.sum(1, keepdims=True), budget.extra)[0]
        single = list(result.request.strategy_names())[options[best]]
    return Plan(result, options[choices], "budget", budget, allocation.shortfall, single)


def at_price(result: PlacesResult, per_daly: float, among: Collection[str] | None = None) -> Plan:
    options = _options(result, among)
    costs = _whole(result, result.extra_cost(), options)
    dalys = _whole(result, result.averted("dalys"), options)
    return Plan(result, options[best_value(costs, dalys, per_daly)], "price")


def everywhere(result: PlacesResult, key: str, budget: Budget | None = None) -> Plan:
    choice = list(result.request.strategy_names()).index(key)
    return Plan(result, np.full(np.count_nonzero(result.scales()), choice), "option", budget)


def _options(result: PlacesResult, among: Collection[str] | None) -> Array:
    """Positions among the strategies, with the comparator's first."""
    keys, comparator = list(result.request.strategy_names()), result.request.comparator
    others = [key for key in keys if key != comparator and (among is None or key in among)]
    return np.array([keys.index(key) for key in (comparator, *others)])


def _whole(result: PlacesResult, per_100k: Array, options: Array) -> Array:
    scales = result.scales()
    return (per_100k * scales)[np.ix_(options, np.flatnonzero(scales))]
