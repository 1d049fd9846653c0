import numpy as np
import pytest
from scipy import stats

from models_engine.analysis.sampling import central_range, latin_hypercube, spread, triangular


def test_every_stratum_holds_one_sample():
    for row in latin_hypercube(5, 200, seed=3):
        assert sorted(np.floor(row * 200)) == list(range(200))


def test_the_seed_decides_the_design():
    first = latin_hypercube(3, 50, 1).copy()
    for seed in range(2, 6):  # pushes the first out of the cache
        assert not np.array_equal(first, latin_hypercube(3, 50, seed))
    assert np.array_equal(first, latin_hypercube(3, 50, 1))


def test_known_moments_are_recovered():
    x, y, z = latin_hypercube(3, 10_000, 1)
    assert (x + y**2 + np.exp(z)).mean() == pytest.approx(1 / 2 + 1 / 3 + np.e - 1, abs=1e-5)
    assert (x * y).mean() == pytest.approx(1 / 4, abs=3e-3)


@pytest.mark.parametrize("mode", [2, 3, 7])
def test_triangular_matches_scipy(mode):
    quantiles = np.linspace(0, 1, 41)
    expected = stats.triang.ppf(quantiles, (mode - 2) / 5, loc=2, scale=5)
    assert triangular(quantiles, 2, mode, 7) == pytest.approx(expected)


def test_a_proportion_varies_by_its_distance_to_the_nearer_end():
    assert spread(0.98, 0.1, is_proportion=True) == pytest.approx((0.978, 0.982))
    assert spread(0.2, 0.5, is_proportion=True) == pytest.approx((0.1, 0.3))
    assert spread(0.98, 0.5, is_proportion=False) == pytest.approx((0.49, 1.47))


@pytest.mark.parametrize("count", [1, 2, 77, 1000])
def test_central_range_matches_numpy(count):
    samples = np.random.default_rng(0).normal(size=(4, count))
    assert central_range(samples) == pytest.approx(np.percentile(samples, [2.5, 50, 97.5], axis=1))
