"""Each choice of one place against the comparator, with ranges where the run has samples."""

from dataclasses import dataclass

import numpy as np

from models_engine.analysis.frontier import difference
from models_engine.caching import cached_property
from models_engine.diagnostics.projection.horizon_figures import total_name
from models_engine.diagnostics.result import Comparison, Interval
from models_engine.diagnostics.uncertainty.summary import intervals


@dataclass(frozen=True)
class Swing:
    """One bar of a tornado: the measure with one input at its low and at its high value."""

    label: str
    inputs: tuple[float, float]
    values: tuple[float | None, float | None]


class Differences:
    """Figures are per 100,000 people."""

    def __init__(self, result: Comparison, comparator: str) -> None:
        self.result, self.comparator = result, comparator
        self.keys = list(result.choices)

    def total(self, quantity: str) -> str:
        return total_name(self.result.request, quantity)

    def value(self, key: str, outcome: str) -> float:
        return float(getattr(self.result.choices[key], outcome))

    def change(self, key: str, outcome: str) -> float:
        return difference(self.value(key, outcome), self.value(self.comparator, outcome))

    def change_percent(self, key: str, outcome: str) -> float | None:
        return _percent(self.value(key, outcome), self.value(self.comparator, outcome))

    def extra_cost(self, key: str) -> float:
        return self.change(key, self.total("cost"))

    def averted(self, key: str, effect: str) -> float:
        return 0.0 - self.change(key, self.total(effect))

    def cost_per_averted(self, key: str, effect: str) -> float | None:
        """Return the ratio only for a strategy that costs more and averts more."""
        cost, averted = self.extra_cost(key), self.averted(key, effect)
        return cost / averted if cost > 0 and averted > 0 else None

    def interval(self, key: str, name: str) -> Interval | None:
        return self._intervals[key][name] if self._intervals else None

    @cached_property
    def _intervals(self) -> dict[str, dict[str, Interval | None]]:
        uncertainty, draws = self.result.uncertainty, self.result.draws
        if uncertainty and self.comparator == self.result.request.comparator:
            return uncertainty.strategies | uncertainty.actions
        return intervals(draws, self.keys, self.comparator) if draws else {}

    def net_benefit(self, key: str, per_daly: float) -> float:
        return per_daly * self.averted(key, "dalys") - self.extra_cost(key)

    def tornado(self, key: str, outcome: str, per_daly: float = 0) -> list[Swing]:
        """Return each input's effect on `net_benefit` or on a percent change, widest first."""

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


def _percent(value: float, reference: float) -> float | None:
    change = difference(value, reference)
    if not change:
        return 0.0
    return 100 * change / reference if reference else None
