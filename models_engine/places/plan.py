"""A strategy for each place whose population is known, and what follows from that choice."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from models_engine.diagnostics.decision.choices import BUDGET_OUTCOME, BudgetPeriod
from models_engine.diagnostics.decision.ledger import START_UP, Budget, Ledger, Line
from models_engine.model import Array
from models_engine.places.result import PlacesResult


@dataclass(frozen=True)
class Plan:
    """Figures are for whole populations, and their last axis is `places`."""

    result: PlacesResult
    choices: Array  # for each of `places`, a position among the strategies
    # "cheapest" is for a cut that nothing fits.
    chosen_by: Literal["budget", "cheapest", "price", "option"]
    budget: Budget | None = None
    # The most that a better search could add to the goal. See Allocation.
    unproven: float = 0.0
    # The best strategy that the budget affords in every place alike, if there is one.
    best_single: str | None = None

    @cached_property
    def places(self) -> Array:
        """Positions among the computed places."""
        return np.flatnonzero(self.result.scales())

    @cached_property
    def scales(self) -> Array:
        return self.result.scales()[self.places]

    @cached_property
    def strategies(self) -> list[str]:
        keys = list(self.result.request.strategy_names())
        return [keys[choice] for choice in self.choices.tolist()]

    @cached_property
    def changed(self) -> Array:
        return np.array(self.strategies) != self.result.request.comparator

    def averted(self, effect: str) -> Array:
        """Over the horizon, discounted if the run is."""
        return self._chosen(self.result.averted(effect))

    def extra_costs(self, period: BudgetPeriod) -> Array:
        return self._chosen(self.result.change(BUDGET_OUTCOME[period]))

    def yearly(self, name: str) -> tuple[Array, Array]:
        """One of the result's series without the plan, and the plan's change to it."""
        before, change = self.result.yearly(name)
        return before[:, self.places] * self.scales, self._chosen(change)

    def extra_cost_by_year(self) -> Array:
        return np.sum([prices * change for _item, prices, _before, change in self._items()], 0)

    @cached_property
    def ledger(self) -> Ledger | None:
        """An item has a line for each price that places pay. None without yearly series."""
        if not self.result.draws:
            return None
        lines: list[Line] = []
        for item, prices, before, change in self._items():
            distinct, which = np.unique(prices, return_inverse=True)
            sums = np.zeros((len(distinct), 2, len(before)))
            np.add.at(sums, which, np.stack([before.T, change.T], axis=1))
            # Giving an item up must leave none of it, whatever its last digits.
            planned = sums.sum(axis=1)
            planned[planned < 1e-6 * sums[:, 0]] = 0
            lines += map(Line, [item] * len(distinct), distinct.tolist(), planned, sums[:, 0])
        return Ledger(lines)

    def _items(self) -> Iterator[tuple[str, Array, Array, Array]]:
        """Each item with its prices, its use without the plan, and the change in that."""
        request, places = self.result.request, self.result.places
        local = [places[n].local_costs() for n in self.places.tolist()]
        for item, price in request.prices().items():
            prices = np.array([own.get(item, price) for own in local])
            yield item, prices, *self.yearly(f"used.{item}")
        start_up = {key: request.rollout_of(key).start_up_cost for key in request.strategy_names()}
        before, planned = np.zeros((2, request.years, len(local)))
        before[0] = start_up[request.comparator] * self.scales
        planned[0] = [start_up[key] for key in self.strategies] * self.scales
        yield START_UP, np.ones(len(local)), before, planned - before

    def _chosen(self, per_100k: Array) -> Array:
        return per_100k[..., self.choices, self.places] * self.scales + 0.0
