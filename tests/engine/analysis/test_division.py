from itertools import product

import numpy as np
import pytest
from scipy.optimize import linprog

from models_engine.analysis.division import best_division, best_single

# Every division of twenty parts between four options.
GRID = np.array([(*p, 20 - sum(p)) for p in product(range(21), repeat=3) if sum(p) <= 20]) / 20


def problems(options):
    random = np.random.default_rng(options)
    for _ in range(150):
        # Small whole numbers, so that ties are common.
        costs, effects = random.integers(-6, 7, (2, options)).astype(float)
        yield costs, effects, random.integers(-14, 15) / 2


def test_no_division_on_a_grid_does_better():
    for costs, effects, limit in problems(4):
        shares, affordable = best_division(costs, effects, limit), GRID @ costs <= limit + 1e-12
        assert (shares is not None) == affordable.any()
        if shares is not None:
            assert shares.sum() == pytest.approx(1)
            assert shares.min() >= 0
            assert shares @ costs <= limit + 1e-12
            assert shares @ effects >= (GRID @ effects)[affordable].max() - 1e-12


def test_it_agrees_with_a_general_solver():
    for costs, effects, limit in problems(12):
        solved = linprog(-effects, [costs], [limit], [np.ones(12)], [1])
        shares = best_division(costs, effects, limit)
        assert (shares is not None) == solved.success
        if solved.success:
            assert shares @ effects == pytest.approx(-solved.fun, abs=1e-9)


def test_money_that_buys_nothing_more_is_not_spent():
    costs, effects = np.array([5.0, 9, 7, 7, 20]), np.array([0.0, 3, 3, 3, 3])
    assert best_division(costs, effects, 15).tolist() == [0, 0, 1, 0, 0]


def test_a_budget_that_is_short_only_by_rounding_buys_the_option_whole():
    costs, effects = np.array([0.1, 0.1 + 0.2]), np.array([0.0, 1])
    assert best_division(costs, effects, 0.3).tolist() == [0, 1]
    assert best_single(costs, effects, 0.29) == 0
