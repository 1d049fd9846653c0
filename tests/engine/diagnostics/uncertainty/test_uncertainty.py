import numpy as np
import pytest

from models_engine import Setting, compare, run
from models_engine.diagnostics import MODEL, Request
from models_engine.diagnostics.comparison import fit_epidemic
from models_engine.diagnostics.fitting.epidemic import Epidemic
from models_engine.diagnostics.model.batch import Batch, central_values
from models_engine.diagnostics.projection.horizon_figures import simulate
from models_engine.diagnostics.uncertainty.sample_runs import sampled_inputs
from models_engine.diagnostics.uncertainty.varied_inputs import varied_inputs
from models_engine.planning.areas import Areas
from models_engine.planning.sampled import ranges
from models_engine.planning.tornado import tornado
from tests.engine.diagnostics.reference import oracle_samples
from tests.examples import HIGH, HIGH_INCIDENCE, TODAY


@pytest.fixture(scope="module")
def result():
    return run(oracle_samples.REQUEST)


def test_200_samples_agree_with_the_oracle(result):
    assert (result.uncertainty.samples, result.uncertainty.failed) == (200, 0)
    with np.load(oracle_samples.PATH) as saved:
        assert len(saved) == 12
        for name, expected in saved.items():
            assert result.draws[name] == pytest.approx(expected, rel=1e-3), name


def test_the_saved_samples_are_the_oracles():
    some = slice(None, None, 40)
    with np.load(oracle_samples.PATH) as saved:
        for name, expected in oracle_samples.outcomes(some).items():
            assert saved[name][:, some] == pytest.approx(expected, rel=1e-5), name


@pytest.mark.parametrize(("incidence", "years"), [(3, 20), (45, 5), (900, 1)])
def test_the_short_cuts_for_samples_agree_with_separate_runs(incidence, years):
    """Samples start from the central fit, and have their steps checked only where it matters."""
    wide = {"incidence": {"low": incidence / 3, "high": incidence * 3}}
    request = Request.parse(
        {
            "setting": HIGH | {"incidence": incidence},
            "years": years,
            "uncertainty": {"samples": 100, "setting": wide},
        }
    )
    varied, values = varied_inputs(request), central_values(request, request.setting)
    rows = [
        values | {path: x for one, x in zip(varied, drawn, strict=True) for path in one.paths}
        for drawn in sampled_inputs(varied, request.uncertainty, slice(None)).T
    ]
    draws = MODEL.run(request).draws
    for name, expected in simulate(Epidemic.of(Batch.of(request, rows))).items():
        assert draws[name] == pytest.approx(expected, rel=1e-3), name


@pytest.mark.parametrize(
    "options",
    [
        {"setting": HIGH, "years": 20},
        {"setting": HIGH | {"incidence": 0.2, "mdr_percent": 0.01}},
        {"setting": HIGH | {"incidence": 2800, "hiv_percent": 25}},
        TODAY | {"currency": "Rp", "exchange_rate": 16_000},
    ],
)
def test_single_precision_rounds_far_less_than_the_steps_err(options):
    request = Request.parse(options)
    epidemic = fit_epidemic(request)
    single = simulate(epidemic, np.float32)
    for name, expected in simulate(epidemic).items():
        assert single[name] == pytest.approx(expected, rel=2e-6), name
        assert (single[name] != expected).any()


def test_changes_are_computed_within_each_sample(result):
    cost = result.draws["cumulative_cost"].astype(float)
    expected = np.percentile(100 * (cost[4] / cost[0] - 1), [2.5, 50, 97.5])
    found = result.uncertainty.strategies["xpert_all"]["cumulative_cost_change_percent"]
    assert [found.low, found.median, found.high] == pytest.approx(expected, rel=1e-5)


def test_another_comparator_needs_no_new_run(result):
    rerun = compare(HIGH_INCIDENCE, uncertainty={"samples": 200}, comparator="xpert_all")
    found = ranges(Areas(result, "xpert_all"))["mods_tla"]["mortality_change_percent"]
    assert found == rerun.uncertainty.strategies["mods_tla"]["mortality_change_percent"]


def test_every_sample_is_recalibrated(result):
    assert result.draws["incidence"][0] == pytest.approx(250, rel=1e-6)
    assert {one.prcc["baseline"]["incidence"] for one in result.uncertainty.inputs} == {None}


def test_a_value_that_tests_share_is_drawn_once(result):
    shared = [
        "tests.xpert.sensitivity_smear_negative",
        "tests.same_day_xpert.sensitivity_smear_negative",
    ]
    (one,) = [one for one in result.uncertainty.inputs if one.paths == shared]
    assert (one.low, one.high) == pytest.approx((0.692, 0.748))


def test_the_one_way_figures(result):
    _centre, swings = tornado(Areas(result), "xpert_all", "incidence")
    widths = {swing.label: abs(swing.values[1] - swing.values[0]) for swing in swings}
    assert swings[0].values == pytest.approx((-31.2, -12.7), abs=0.06)
    assert swings[2].values == pytest.approx((-27.0, -13.8), abs=0.06)
    assert list(widths.values())[:3] == pytest.approx([18.5, 15.7, 13.2], abs=0.06)
    assert widths["Reactivation"] == pytest.approx(6.7, abs=0.06)
    assert list(widths).index("Reactivation") + 1 == 7


def test_a_net_benefit_tornado_is_linear_in_a_price(result):
    centre, found = tornado(Areas(result), "xpert_all", "net_benefit", 200)
    swings, spent = {s.label: s.values for s in found}, result.strategies["xpert_all"].spending
    expected = (centre + spent["xpert"] / 2, centre - spent["xpert"] / 2)
    assert swings["Cost: Xpert"] == pytest.approx(expected)


def test_prcc_points_the_right_way(result):
    prcc = {one.paths[0]: one.prcc["xpert_all"] for one in result.uncertainty.inputs}
    assert prcc["parameters.empiric_treatment"]["incidence"] > 0.8
    assert prcc["costs.first_line"]["cumulative_cost"] > 0.8


def test_acceptability_runs_from_cheapest_to_most_effective(result):
    curve = result.uncertainty.acceptability
    assert np.sum(list(curve.chance_best.values()), axis=0) == pytest.approx(1)
    assert curve.chance_best["baseline"][0] > 0.9
    assert curve.chance_best["same_day_xpert"][-1] > 0.9
    assert min(curve.value_of_perfect_information) >= 0 < max(curve.value_of_perfect_information)


def test_the_seed_alone_decides_the_result():
    def outcome(seed, threads):
        request = Request.parse({"setting": HIGH, "uncertainty": {"samples": 2100, "seed": seed}})
        return MODEL.run(request, threads).uncertainty

    assert outcome(1, threads=1) == outcome(1, threads=3) != outcome(2, threads=3)


def test_stated_ranges_are_used_even_across_the_declining_threshold():
    ranges = {
        "setting": {"incidence": {"low": 30, "high": 70}},
        "costs": {"xpert": {"low": 15, "high": 15}},
    }
    found = compare(Setting(**HIGH | {"incidence": 45}), uncertainty={"samples": 100, **ranges})
    assert found.uncertainty.failed == 0
    assert found.draws["incidence"][0].max() == pytest.approx(70, abs=0.4)
    assert ["costs.xpert"] not in [one.paths for one in found.uncertainty.inputs]


def test_whos_range_is_used_only_with_whos_value():
    estimates = {
        "code": "ATL",
        "name": "Atlantis",
        "year": 2024,
        "incidence": 200,
        "mdr_percent": 2,
    }
    estimates |= {
        "incidence_low": 0,
        "incidence_high": 300,
        "mdr_percent_low": 1,
        "mdr_percent_high": 4,
    }
    setting = {"hiv_percent": 1, "mdr_percent": 3}
    found = run({"estimates": estimates, "setting": setting, "uncertainty": {"samples": 20}})
    ranges = {
        i.paths[0]: (i.low, i.high) for i in found.uncertainty.inputs if "setting" in i.paths[0]
    }
    assert ranges == {"setting.incidence": (0.1, 300)}


def test_failed_samples_are_counted_and_told():
    # Half of the samples acquire resistance more often than their courses fail.
    parameters = {"acquired_from_susceptible": 0.04}
    found = compare(HIGH_INCIDENCE, parameters=parameters, uncertainty={"samples": 100})
    assert 30 < found.uncertainty.failed < 70
    assert found.uncertainty.samples + found.uncertainty.failed == 100
    assert f"{found.uncertainty.failed} of 100 model runs" in found.notices[-1]


def test_zero_hiv_and_zero_costs_give_no_undefined_number():
    costs = dict.fromkeys(Request(setting=HIGH_INCIDENCE).costs.model_dump(), 0)
    rollouts = [{"strategy": "xpert_all", "start_up_cost": 1}]
    setting = Setting(**HIGH | {"hiv_percent": 0})
    found = compare(setting, costs=costs, rollouts=rollouts, uncertainty={"samples": 10})
    xpert = found.uncertainty.strategies["xpert_all"]
    assert xpert["hiv_tb_incidence_change_percent"].high == 0
    assert xpert["cumulative_cost_change_percent"] is None
    assert found.uncertainty.prcc_noise is None
