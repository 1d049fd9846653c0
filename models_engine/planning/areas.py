"""Either kind of result as arrays of (strategy, area) or (strategy, area, year)."""

import numpy as np

from models_engine.caching import cached_property
from models_engine.diagnostics.projection.horizon_figures import total_name
from models_engine.diagnostics.result import Comparison
from models_engine.model import Array
from models_engine.places.result import PlacesResult
from models_engine.planning.question import BUDGET_OUTCOME, BudgetPeriod

AnyResult = Comparison | PlacesResult
# This item's price is 1, and its quantity is a sum of money.
START_UP = "start_up"
# A smaller share of a figure than this is no reason to change.
_ROUNDING = 1e-9


class Areas:
    """One place is one area. Of many places, each that has a result is an area.

    With `phases` above 1, that many equal parts of each area start in successive years.
    """

    def __init__(self, result: AnyResult, comparator: str = "", phases: int = 1) -> None:
        self.result, self.request, self.phases = result, result.request, phases
        self.keys = result.strategy_keys
        self.packages = list(map(self.request.packages.__getitem__, self.keys))
        self.comparator = comparator or self.request.comparator
        self.now = self.keys.index(self.comparator)
        self.is_many, self.scales = isinstance(result, PlacesResult), result.scales()
        self._stored: dict[str, Array] = {}

    @cached_property
    def at_once(self) -> "Areas":
        """Return the same areas with every strategy started in the first year."""
        return self if self.phases == 1 else Areas(self.result, self.comparator)

    @cached_property
    def is_phased(self) -> Array:
        """Return a flag for each strategy. A roll-out that the run had keeps its own pace."""
        paces = np.array(self._from_rollouts("years", 1))
        is_phased = (np.maximum(paces, paces[self.now]) == 1) & (self.phases > 1)
        is_phased[self.now] = False
        return is_phased

    @cached_property
    def prices(self) -> dict[str, Array]:
        """Return each item's price in each area."""
        local = self.result.local_prices()
        return {
            item: np.array([own.get(item, price) for own in local])
            for item, price in (self.request.prices() | {START_UP: 1.0}).items()
        }

    def stored(self, outcome: str) -> Array:
        """Return an outcome per 100,000 people, as the run stored it."""
        if outcome not in self._stored:
            self._stored[outcome] = self.result.per_100k(outcome)
        return self._stored[outcome]

    def change(self, outcome: str) -> Array:
        """Return a stored outcome's change from the comparator, per 100,000 people."""
        return self._from_comparator(self.stored(outcome))

    def cost_now(self, period: BudgetPeriod) -> float:
        return float(self.stored(BUDGET_OUTCOME[period])[self.now] @ self.scales)

    def extra_cost(self, period: BudgetPeriod) -> Array:
        """Return the extra cash in the period, for whole populations."""
        if self.phases == 1:
            return self.change(BUDGET_OUTCOME[period]) * self.scales
        return self._from_comparator(over_period(self._yearly_cost, period)) * self.scales

    def extra_cost_by_year(self) -> Array:
        return self._from_comparator(self._yearly_cost) * self.scales[:, None]

    def value_cost(self) -> Array:
        """Return the extra cost by which value is judged, which is discounted if the run is."""
        if self.phases == 1:
            return self.change(total_name(self.request, "cost")) * self.scales
        return self._from_comparator(self._yearly_cost @ self.discounts) * self.scales

    def averted(self, effect: str) -> Array:
        """Return what is averted over the horizon in whole populations, discounted as the run."""
        totals = self.stored(total_name(self.request, effect))
        if self.phases > 1:
            # Discounting also shortens the years of life lost, which only the stored total holds.
            at_once, phased = (a.series(effect) @ self.discounts for a in (self.at_once, self))
            totals = totals * np.divide(phased, at_once, np.ones_like(totals), where=at_once > 0)
        return 0.0 - self._from_comparator(totals) * self.scales

    @property
    def discounts(self) -> Array:
        return discount_weights(self.request.discount_percent, self.request.years)

    def series(self, name: str) -> Array:
        """Return an effect, a count of care or `used.<item>` by year, per 100,000 people."""
        if name == f"used.{START_UP}":
            spent = np.zeros((len(self.keys), len(self.scales), self.request.years))
            spent[..., 0] = np.array(self._from_rollouts("start_up_cost", 0))[:, None]
            return self.phased(spent, follows_trend=False)
        return self.phased(self.result.series(name))

    def phased(self, series: Array, *, follows_trend: bool = True) -> Array:
        """Let a part that starts late repeat the strategy's first years, at its day's level."""
        if self.phases == 1:
            return series
        before, years = series[self.now], series.shape[-1]
        total = np.zeros_like(series)
        for wait in range(self.phases):
            then, later = before[:, : years - wait], before[:, wait:]
            level = np.divide(later, then, np.ones_like(then), where=(then > 0) & follows_trend)
            total[..., :wait] += before[:, :wait]
            total[..., wait:] += series[..., : years - wait] * level
        return np.where(self.is_phased[:, None, None], total / self.phases, series)

    def everywhere(self, key: str) -> Array:
        """Return the shares, by (strategy, area), that give one strategy to every area."""
        return self.shares_of(np.full(len(self.scales), self.keys.index(key)))

    def shares_of(self, choices: Array) -> Array:
        """Return the shares that give each area its chosen strategy, if it has a population."""
        chosen = np.where(self.scales > 0, choices, self.now)
        return (np.arange(len(self.keys))[:, None] == chosen).astype(float)

    @cached_property
    def _yearly_cost(self) -> Array:
        total = np.zeros((len(self.keys), len(self.scales), self.request.years))
        for item, prices in self.prices.items():
            total += prices[:, None] * self.series(f"used.{item}")
        return total

    def _from_rollouts(self, name: str, default: float) -> list[float]:
        """Return a figure of each strategy's roll-out, which a package takes from its option."""
        given = {one.strategy: getattr(one, name) for one in self.request.rollouts}
        return [given.get(one.option, default) for one in self.packages]

    def _from_comparator(self, values: Array) -> Array:
        change = values - values[self.now]
        return np.where(np.abs(change) > _ROUNDING * np.abs(values[self.now]), change, 0.0)


def over_period(yearly: Array, period: BudgetPeriod) -> Array:
    """Return the first year's figure or the total. The years are the last axis."""
    return yearly[..., 0] if period == "year_1" else yearly.sum(axis=-1)


def discount_weights(percent: float, years: int) -> Array:
    return (1 + percent / 100) ** -np.arange(years, dtype=float)
