"""The plan that answers a question, for one place or for many."""

from typing import Literal

import numpy as np

from models_engine.analysis.sampling import central_range
from models_engine.caching import cached_property
from models_engine.diagnostics.inputs.case_finding import Package
from models_engine.diagnostics.projection.horizon_figures import EFFECTS
from models_engine.model import Array, Arrays
from models_engine.planning import choose
from models_engine.planning.areas import AnyResult, Areas
from models_engine.planning.ledger import Budget, Ledger, lines_of
from models_engine.planning.offered import offered
from models_engine.planning.purchases import Purchases, purchases
from models_engine.planning.question import BUDGET_OUTCOME, BudgetPeriod, Question

# `cheapest` is the nearest that any plan comes to a budget that none fits.
ChosenBy = Literal["option", "budget", "cheapest", "value"]


class Plan:
    """Holds the share of each area that gets each strategy, and what follows from that.

    Figures are for whole populations. One place without a population counts as 100,000 people.
    """

    def __init__(self, result: AnyResult, question: Question) -> None:
        self.question, self.request = question, result.request
        self.areas = Areas(result, question.comparator, question.phases)
        self.cost_now = self.areas.cost_now(question.period)
        self.budget: Budget | None = None
        if question.has_budget or not (question.option or question.per_daly is not None):
            percent, amount = question.budget_change_percent, question.budget_change or 0.0
            extra = amount if percent is None else self.cost_now * percent / 100
            self.budget = Budget(extra, question.period, percent)
        self._menus: dict[bool, choose.Menu] = {}
        self.chosen_by, choice = self._choose()
        self.shares, self.unproven = choice.shares, choice.unproven

    def _choose(self) -> tuple[ChosenBy, choose.Choice]:
        question, areas = self.question, self.areas
        if question.option:
            return "option", choose.Choice(areas.everywhere(question.option))
        if self.budget:
            choice = self.best_choice(self.menu)
            return "budget" if choice.fits else "cheapest", choice
        return "value", self.best_choice(self.menu)

    @property
    def is_cut(self) -> bool:
        return self.budget is not None and self.budget.extra < 0

    def budget_menu(self, is_cut: bool) -> choose.Menu:
        areas, question = self.areas, self.question
        if is_cut not in self._menus:
            costs, allowed = areas.extra_cost(question.period), offered(areas, question, is_cut)
            self._menus[is_cut] = choose.Menu.of(areas, costs, question.goal, allowed)
        return self._menus[is_cut]

    @cached_property
    def menu(self) -> choose.Menu:
        """Return what the plan is chosen from. Without a budget, value is judged unphased."""
        if self.budget:
            return self.budget_menu(self.is_cut)
        areas = self.areas.at_once
        return choose.Menu.of(areas, areas.value_cost(), "dalys", offered(areas, self.question))

    def best_choice(self, menu: choose.Menu, cost_now: float | None = None) -> choose.Choice:
        """Return what the budget or the price would choose, whatever option was asked for."""
        if self.budget:
            cost_now = self.cost_now if cost_now is None else cost_now
            return choose.within_budget(menu, cost_now, float(self.budget.extra_if(cost_now)))
        if self.question.per_daly is None:
            return choose.Choice(self.shares)
        return choose.at_price(menu, self.question.per_daly)

    @cached_property
    def best_single(self) -> str | None:
        """Return the best strategy for everyone alike, within the budget or at the price."""
        if self.areas.is_many and self.chosen_by != "budget":
            return None
        if self.budget:
            return choose.single_within_budget(self.menu, self.cost_now, self.budget.extra)
        if self.question.per_daly is None:
            return None
        return self.areas.keys[self.best_choice(self.menu).shares.argmax()]

    @cached_property
    def changes(self) -> dict[Package, Array]:
        """Return each strategy but the comparator with its share of each area, largest first."""
        people = self.shares @ self.areas.scales
        rows = [n for n in np.argsort(-people, kind="stable") if people[n] and n != self.areas.now]
        return {self.areas.packages[n]: self.shares[n] for n in rows}

    @property
    def is_phased(self) -> bool:
        return bool(self.shares[self.areas.is_phased].any())

    def by_area(self, values: Array) -> Array:
        """Return the plan's part of figures by (strategy, area), which may also be by year."""
        return np.einsum("sa,sa...->a...", self.shares, values) + 0.0

    @cached_property
    def averted_by_area(self) -> Arrays:
        return {effect: self.by_area(self.areas.averted(effect)) for effect in EFFECTS}

    def averted(self, effect: str) -> float:
        return float(self.averted_by_area[effect].sum())

    def extra_cost(self, period: BudgetPeriod | None = None) -> float:
        """Return the extra cash in a period, which is the question's unless another is given."""
        return float(self.by_area(self.areas.extra_cost(period or self.question.period)).sum())

    @property
    def shortfall(self) -> float:
        if self.budget is None or self.chosen_by == "budget":
            return 0.0
        gap = self.extra_cost() - self.budget.extra
        return gap if gap > 1e-9 * self.cost_now else 0.0

    @property
    def fits(self) -> bool:
        return self.chosen_by != "cheapest" and not self.shortfall

    def series_by_area(self, name: str) -> tuple[Array, Array]:
        """Return a series by (area, year), without the plan and with it."""
        series, scales = self.areas.series(name), self.areas.scales[:, None]
        return series[self.areas.now] * scales, self.by_area(series) * scales

    def series(self, name: str) -> tuple[Array, Array]:
        """Return a series by year for all areas together, without the plan and with it."""
        before, planned = self.series_by_area(name)
        return before.sum(axis=0), planned.sum(axis=0)

    def averted_by_year(self, effect: str) -> Array:
        """Return what each year averts, which is not discounted."""
        return np.subtract(*self.series(effect)) + 0.0

    @cached_property
    def reached(self) -> Array:
        """Return each year's share of people in the areas that have left the comparator."""
        areas = self.areas
        moved = np.ones((*self.shares.shape, self.request.years))
        moved[areas.now] = 0
        by_area = self.by_area(areas.phased(moved, follows_trend=False))
        return areas.scales @ by_area / areas.scales.sum()

    @cached_property
    def ledger(self) -> Ledger:
        """Return what is used and paid each year."""
        counted = self.areas.scales > 0
        lines = []
        for item, prices in self.areas.prices.items():
            before, planned = self.series_by_area(f"used.{item}")
            lines += lines_of(item, prices[counted], planned[counted], before[counted])
        return Ledger(lines)

    @cached_property
    def purchases(self) -> Purchases:
        paces = [self.request.rollout_of(one.option).years for one in self.changes]
        is_gradual = self.is_phased or max(paces, default=1) > 1
        return purchases(self.ledger, self.request, self.question, is_gradual)

    def range_of_change(self, outcome: str) -> tuple[float, float] | None:
        """Return the range of the plan's change to an outcome, if the run has samples of it."""
        changes = self._sampled_change(outcome)
        if changes is None:
            return None
        low, _median, high = central_range(changes[None])[:, 0]
        return float(low), float(high)

    @property
    def chance_over_budget(self) -> float | None:
        outcome = BUDGET_OUTCOME[self.question.period]
        if self.budget is None or (changes := self._sampled_change(outcome)) is None:
            return None
        before = self._sampled(outcome, [self.areas.now])[0]
        # Samples are stored to seven digits.
        return float((changes > self.budget.extra_if(before) + 1e-6 * before).mean())

    def _sampled_change(self, outcome: str) -> Array | None:
        """Return the change in each sample. A phased plan has it only for the first year."""
        areas = self.areas
        if areas.is_many or not areas.result.draws or (self.is_phased and outcome != "cost_year_1"):
            return None
        weights = np.where(areas.is_phased, 1 / areas.phases, 1) * self.shares[:, 0]
        rows = np.flatnonzero(weights).tolist()
        return weights[rows] @ (self._sampled(outcome, rows) - self._sampled(outcome, [areas.now]))

    def _sampled(self, outcome: str, rows: list[int]) -> Array:
        assert self.areas.result.draws
        return self.areas.scales[0] * self.areas.result.draws[outcome][rows].astype(float)
