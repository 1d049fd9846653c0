"""Plans against the reference values, and against a naive reading of the rules."""

import json
from collections import defaultdict
from pathlib import Path
from urllib.parse import parse_qsl

import pytest

from models_engine.planning.entries import funded, next_steps
from tests.engine.planning.asking import (
    DISTRICTS,
    FROM_SMEAR,
    MUCH_TESTING,
    NO_CASE_FINDING,
    OWN_STRATEGY,
    POOR_TEST,
    UNLIKE_PLACES,
    WITH_CASE_FINDING,
    changed,
    each_alone,
    mix_of,
    plan_of,
    result_of,
)
from tests.engine.planning.oracle import NaivePlan

REFERENCE = json.loads(
    (Path(__file__).parents[1] / "diagnostics/reference/actions.json").read_text("utf-8")
)


@pytest.mark.parametrize("name", [name for name in REFERENCE if "plans" in REFERENCE[name]])
def test_the_reference_plans(name):
    for query, expected in REFERENCE[name]["plans"].items():
        plan = plan_of(REFERENCE[name]["request"], **dict(parse_qsl(query)))
        shares = {entry.key: entry.share for entry in funded(plan)}
        assert shares == pytest.approx(expected["shares"], abs=0.005), query
        for effect, averted in expected["averted"].items():
            assert plan.averted(effect) == pytest.approx(averted, rel=1e-3), query
        extra = pytest.approx(expected["extra_cost"], rel=1e-3, abs=1e-6 * plan.cost_now)
        assert plan.extra_cost(plan.request.years) == extra, query


FREE = dict.fromkeys(result_of(WITH_CASE_FINDING).request.prices(), 0)
REQUESTS = {
    "from today": WITH_CASE_FINDING,
    "much testing": MUCH_TESTING,
    "no case finding": NO_CASE_FINDING,
    "own strategy": OWN_STRATEGY,
    "poor test": POOR_TEST,
    "from smear": FROM_SMEAR,
    "no HIV or MDR": changed(MUCH_TESTING, setting={"hiv_among_tb_percent": 0, "mdr_percent": 0}),
    "smear only": changed(WITH_CASE_FINDING, programme={"molecular_percent": 0}),
    "no smear": changed(WITH_CASE_FINDING, programme={"molecular_percent": 100}),
    "free tests": changed(WITH_CASE_FINDING, costs={"molecular_on_site": 0, "lam": 0, "pool": 0}),
    "all free": changed(WITH_CASE_FINDING, costs=FREE),
    "one year": WITH_CASE_FINDING | {"years": 1},
    "own cuts": changed(MUCH_TESTING, case_finding={"less_testing": {"cut_percents": [50, 10]}}),
    "districts": DISTRICTS,
    "unlike places": UNLIKE_PLACES,
    "places, no case finding": UNLIKE_PLACES | {"case_finding": None, "discount_percent": 3},
    "places from smear": {"model": "places", "places": DISTRICTS["places"]},
}
BUDGETS = [
    *({"budget_change_percent": percent} for percent in (-95, -22, -7, -1, 0, 3, 12, 45, 3000)),
    {"budget_change": 4000},
    {"budget_change": -90_000, "period": "horizon"},
    {"per_daly": 60},
    {"per_daly": 900},
]


def variations(result):
    request, options = result.request, list(result.strategies)
    yield {}
    yield {"goal": "cases", "among": "all", "budget_years": 1}
    yield {"goal": "mdr_cases", "budget_years": min(3, request.years)}
    yield {"goal": "deaths", "among": "xpert"}
    yield {"among": f"only-{options[-1]}"}
    yield {"comparator": options[-2], "budget_years": min(2, request.years)}
    yield {"comparator": options[3], "among": "all", "without": options[-2]}
    if result.actions:
        yield {"without": "swab,less_testing,hiv_molecular_and_lam"}
        yield {"without": "molecular_all,high_risk_screening,pool,contacts", "goal": "deaths"}
        yield {"without": "smear_sites,molecular_sites,hiv,screening", "goal": "mdr_cases"}
        yield {"without": "smear_sites,molecular_sites,hiv,screening_xray,contacts"}


@pytest.mark.parametrize(("turn", "request_"), list(enumerate(REQUESTS.values())), ids=REQUESTS)
def test_plans_follow_the_rules(turn, request_):
    alone = each_alone(request_)
    for n, variation in enumerate(variations(result_of(request_))):
        # Each variation gets a quarter of the budgets, to keep the test quick.
        for budget in BUDGETS[(n + turn) % 4 :: 4]:
            asked = variation | budget
            plan, naive = plan_of(request_, **asked), NaivePlan(alone, asked)
            for area in range(len(alone)):
                assert mix_of(plan, area) == pytest.approx(naive.mix(area), abs=1e-4), asked
            assert plan.fits == naive.fits, asked
            extra = pytest.approx(naive.extra_cost(), abs=1e-6 * naive.cost_now)
            assert plan.extra_cost() == extra, asked
            for effect in ("cases", "mdr_cases", "deaths", "dalys"):
                averted = pytest.approx(naive.averted(effect), rel=1e-4, abs=1e-3)
                assert plan.averted(effect) == averted, asked


@pytest.mark.parametrize("percent", [-12, 18])
@pytest.mark.parametrize("among", ["harmless", "all"])
@pytest.mark.parametrize("without", ["none", "molecular_on_site,swab,lam"])
@pytest.mark.parametrize(
    "request_", [MUCH_TESTING, UNLIKE_PLACES, POOR_TEST], ids=["one", "many", "poor test"]
)
def test_funded_and_next_follow_the_order_of_the_steps(request_, without, among, percent):
    asked = {"budget_change_percent": percent, "among": among, "without": without}
    plan, naive = plan_of(request_, **asked), NaivePlan(each_alone(request_), asked)
    keys = [entry.key for entry in funded(plan)]
    stepped_to = [key for key in dict.fromkeys(step.after for step in naive.taken) if key in keys]
    assert keys[: len(stepped_to)] == stepped_to
    assert keys[len(keys) - len(naive.cuts) :] == list(naive.cuts)

    costs, replaced = defaultdict(float), defaultdict(set)
    for step, part in naive.next:
        costs[step.decision, step.after] += part * naive.cost_of(step)
        replaced[step.decision, step.after].add(step.before)
    # Steps back from a harmful choice come first.
    entries = next_steps(plan)[-len(costs) :]
    assert [(entry.decision, entry.key) for entry in entries] == list(costs)
    assert [entry.cost for entry in entries] == pytest.approx(list(costs.values()), rel=1e-4)
    assert all(entry.replaces in replaced[entry.decision, entry.key] for entry in entries)
    assert all(0 < entry.share <= 1 + 1e-9 for entry in entries)


def test_steps_back_to_today_are_an_entry_for_each_decision():
    steps = next_steps(plan_of(POOR_TEST, budget_change_percent=-99, without="pool,swab,lam"))
    back = {step.decision: (step.replaces, step.share) for step in steps if step.key == "current"}
    assert len(back) > 1
    assert back == {decision: (f"thrift.{decision}", 1) for decision in back}
