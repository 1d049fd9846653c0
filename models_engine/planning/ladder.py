"""What each budget buys, and the steps up from today's budget."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from models_engine.analysis.choice import best_within
from models_engine.caching import cached_property
from models_engine.diagnostics.inputs.case_finding import Package
from models_engine.diagnostics.projection.horizon_figures import EFFECTS
from models_engine.model import Array
from models_engine.planning import choose
from models_engine.planning.plan import Plan

# The curve for many places has a corner for nearly every change in every place.
_MOST_CORNERS = 40


@dataclass(frozen=True)
class Corner:
    """Holds a plan at which the budget curve bends, measured from the comparator."""

    # It is None where places get different strategies.
    package: Package | None
    cost: float  # in the budget's period
    value_cost: float  # over the horizon
    averted: dict[str, float]


@dataclass(frozen=True)
class Step:
    before: Corner
    after: Corner

    @property
    def cost_per_daly(self) -> float | None:
        """Return the step's own ratio over the horizon, or None if it averts no DALYs."""
        dalys = self.after.averted["dalys"] - self.before.averted["dalys"]
        return (self.after.value_cost - self.before.value_cost) / dalys if dalys > 0 else None


class Ladder:
    def __init__(self, plan: Plan) -> None:
        self._plan, self._areas = plan, plan.areas
        self._rising = plan.budget_menu(is_cut=False)
        self._totals = np.array(
            [self._rising.costs, plan.areas.value_cost(), *map(plan.areas.averted, EFFECTS)]
        )

    @cached_property
    def steps(self) -> list[Step]:
        """Return the steps above today's budget, each with one strategy wherever it is allowed.

        If a strategy gains health for less than today's budget, it comes first.
        """
        corners = self._alike(self._rising)
        start = max(n for n, corner in enumerate(corners) if corner.cost <= 0)
        steps = [Step(*pair) for pair in pairwise(corners[start:])]
        if corners[start].averted[self._plan.question.goal] > 0:
            steps.insert(0, Step(self._corner(np.zeros(0, int), self._areas.now), corners[start]))
        return steps

    @cached_property
    def rising(self) -> list[Corner]:
        """Return the corners of the budget curve that hold from today's budget upwards."""
        return self._curve(self._rising)

    @cached_property
    def falling(self) -> list[Corner]:
        """Return the corners that hold below today's budget, from the cheapest."""
        return self._curve(self._plan.budget_menu(is_cut=True))

    def is_in_plan(self, step: Step) -> bool:
        """Say whether the plan takes a step, in whole or in part, and no later one replaces it."""
        plan, before, after = self._plan, step.before.package, step.after.package
        if after is None or after in plan.changes:
            return after is not None
        keeps_its_option = any(one.option == after.option for one in plan.changes)
        adds_a_level = after.level is not None and after.level != (before and before.level)
        is_paid_for = plan.chosen_by == "budget" and 0 < step.after.cost <= plan.extra_cost()
        return is_paid_for and (keeps_its_option or adds_a_level)

    def dearest_step(self) -> float | None:
        """Return the highest cost per DALY among the steps that the plan pays for."""
        plan, spent = self._plan, self._plan.extra_cost()
        if plan.chosen_by == "budget":
            funded = [
                Step(before, after)
                for before, after in pairwise(self.rising)
                if after.cost > 0 and max(before.cost, 0) < spent - 1e-9 * plan.cost_now
            ]
            return max((step.cost_per_daly or 0 for step in funded), default=None)
        cost, dalys = float(plan.by_area(self._totals[1]).sum()), plan.averted("dalys")
        return cost / dalys if cost > 0 and dalys > 0 else None

    def _curve(self, menu: choose.Menu) -> list[Corner]:
        return self._place_by_place(menu) if self._areas.is_many else self._alike(menu)

    def _alike(self, menu: choose.Menu) -> list[Corner]:
        rows = map(self._areas.keys.index, choose.frontier(menu))
        return [self._corner(np.where(menu.allowed[n], n, self._areas.now), n) for n in rows]

    def _place_by_place(self, menu: choose.Menu) -> list[Corner]:
        """Find corners between known ones, by giving money the price of the line that joins them.

        Whole places cannot follow the lines between corners exactly, so a plan may lie just below.
        """
        rows, costs, gains = menu.candidates()
        places = np.arange(costs.shape[1])

        def point(choices: Array) -> tuple[float, float, Array]:
            return costs[choices, places].sum(), gains[choices, places].sum(), choices

        ends = (best_within(costs, gains, limit) for limit in (costs.min(axis=0), costs.max(0)))
        found = [point(choices) for choices in ends]
        gaps = [(found[0], found[1])] if found[1][0] > found[0][0] else []

        def width(gap: tuple[tuple, tuple]) -> float:
            # Detail matters most near today's budget.
            low, high = (np.arcsinh(5 * end[0] / (self._plan.cost_now or 1)) for end in gap)
            return float(high - low)

        while gaps and len(found) < _MOST_CORNERS:
            gaps.sort(key=width)
            low, high = gaps.pop()
            slope = (high[1] - low[1]) / (high[0] - low[0])
            middle = point((gains - slope * costs).argmax(axis=0))
            if low[0] < middle[0] < high[0]:
                found.append(middle)
                gaps += [(low, middle), (middle, high)]
        found.sort(key=lambda one: one[0])
        return [self._corner(rows[choices]) for _cost, _gain, choices in found]

    def _corner(self, choices: Array, row: int | None = None) -> Corner:
        cost, value, *averted = self._totals[:, choices, np.arange(len(choices))].sum(1).tolist()
        package = None if row is None else self._areas.packages[row]
        return Corner(package, cost, value, dict(zip(EFFECTS, averted, strict=True)))
