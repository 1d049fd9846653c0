"""Chances and ranges, against a loop over the samples."""

from math import prod

import numpy as np
import pytest

from models_engine.planning import sampled
from tests.engine.planning.asking import FROM_SMEAR, WITH_CASE_FINDING, mix_of, plan_of, result_of
from tests.engine.planning.oracle import NaivePlan, Place

RANGES = {"uncertainty": {"samples": 40}}
ACTIONS, STRATEGIES = WITH_CASE_FINDING | RANGES, FROM_SMEAR | RANGES


class Sample(Place):
    """A place with one sample's totals, and the central plan's offers."""

    def __init__(self, numbered, asked):
        run, number = numbered
        super().__init__(run, asked)
        self.draws = {
            name: dict(zip(self.choices, map(float, draws[:, number]), strict=True))
            for name, draws in run.draws.items()
            if name.startswith(("cumulative_", "discounted_"))
        }

    def cash(self, key):
        share = super().cash(key) / self.choices[key].cumulative_cost
        return share * self.draws["cumulative_cost"][key]

    def cost(self, key):
        costs = self.draws[self.total + "cost"]
        return costs[key] - costs[self.now] if self.by_price else super().cost(key)

    def gain(self, key):
        lost = self.draws[self.total + self.goal]
        return lost[self.now] - lost[key]


def samples_of(result):
    return [(result, n) for n in range(result.draws["cumulative_cost"].shape[1])]


@pytest.mark.parametrize(
    ("request_", "asked"),
    [
        (ACTIONS, {"budget_change_percent": 8}),
        (ACTIONS, {"budget_change_percent": 30, "budget_years": 2, "goal": "cases"}),
        (ACTIONS, {"budget_change_percent": -4, "budget_years": 1}),
        (ACTIONS, {"per_daly": 250}),
        (STRATEGIES, {"budget_change": 300_000}),
    ],
)
def test_a_chance_counts_the_samples_whose_own_plan_has_the_action_or_a_better(request_, asked):
    result, plan = result_of(request_), plan_of(request_, **asked)
    own = [set(NaivePlan([one], asked, Sample).mix()) for one in samples_of(result)]
    central, expected = Place(result, asked), {}
    for key in mix_of(plan):
        rivals = [
            k for k, c in result.choices.items() if c.decision == result.choices[key].decision
        ]
        better = {k for k in rivals if central.gain(k) > central.gain(key)}
        counted = {key} if key == "pooled_for_molecular" else {key, *better}
        expected[key] = np.mean([bool(counted & keys) for keys in own])
    assert sampled.chances_of_being_chosen(plan) == pytest.approx(expected)
    assert min(expected.values()) < 1


@pytest.mark.parametrize("percent", [-15, 20])
def test_ranges_combine_the_actions_within_each_sample(percent):
    asked = {"budget_change_percent": percent, "budget_years": 3}
    result, plan = result_of(ACTIONS), plan_of(ACTIONS, **asked)
    central, lives, costs, over = NaivePlan([result], asked), [], [], []
    for one in (Sample(numbered, asked) for numbered in samples_of(result)):
        deaths, changes = one.draws["cumulative_deaths"], {}
        for key, share in mix_of(plan).items():
            decision = result.choices[key].decision
            changes[decision] = changes.get(decision, 1) + share * (
                deaths[key] / deaths["current"] - 1
            )
        lives.append(one.people * deaths["current"] * (1 - prod(changes.values())))
        costs.append(one.extra_cost(central.shares[central.places[0]], central.cuts))
        over.append(costs[-1] > percent / 100 * one.people * one.cash("current"))
    assert sampled.range_averted(plan, "deaths") == pytest.approx(np.percentile(lives, [2.5, 97.5]))
    assert sampled.range_of_cost(plan) == pytest.approx(np.percentile(costs, [2.5, 97.5]))
    assert 0 < sampled.chance_over_budget(plan) == np.mean(over) < 1


def test_a_phased_plan_has_a_range_only_for_its_first_years_cost():
    asked = {"option": "xpert_all", "reach_by": 2028}
    phased = plan_of(STRATEGIES, **asked)
    assert sampled.range_of_cost(phased) is sampled.range_averted(phased, "deaths") is None
    at_once = sampled.range_of_cost(plan_of(STRATEGIES, option="xpert_all", budget_years=1))
    first_year = sampled.range_of_cost(plan_of(STRATEGIES, budget_years=1, **asked))
    assert first_year == pytest.approx(np.divide(at_once, 2))
