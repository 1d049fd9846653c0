"""Choosing one option by willingness to pay, and how sure the choice is.

Costs and effects are shaped (options, samples); one sample is a plain point estimate. More
effect is better. Ties go to the cheaper option, then to the first.
"""

import numpy as np

from models_engine.model import Array


def net_benefit(costs: Array, effects: Array, willingness_to_pay: float) -> Array:
    return willingness_to_pay * effects - costs


def best_value(costs: Array, effects: Array, willingness_to_pay: float) -> Array:
    """Each sample's option with the highest net benefit."""
    benefit = net_benefit(costs, effects, willingness_to_pay)
    return np.where(benefit == benefit.max(axis=0), costs, np.inf).argmin(axis=0)


def chances(winners: Array, options: int) -> Array:
    return np.bincount(winners, minlength=options) / len(winners)


def value_of_perfect_information(costs: Array, effects: Array, willingness_to_pay: float) -> float:
    """The mean gain from choosing in each sample, over the choice that is best on average."""
    benefit = net_benefit(costs, effects, willingness_to_pay)
    return float((benefit.max(axis=0) - benefit[benefit.mean(axis=1).argmax()]).mean())
