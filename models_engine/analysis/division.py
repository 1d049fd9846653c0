"""The best division of one population between options, for one budget.

This is a linear programme with two constraints (the budget, and shares that add up to 1), so one
of its best answers uses at most two options. Trying every option and every pair is exact.
"""

import numpy as np

from models_engine.model import Array

# Differences below this share of the largest value are rounding.
_ROUNDING = 1e-9


def best_division(costs: Array, effects: Array, limit: float) -> Array | None:
    """Each option's share, or None if every option costs more than the limit.

    More effect is better. Ties go to one option over two, then to the cheaper, then to the first.
    """
    single = best_single(costs, effects, limit)
    if single is None:
        return None
    shares = np.zeros(len(costs))
    shares[single] = 1
    fits = _fits(costs, limit)
    cheap, dear = np.nonzero(fits[:, None] & ~fits)
    if not len(dear):
        return shares
    share = np.maximum(limit - costs[cheap], 0) / (costs[dear] - costs[cheap])
    mixed = effects[cheap] + share * (effects[dear] - effects[cheap])
    pair = mixed.argmax()
    if mixed[pair] > effects[single] + _slack(effects):
        shares[single] = 0
        shares[[cheap[pair], dear[pair]]] = 1 - share[pair], share[pair]
    return shares


def best_single(costs: Array, effects: Array, limit: float) -> int | None:
    fits = _fits(costs, limit)
    if not fits.any():
        return None
    is_best = fits & (effects >= effects[fits].max() - _slack(effects))
    return int(np.argmax(is_best & (costs <= costs[is_best].min() + _slack(costs))))


def _fits(costs: Array, limit: float) -> Array:
    return costs <= limit + _slack(costs)


def _slack(values: Array) -> float:
    return _ROUNDING * float(np.abs(values).max())
