from fractions import Fraction
from itertools import permutations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models_engine.analysis.frontier import efficient, standings


def of(*pairs):
    keyed = dict(zip("abcdefghij", pairs, strict=False))
    return standings({k: p[0] for k, p in keyed.items()}, {k: p[1] for k, p in keyed.items()})


def test_the_textbook_example():
    found = of((5000, 1), (12000, 1.5), (10000, 2), (25000, 3), (35000, 4), (55000, 5))
    assert (found["b"].status, found["b"].versus) == ("dominated", ["c"])
    assert (found["d"].status, found["d"].versus) == ("extendedly_dominated", ["c", "e"])
    assert [found[key].ratio for key in efficient(found)] == [None, 5000, 12500, 20000]


@pytest.mark.parametrize(
    ("pairs", "expected"),
    [
        pytest.param([(5, 1), (1, 9), (3, 2)], "b", id="one beats all"),
        pytest.param([(2, 1), (1, 1), (3, 1)], "b", id="equal effects"),
        pytest.param([(1, 1), (2, 2), (2, 2), (1, 1)], "ab", id="exact ties"),
        pytest.param([(0, 0), (0.1, 0.3), (0.2, 0.6), (0.3, 0.9)], "abcd", id="collinear"),
        pytest.param([(0, 0), (10, 1), (21, 2), (33, 3), (34, 30)], "ae", id="several extended"),
        pytest.param([(0, 1), (0, 3), (0, 2)], "b", id="all costs zero"),
        pytest.param([(1, 0.3), (2, 0.1 + 0.2)], "a", id="rounding is no effect"),
        pytest.param([(4, 4)], "a", id="alone"),
    ],
)
def test_edge_cases(pairs, expected):
    assert "".join(efficient(of(*pairs))) == expected


def by_brute_force(pairs, index):
    cost, effect = pairs[index]
    if any(c <= cost and e >= effect and (c, e) != (cost, effect) for c, e in pairs):
        return "dominated"
    for (c1, e1), (c2, e2) in permutations(pairs, 2):
        if e1 < effect < e2 and c1 + Fraction(effect - e1, e2 - e1) * (c2 - c1) < cost:
            return "tied" if pairs[index] in pairs[:index] else "extendedly_dominated"
    return "tied" if pairs[index] in pairs[:index] else "efficient"


@settings(derandomize=True, max_examples=1000, database=None, deadline=None)
@given(st.lists(st.tuples(st.integers(-4, 8), st.integers(-4, 8)), min_size=1, max_size=10))
def test_against_brute_force(pairs):
    found = of(*pairs)
    for index, key in enumerate(sorted(found)):
        assert found[key].status == by_brute_force(pairs, index)
        assert found[key].ratio is None or found[key].ratio > 0
