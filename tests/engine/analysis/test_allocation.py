from itertools import product

import numpy as np
import pytest

from models_engine.analysis.allocation import allocate


@pytest.mark.parametrize("seed", range(60))
def test_against_brute_force(seed):
    rng = np.random.default_rng(seed)
    options, places = 4, 6
    sizes = 10 ** rng.uniform(0, 3 * (seed % 2), places)
    costs, effects = rng.integers(-2, 12, (2, options, places)) * sizes
    costs, effects = costs * 10.0 ** (seed % 9), effects / 10.0 ** (seed % 5)
    costs[0] = effects[0] = 0
    budget = (seed % 4) / 6 * costs.max(axis=0).sum()
    if seed % 8 == 0:
        budget = 0.6 * costs.min(axis=0).sum()  # a cut

    plans, each = np.array(list(product(range(options), repeat=places))), np.arange(places)
    fits = costs[plans, each].sum(axis=1) <= budget + 1e-12 * abs(budget)
    found = allocate(costs, effects, budget)
    assert costs[found.choices, each].sum() <= budget + 1e-9 * abs(budget)
    assert effects[found.choices, each].sum() == pytest.approx(
        effects[plans, each].sum(axis=1)[fits].max(), rel=1e-9
    )
    assert found.shortfall == 0


def test_beats_buying_the_best_ratio_first():
    costs, effects = np.array([[0, 0, 0], [6.0, 5, 5]]), np.array([[0, 0, 0], [7.0, 5, 5]])
    assert allocate(costs, effects, 10).choices.tolist() == [0, 1, 1]


def test_a_long_search_is_not_begun_for_a_negligible_gain():
    costs = np.array([np.zeros(3000), np.random.default_rng(1).uniform(1, 2, 3000)])
    found = allocate(costs, costs / 10, 1000, negligible=1)
    spent = costs[found.choices, np.arange(3000)].sum()
    assert 998 < spent < 1000
    assert found.shortfall == pytest.approx((1000 - spent) / 10)
