"""Spreads one budget over many places, one option each."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

from models_engine.analysis.choice import is_within
from models_engine.model import Array

TIME_LIMIT_SECONDS = 10
# With more places than this, the solver takes seconds to prove the last fraction.
_MANY_PLACES = 1000
_SWITCHES_PAIRED = 1000


@dataclass(frozen=True)
class Allocation:
    choices: Array  # an option for each place
    # The most that any other choice could add. It is 0 unless the search stopped early.
    shortfall: float


def allocate(costs: Array, effects: Array, budget: float, negligible: float = 0) -> Allocation:
    """The most effect within the budget. Arrays are (options, places); some plan must fit.

    A long search is not begun for less than a `negligible` effect.
    """
    places = np.arange(costs.shape[1])
    price, choices = _price_of_money(costs, effects, budget)
    if price == 0:
        return Allocation(choices, 0.0)

    # No plan beats `ceiling` minus its options' regrets, so an option whose regret exceeds the
    # gap to the plan in hand cannot be in a better one. That leaves the solver a small problem.
    worth = effects - price * costs
    regret = worth.max(axis=0) - worth
    choices = _switch_pairs(costs, effects, budget, choices, regret)
    choices = _spend_the_rest(costs, effects, budget, choices)
    gap = worth.max(axis=0).sum() + price * budget - effects[choices, places].sum()
    extra_cost, extra_effect = costs - costs[choices, places], effects - effects[choices, places]
    options, where = np.nonzero(
        (regret <= gap * (1 + 1e-9)) & ((extra_cost < 0) | (extra_effect > 0))
    )
    if gap <= 0 or not len(options):
        return Allocation(choices, 0.0)
    if gap < negligible and len(places) > _MANY_PLACES:
        return Allocation(choices, float(gap))

    money, gain = extra_cost[options, where], extra_effect[options, where]
    # The solver's tolerances are absolute, so both rows are scaled to make them negligible.
    money_unit, gain_unit = max(np.abs(money).max(), 1e-300) / 1e6, gap / 1e3
    left = budget - costs[choices, places].sum()
    one_switch_a_place = csr_array((np.ones(len(where)), (where, np.arange(len(where)))))
    solution = milp(
        -gain / gain_unit,
        integrality=1,
        bounds=Bounds(0, 1),
        constraints=[
            LinearConstraint(one_switch_a_place, ub=1),
            LinearConstraint(money / money_unit, ub=left / money_unit),
        ],
        options={"mip_rel_gap": 0, "time_limit": TIME_LIMIT_SECONDS},
    )
    if solution.x is None:
        return Allocation(choices, float(gap))
    taken = solution.x > 0.5
    improved = choices.copy()
    improved[where[taken]] = options[taken]
    if not is_within(costs[improved, places].sum(), budget):
        return Allocation(choices, float(gain[taken].sum()))
    unproven = (solution.fun - solution.mip_dual_bound) * gain_unit
    return Allocation(improved, 0.0 if solution.success else float(min(unproven, gap)))


def _price_of_money(costs: Array, effects: Array, budget: float) -> tuple[float, Array]:
    """The lowest price, in effect per unit of cost, at which each place's best buy fits."""
    places = np.arange(costs.shape[1])

    def best_buys(price: float) -> Array:
        worth = effects - price * costs
        return np.where(worth == worth.max(axis=0), costs, np.inf).argmin(axis=0)

    def fits(price: float) -> bool:
        return bool(is_within(costs[best_buys(price), places].sum(), budget))

    if fits(0):
        return 0.0, best_buys(0)
    low, high = 1e-40, 1e40
    for _ in range(64):
        middle = np.sqrt(low * high)
        low, high = (low, middle) if fits(middle) else (middle, high)
    return float(high), best_buys(high)


def _spend_the_rest(costs: Array, effects: Array, budget: float, choices: Array) -> Array:
    """Make the most effective switch that still fits, until none does."""
    places, choices = np.arange(costs.shape[1]), choices.copy()
    while True:
        left = budget - costs[choices, places].sum()
        fits = costs - costs[choices, places] <= left
        gains = np.where(fits, effects - effects[choices, places], 0)
        option, place = np.unravel_index(gains.argmax(), gains.shape)
        if gains[option, place] <= 0:
            return choices
        choices[place] = option


def _switch_pairs(
    costs: Array, effects: Array, budget: float, choices: Array, regret: Array
) -> Array:
    """Of the switches with least regret, make the best two that fit, until no two gain."""
    places, choices = np.arange(costs.shape[1]), choices.copy()
    regret = np.where(costs == costs[choices, places], np.inf, regret)
    options, where = np.unravel_index(regret.argsort(axis=None)[:_SWITCHES_PAIRED], regret.shape)
    is_apart = where[:, None] != where
    while True:
        money = costs[options, where] - costs[choices[where], where]
        gain = effects[options, where] - effects[choices[where], where]
        fits = is_apart & (money[:, None] + money <= budget - costs[choices, places].sum())
        gains = np.where(fits, gain[:, None] + gain, 0)
        pair = list(np.unravel_index(gains.argmax(), gains.shape))
        if gains.max() <= 1e-12 * np.abs(gain).max():
            return choices
        choices[where[pair]] = options[pair]
