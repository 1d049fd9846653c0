import pytest

from models_engine import compare, run
from models_engine.planning import prices, sampled
from models_engine.planning.areas import Areas
from models_engine.planning.break_even import break_evens
from tests.engine.planning.asking import DISTRICTS, mix_of, plan_of, result_of
from tests.examples import HIGH_INCIDENCE, XRAY, XRAY_THEN_ULTRA

FROM_SMEAR = {
    "discount_percent": 3,
    "rollouts": [{"strategy": "xpert_all", "years": 2, "start_up_cost": 900}],
    **XRAY_THEN_ULTRA,
}
FROM_TODAY = {"discount_percent": 5, "programme": {"molecular_percent": 30}, "case_finding": {}}


def assert_same_costs(ours, full):
    assert ours.request.prices() == full.request.prices()
    assert ours.frontier == full.frontier
    for key, strategy in full.choices.items():
        one = ours.choices[key]
        for name in ("cost_year_1", "cumulative_cost", "discounted_cost", "spending"):
            assert getattr(one, name) == pytest.approx(getattr(strategy, name), rel=1e-9)
        assert one.yearly["cost"] == pytest.approx(strategy.yearly["cost"], rel=1e-9)
        # Rates at an instant are estimated from the year's quantities.
        if strategy.decision == "strategy":
            assert one.cost_rate_end == pytest.approx(strategy.cost_rate_end, rel=0.02)


def test_new_prices_give_the_costs_of_a_full_run_from_smear():
    costs = {"xpert": 6, "second_line": 2500}
    tests = [XRAY | {"price": 9}, XRAY_THEN_ULTRA["custom_tests"][1]]
    full = compare(HIGH_INCIDENCE, **FROM_SMEAR | {"costs": costs, "custom_tests": tests})
    stored = compare(HIGH_INCIDENCE, **FROM_SMEAR)
    assert_same_costs(prices.with_prices(stored, costs | {"xray_cad": 9}), full)
    assert stored.request.costs.xpert == 15


def test_new_prices_give_the_costs_of_a_full_run_from_today():
    costs = {"molecular": 9, "first_line": 150, "smear": 0, "screening_xray": 2}
    costs |= {"pool": 1, "preventive_course": 30, "visit": 7}
    stored = compare(HIGH_INCIDENCE, **FROM_TODAY)
    assert_same_costs(
        prices.with_prices(stored, costs), compare(HIGH_INCIDENCE, **FROM_TODAY, costs=costs)
    )


def test_ranges_do_not_outlive_their_prices():
    stored = compare(HIGH_INCIDENCE, uncertainty={"samples": 10})
    repriced = prices.with_prices(stored, {"xpert": 6})
    assert sampled.ranges(Areas(repriced)) == {}
    assert sampled.ranges(Areas(stored))["xpert_all"]["cumulative_cost"]


def test_a_new_price_for_many_places_replaces_each_ones_own():
    first, *others = DISTRICTS["places"]
    discounted = DISTRICTS | {"discount_percent": 3}
    own = discounted | {"places": [first | {"costs": {"molecular": 30}}, *others]}
    ours = prices.with_prices(run(own), {"molecular": 9})
    full = run(discounted | {"costs": {"molecular": 9}})
    for outcome in ("cost_year_1", "cumulative_cost", "discounted_cost"):
        assert ours.per_100k(outcome) == pytest.approx(full.per_100k(outcome), rel=1e-6)
    ledgers = [plan_of(one, budget_change_percent=30).ledger for one in (ours, full)]
    assert ledgers[0].cost == pytest.approx(ledgers[1].cost)
    assert break_evens(plan_of(result_of(DISTRICTS), budget_change_percent=30)) == {}


@pytest.mark.parametrize(
    "question",
    [
        {"per_daly": 400},
        {"budget_change_percent": 9, "budget_years": 2},
        {"budget_change_percent": -12},
        {"budget_change_percent": 40, "among": "xpert"},
    ],
)
def test_full_runs_change_their_answer_at_the_break_even_price(question):
    def plan_at(**costs):
        result = compare(HIGH_INCIDENCE, **FROM_TODAY, costs=costs)
        return plan_of(result, goal="deaths", **question)

    def funded_at(**costs):
        return set(mix_of(plan_at(**costs)))

    now, found, switches = funded_at(), break_evens(plan_at()), 0
    for item in ("molecular_on_site", "swab", "pool"):
        for switch, outwards in zip(found[item], (-1e-3, 1e-3), strict=True):
            if switch:
                switches += 1
                assert funded_at(**{item: switch.price - outwards}) == now
                assert (
                    funded_at(**{item: switch.price + outwards}) == switch.to - {"current"} != now
                )
    assert switches
