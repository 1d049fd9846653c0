"""The efficiency frontier: which options are worth their cost, and why the others are not."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Literal

from models_engine.model import Outputs

# Differences below this share of the largest value are rounding, not a reason to choose.
ROUNDING = 1e-9


class Standing(Outputs):
    status: Literal["efficient", "dominated", "extendedly_dominated", "tied"]
    # Efficient: the cheaper neighbour on the frontier, if any. Dominated or tied: the option that
    # does as well or better. Extendedly dominated: the two options whose mix does better.
    versus: list[str] = []
    # Extra cost per extra unit of effect over that neighbour. Always positive.
    ratio: float | None = None


def standings(costs: Mapping[str, float], effects: Mapping[str, float]) -> dict[str, Standing]:
    """Every option's standing, from cheapest to dearest. More effect is better.

    Of options that tie exactly, the first given stands for all. An option on the straight line
    between two efficient ones is efficient too.
    """
    cost, effect = _without_rounding(costs), _without_rounding(effects)
    order = sorted(cost, key=lambda key: (cost[key], -effect[key]))

    def ratio(cheaper: str, dearer: str) -> float:
        return (cost[dearer] - cost[cheaper]) / (effect[dearer] - effect[cheaper])

    found: dict[str, Standing] = {}
    hull: list[str] = []
    for key in order:
        if hull and effect[key] <= effect[hull[-1]]:
            tied = (cost[key], effect[key]) == (cost[hull[-1]], effect[hull[-1]])
            found[key] = Standing(status="tied" if tied else "dominated", versus=hull[-1:])
            continue
        while len(hull) > 1 and ratio(*hull[-2:]) > ratio(hull[-1], key) * (1 + ROUNDING):
            hull.pop()
        hull.append(key)

    found |= {key: Standing(status="efficient") for key in hull[:1]}
    for cheaper, dearer in pairwise(hull):
        found[dearer] = Standing(status="efficient", versus=[cheaper], ratio=ratio(cheaper, dearer))
        for key in order:
            if key not in found and effect[cheaper] < effect[key] < effect[dearer]:
                found[key] = Standing(status="extendedly_dominated", versus=[cheaper, dearer])
    return {key: found[key] for key in order}


def efficient(found: Mapping[str, Standing]) -> list[str]:
    return [key for key, standing in found.items() if standing.status == "efficient"]


def difference(value: float, reference: float) -> float:
    """`value - reference`, or exactly 0 where that is only rounding."""
    gap = value - reference
    return 0.0 if abs(gap) <= ROUNDING * max(abs(value), abs(reference)) else gap


def _without_rounding(values: Mapping[str, float]) -> dict[str, float]:
    levelled: dict[str, float] = {}
    level = None
    for key in sorted(values, key=values.__getitem__):
        if level is None or difference(values[key], level):
            level = values[key]
        levelled[key] = level
    return {key: levelled[key] for key in values}
