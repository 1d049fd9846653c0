"""Spreads one budget over many places, one option each: a multiple-choice knapsack.

A price on money gives a plan that nearly spends the budget. The search then tries the other
options of one place after another, starting with those nearest to that price. It keeps only the
partial plans that could still beat the best so far.
"""

from dataclasses import dataclass

import numpy as np

from models_engine.analysis.choice import is_within
from models_engine.model import Array

# The search stops once no other choice could add more than this share of the effect.
NEGLIGIBLE_SHARE = 1e-4
# A search of fewer partial plans than this takes no time, and is finished exactly.
_QUICK_SEARCH = 20_000
# Limits on work, unlike one on time, give every reader the same plan.
_MOST_KEPT, _LONGEST_SEARCH = 2_000, 2_000_000


@dataclass(frozen=True)
class Allocation:
    choices: Array  # an option for each place
    # The most that any other choice could add. It is 0 unless the search stopped early.
    shortfall: float


def allocate(costs: Array, effects: Array, budget: float) -> Allocation:
    """Return the most effect within the budget. Arrays are (options, places); a plan must fit."""
    places = np.arange(costs.shape[1])
    choices = _best_buys_that_fit(costs, effects, budget)
    money, gain = costs - costs[choices, places], effects - effects[choices, places]
    left = max(budget + 1e-13 * abs(budget) - costs[choices, places].sum(), 0)
    negligible = NEGLIGIBLE_SHARE * np.abs(effects[choices, places]).sum()
    order, rates_up, rates_down = _search_order(money, gain)

    spent, gained = np.zeros((2, 1))
    history: list[tuple[Array, Array]] = []  # each partial plan's parent and last option
    best, best_at, work = 0.0, (0, 0, 0), 0
    ceiling = blur = 0.0  # the most that a dropped plan might reach, and that thinning has cost
    for step, place in enumerate(order):
        options = np.flatnonzero((money[:, place] < 0) | (gain[:, place] > 0))
        options = np.append(choices[place], options)
        spent = (spent[:, None] + money[options, place]).ravel()
        gained = (gained[:, None] + gain[options, place]).ravel()
        work += len(spent)
        top = int(np.where(spent <= left, gained, -np.inf).argmax())
        if spent[top] <= left and gained[top] > best:
            best, best_at = gained[top], (step, top // len(options), options[top % len(options)])
        rates = np.where(spent <= left, rates_up[step + 1], rates_down[step + 1])
        bounds = gained + (left - spent) * rates
        worth_finding = best + (negligible if work > _QUICK_SEARCH else 0)
        is_hopeful = (bounds > worth_finding) & (work < _LONGEST_SEARCH)
        ceiling = max(ceiling, bounds[~is_hopeful].max(initial=0))
        if not is_hopeful.any():
            break
        kept, lost = _thinned(np.flatnonzero(is_hopeful), spent, gained)
        blur += lost
        history.append((kept // len(options), options[kept % len(options)]))
        spent, gained = spent[kept], gained[kept]

    if best > 0:
        last, parent, choices[order[best_at[0]]] = best_at
        for step in reversed(range(last)):
            parent, choices[order[step]] = (column[parent] for column in history[step])
    reachable = min(max(ceiling, best) + blur, left * rates_up[0])
    return Allocation(choices, float(max(reachable - best, 0)))


def _thinned(kept: Array, spent: Array, gained: Array) -> tuple[Array, float]:
    """Return the partial plans to go on with, and the most that leaving out others can cost."""
    kept = kept[np.lexsort((-gained[kept], spent[kept]))]
    # One that gains no more than a cheaper one can never do better than it.
    kept = kept[gained[kept] > np.maximum.accumulate(np.append(-np.inf, gained[kept]))[:-1]]
    if len(kept) <= _MOST_KEPT:
        return kept, 0.0
    # Of those that gain nearly the same, the cheapest stands for all.
    levels = np.linspace(gained[kept[0]], gained[kept[-1]], _MOST_KEPT)
    return kept[np.unique(np.searchsorted(gained[kept], levels))], levels[1] - levels[0]


def _search_order(money: Array, gain: Array) -> tuple[Array, Array, Array]:
    """Return the places in turn, and the best rates at which those still to come trade money.

    The first rate is the most gained for a unit spent, and the second the least lost for one saved.
    """
    rates = np.divide(gain, money, np.zeros_like(gain), where=money != 0)
    up = np.where(money > 0, rates, 0).max(axis=0, initial=0)
    down = np.where(money < 0, rates, np.inf).min(axis=0)
    # Places that could spend more and places that could save take turns.
    ranks = [np.argsort(np.argsort(one, kind="stable")) for one in (-up, down)]
    order = np.argsort(np.minimum(*ranks), kind="stable")
    backwards = order[::-1]
    return (
        order,
        np.maximum.accumulate(np.append(0, up[backwards]))[::-1],
        np.minimum.accumulate(np.append(np.inf, down[backwards]))[::-1],
    )


def _best_buys_that_fit(costs: Array, effects: Array, budget: float) -> Array:
    """Return each place's best buy at the lowest price, in effect per unit of cost, that fits."""
    places = np.arange(costs.shape[1])

    def best_buys(price: float) -> Array:
        worth = effects - price * costs
        return np.where(worth == worth.max(axis=0), costs, np.inf).argmin(axis=0)

    def fits(price: float) -> bool:
        return bool(is_within(costs[best_buys(price), places].sum(), budget))

    if fits(0):
        return best_buys(0)
    low, high = 1e-40, 1e40
    for _ in range(52):
        middle = np.sqrt(low * high)
        low, high = (low, middle) if fits(middle) else (middle, high)
    # Like places all change at the same price, so as many of them change as the budget allows.
    cheaper, dearer = best_buys(high), best_buys(low)
    added = np.cumsum(costs[dearer, places] - costs[cheaper, places])
    return np.where(added <= budget - costs[cheaper, places].sum(), dearer, cheaper)
