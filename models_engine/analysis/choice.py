"""Choosing one option by budget or by willingness to pay, and how sure the choice is.

Costs and effects are shaped (options, samples); one sample is a plain point estimate. More
effect is better. Ties go to the cheaper option, then to the first.
"""

import numpy as np

from models_engine.model import Array


def best_within(costs: Array, effects: Array, limit: Array | float) -> Array:
    """Each sample's most effective option that costs no more than the limit (at least one must)."""
    return _best(np.where(is_within(costs, limit), effects, -np.inf), costs)


def is_within(costs: Array, limit: Array | float) -> Array:
    return costs <= limit + 1e-9 * np.abs(limit)


def net_benefit(costs: Array, effects: Array, willingness_to_pay: float) -> Array:
    return willingness_to_pay * effects - costs


def best_value(costs: Array, effects: Array, willingness_to_pay: float) -> Array:
    """Each sample's option with the highest net benefit."""
    return _best(net_benefit(costs, effects, willingness_to_pay), costs)


def chances(winners: Array, options: int) -> Array:
    return np.bincount(winners, minlength=options) / len(winners)


def value_of_perfect_information(costs: Array, effects: Array, willingness_to_pay: float) -> float:
    """The mean gain from choosing in each sample, over the choice that is best on average."""
    benefit = net_benefit(costs, effects, willingness_to_pay)
    return float((benefit.max(axis=0) - benefit[benefit.mean(axis=1).argmax()]).mean())


def _best(scores: Array, costs: Array) -> Array:
    return np.where(scores == scores.max(axis=0), costs, np.inf).argmin(axis=0)
