"""What the samples of a run with ranges say about its plan. Samples keep totals, and no years."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from models_engine.analysis.sampling import central_range
from models_engine.diagnostics.inputs.actions import POOLING
from models_engine.diagnostics.projection.horizon_figures import total_name
from models_engine.diagnostics.result import START_UP, Interval
from models_engine.diagnostics.uncertainty.summary import intervals
from models_engine.model import Array
from models_engine.planning.areas import Areas
from models_engine.planning.combine import Mix
from models_engine.planning.plan import Plan
from models_engine.planning.steps import Ladder
from models_engine.planning.tornado import at_each_end


def ranges(areas: Areas) -> dict[str, dict[str, Interval | None]]:
    """Return each choice's ranges per 100,000 people, with changes from the comparator."""
    found, draws = areas.uncertainty, areas.result.draws
    if found and areas.comparator == areas.request.comparator:
        return found.strategies | found.actions
    return intervals(draws, areas.keys, areas.comparator) if found and draws else {}


def chances_of_being_chosen(plan: Plan) -> dict[str, float]:
    """Return how often a sample's own plan funds each choice, or a better one in its decision."""
    if plan.taken is None or not plan.areas.uncertainty:
        return {}
    areas = plan.areas
    is_funded = _plans_for(plan, partial(_draws, plan)) > 0
    gains, found = plan.ladder.gains[:, 0, 0], {}
    for row in plan.mix.rows:
        better = [n for n in areas.rows_of(areas.choices[row].decision) if gains[n] > gains[row]]
        rows = [row] if areas.keys[row] == POOLING else [row, *better]
        found[areas.keys[row]] = float(is_funded[rows].any(axis=0).mean())
    return found


def most_decisive_input(plan: Plan) -> str | None:
    """Return the name of the input that moves most of the plan's money, at an end of its range."""
    found = plan.areas.uncertainty
    if plan.taken is None or not (found and found.inputs):
        return None

    def at_ends(outcome: str) -> Array:
        figures = at_each_end(plan.areas, outcome)
        # An end at which the model could not be fitted changes nothing.
        return np.where(np.isnan(figures), plan.areas.stored(outcome), figures)

    moved = np.abs(plan.ladder.costs[:, 0, 0]) @ np.abs(_plans_for(plan, at_ends) - plan.shares)
    return str(found.inputs[moved.argmax() // 2].label) if moved.any() else None


def chances_by_price(plan: Plan, prices: Sequence[float]) -> tuple[Array, Array]:
    """Return how often each choice is in the best plan at each price for a DALY.

    With it comes the worth of being sure at each price, for the whole population.
    """
    areas = plan.areas
    costs, lost = (_draws(plan, total_name(plan.request, name)) for name in ("cost", "dalys"))
    costs, gains = costs - costs[areas.now], lost[areas.now] - lost
    each = Ladder(areas, plan.offers, costs[:, None], gains[:, None], may_cut=False)
    cost, gain = (one.mean(axis=1)[:, None, None] for one in (costs, gains))
    on_average, chances, worth = replace(each, costs=cost, gains=gain), [], []
    for price in prices:
        best, usual = (ladder.at_price(price).shares[:, 0] for ladder in (each, on_average))
        chances.append(best.mean(axis=1))
        worth.append(((best - usual) * (price * gains - costs)).sum(axis=0).mean())
    return np.transpose(chances), np.maximum(worth, 0) * areas.scales[0]


def _plans_for(plan: Plan, figures: Callable[[str], Array]) -> Array:
    """Return the shares that each sample's own plan would have, by (choice, sample).

    `figures` gives an outcome in each sample.
    """
    if plan.is_by_price:
        costs = figures(total_name(plan.request, "cost"))
    else:
        costs = figures("cumulative_cost") * _share_in_the_budgets_years(plan)
    now, lost = plan.areas.now, figures(total_name(plan.request, plan.goal))
    ladder = replace(
        plan.ladder, costs=(costs - costs[now])[:, None], gains=(lost[now] - lost)[:, None]
    )
    return plan.choose(ladder, costs[now] * plan.areas.scales[0]).shares[:, 0]


def range_averted(plan: Plan, effect: str) -> tuple[float, float] | None:
    """Return the range of what the plan averts. A phased plan has none."""
    if not plan.areas.uncertainty or plan.mix.phased:
        return None
    return _range(-_change(plan, effect, _draws(plan, total_name(plan.request, effect))))


def range_of_cost(plan: Plan) -> tuple[float, float] | None:
    """Return the range of the extra cash in the budget's years."""
    extra = _extra_cost(plan)
    return None if extra is None else _range(extra)


def chance_over_budget(plan: Plan) -> float | None:
    if plan.budget is None or (extra := _extra_cost(plan)) is None:
        return None
    before = _cash(plan)[plan.areas.now] * plan.areas.scales[0]
    # Samples are stored to seven digits.
    return float((extra > plan.budget.total_if(before) + 1e-6 * before).mean())


def _extra_cost(plan: Plan) -> Array | None:
    """Return the extra cash in each sample. A phased plan has it only for its first year."""
    if not plan.areas.uncertainty or (plan.mix.phased and plan.years > 1):
        return None
    once = plan.areas.series(f"used.{START_UP}")[..., 0]
    running = _change(plan, "cost", _cash(plan) - once)
    return running + _change(plan, f"used.{START_UP}", once)


def _change(plan: Plan, name: str, draws: Array) -> Array:
    """Return the plan's change to a total in each sample, for the whole population."""
    areas, shares = plan.areas, plan.shares.copy()
    shares[plan.mix.phased] /= plan.mix.phases
    before = draws[areas.now, :, None]
    change = Mix(areas, shares).together(name, before, draws[..., None] - before)
    return change[:, 0] * areas.scales[0]


def _cash(plan: Plan) -> Array:
    if plan.years == 1:
        return _draws(plan, "cost_year_1")
    return _draws(plan, "cumulative_cost") * _share_in_the_budgets_years(plan)


def _share_in_the_budgets_years(plan: Plan) -> Array:
    totals, (before, change) = plan.areas.stored("cumulative_cost"), plan.areas.cash(plan.years)
    return np.divide(before + change, totals, np.ones_like(totals), where=totals != 0)


def _draws(plan: Plan, outcome: str) -> Array:
    assert plan.areas.result.draws
    return plan.areas.result.draws[outcome].astype(float)


def _range(values: Array) -> tuple[float, float]:
    low, _median, high = central_range(values[None])[:, 0]
    return float(low) + 0.0, float(high) + 0.0
