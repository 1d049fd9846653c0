import numpy as np
import pytest

from models_engine import compare
from models_engine.diagnostics.inputs.assays import BuiltInAssays
from models_engine.diagnostics.inputs.built_in import PUBLISHED
from models_engine.diagnostics.inputs.parameters import Costs
from models_engine.diagnostics.inputs.request import Options
from models_engine.diagnostics.inputs.strategies import Pathway
from models_engine.diagnostics.model.batch import Batch, central_values
from models_engine.diagnostics.model.decision_tree import Attempt, attempt
from models_engine.diagnostics.model.reach import Reach
from tests.engine.formulas import evaluate
from tests.examples import HIGH_INCIDENCE, ULTRA, XRAY, XRAY_THEN_ULTRA


def figures(strategy):
    return strategy.model_dump(exclude={"name", "option"})


def test_rebuilding_the_nine_gives_exactly_their_results():
    copies = [{"key": f"copy_{s.key}", "name": s.key, **s.pathways} for s in PUBLISHED]
    found = compare(HIGH_INCIDENCE, custom_strategies=copies).strategies
    for key, original in compare(HIGH_INCIDENCE).strategies.items():
        assert figures(found[f"copy_{key}"]) == figures(found[key]) == figures(original)


def test_redefining_xpert_gives_exactly_its_result():
    own = BuiltInAssays().xpert.model_dump() | {"key": "own", "name": "Own", "price": Costs().xpert}
    strategy = {"key": "own", "name": "Own", "everyone": {"first": "own"}}
    found = compare(HIGH_INCIDENCE, custom_tests=[own], custom_strategies=[strategy]).strategies
    assert found["own"].rates == found["xpert_all"].rates
    assert found["own"].yearly == found["xpert_all"].yearly


def attempt_of(**steps):
    lam = {"template": "lf_lam", "days": 0, "loss": 0, "price": 4}
    lam |= {"sensitivity_smear_positive": 0, "sensitivity_smear_negative": 0}
    options = Options.parse({"custom_tests": [XRAY, ULTRA, lam]})
    values = central_values(options, HIGH_INCIDENCE)
    design = Reach(Batch.of(options, [values]), options.strategies).design
    number = np.vectorize(lambda formula: evaluate(formula, values)[0], otypes=[float])
    numbers = {
        name: {k: number(v) for k, v in part.items()} if isinstance(part, dict) else number(part)
        for name, part in vars(attempt(Pathway(**steps), design)).items()
        if name != "pathway"
    }
    return Attempt(Pathway(**steps), **numbers)


def at(values, hiv=0, strain=0, smear=0):
    """A never-treated patient's figure, from an array that may lack some axes."""
    wanted = (hiv, 0, strain, smear)[4 - getattr(values, "ndim", 0) :]
    return values[tuple(min(i, n - 1) for i, n in zip(wanted, values.shape, strict=True))]


def starts(tried, **patient):
    return sum(at(part[r], **patient) for part in (tried.cured, tried.failed) for r in part)


def test_triage_passes_on_only_its_positives():
    tried = attempt_of(triage="xray_cad", first="xpert_ultra")
    passed = 0.9 * 0.95
    treated = passed * 0.63 * 0.9
    assert starts(tried) == pytest.approx(treated + 0.25 * (1 - treated))
    assert (tried.tests["xray_cad"], at(tried.tests["xpert_ultra"])) == pytest.approx((1, passed))
    after_both, after_xray = treated + 0.25 * (passed - treated), 0.25 * (1 - passed)
    assert at(tried.days_to_cure) == pytest.approx((3 * after_both + after_xray) / starts(tried))
    assert tried.tests_without_tb["xpert_ultra"] == pytest.approx(0.262 * 0.95)
    treated_wrongly = sum(at(courses) for courses in tried.courses_without_tb.values())
    assert treated_wrongly == pytest.approx(0.262 * 0.95 * 0.04)


def test_a_second_test_runs_only_after_a_negative_and_delays_add():
    tried = attempt_of(first="smear", second="xpert")
    treated = 0.72 * 0.85
    assert [at(tried.tests["xpert"], smear=smear) for smear in (0, 1)] == [1, 0]
    assert starts(tried) == pytest.approx(treated + 0.25 * (1 - treated))
    assert at(tried.days_to_cure) == pytest.approx((0.25 * 7 + 0.75 * treated * 14) / starts(tried))
    assert tried.tests_without_tb["xpert"] == pytest.approx(0.98)
    # Only those whom Xpert finds get a resistance result.
    second_line = tried.cured["second_line"] + tried.failed["second_line"]
    assert at(second_line, strain=2) == pytest.approx(treated * 0.944)
    assert at(second_line, strain=2, smear=1) == 0


def test_sensitivity_can_differ_with_hiv():
    tried = attempt_of(first="lf_lam")
    assert starts(tried, hiv=0) == pytest.approx(0.25)
    assert starts(tried, hiv=1) == pytest.approx(0.45 + 0.25 * 0.55)


def test_a_perfect_free_triage_test_changes_nothing():
    perfect = XRAY | {"days": 0, "loss": 0, "price": 0, "specificity": 0}
    perfect |= {"sensitivity_smear_positive": 1, "sensitivity_smear_negative": 1}
    pathway = {"triage": "xray_cad", "first": "smear", "culture": "microcolony"}
    own = [{"key": "own", "name": "Own", "everyone": pathway}]
    found = compare(HIGH_INCIDENCE, custom_tests=[perfect], custom_strategies=own).strategies
    assert found["own"].yearly == found["mods_tla"].yearly


def test_custom_strategies_join_the_frontier_and_the_uncertainty_analysis():
    result = compare(HIGH_INCIDENCE, uncertainty={"samples": 20}, **XRAY_THEN_ULTRA)
    assert "xray_ultra" in result.efficiency["dalys"]
    assert result.uncertainty.strategies["xray_ultra"]["incidence_change_percent"].high < 0
    assert any("do not rank tests" in notice for notice in result.notices)


def rolled_out(**rollout):
    result = compare(HIGH_INCIDENCE, rollouts=[{"strategy": "xpert_all", **rollout}])
    return result.strategies["xpert_all"]


def test_coverage_lies_between_smear_and_the_full_strategy():
    baseline = compare(HIGH_INCIDENCE).strategies["baseline"]
    assert rolled_out(coverage_percent=0).yearly == baseline.yearly
    partial = rolled_out(coverage_percent=40)
    assert rolled_out().incidence < partial.incidence < baseline.incidence
    assert partial.resources["xpert"] == pytest.approx(
        [0.4 * v for v in partial.resources["visit"]]
    )


@pytest.mark.parametrize(
    ("years", "shares"), [(4, [0.2, 0.4, 0.6, 0.8, 0.8]), (8, [0.1, 0.2, 0.3, 0.4, 0.5])]
)
def test_a_rollout_rises_in_equal_yearly_steps(years, shares):
    used = rolled_out(coverage_percent=80, years=years).resources
    assert [x / v for x, v in zip(used["xpert"], used["visit"], strict=True)] == pytest.approx(
        shares
    )


def test_a_start_up_cost_is_paid_once():
    plain, with_cost = rolled_out(), rolled_out(start_up_cost=5000)
    assert with_cost.cost_year_1 - plain.cost_year_1 == pytest.approx(5000)
    assert with_cost.cumulative_cost - plain.cumulative_cost == pytest.approx(5000)
    assert with_cost.cost_rate_end == plain.cost_rate_end


def test_whoever_a_strategy_does_not_reach_keeps_the_comparator():
    rollouts = [{"strategy": "same_day_xpert", "coverage_percent": 50}]
    found = compare(HIGH_INCIDENCE, comparator="xpert_all", rollouts=rollouts).strategies
    half = found["same_day_xpert"]
    assert half.name == "Same-day Xpert (50% coverage)"
    assert half.resources["xpert"] == pytest.approx(half.resources["same_day_xpert"])
    assert half.resources["smear"] == [0] * 5
    assert half.cumulative_cost > found["xpert_all"].cumulative_cost


def test_a_comparator_that_is_still_rolling_out_leaves_the_rest_with_smear():
    rollouts = [
        {"strategy": "mods_tla", "coverage_percent": 0},
        {"strategy": "xpert_all", "years": 4},
    ]
    found = compare(HIGH_INCIDENCE, comparator="xpert_all", rollouts=rollouts).strategies
    assert found["mods_tla"].yearly == found["xpert_all"].yearly
    assert found["xpert_all"].resources["smear"][0] > 0
