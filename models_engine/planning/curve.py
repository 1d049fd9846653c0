"""What each budget buys."""

from typing import NamedTuple

import numpy as np

from models_engine.planning.plan import Plan

# The curve for many places bends at nearly every step in every place.
_MOST_POINTS = 24


class Point(NamedTuple):
    budget: float  # the extra cash in the budget's years
    averted: float
    # The choice that the money since the point before has mostly gone to, or come from.
    key: str


def budget_curve(plan: Plan, effect: str, lowest: float, highest: float) -> list[Point]:
    """Return the plan at each budget in a range where the curve bends, and at its ends."""
    areas, ladder = plan.areas, plan.budget_ladder
    cuts = ladder.costs_of_cuts[:, 0] if ladder.offers.cuts else ladder.at_the_start(ladder.costs)
    bends = np.unique([*cuts, *ladder.spent[:, 0]])
    lowest = max(lowest, bends[0])
    bends = bends[(bends > lowest) & (bends < highest)]
    if len(bends) > _MOST_POINTS:
        # Detail matters most near today's budget.
        unit = plan.cost_now / 10
        first, last = np.arcsinh(bends[[0, -1]] / unit)
        evenly = unit * np.sinh(np.linspace(first, last, _MOST_POINTS))
        bends = np.append(evenly, cuts[0].clip(lowest, highest))
    points, earlier = [], np.zeros_like(plan.shares)
    for budget in np.unique([lowest, *bends, min(max(lowest, 0), highest), highest]).tolist():
        shares = ladder.within(budget, plan.cost_now).shares[..., 0]
        averted = plan.mix_of(shares, budget).averted(effect).sum()
        moved = ((shares - earlier) * np.abs(ladder.costs[..., 0])) @ areas.scales
        row = moved.argmin() if budget <= cuts[0] or moved.max() <= 0 else moved.argmax()
        points.append(Point(budget, float(averted), areas.keys[row] if moved.any() else ""))
        earlier = shares
    return points
