import numpy as np
import pytest

from models_engine.analysis import choice

COSTS = np.array([[0.0, 0.0], [10, 10], [10, 4]])
EFFECTS = np.array([[0.0, 0.0], [3, 0], [1, 0]])


def test_ties_go_to_the_cheaper_option():
    costs, effects = np.array([[10.0], [0]]), np.array([[2.0], [0]])
    assert choice.best_value(costs, effects, 5).tolist() == [1]
    assert choice.best_value(costs, effects, 5.01).tolist() == [0]


def test_chances_and_the_value_of_information_by_hand():
    # Net benefits at 10 are (0, 0), (20, -10) and (0, -4): knowing the sample gains 10 in one.
    assert choice.chances(choice.best_value(COSTS, EFFECTS, 10), 3).tolist() == [0.5, 0.5, 0]
    assert choice.value_of_perfect_information(COSTS, EFFECTS, 10) == pytest.approx(5)
    assert choice.value_of_perfect_information(COSTS, EFFECTS, 0) == 0
