"""How far a result for one place moves when each input alone goes to the ends of its range."""

from typing import NamedTuple

import numpy as np

from models_engine.analysis.frontier import ROUNDING
from models_engine.diagnostics.projection.horizon_figures import total_name
from models_engine.model import Array, defined
from models_engine.planning.areas import Areas


class Swing(NamedTuple):
    """One bar of a tornado: the measure with one input at its low and at its high value."""

    label: str
    inputs: tuple[float, float]
    values: list[float | None]


def at_each_end(areas: Areas, outcome: str) -> Array:
    """Return an outcome by (choice, each input's two ends), or NaN where it was not fitted."""
    assert areas.uncertainty
    ends = [[one.one_way[key][outcome] for one in areas.uncertainty.inputs] for key in areas.keys]
    return np.array(ends, float).reshape(len(ends), -1)


def tornado(areas: Areas, key: str, measure: str, per_daly: float = 0) -> tuple[float, list[Swing]]:
    """Return a choice's `net_benefit` or its percent change, and the swings from the widest."""
    assert areas.uncertainty

    def against_comparator(outcome: str) -> tuple[Array, Array]:
        figures = np.hstack([areas.stored(outcome), at_each_end(areas, outcome)])
        before = figures[areas.now]
        change = figures[areas.keys.index(key)] - before
        return before, np.where(np.abs(change) <= ROUNDING * before, 0, change)

    if measure == "net_benefit":
        dalys, cost = (against_comparator(total_name(areas.request, n)) for n in ("dalys", "cost"))
        values = 0.0 - per_daly * dalys[1] - cost[1]
    else:
        before, change = against_comparator(measure)
        with np.errstate(divide="ignore", invalid="ignore"):
            values = np.where(change == 0, 0, 100 * change / before)
    centre, pairs = defined(values[:1])[0] or 0, defined(values[1:].reshape(-1, 2))
    swings = (
        Swing(one.label, one.one_way_values, pair)
        for one, pair in zip(areas.uncertainty.inputs, pairs, strict=True)
    )

    def width(swing: Swing) -> float:
        return float(np.ptp([centre, *(value for value in swing.values if value is not None)]))

    return centre, sorted(swings, key=width, reverse=True)
