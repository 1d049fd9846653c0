"""Spreads an extra budget over the places whose population is known."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from models_engine.analysis.allocation import allocate
from models_engine.analysis.choice import best_within
from models_engine.diagnostics.decision.choices import BUDGET_OUTCOME, BudgetPeriod
from models_engine.model import Array
from models_engine.places.result import PlacesResult


@dataclass(frozen=True)
class Plan:
    """Whole-area figures against the comparator, one for each of `places`."""

    places: Array  # positions among the computed places
    strategies: list[str]
    extra_costs: Array  # in the budget's period
    averted: Array  # over the horizon
    shortfall: float  # see Allocation
    # The best strategy that the budget affords in every place alike, and what it averts.
    single_strategy: str
    single_averted: float


def spread_budget(
    result: PlacesResult,
    budget: float,
    period: BudgetPeriod,
    effect: str,
    among: Collection[str] = (),
) -> Plan:
    """`among` limits the strategies that a place may change to."""
    every_key = list(result.request.strategy_names())
    keys = [k for k in every_key if not among or k in among or k == result.request.comparator]
    scales = result.scales()
    places = np.flatnonzero(scales)
    allowed = np.ix_(np.flatnonzero(np.isin(every_key, keys)), places)
    costs = (result.change(BUDGET_OUTCOME[period]) * scales)[allowed]
    effects = (result.averted(effect) * scales)[allowed]

    allocation = allocate(costs, effects, budget)
    chosen = allocation.choices, np.arange(len(places))
    unchanged = (costs[chosen] == 0) & (effects[chosen] == 0)
    single = int(best_within(costs.sum(1, keepdims=True), effects.sum(1, keepdims=True), budget)[0])
    return Plan(
        places=places,
        strategies=[
            result.request.comparator if same else keys[option]
            for option, same in zip(allocation.choices, unchanged, strict=True)
        ],
        extra_costs=costs[chosen],
        averted=effects[chosen],
        shortfall=allocation.shortfall,
        single_strategy=keys[single],
        single_averted=float(effects[single].sum()),
    )
