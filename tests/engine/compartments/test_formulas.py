import operator

import numpy as np
import pytest

from models_engine.compartments.formulas import Formula, larger, ratio, record
from tests.engine.formulas import evaluate

A, B = Formula("a"), Formula("b")


@pytest.mark.parametrize("seed", range(20))
def test_a_tape_gives_what_the_same_arithmetic_gives_on_numbers(seed):
    random = np.random.default_rng(seed)
    values = [(A, 1.7), (B, -0.4), (0.0, 0.0), (1.0, 1.0), (2.5, 2.5)]
    for _ in range(40):
        apply = random.choice([operator.add, operator.sub, operator.mul, ratio, larger])
        left, right = (values[n] for n in random.integers(len(values), size=2))
        values.append((apply(left[0], right[0]), apply(left[1], right[1])))
    for formula, number in values:
        assert evaluate(formula, {"a": 1.7, "b": -0.4})[0] == number


def test_a_share_of_nothing_is_nothing():
    assert evaluate(ratio(A, B), {"a": 3, "b": [0, 2]})[:2].tolist() == [0, 1.5]


def test_equal_formulas_share_a_slot():
    tape, inputs, slots = record([A * B + 2, A * B + 2, 0 * A + B], ["b"])
    assert (len(tape.steps), inputs) == (2, ["a"])
    assert (slots[0], slots[2]) == (slots[1], 0)
