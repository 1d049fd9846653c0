"""The plan that answers a question, for one place or for many."""

from typing import Literal

import numpy as np

from models_engine.analysis.frontier import ROUNDING
from models_engine.caching import cached_property
from models_engine.diagnostics.inputs.actions import STRATEGY
from models_engine.diagnostics.projection.horizon_figures import EFFECTS
from models_engine.model import Array, Arrays
from models_engine.planning.areas import Areas
from models_engine.planning.combine import Mix
from models_engine.planning.ledger import Budget, Ledger, lines_of
from models_engine.planning.offered import Offers
from models_engine.planning.purchases import Purchases
from models_engine.planning.question import Question
from models_engine.planning.steps import Ladder, Taken

# `cheapest` is the nearest that any plan comes to a budget that none fits.
ChosenBy = Literal["option", "budget", "cheapest", "value"]


class Plan:
    """Holds the share of each area that gets each choice, and what follows from that.

    Figures are for whole populations. One place without a population counts as 100,000 people.
    """

    def __init__(self, areas: Areas, question: Question) -> None:
        self.areas, self.question, self.request = areas, question, areas.request
        self.years = question.budget_years or self.request.years
        before, self._cash = areas.cash(self.years)
        # The comparator's cost in the budget's years.
        self.cost_now = float(before @ areas.scales)
        self.budget = None
        if question.has_budget or not (question.option or question.per_daly is not None):
            self.budget = Budget(question, self.years, self.cost_now)
        self.offers = Offers(areas, question)
        self.chosen_by: ChosenBy = "option"
        self.taken = None if question.option else self.choose(self.ladder)
        if self.taken:
            fitted: ChosenBy = "budget" if self.taken.fits[0] else "cheapest"
            self.chosen_by = fitted if self.budget else "value"
        self.shares = (
            self.taken.shares[..., 0] if self.taken else areas.everywhere(question.option or "")
        )
        is_bound = self.chosen_by == "budget" or self.is_cut
        self.mix = self.mix_of(self.shares, self.budget.total if self.budget and is_bound else None)

    def mix_of(self, shares: Array, budget: float | None) -> Mix:
        """Phase the shares in as asked, unless they are a cut or would then pass the budget."""
        mix = Mix(self.areas, shares, self.question.phases)
        is_urgent = (budget or 0) < 0 or bool((self.areas.cut_percents @ shares).any())
        if mix.phased and budget is not None and not is_urgent:
            # Parts that start late also save late.
            is_urgent = mix.cash(self.years) > budget + ROUNDING * self.cost_now
        return Mix(self.areas, shares) if is_urgent else mix

    @property
    def is_by_price(self) -> bool:
        return self.budget is None and self.question.per_daly is not None

    @cached_property
    def goal(self) -> str:
        """Return what is ranked. It is DALYs at a price, or where there is none of the goal."""
        gains = self.areas.averted(self.question.goal)
        return self.question.goal if gains.any() and not self.is_by_price else "dalys"

    @cached_property
    def ladder(self) -> Ladder:
        """Return the steps that the plan is chosen from."""
        costs = self.areas.value_cost() if self.is_by_price else self._cash
        gains = self.areas.averted(self.goal)
        return Ladder(
            self.areas, self.offers, costs[..., None], gains[..., None], not self.is_by_price
        )

    @cached_property
    def budget_ladder(self) -> Ladder:
        """Return the steps that each budget would take, whatever was asked."""
        if not self.is_by_price:
            return self.ladder
        return Ladder(self.areas, self.offers, self._cash[..., None], self.ladder.gains)

    def choose(self, ladder: Ladder, cost_now: Array | float | None = None) -> Taken:
        """Return what the budget or the price takes from a ladder, in each of its trials."""
        if self.is_by_price:
            return ladder.at_price(self.question.per_daly or 0)
        cost_now = self.cost_now if cost_now is None else cost_now
        return ladder.within(self.budget.total_if(cost_now) if self.budget else 0.0, cost_now)

    @property
    def paid_steps(self) -> Array:
        """Return whether the plan takes any of each step up, by (step, area)."""
        assert self.taken
        is_up = np.array([not step.is_a_return for step in self.ladder.steps], bool)
        return is_up[:, None] & (self.taken.steps[..., 0] > 0)

    @property
    def is_cut(self) -> bool:
        return self.budget is not None and self.budget.total < 0

    @property
    def is_of_actions(self) -> bool:
        return STRATEGY not in self.offers.decisions

    @cached_property
    def best_single(self) -> str | None:
        """Return the best whole strategy for everyone alike, within the budget or at the price."""
        areas, counted = self.areas, self.areas.scales > 0
        rows = [row for row in areas.rows_of(STRATEGY) if self.offers.allowed[row, counted].all()]
        rows.sort(key=lambda row: row != areas.now)
        costs, gains = (
            one[rows, :, 0] @ areas.scales for one in (self.ladder.costs, self.ladder.gains)
        )
        if self.is_by_price:
            return areas.keys[rows[np.argmax(gains * (self.question.per_daly or 0) - costs)]]
        if self.budget and (fits := costs <= self.budget.total + ROUNDING * self.cost_now).any():
            return areas.keys[rows[np.argmax(np.where(fits, gains, -np.inf))]]
        return None

    @cached_property
    def averted_by_area(self) -> Arrays:
        return {effect: self.mix.averted(effect) for effect in EFFECTS}

    def averted(self, effect: str) -> float:
        return float(self.averted_by_area[effect].sum())

    def series_by_area(self, name: str) -> tuple[Array, Array]:
        """Return a series by (area, year), without the plan and with it."""
        before, scales = self.areas.yearly(name)[0], self.areas.scales[:, None]
        planned = before + self.mix.change(name)
        # Changes may be stored to seven digits, and an item that is given up must leave nothing.
        return before * scales, np.where(np.abs(planned) < 1e-6 * before, 0.0, planned) * scales

    def series(self, name: str) -> tuple[Array, Array]:
        """Return a series by year for all areas together, without the plan and with it."""
        before, planned = self.series_by_area(name)
        return before.sum(axis=0), planned.sum(axis=0)

    def averted_by_year(self, effect: str) -> Array:
        """Return what each year averts, which is not discounted."""
        return 0.0 - self.areas.scales @ self.mix.change(effect)

    @cached_property
    def used(self) -> dict[str, tuple[Array, Array]]:
        """Return each item's quantities by (area, year), without the plan and with it."""
        return {item: self.series_by_area(f"used.{item}") for item in self.areas.prices}

    @cached_property
    def extra_cost_by_area(self) -> Array:
        """Return the extra cash by (area, year)."""
        prices = self.areas.prices
        costs = [prices[item][:, None] * (new - old) for item, (old, new) in self.used.items()]
        return np.sum(costs, axis=0)

    def extra_cost(self, years: int | None = None) -> float:
        """Return the extra cash in so many first years, or else in the budget's."""
        extra = float(self.ledger.extra_cost[: years or self.years].sum())
        return extra if abs(extra) > ROUNDING * self.cost_now else 0.0

    @property
    def shortfall(self) -> float:
        if self.budget is None or self.chosen_by == "budget":
            return 0.0
        gap = self.extra_cost() - self.budget.total
        return gap if gap > ROUNDING * self.cost_now else 0.0

    @property
    def fits(self) -> bool:
        return self.chosen_by != "cheapest" and not self.shortfall

    @cached_property
    def ledger(self) -> Ledger:
        """Return what is used and paid each year."""
        counted, lines = self.areas.scales > 0, []
        for item, (before, planned) in self.used.items():
            prices = self.areas.prices[item][counted]
            lines += lines_of(item, prices, planned[counted], before[counted])
        return Ledger(lines)

    @cached_property
    def purchases(self) -> Purchases:
        is_gradual = bool(self.mix.phased) or (self.areas.paces[self.mix.rows] > 1).any()
        return Purchases(self.ledger, self.request, self.question, bool(is_gradual))
