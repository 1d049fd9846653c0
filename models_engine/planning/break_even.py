"""The nearest prices of each item at which a plan would fund other choices."""

from dataclasses import dataclass, replace

import numpy as np

from models_engine.analysis.frontier import ROUNDING
from models_engine.diagnostics.result import START_UP
from models_engine.model import Array
from models_engine.planning.plan import Plan

# An item's price is followed up to this many times the dearer of itself and a clinic visit.
FURTHEST = 20
# The first tries are closest together near the price. Each round then divides one gap evenly.
_FIRST_TRIES, _TRIES, _ROUNDS = 0.5 ** np.arange(8)[::-1], np.arange(1, 17) / 16, 5


@dataclass(frozen=True)
class Switch:
    price: float
    # The keys of what the plan then funds. There are none if nothing fits the budget.
    to: frozenset[str]


def break_evens(plan: Plan) -> dict[str, tuple[Switch | None, Switch | None]]:
    """Return the switches below and above the price of every item that some choice uses.

    Many places have none, since there nearly every price changes the plan somewhere. Nor has an
    option that was asked for.
    """
    areas = plan.areas
    if plan.taken is None or len(areas.scales) > 1:
        return {}
    weights = areas.discounts if plan.is_by_price else np.arange(plan.request.years) < plan.years
    used = {item: areas.series(f"used.{item}")[:, 0] @ weights for item in areas.prices}
    items = [item for item in used if item != START_UP and used[item].any()]
    # Each item has two searches, downwards and upwards.
    quantities = np.repeat([used[item] for item in items], 2, axis=0).T
    prices = np.repeat([areas.prices[item][0] for item in items], 2)
    ends = FURTHEST * np.maximum(prices, plan.request.default_cost("visit"))
    ends[::2] = 0

    def funded_at(tries: Array) -> Array:
        """Return whether each choice is funded, by (choice, search, try)."""
        now, rises = quantities[areas.now], tries - prices[:, None]
        extra = np.where(np.abs(quantities - now) > ROUNDING * now, quantities - now, 0)
        costs = plan.ladder.costs + (extra[..., None] * rises).reshape(len(extra), 1, -1)
        cost_now = plan.cost_now + areas.scales[0] * (now[:, None] * rises).ravel()
        gains = np.broadcast_to(plan.ladder.gains, costs.shape)
        taken = plan.choose(replace(plan.ladder, costs=costs, gains=gains), cost_now)
        shares = taken.shares[:, 0]
        if not plan.is_of_actions:
            shares[areas.now] = 1 - shares[areas.cut_percents == 0].sum(axis=0)
        return ((shares > ROUNDING) & taken.fits).reshape(-1, *tries.shape)

    own, searches = funded_at(prices[:, None]), np.arange(len(prices))
    near, far = prices, ends
    for fractions in (_FIRST_TRIES, *[_TRIES] * _ROUNDS):
        tries = near[:, None] + (far - near)[:, None] * np.append(0, fractions)
        first = (funded_at(tries) != own).any(axis=0).argmax(axis=1)
        near, far = tries[searches, np.maximum(first - 1, 0)], tries[searches, first]
    then, keys = funded_at(far[:, None])[..., 0], np.array(areas.keys)
    switches = [
        Switch(float(far[n]), frozenset(keys[then[:, n]].tolist())) if far[n] != prices[n] else None
        for n in searches
    ]
    return dict(zip(items, zip(switches[::2], switches[1::2], strict=True), strict=True))
