"""Chooses a strategy for each place: within a budget, at a price per DALY, or the same for all.

`barred` marks, by (strategy, place), the changes that may not be made. Ties go to the comparator.
"""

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
    result: PlacesResult, budget: Budget, goal: str, barred: Array | bool = False
) -> Plan:
    options = _options(result)
    costs = _whole(result, result.change(BUDGET_OUTCOME[budget.period]), barred)
    effects = _whole(result, result.averted(goal), barred)
    # Where there is none of the goal to avert, such as MDR-TB, health as a whole decides.
    if not effects.any():
        effects = _whole(result, result.averted("dalys"), barred)
    if not is_within(costs.min(axis=0).sum(), budget.extra):
        cheapest = best_within(costs, effects, costs.min(axis=0))
        return Plan(result, options[cheapest], "cheapest", budget)

    allocation = allocate(costs, effects, budget.extra, NEGLIGIBLE)
    chosen = allocation.choices, np.arange(costs.shape[1])
    choices = np.where((costs[chosen] == 0) & (effects[chosen] == 0), 0, allocation.choices)
    totals, single = costs.sum(1, keepdims=True), None
    is_barred_somewhere = _whole(result, np.ones((len(options), 1)), barred).min(axis=1) == 0
    totals[1:][is_barred_somewhere[1:]] = np.inf
    if is_within(totals, budget.extra).any():
        best = best_within(totals, effects.sum(1, keepdims=True), budget.extra)[0]
        single = list(result.request.strategy_names())[options[best]]
    return Plan(result, options[choices], "budget", budget, allocation.shortfall, single)


def at_price(result: PlacesResult, per_daly: float, barred: Array | bool = False) -> Plan:
    costs = _whole(result, result.extra_cost(), barred)
    dalys = _whole(result, result.averted("dalys"), barred)
    return Plan(result, _options(result)[best_value(costs, dalys, per_daly)], "price")


def everywhere(result: PlacesResult, key: str, budget: Budget | None = None) -> Plan:
    choice = list(result.request.strategy_names()).index(key)
    return Plan(result, np.full(np.count_nonzero(result.scales()), choice), "option", budget)


def _options(result: PlacesResult) -> Array:
    """Positions among the strategies, with the comparator's first."""
    is_other = np.array(list(result.request.strategy_names())) != result.request.comparator
    return np.argsort(is_other, kind="stable")


def _whole(result: PlacesResult, change: Array, barred: Array | bool) -> Array:
    """For whole populations. A change that is barred becomes no change."""
    scales = result.scales()
    return np.where(barred, 0, change * scales)[np.ix_(_options(result), np.flatnonzero(scales))]
