"""What a plan uses and costs each year, beside what is used without it. Cash is not discounted."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from models_engine.analysis.frontier import ROUNDING
from models_engine.model import Array, Arrays
from models_engine.planning.question import Question

VISIT = "visit"
COURSES = ("first_line", "retreatment", "second_line")


@dataclass(frozen=True)
class Line:
    """Holds one item at one price, with its quantity in each year for the whole population."""

    item: str
    price: float
    planned: Array
    before: Array


def lines_of(item: str, prices: Array, planned: Array, before: Array) -> list[Line]:
    """Return a line for each price that areas pay. Quantities are shaped (area, year)."""
    distinct, which = np.unique(prices, return_inverse=True)
    after, now = (
        np.array([np.bincount(which, year) for year in used.T]).T for used in (planned, before)
    )
    return [Line(item, *one) for one in zip(distinct.tolist(), after, now, strict=True)]


class Ledger:
    """Holds sums by year. New spending is the extra cost before any savings on treatment."""

    def __init__(self, lines: Sequence[Line]) -> None:
        self.years = len(lines[0].planned)
        self.lines = [line for line in lines if line.planned.any() or line.before.any()]
        self.cost = self._sum(line.price * line.planned for line in self.lines)
        self.cost_before = self._sum(line.price * line.before for line in self.lines)
        self.extra_cost = self._extra(self.lines)
        on_treatment = self._extra([line for line in self.lines if line.item in COURSES])
        self.treatment_savings = np.maximum(-on_treatment, 0) + 0.0
        self.new_treatment_spending = np.maximum(on_treatment, 0)
        self.new_spending = self.extra_cost + self.treatment_savings

    def quantities(self, *, before: bool = False) -> Arrays:
        totals: Arrays = {}
        for line in self.lines:
            totals[line.item] = totals.get(line.item, 0) + (line.before if before else line.planned)
        return totals

    def _extra(self, lines: Sequence[Line]) -> Array:
        extra = self._sum(line.price * (line.planned - line.before) for line in lines)
        return np.where(np.abs(extra) > ROUNDING * self.cost_before, extra, 0.0)

    def _sum(self, series: Iterable[Array]) -> Array:
        return sum(series, np.zeros(self.years))


class Budget:
    """Says how much more than now may be spent in its years together. A cut is below 0."""

    def __init__(self, question: Question, years: int, cost_now: float) -> None:
        # If it was given as a percentage, it moves with the cost that it is a percentage of.
        self.years, self.percent = years, question.budget_change_percent
        given = (question.budget_change or 0.0) * (years if question.period == "year_1" else 1)
        self.total = given if self.percent is None else cost_now * self.percent / 100
        self.yearly = self.total / years

    def total_if(self, cost_now: Array | float) -> Array | float:
        return self.total if self.percent is None else cost_now * self.percent / 100
