from itertools import product

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

from models_engine.analysis.allocation import NEGLIGIBLE_SHARE, allocate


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


@pytest.mark.parametrize("places", [60, 3000])
def test_among_like_places_the_search_stops_when_little_is_at_stake(places):
    costs = np.array([np.zeros(places), np.random.default_rng(1).uniform(1, 2, places)])
    budget = places / 3
    found = allocate(costs, costs / 10, budget)
    left = budget - costs[found.choices, np.arange(places)].sum()
    assert 0 < left < NEGLIGIBLE_SHARE * budget
    assert found.shortfall == pytest.approx(left / 10, rel=1e-3)


@pytest.mark.parametrize("spread", [0, 0.02, 0.5])
def test_against_scipys_solver(spread):
    rng, places = np.random.default_rng(2), 25
    usual = np.array([[0, 1, 3, 4.5, 9], [0, 4, 7, 8.1, 11]])[..., None]
    costs, effects = usual * np.exp(rng.normal(0, spread, (2, 5, places)))
    limits = [
        LinearConstraint(np.tile(np.eye(places), 5), 1, 1),
        LinearConstraint(costs.ravel(), ub=61.7),
    ]
    best = -milp(-effects.ravel(), integrality=1, constraints=limits).fun
    chosen = allocate(costs, effects, 61.7).choices, np.arange(places)
    assert costs[chosen].sum() <= 61.7
    assert effects[chosen].sum() >= best * (1 - NEGLIGIBLE_SHARE)
