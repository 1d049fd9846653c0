"""The plan that answers one reading of a comparison."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from flexdx.comparison.plan.funding import Funding
from flexdx.comparison.reading import Reading
from models_engine.diagnostics.decision import prices
from models_engine.diagnostics.decision.ledger import Budget, over_period
from models_engine.diagnostics.decision.plan import Planner, Shares


@dataclass(frozen=True)
class Plan:
    reading: Reading
    planner: Planner
    budget: Budget | None
    shares: Shares
    # `cheapest` is the nearest that any option comes to a budget that none fits.
    chosen_by: Literal["option", "budget", "cheapest", "value", "first_step"]

    @classmethod
    def of(cls, reading: Reading) -> "Plan":
        question, goal = reading.question, reading.question.goal
        steps = int(question.reach_by) - reading.start_year + 1 if question.reach_by else 1
        planner, budget = Planner(reading.decision, max(steps, 1)), None
        if question.has_budget:
            change = question.budget_change_percent, question.budget_change
            budget = planner.budget(question.period, *change)
        if question.option:
            return cls(reading, planner, budget, {question.option: 1.0}, "option")
        if budget is None:
            best = reading.decision.best_buy(goal, question.per_daly)
            return cls(
                reading,
                planner,
                budget,
                {best: 1.0},
                "first_step" if question.per_daly is None else "value",
            )
        if shares := planner.divide(budget, goal):
            return cls(reading, planner, budget, shares, "budget")
        return cls(
            reading, planner, budget, {planner.cheapest(budget.period, goal): 1.0}, "cheapest"
        )

    @property
    def is_asked(self) -> bool:
        return self.chosen_by not in ("value", "first_step") or self.planner.steps > 1

    @property
    def has_a_best(self) -> bool:
        """With no budget and no price for health, there is only a first step."""
        return bool(self.budget) or self.reading.question.per_daly is not None

    @property
    def changes(self) -> list[str]:
        """The plan's strategies other than the comparator, the largest share first."""
        keys = (key for key in self.shares if key != self.reading.decision.comparator)
        return sorted(keys, key=lambda key: -self.shares[key])

    @property
    def main(self) -> str:
        return next(iter(self.changes), self.reading.decision.comparator)

    @property
    def is_phased(self) -> bool:
        return any(map(self.planner.is_phased, self.shares))

    @cached_property
    def funding(self) -> Funding:
        reading = self.reading
        return Funding(
            self.planner.ledger(self.shares),
            reading.result.request,
            reading.question,
            reading.start_year,
            reading.area,
            self.budget,
        )

    @property
    def extra_cost(self) -> float:
        """In the budget's period."""
        return float(over_period(self.funding.ledger.extra_cost, self.reading.question.period))

    @property
    def cost_before(self) -> float:
        return float(over_period(self.funding.ledger.cost_before, self.reading.question.period))

    @property
    def shortfall(self) -> float:
        if self.budget is None or self.chosen_by == "budget":
            return 0.0
        gap = self.extra_cost - self.budget.extra
        return gap if gap > 1e-9 * self.cost_before else 0.0

    @property
    def fits(self) -> bool:
        return self.chosen_by != "cheapest" and not self.shortfall

    @property
    def best_single(self) -> str | None:
        """Within the budget, or else at the price for health."""
        question = self.reading.question
        if self.budget:
            return self.planner.single(self.budget, question.goal)
        best = self.reading.decision.best_buy(question.goal, question.per_daly)
        return best if self.has_a_best else None

    @property
    def chance_over_budget(self) -> float | None:
        return self.planner.chance_over(self.shares, self.budget) if self.budget else None

    def averted(self, effect: str) -> float:
        return self.planner.averted(self.shares, effect)

    @cached_property
    def best_choice(self) -> prices.Choice:
        """What FlexDx would choose, which is the plan unless the manager picked another."""
        question = self.reading.question
        if self.budget:
            return frozenset(self.planner.divide(self.budget, question.goal) or ())
        return frozenset([self.reading.decision.best_buy(question.goal, question.per_daly)])

    @cached_property
    def break_evens(self) -> dict[str, prices.BreakEven]:
        """Of the best choice, for every item that some strategy uses."""
        question, request = self.reading.question, self.reading.result.request
        found = {}
        for item, price in request.prices().items():
            if not self.planner.quantities[item].any():
                continue
            if self.budget:
                choose = prices.within_budget(self.planner, self.budget, question.goal, item)
            else:
                choose = prices.best_buy(
                    self.reading.decision, question.goal, question.per_daly, item
                )
            highest = prices.FURTHEST * max(price, request.default_cost("visit"))
            found[item] = prices.break_even(choose, price, highest)
        return found
