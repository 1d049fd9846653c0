import numpy as np
import pytest
from scipy.stats import rankdata

from models_engine.analysis.prcc import prcc
from models_engine.analysis.sampling import latin_hypercube


def by_residuals(inputs, outcome, index):
    ranks = rankdata(inputs, axis=1)
    others = np.vstack([np.delete(ranks, index, axis=0), np.ones(len(outcome))]).T
    residuals = [
        row - others @ np.linalg.lstsq(others, row)[0] for row in (ranks[index], rankdata(outcome))
    ]
    return np.corrcoef(*residuals)[0, 1]


def test_matches_the_definition_by_residuals_with_ties():
    inputs = np.round(np.random.default_rng(1).random((4, 150)), 1)
    outcome = inputs[0] * inputs[1] - inputs[2] ** 2
    expected = [by_residuals(inputs, outcome, index) for index in range(4)]
    assert prcc(inputs, outcome[None])[0] == pytest.approx(expected)


def test_signs_and_an_idle_input():
    x = latin_hypercube(3, 5000, 1)
    rising, falling, idle = prcc(x, np.exp(x[0] - x[1])[None])[0]
    assert rising > 0.95
    assert falling < -0.95
    assert abs(idle) < 0.05


def test_a_monotone_function_of_one_input_gives_one():
    x = latin_hypercube(3, 500, 1)
    assert prcc(x, x[:1] ** 3)[0] == pytest.approx([1, 0, 0], abs=1e-6)


def test_what_does_not_vary_has_no_coefficient():
    x = latin_hypercube(2, 100, 1).copy()
    x[1] = 4
    found = prcc(x, np.array([x[0], 250 + 1e-9 * x[0]]))
    assert np.isnan(found).tolist() == [[False, True], [True, True]]


def test_too_few_samples_are_refused():
    with pytest.raises(ValueError, match="more than 7 samples"):
        prcc(latin_hypercube(5, 7, 1), np.ones((1, 7)))
