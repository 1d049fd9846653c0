"""Chooses shares of one population, or one strategy for each of many places.

Arrays are shaped (strategy, area). Ties go to the comparator.
"""

from dataclasses import dataclass
from hashlib import blake2b
from threading import Condition

import numpy as np
from cachetools import LRUCache, cached

from models_engine.analysis.allocation import Allocation, allocate
from models_engine.analysis.choice import best_value, best_within, is_within
from models_engine.analysis.division import best_division, best_single
from models_engine.analysis.frontier import efficient, standings
from models_engine.model import Array
from models_engine.planning.areas import Areas


@dataclass(frozen=True)
class Menu:
    """What each strategy costs and gains beyond the comparator, where it may be chosen."""

    areas: Areas
    costs: Array
    gains: Array
    allowed: Array

    @classmethod
    def of(cls, areas: Areas, costs: Array, goal: str, allowed: Array) -> "Menu":
        """Return the menu for a goal, or for DALYs if there is none of the goal to avert."""
        gains = areas.averted(goal)
        return cls(areas, costs, gains if gains[allowed].any() else areas.averted("dalys"), allowed)

    def candidates(self) -> tuple[Array, Array, Array]:
        """Return the strategies' positions, costs and gains, with the comparator first.

        Where a strategy is not allowed, it changes nothing.
        """
        rows = np.flatnonzero(self.allowed.any(axis=1))
        rows = rows[np.argsort(rows != self.areas.now, kind="stable")]
        costs, gains = (np.where(self.allowed, one, 0)[rows] for one in (self.costs, self.gains))
        return rows, costs, gains


@dataclass(frozen=True)
class Choice:
    shares: Array
    fits: bool = True
    # The most that a longer search could add to the goal.
    unproven: float = 0.0


def _problem_key(costs: Array, gains: Array, extra: float) -> tuple:
    return blake2b(costs.tobytes() + gains.tobytes()).digest(), costs.shape, extra


@cached(LRUCache(256), key=_problem_key, condition=Condition())
def _solved(costs: Array, gains: Array, extra: float) -> Allocation:
    """Return the best allocation. A page, its brief and its files all ask for the same one."""
    return allocate(costs, gains, extra)


def within_budget(menu: Menu, cost_now: float, extra: float) -> Choice:
    """Return the shares that gain most for the money, or else the cheapest, which do not fit."""
    areas, (rows, costs, gains) = menu.areas, menu.candidates()
    if not areas.is_many:
        division = best_division(cost_now + costs[:, 0], gains[:, 0], cost_now + extra)
        if division is not None:
            shares = np.zeros_like(menu.costs)
            shares[rows, 0] = division
            return Choice(shares)
    elif is_within(costs.min(axis=0).sum(), extra):
        found = _solved(costs, gains, extra)
        chosen = found.choices, np.arange(costs.shape[1])
        choices = np.where((costs[chosen] == 0) & (gains[chosen] == 0), 0, found.choices)
        return Choice(areas.shares_of(rows[choices]), unproven=found.shortfall)
    return Choice(areas.shares_of(rows[best_within(costs, gains, costs.min(axis=0))]), fits=False)


def single_within_budget(menu: Menu, cost_now: float, extra: float) -> str | None:
    """Return the best strategy that the budget affords in every area alike, if there is one."""
    rows, costs, gains = menu.candidates()
    everywhere = menu.allowed[rows][:, menu.areas.scales > 0].all(axis=1)
    totals = cost_now + costs[everywhere].sum(axis=1)
    best = best_single(totals, gains[everywhere].sum(axis=1), cost_now + extra)
    return None if best is None else menu.areas.keys[rows[everywhere][best]]


def at_price(menu: Menu, price: float) -> Choice:
    """Return the strategy with the highest net benefit in each area."""
    rows, costs, gains = menu.candidates()
    return Choice(menu.areas.shares_of(rows[best_value(costs, gains, price)]))


def frontier(menu: Menu) -> list[str]:
    """Return the efficient strategies from the cheapest, each used wherever it is allowed."""
    rows, costs, gains = menu.candidates()
    keys = [menu.areas.keys[row] for row in rows]
    totals = (dict(zip(keys, one.sum(axis=1).tolist(), strict=True)) for one in (costs, gains))
    return efficient(standings(*totals))
