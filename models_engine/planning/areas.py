"""A result for one place or for many, as changes from the comparator in each area."""

from functools import cache

import numpy as np

from models_engine.analysis.frontier import ROUNDING
from models_engine.caching import cached_property
from models_engine.diagnostics.projection.horizon_figures import total_name
from models_engine.diagnostics.result import START_UP, DiagnosticsResult, UncertaintyResult
from models_engine.model import Array, ratio

# The comparator's figures by (area, year), and the changes from them by (choice, area, year).
Yearly = tuple[Array, Array]


class Areas:
    """One place is one area. Of many places, each that has a result is an area.

    A row is a choice: the strategies, of which the first is the baseline, and then the actions.
    Figures are per 100,000 people, and `scales` makes them totals.
    """

    def __init__(self, result: DiagnosticsResult, comparator: str = "") -> None:
        self.result, self.request = result, result.request
        self.keys, self.choices = list(result.choices), list(result.choices.values())
        self.comparator = comparator or self.request.comparator
        self.now = self.keys.index(self.comparator)
        self.scales = result.scales()
        # Only one place can have been sampled.
        self.uncertainty: UncertaintyResult | None = getattr(result, "uncertainty", None)
        # These give an outcome by (choice, area), and a yearly series, as the run stored them.
        self.stored, self._yearly = cache(result.per_100k), cache(result.yearly)
        self._discounted: dict[tuple[str, int], Array] = {}

    def rows_of(self, decision: str) -> list[int]:
        return [row for row, choice in enumerate(self.choices) if choice.decision == decision]

    @cached_property
    def total_scale(self) -> float:
        """Return everyone, with the places that have no cases, in hundreds of thousands."""
        return self.result.total_scale

    @cached_property
    def uses_smear(self) -> Array:
        return self.result.programme_figure("molecular_percent") < 100

    @cached_property
    def cut_percents(self) -> Array:
        """Return the share of visits for diagnosis that each choice cuts."""
        cuts = {action.key: action.cut_percent for action in self.request.actions}
        return np.array([cuts.get(key, 0) for key in self.keys])

    @cached_property
    def paces(self) -> Array:
        """Return the years that each choice's roll-out takes."""
        years = {rollout.strategy: rollout.years for rollout in self.request.rollouts}
        pairs = zip(self.keys, self.choices, strict=True)
        return np.array([years.get(key) or years.get(one.option, 1) for key, one in pairs])

    @cached_property
    def prices(self) -> dict[str, Array]:
        """Return the price in each area of every item that the run counted."""
        local = self.result.local_prices()
        differing = set().union(*local)
        return {
            item: np.array([own.get(item, price) for own in local])
            if item in differing
            else np.full(len(local), price)
            for item, price in (self.request.prices() | {START_UP: 1.0}).items()
            if self.counts(f"used.{item}")
        }

    def change(self, outcome: str) -> Array:
        values = self.stored(outcome)
        change = values - values[self.now]
        return np.where(np.abs(change) > ROUNDING * np.abs(values[self.now]), change, 0.0)

    def averted(self, effect: str) -> Array:
        """Return what each choice alone averts over the horizon, discounted if the run is."""
        return 0.0 - self.change(total_name(self.request, effect))

    def value_cost(self) -> Array:
        """Return the extra cost by which value is judged, which is discounted if the run is."""
        return self.change(total_name(self.request, "cost"))

    def cash(self, years: int) -> tuple[Array, Array]:
        """Return the comparator's cost in the first years, and each choice's change from it."""
        if outcome := {1: "cost_year_1", self.request.years: "cumulative_cost"}.get(years):
            return self.stored(outcome)[self.now], self.change(outcome)
        used = [(self.yearly(f"used.{item}"), price) for item, price in self.prices.items()]
        before, change = (
            np.sum([price * one[part][..., :years].sum(axis=-1) for one, price in used], axis=0)
            for part in (0, 1)
        )
        return before, np.where(np.abs(change) > ROUNDING * before, change, 0.0)

    def counts(self, name: str) -> bool:
        """Say whether the run has a yearly series, which depends on what it was asked."""
        return self._yearly(name) is not None

    def yearly(self, name: str) -> Yearly:
        """Return an effect, a count of people or `used.<item>`."""
        found = self._yearly(name)
        assert found, name
        before, change = found
        if self.comparator == self.request.comparator:
            return found
        # Changes may be stored to seven digits, and an item that was given up must leave nothing.
        now = before + change[self.now]
        return np.where(np.abs(now) < 1e-6 * before, 0.0, now), change - change[self.now]

    def series(self, name: str) -> Array:
        """Return what each choice alone has of a yearly series."""
        before, change = self.yearly(name)
        return before + change

    def discounted(self, effect: str, row: int) -> Array:
        """Return what one choice alone has of an effect, discounted, by (area, year)."""
        if (effect, row) not in self._discounted:
            before, change = self.yearly(effect)
            yearly = (before + change[row]) * self.discounts
            # Discounting also shortens the years of life lost, which only the stored total holds.
            total = self.stored(total_name(self.request, effect))[row]
            self._discounted[effect, row] = yearly * ratio(total, yearly.sum(axis=-1))[:, None]
        return self._discounted[effect, row]

    @property
    def discounts(self) -> Array:
        return discount_weights(self.request.discount_percent, self.request.years)

    def everywhere(self, key: str) -> Array:
        """Return the shares, by (choice, area), that give one choice to every area with people."""
        return np.outer(np.array(self.keys) == key, self.scales > 0).astype(float)


def discount_weights(percent: float, years: int) -> Array:
    return (1 + percent / 100) ** -np.arange(years, dtype=float)
