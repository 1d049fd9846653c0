from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models_engine import Setting, compare
from models_engine.diagnostics import Request
from models_engine.diagnostics.comparison import ORDINARY_UP_TO, fit_epidemic
from models_engine.diagnostics.fitting.epidemic import Epidemic
from models_engine.diagnostics.inputs.parameters import Costs
from models_engine.diagnostics.inputs.request import Options
from models_engine.diagnostics.inputs.setting import HIV_INPUTS
from models_engine.diagnostics.model.batch import Batch, central_values
from models_engine.diagnostics.projection.trajectories import project
from tests.examples import HIGH_INCIDENCE
from tests.oracle import Oracle

seeded = settings(derandomize=True, deadline=None, max_examples=40, database=None)


@st.composite
def any_setting(draw, lowest=0.1, least_share=0.0):
    hiv_kind, most = draw(st.sampled_from([("hiv_percent", 40), ("hiv_among_tb_percent", 85)]))
    return Setting(
        incidence=min(3000, max(lowest, np.exp(draw(st.floats(np.log(lowest), np.log(3000)))))),
        mdr_percent=draw(st.floats(least_share, 60)),
        inh_percent=draw(st.none() | st.floats(0.5, 30)),
        **{hiv_kind: draw(st.floats(least_share, most))},
    )


variants = st.sampled_from(["published", "corrected"])
prices = st.fixed_dictionaries({name: st.floats(0, 1e4) for name in Costs.model_fields})


@seeded
@given(any_setting(), variants, st.integers(1, 20))
def test_people_are_conserved_and_never_negative(setting, variant, years):
    epidemic = fit_epidemic(Request(setting=setting, variant=variant, years=years))
    for state in (epidemic.fit.state, project(epidemic).end):
        assert state.min() >= 0
        assert state.sum(axis=0) == pytest.approx(100_000, rel=1e-12)


@seeded
@given(any_setting(), variants)
def test_calibration_meets_its_targets(setting, variant):
    result = compare(setting, variant=variant)
    today = result.today
    targets = setting.model_dump(exclude_none=True, exclude={"name"})
    if setting.mdr_percent < 0.01:  # no target: only acquired resistance is left
        assert result.calibration.mdr_fitness == 0
        del targets["mdr_percent"]
    assert today.model_dump(include=set(targets)) == pytest.approx(targets, rel=1e-6, abs=1e-9)


@seeded
@given(any_setting(), prices, prices)
def test_costs_are_linear_in_unit_costs(setting, first, second):
    mixed = {name: 2 * first[name] + second[name] for name in first}
    a, b, both = (compare(setting, costs=costs).strategies for costs in (first, second, mixed))
    for key in both:
        assert both[key].incidence == a[key].incidence
        for outcome in ("cost_year_1", "cost_rate_end", "cumulative_cost"):
            expected = 2 * getattr(a[key], outcome) + getattr(b[key], outcome)
            assert getattr(both[key], outcome) == pytest.approx(expected, rel=1e-9, abs=1e-6)


@seeded
@given(any_setting(lowest=50), variants)
def test_baseline_stays_at_its_steady_state(setting, variant):
    for series in compare(setting, variant=variant, years=20).strategies["baseline"].rates.values():
        assert series == pytest.approx([series[0]] * 21, rel=1e-8)


def assert_matches_oracle(request):
    result = compare(**{name: value for name, value in request if name != "model"})
    oracle = Oracle(central_values(request, request.setting), request.variant == "corrected")
    for key, expected in oracle.compare(request.years).items():
        found = result.strategies[key].model_dump(include=set(expected))
        assert found == pytest.approx(expected, rel=1e-3), key


@settings(seeded, max_examples=15)
@given(any_setting(least_share=0.3), variants, st.integers(1, 20))
def test_agrees_with_the_oracle_in_any_setting(setting, variant, years):
    assert_matches_oracle(Request(setting=setting, variant=variant, years=years))


@pytest.mark.parametrize(
    "options",
    [
        {"parameters": {"empiric_treatment": 0}},
        {"parameters": {"empiric_treatment": 1}},
        {"parameters": {"attempts_per_year": 52, "months_before_care": 1}},
        {"parameters": {"months_on_failing_course": 0.25, "months_before_care_hiv": 0.25}},
        {"parameters": {"non_tb_attempts_per_year": 1, "latent_protection": 0}},
        {"tests": {"same_day_xpert": {"days": 0.1}, "smear": {"days": 60, "specificity": 0.9}}},
        {"tests": {"culture": {"rifampicin_sensitivity": 0.5, "days": 90, "specificity": 0.8}}},
    ],
)
def test_agrees_with_the_oracle_far_from_the_defaults(options):
    assert_matches_oracle(Request.parse({"setting": HIGH_INCIDENCE, "years": 20, **options}))


def test_resources_add_up_to_the_cost():
    rollouts = [{"strategy": "xpert_all", "years": 3, "start_up_cost": 700}]
    for strategy in compare(HIGH_INCIDENCE, rollouts=rollouts).strategies.values():
        assert sum(strategy.spending.values()) == pytest.approx(strategy.cumulative_cost)
        assert sum(strategy.yearly["cases"]) == pytest.approx(strategy.cumulative_cases)


def test_resources_of_xpert_for_all():
    result = compare(HIGH_INCIDENCE)
    used = result.strategies["xpert_all"].resources
    assert used["xpert"] == pytest.approx(used["visit"])
    assert used["smear"] == used["culture"] == [0] * 5
    # 1% of the people without TB are tested, and 2% of those are falsely positive.
    without_tb = 100_000 - result.today.prevalence
    treated = result.strategies["baseline"].resources["treated_without_tb"]
    assert treated == pytest.approx([without_tb * 0.01 * 0.02] * 5)


@pytest.mark.parametrize("variant", ["published", "corrected"])
@pytest.mark.parametrize("hiv_kind", HIV_INPUTS)
def test_every_corner_of_the_ordinary_settings_calibrates(variant, hiv_kind):
    options = Options(variant=variant)
    corners = product(
        [0.1, 0.7, 8.33, 8.34, 49.99, 50, 945, 3000],
        [0, 0.01, 0.3, 20, 31, 39, ORDINARY_UP_TO["mdr_percent"]],
        [0, 1e-9, 0.01, 20, ORDINARY_UP_TO[hiv_kind]],
    )
    rows = [
        central_values(options, Setting(incidence=incidence, mdr_percent=mdr, **{hiv_kind: hiv}))
        for incidence, mdr, hiv in corners
    ]
    assert Epidemic.of(Batch.of(options, rows)).succeeded.all()
