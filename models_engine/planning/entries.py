"""A plan as two lists: the actions that it funds, and the steps that more money would take."""

from dataclasses import dataclass

import numpy as np

from models_engine.analysis.frontier import ROUNDING
from models_engine.diagnostics.inputs.actions import HIV, MOLECULAR_SITES, SMEAR_SITES, STRATEGY
from models_engine.diagnostics.projection.horizon_figures import EFFECTS
from models_engine.model import Array, Arrays
from models_engine.planning.plan import Plan


@dataclass(frozen=True)
class Entry:
    """Holds what one choice adds, over all the areas that it is for."""

    key: str
    decision: str
    # Of each area, and of all the people.
    shares: Array
    share: float
    cost: float  # in the budget's years
    horizon_cost: float
    averted: dict[str, float]
    # Those whom it reaches in an average year of the budget's, if the run counted them.
    people: float | None
    # For a step, the choice whose place it takes in most of its areas.
    replaces: str | None = None


def funded(plan: Plan) -> list[Entry]:
    """Return the plan's choices by their first step, with the starting ones and any cut last."""
    areas, mix, cash = plan.areas, plan.mix, plan.mix.cash_by_choice()
    averted = {effect: _shared_out(plan, effect) for effect in EFFECTS}
    stepped_to = [row for _decision, row in _in_order(plan, plan.paid_steps)] if plan.taken else []
    entries = []
    for row in (row for row in dict.fromkeys([*stepped_to, *mix.rows]) if row in mix.rows):
        sums = {"cost": cash[row][: plan.years].sum(), "horizon_cost": cash[row].sum()}
        sums |= {effect: averted[effect][row] for effect in EFFECTS}
        entries.append(_entry(plan, areas.choices[row].decision, row, plan.shares[row], sums))
    return entries


def _shared_out(plan: Plan, effect: str) -> dict[int, float]:
    """Return each choice's gain alone, scaled so that they add up to the plan's."""
    areas, rows = plan.areas, plan.mix.rows
    alone = areas.averted(effect)
    # Less testing was run from the baseline, whatever the comparator.
    alone = alone[rows] - (areas.cut_percents[rows, None] > 0) * alone[0]
    gains = (plan.shares[rows] * alone) @ areas.scales
    # Where gains and losses nearly cancel, a common factor could be of any size or sign.
    weights = gains if abs(gains.sum()) > np.abs(gains).sum() / 4 else np.abs(gains)
    rest = plan.averted(effect) - gains.sum()
    return dict(zip(rows, (gains + rest * weights / (weights.sum() or 1)).tolist(), strict=True))


def next_steps(plan: Plan) -> list[Entry]:
    """Return the steps that are not funded in full, in order. Those to one choice are one entry."""
    if plan.taken is None or not plan.ladder.steps:
        return []
    areas, ladder = plan.areas, plan.ladder
    left: Array = 1 - plan.taken.steps[..., 0]
    before, after = (
        np.array([getattr(step, end)[:, 0] for step in ladder.steps]) for end in ("before", "after")
    )
    is_open = (before != after) & (left > 0)
    decisions = np.array([[step.decision] for step in ladder.steps])
    figures = {
        "cost": areas.cash(plan.years)[1],
        "horizon_cost": areas.change("cumulative_cost"),
        **{effect: areas.averted(effect) for effect in EFFECTS},
    }
    added = {name: ladder.added(one[..., None])[..., 0] * left for name, one in figures.items()}
    entries = []
    for decision, row in _in_order(plan, is_open):
        is_to_it: Array = is_open & (decisions == decision) & (after == row)
        shares = (left * is_to_it).sum(axis=0)
        sums = {name: one[is_to_it].sum() for name, one in added.items()}
        replaced = np.bincount(before[is_to_it], (left * areas.scales)[is_to_it]).argmax()
        entries.append(_entry(plan, decision, row, shares, sums, areas.keys[replaced]))
    return entries


def _in_order(plan: Plan, wanted: Array) -> list[tuple[str, int]]:
    """Return the decision and the row that flagged steps go to, in the order of the first to each.

    The flags are by (step, area). The comparator's row is a choice in every decision.
    """
    steps, order, count = plan.ladder.steps, plan.ladder.order[:, 0], len(plan.areas.keys)
    ends = np.array([n * count + step.after[:, 0] for n, step in enumerate(steps)]).ravel()
    distinct, first = np.unique(ends[order[wanted.ravel()[order]]], return_index=True)
    pairs = (divmod(end, count) for end in distinct[first.argsort()].tolist())
    return list(dict.fromkeys((steps[n].decision, row) for n, row in pairs))


def _entry(
    plan: Plan, decision: str, row: int, shares: Array, sums: Arrays, replaces: str | None = None
) -> Entry:
    # The places with no cases count among the people, though they stay as they are.
    share = float(shares @ plan.areas.scales / plan.areas.total_scale)
    costs = float(sums["cost"]), float(sums["horizon_cost"])
    averted, people = {name: float(sums[name]) for name in EFFECTS}, _people(plan, row, shares)
    return Entry(plan.areas.keys[row], decision, shares, share, *costs, averted, people, replaces)


def _people(plan: Plan, row: int, shares: Array) -> float | None:
    areas, decision = plan.areas, plan.areas.choices[row].decision
    name = "tested" if decision == STRATEGY else "reached"
    if not areas.counts(name):
        return None
    before, change = areas.yearly(name)
    yearly = before if decision == STRATEGY else change[row]
    if decision in (SMEAR_SITES, MOLECULAR_SITES, HIV):
        # A group is counted as it is without the plan, so that it has one size whatever its test.
        tested, more = areas.yearly("tested")
        yearly = yearly * tested / (tested + more[row])
    return float((shares * areas.scales) @ yearly[:, : plan.years].mean(axis=-1))


def shares_by_decision(plan: Plan) -> tuple[list[tuple[str, str]], Array]:
    """Return pairs of a decision and a choice, and each pair's share of each area.

    A decision's shares add up to 1. After the areas comes one in which nothing changes.
    """
    areas, pairs, shares = plan.areas, [], []
    padded = np.pad(plan.shares, [(0, 0), (0, 1)])
    for decision in dict.fromkeys(choice.decision for choice in areas.choices):
        rows = [row for row in plan.mix.rows if areas.choices[row].decision == decision]
        if rows or (decision != STRATEGY) == plan.is_of_actions:
            rest = 1 - padded[rows].sum(axis=0)
            unchanged = areas.comparator if decision == STRATEGY else areas.keys[0]
            pairs += [(decision, key) for key in (*(areas.keys[row] for row in rows), unchanged)]
            shares += [*padded[rows], np.where(rest > ROUNDING, rest, 0.0)]
    return pairs, np.array(shares)
