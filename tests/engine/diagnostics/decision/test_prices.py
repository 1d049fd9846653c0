import pytest
from models_engine.diagnostics.decision import prices
from models_engine.diagnostics.decision.choices import Decision
from models_engine.diagnostics.decision.plan import Planner

from models_engine import compare
from tests.examples import HIGH_INCIDENCE, XRAY, XRAY_THEN_ULTRA

FROM_SMEAR = {
    "discount_percent": 3,
    "rollouts": [{"strategy": "xpert_all", "years": 2, "start_up_cost": 900}],
    **XRAY_THEN_ULTRA,
}
FROM_TODAY = {"discount_percent": 5, "programme": {"molecular_percent": 30}}


def assert_same_costs(ours, full):
    assert ours.request.prices() == full.request.prices()
    assert ours.frontier == full.frontier
    for key, strategy in full.strategies.items():
        one = ours.strategies[key]
        for name in ("cost_year_1", "cumulative_cost", "discounted_cost", "spending"):
            assert getattr(one, name) == pytest.approx(getattr(strategy, name), rel=1e-9)
        assert one.yearly["cost"] == pytest.approx(strategy.yearly["cost"], rel=1e-9)
        # Rates at an instant are estimated from the year's quantities.
        assert one.rates["cost"] == pytest.approx(strategy.rates["cost"], rel=0.02)


def test_new_prices_give_the_costs_of_a_full_run_from_smear():
    costs = {"xpert": 6, "second_line": 2500}
    tests = [XRAY | {"price": 9}, XRAY_THEN_ULTRA["custom_tests"][1]]
    full = compare(HIGH_INCIDENCE, **FROM_SMEAR | {"costs": costs, "custom_tests": tests})
    stored = compare(HIGH_INCIDENCE, **FROM_SMEAR)
    assert_same_costs(prices.with_prices(stored, costs | {"xray_cad": 9}), full)
    assert stored.request.costs.xpert == 15


def test_new_prices_give_the_costs_of_a_full_run_from_today():
    costs = {"molecular": 9, "first_line": 150, "smear": 0}
    stored = compare(HIGH_INCIDENCE, **FROM_TODAY)
    assert_same_costs(
        prices.with_prices(stored, costs), compare(HIGH_INCIDENCE, **FROM_TODAY, costs=costs)
    )


def test_ranges_do_not_outlive_their_prices():
    stored = compare(HIGH_INCIDENCE, uncertainty={"samples": 10})
    repriced = prices.with_prices(stored, {"xpert": 6})
    assert Decision(repriced, "baseline").interval("xpert_all", "cumulative_cost") is None
    assert Decision(stored, "baseline").interval("xpert_all", "cumulative_cost")


def by_value(per_daly):
    return lambda decision, item: prices.best_buy(decision, "deaths", per_daly, item)


def by_budget(percent, period):
    def chooser(decision, item):
        planner = Planner(decision)
        return prices.within_budget(planner, planner.budget(period, percent, None), "deaths", item)

    return chooser


@pytest.mark.parametrize(
    "rule", [by_value(None), by_value(400), by_budget(9, "year_1"), by_budget(20, "horizon")]
)
def test_full_runs_change_their_answer_at_the_break_even_price(rule):
    def decision_at(**costs):
        return Decision(compare(HIGH_INCIDENCE, **FROM_TODAY, costs=costs), "current")

    stored, switches = decision_at(), 0
    for item in ("molecular_on_site", "swab"):
        price = stored.result.request.prices()[item]
        now = rule(stored, item)(price)
        found = prices.break_even(rule(stored, item), price, 20 * price)
        for switch, outwards in ((found.below, -1e-3), (found.above, 1e-3)):
            if switch:
                switches += 1
                inside, outside = switch.price - outwards, switch.price + outwards
                assert rule(decision_at(**{item: inside}), item)(inside) == now
                assert rule(decision_at(**{item: outside}), item)(outside) == switch.to != now
    assert switches
