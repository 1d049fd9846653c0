"""Divides a population between strategies, whose shares are treated as separate areas."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from models_engine.analysis.division import best_division, best_single
from models_engine.analysis.frontier import difference
from models_engine.analysis.sampling import central_range
from models_engine.diagnostics.decision.choices import BUDGET_OUTCOME, BudgetPeriod, Decision
from models_engine.diagnostics.decision.ledger import START_UP, Budget, Ledger, Line, over_period
from models_engine.diagnostics.projection.horizon_figures import EFFECTS
from models_engine.model import Array, Arrays

# Of the population, by strategy. They add up to 1.
Shares = Mapping[str, float]


class Planner:
    """Figures are for the whole population. Series are shaped (strategy, year).

    With `steps` above 1, that many equal parts of the population start in successive years.
    """

    def __init__(self, decision: Decision, steps: int = 1) -> None:
        self.decision, self.steps = decision, steps
        self.result, self.request = decision.result, decision.result.request
        # The comparator comes first, so that it wins ties.
        self.keys = sorted(decision.keys, key=lambda key: key != decision.comparator)
        self.scale = self.request.setting.scale
        self.prices = self.request.prices() | {START_UP: 1.0}
        self._strategies = [self.result.strategies[key] for key in self.keys]

    def is_phased(self, key: str) -> bool:
        """A roll-out that was part of the run keeps its own pace."""
        paces = (self.request.rollout_of(k).years for k in (key, self.decision.comparator))
        return self.steps > 1 and key != self.decision.comparator and max(paces) == 1

    @cached_property
    def quantities(self) -> Arrays:
        start_up = np.zeros((len(self.keys), self.request.years))
        start_up[:, 0] = [one.spending[START_UP] for one in self._strategies]
        return {
            item: self._phased(np.array([one.resources[item] for one in self._strategies]))
            for item in self.request.prices()
        } | {START_UP: self._phased(start_up, follows_trend=False)}

    @cached_property
    def harms(self) -> Arrays:
        """Not discounted."""
        return {effect: self._phased(self._yearly(effect)) for effect in EFFECTS}

    def costs(self, period: BudgetPeriod) -> Array:
        yearly = np.sum([self.prices[item] * used for item, used in self.quantities.items()], 0)
        return over_period(yearly, period)

    def gains(self, effect: str) -> Array:
        """What each strategy averts over the horizon, discounted if the run is."""
        weights = discount_weights(self.request.discount_percent, self.request.years)
        stored = np.array([self.decision.value(k, self.decision.total(effect)) for k in self.keys])
        at_once, phased = self._yearly(effect) @ weights, self.harms[effect] @ weights
        # Discounting also shortens the years of life lost, which only the stored total holds.
        totals = phased * np.divide(stored, at_once, out=np.ones_like(stored), where=at_once > 0)
        return np.array([difference(totals[0], total) for total in totals])

    def budget(self, period: BudgetPeriod, percent: float | None, amount: float | None) -> Budget:
        extra = (amount or 0) if percent is None else self.costs(period)[0] * percent / 100
        return Budget(float(extra), period, percent)

    def divide(self, budget: Budget, goal: str) -> Shares | None:
        """None if nothing fits."""
        return self.divide_at(self.costs(budget.period), self.merits(goal), budget)

    def divide_at(self, costs: Array, merits: Array, budget: Budget) -> Shares | None:
        shares = best_division(costs, merits, float(costs[0] + budget.extra_if(costs[0])))
        if shares is None:
            return None
        return {self.keys[n]: float(shares[n]) for n in np.argsort(-merits) if shares[n]}

    def single(self, budget: Budget, goal: str) -> str | None:
        costs = self.costs(budget.period)
        best = best_single(costs, self.merits(goal), costs[0] + budget.extra)
        return None if best is None else self.keys[best]

    def cheapest(self, period: BudgetPeriod, goal: str) -> str:
        costs = self.costs(period)
        return self.keys[best_single(costs, self.merits(goal), costs.min()) or 0]

    def merits(self, goal: str) -> Array:
        """Where there is none of the goal to avert, such as MDR-TB, health as a whole decides."""
        gains = self.gains(goal)
        return gains if gains.any() else self.gains("dalys")

    def ledger(self, shares: Shares) -> Ledger:
        weights = self._weights(shares)
        return Ledger(
            [
                Line(item, self.prices[item], weights @ used, used[0])
                for item, used in self.quantities.items()
            ]
        )

    def averted(self, shares: Shares, effect: str) -> float:
        return float(self._weights(shares) @ self.gains(effect)) + 0.0

    def averted_by_year(self, shares: Shares, effect: str) -> Array:
        return self._weights(shares) @ (self.harms[effect][0] - self.harms[effect]) + 0.0

    def reached(self, shares: Shares) -> Array:
        """Each year's share of people in the areas that have left the comparator."""
        moved = np.ones((len(self.keys), self.request.years))
        moved[0] = 0
        return self._weights(shares) @ self._phased(moved, follows_trend=False) / self.scale

    def range_of_change(self, shares: Shares, outcome: str) -> tuple[float, float] | None:
        changes = self._sampled_change(shares, outcome)
        if changes is None:
            return None
        low, _median, high = central_range(changes[None])[:, 0]
        return float(low), float(high)

    def chance_over(self, shares: Shares, budget: Budget) -> float | None:
        """That the cost in the budget's period is more than was given."""
        outcome = BUDGET_OUTCOME[budget.period]
        changes = self._sampled_change(shares, outcome)
        if changes is None:
            return None
        before = self._sampled(outcome)[0]
        # Samples are stored to seven digits.
        return float((changes > budget.extra_if(before) + 1e-6 * before).mean())

    def _sampled_change(self, shares: Shares, outcome: str) -> Array | None:
        """Samples hold no series, so of a phased plan they give only the first year."""
        phased = np.array([self.is_phased(key) for key in self.keys])
        weights = self._weights(shares)
        if not self.result.draws or (weights[phased].any() and outcome != "cost_year_1"):
            return None
        sampled = self._sampled(outcome)
        return np.where(phased, weights / self.steps, weights) @ (sampled - sampled[0])

    def _sampled(self, outcome: str) -> Array:
        assert self.result.draws
        rows = [self.decision.keys.index(key) for key in self.keys]
        return self.scale * self.result.draws[outcome][rows].astype(float)

    def _weights(self, shares: Shares) -> Array:
        return np.array([shares.get(key, 0.0) for key in self.keys])

    def _yearly(self, name: str) -> Array:
        return np.array([one.yearly[name] for one in self._strategies])

    def _phased(self, series: Array, *, follows_trend: bool = True) -> Array:
        """A part that starts late repeats the strategy's first years, at the level of its day."""
        if self.steps == 1:
            return self.scale * series
        before, years = series[0], series.shape[1]
        parts = np.tile(before, (self.steps, len(series), 1))
        for wait in range(min(self.steps, years)):
            then, level = before[: years - wait], np.ones(years - wait)
            np.divide(before[wait:], then, out=level, where=(then > 0) & follows_trend)
            parts[wait, :, wait:] = series[:, : years - wait] * level
        is_phased = np.array([[self.is_phased(key)] for key in self.keys])
        return self.scale * np.where(is_phased, parts.mean(axis=0), series)


def discount_weights(percent: float, years: int) -> Array:
    return (1 + percent / 100) ** -np.arange(years, dtype=float)
