"""What a plan uses and costs each year, beside what is used without it. Cash is not discounted."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from models_engine.caching import cached_property
from models_engine.model import Array, Arrays
from models_engine.planning.question import BudgetPeriod

VISIT = "visit"
COURSES = ("first_line", "retreatment", "second_line")
# A steady epidemic's yearly cost wanders by less than this share of itself.
_NOISE = 1e-6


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
    def __init__(self, lines: Sequence[Line]) -> None:
        self.years = len(lines[0].planned)
        self.lines = [line for line in lines if line.planned.any() or line.before.any()]

    def quantities(self, *, before: bool = False) -> Arrays:
        totals: Arrays = {}
        for line in self.lines:
            totals[line.item] = totals.get(line.item, 0) + (line.before if before else line.planned)
        return totals

    @cached_property
    def cost(self) -> Array:
        return self._sum(line.price * line.planned for line in self.lines)

    @cached_property
    def cost_before(self) -> Array:
        return self._sum(line.price * line.before for line in self.lines)

    @cached_property
    def extra_cost(self) -> Array:
        return self._extra(self.lines)

    @cached_property
    def _extra_treatment(self) -> Array:
        return self._extra([line for line in self.lines if line.item in COURSES])

    @property
    def treatment_savings(self) -> Array:
        return np.maximum(-self._extra_treatment, 0) + 0.0

    @property
    def new_treatment_spending(self) -> Array:
        return np.maximum(self._extra_treatment, 0)

    @property
    def new_spending(self) -> Array:
        """Return the extra cost before any savings on treatment."""
        return self.extra_cost + self.treatment_savings

    def _extra(self, lines: Sequence[Line]) -> Array:
        extra = self._sum(line.price * (line.planned - line.before) for line in lines)
        return np.where(np.abs(extra) > 1e-9 * self.cost_before, extra, 0.0)

    def _sum(self, series: Iterable[Array]) -> Array:
        return sum(series, np.zeros(self.years))


@dataclass(frozen=True)
class Budget:
    """Says how much more than now may be spent in the period. A cut is below 0."""

    extra: float
    period: BudgetPeriod
    # If it was given as a percentage, it moves with the cost that it is a percentage of.
    percent: float | None = None

    def extra_if(self, cost_before: Array | float) -> Array | float:
        return self.extra if self.percent is None else cost_before * self.percent / 100


@dataclass(frozen=True)
class Overrun:
    """Holds the worst year, counted from 0, in which a plan needs more than was given.

    - `extra_cost`: after savings on treatment.
    - `new_spending`: unless savings on treatment can pay for it.
    - `total_cost`: because the cost without the plan rises too.
    - `even_share`: if a budget for all years comes in equal yearly parts.
    """

    kind: Literal["extra_cost", "new_spending", "total_cost", "even_share"]
    year: int
    needed: float
    given: float


def overruns(ledger: Ledger, budget: Budget) -> list[Overrun]:
    """Return the ways in which a year needs more than the budget.

    A first-year budget is taken to be given again each year. One for all years is drawn down.
    """
    noise = _NOISE * ledger.cost_before.max()

    def worst(kind: str, needed: Array, given: float) -> list[Overrun]:
        year = int(needed.argmax())
        found = Overrun(kind, year, float(needed[year]), given)  # type: ignore[arg-type]
        return [found] if found.needed > given + noise else []

    if budget.period == "year_1":
        total = float(ledger.cost_before[0]) + budget.extra
        net = worst("extra_cost", ledger.extra_cost, budget.extra)
        net = net or worst("total_cost", ledger.cost, total)
        gross = worst("new_spending", ledger.new_spending, budget.extra)
    else:
        extra, new = ledger.extra_cost.cumsum(), ledger.new_spending.cumsum()
        if budget.extra < 0:  # a saving is due only at the end
            extra[:-1] = new[:-1] = -np.inf
        net = worst("extra_cost", extra, budget.extra)
        net = net or worst("even_share", ledger.extra_cost, budget.extra / ledger.years)
        gross = worst("new_spending", new, budget.extra)
    is_said = any(abs(one.needed - other.needed) <= noise for one in net for other in gross)
    return net if is_said else net + gross
