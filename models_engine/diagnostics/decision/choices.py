"""Every strategy against one comparator, as a ladder and at a price per DALY."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Literal

import numpy as np

from models_engine.analysis import choice
from models_engine.analysis.frontier import difference, efficient, standings
from models_engine.analysis.sampling import central_range
from models_engine.diagnostics.projection.horizon_figures import total_name
from models_engine.diagnostics.result import Comparison, Interval
from models_engine.diagnostics.uncertainty.summary import intervals
from models_engine.model import Array

BudgetPeriod = Literal["year_1", "horizon"]
# A budget is cash, so it is never discounted.
BUDGET_OUTCOME = {"year_1": "cost_year_1", "horizon": "cumulative_cost"}


@dataclass(frozen=True)
class Pick:
    key: str
    # With an uncertainty analysis, the share of samples in which it is the best choice.
    chance_best: float | None = None
    value_of_perfect_information: float | None = None


@dataclass(frozen=True)
class Step:
    """One rung of the ladder, and what it adds to the rung before."""

    key: str
    before: str
    extra_cost: float
    dalys: float
    deaths: float


@dataclass(frozen=True)
class Swing:
    """One bar of a tornado: the measure with one input at its low and at its high value."""

    label: str
    inputs: tuple[float, float]
    values: tuple[float | None, float | None]


class Decision:
    """Every strategy against one comparator, per 100,000 people."""

    def __init__(self, result: Comparison, comparator: str) -> None:
        self.result, self.comparator = result, comparator
        self.keys = list(result.strategies)

    def total(self, quantity: str) -> str:
        return total_name(self.result.request, quantity)

    def value(self, key: str, outcome: str) -> float:
        return float(getattr(self.result.strategies[key], outcome))

    def change(self, key: str, outcome: str) -> float:
        return difference(self.value(key, outcome), self.value(self.comparator, outcome))

    def change_percent(self, key: str, outcome: str) -> float | None:
        return _percent(self.value(key, outcome), self.value(self.comparator, outcome))

    def extra_cost(self, key: str) -> float:
        return self.change(key, self.total("cost"))

    def averted(self, key: str, effect: str) -> float:
        return 0.0 - self.change(key, self.total(effect))

    def cost_per_averted(self, key: str, effect: str) -> float | None:
        """Given only for a strategy that costs more and averts more."""
        cost, averted = self.extra_cost(key), self.averted(key, effect)
        return cost / averted if cost > 0 and averted > 0 else None

    def interval(self, key: str, name: str) -> Interval | None:
        return self._intervals[key][name] if self._intervals else None

    @cached_property
    def _intervals(self) -> dict[str, dict[str, Interval | None]]:
        uncertainty, draws = self.result.uncertainty, self.result.draws
        if uncertainty and self.comparator == self.result.request.comparator:
            return uncertainty.strategies
        return intervals(draws, self.keys, self.comparator) if draws else {}

    def range_between(self, key: str, other: str, quantity: str) -> tuple[float, float] | None:
        """Of one strategy's total less another's, within each sample."""
        if not self.result.draws:
            return None
        totals = self.result.draws[self.total(quantity)]
        ours, theirs = (totals[self.keys.index(k)].astype(float) for k in (key, other))
        low, *_median, high = central_range(ours - theirs)
        return float(low), float(high)

    def ladder(self) -> list[Step]:
        """From the comparator upwards: the frontier of the options that gain health."""
        keys = [self.comparator, *(k for k in self.keys if self.averted(k, "dalys") > 0)]
        costs = {key: self.extra_cost(key) for key in keys}
        rungs = efficient(standings(costs, {key: self.averted(key, "dalys") for key in keys}))
        return [
            Step(
                key,
                before,
                costs[key] - costs[before],
                *(self.averted(key, e) - self.averted(before, e) for e in ("dalys", "deaths")),
            )
            for before, key in pairwise(dict.fromkeys([self.comparator, *rungs]))
        ]

    def cheaper_and_worse(self) -> list[str]:
        return [k for k in self.keys if self.extra_cost(k) < 0 and self.averted(k, "dalys") < 0]

    def best_buy(self, goal: str, per_daly: float | None) -> str:
        """Without a price there is no best, and this is only the ladder's first step."""
        if per_daly is None:
            return next((step.key for step in self.ladder()), self.comparator)
        costs, effects = self._point(self.total("cost"), self.total("dalys"))
        return self._or_comparator(int(choice.best_value(costs, effects, per_daly)[0]))

    def savers(self, outcome: str) -> list[str]:
        return [key for key in self.keys if self.change(key, outcome) < 0]

    def at_price(self, per_daly: float) -> Pick:
        outcomes = self.total("cost"), self.total("dalys")
        best = int(choice.best_value(*self._point(*outcomes), per_daly)[0])
        if not self.result.draws:
            return Pick(self._or_comparator(best))
        sampled = self._sampled(*outcomes)
        return Pick(
            self._or_comparator(best),
            chance_best=self._chance(best, choice.best_value(*sampled, per_daly)),
            value_of_perfect_information=choice.value_of_perfect_information(*sampled, per_daly),
        )

    def net_benefit(self, key: str, per_daly: float) -> float:
        return per_daly * self.averted(key, "dalys") - self.extra_cost(key)

    def tornado(self, key: str, outcome: str, per_daly: float = 0) -> list[Swing]:
        """Widest first. The measure is `net_benefit`, or an outcome's percent change."""

        def measure(tried: dict[str, dict[str, tuple]], end: int) -> float | None:
            ours, theirs = tried[key], tried[self.comparator]
            if None in (ours["incidence"][end], theirs["incidence"][end]):
                return None
            if outcome != "net_benefit":
                return _percent(ours[outcome][end], theirs[outcome][end])
            dalys, cost = (
                ours[n][end] - theirs[n][end] for n in map(self.total, ("dalys", "cost"))
            )
            return float(-per_daly * dalys - cost)

        centre = self.tornado_centre(key, outcome, per_daly) or 0

        def width(swing: Swing) -> float:
            return float(np.ptp([centre, *(v for v in swing.values if v is not None)]))

        swings = [
            Swing(one.label, one.one_way_values, (measure(one.one_way, 0), measure(one.one_way, 1)))
            for one in (self.result.uncertainty.inputs if self.result.uncertainty else ())
        ]
        return sorted(swings, key=width, reverse=True)

    def tornado_centre(self, key: str, outcome: str, per_daly: float) -> float | None:
        if outcome == "net_benefit":
            return self.net_benefit(key, per_daly)
        return self.change_percent(key, outcome)

    def _point(self, cost: str, harm: str) -> tuple[Array, Array]:
        costs, harms = (
            np.array([[self.value(k, name)] for k in self.keys]) for name in (cost, harm)
        )
        return costs, -harms

    def _sampled(self, cost: str, harm: str) -> tuple[Array, Array]:
        assert self.result.draws
        return self.result.draws[cost].astype(float), -self.result.draws[harm].astype(float)

    def _chance(self, option: int, winners: Array) -> float:
        return float(choice.chances(winners, len(self.keys))[option])

    def _or_comparator(self, option: int) -> str:
        """A strategy identical to the comparator is no reason to change."""
        key = self.keys[option]
        same = not self.extra_cost(key) and not self.averted(key, "dalys")
        return self.comparator if same else key


def _percent(value: float, reference: float) -> float | None:
    change = difference(value, reference)
    if not change:
        return 0.0
    return 100 * change / reference if reference else None
