import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models_engine import run
from models_engine.diagnostics import MODEL, Request
from models_engine.diagnostics.model.batch import central_values
from tests.engine.diagnostics.fitting.test_programme import any_programme
from tests.examples import TODAY
from tests.programme_oracle import CaseFindingOracle

seeded = settings(derandomize=True, deadline=None, max_examples=20, database=None)
FINDING = TODAY | {"case_finding": {}}
OWN = {"key": "own", "name": "Own", "everyone": {"first": "molecular_on_site"}}


def figures(strategy):
    return np.concatenate([*strategy.yearly.values(), *strategy.rates.values()])


def screening(high_risk, community):
    return {
        "high_risk_screening": {"people_percent": high_risk},
        "community_screening": {"people_percent": community},
    }


@seeded
@given(any_programme())
def test_screening_nobody_equals_the_option_alone(request):
    alone = run(request).strategies
    for one in run(request | {"case_finding": screening(0, 0)}).strategies.values():
        if one.level != "less_testing":
            assert figures(one) == pytest.approx(figures(alone[one.option]), rel=1e-9)


@seeded
@given(any_programme(), st.floats(0.1, 10), st.floats(0.1, 40))
def test_more_screening_never_raises_prevalence(request, high_risk, community):
    result = run(request | {"case_finding": screening(high_risk, community)})
    for option in result.request.option_names():
        keys = (option, f"{option}_with_high_risk_screening", f"{option}_with_community_screening")
        prevalence = [result.strategies[key].rates["prevalence"][1:] for key in keys]
        assert (np.diff(prevalence, axis=0) < 0).all()


@seeded
@given(any_programme(), st.lists(st.integers(1, 99), min_size=1, max_size=4, unique=True))
def test_a_deeper_cut_never_lowers_deaths(request, cuts):
    found = run(request | {"case_finding": {"less_testing": {"cut_percents": cuts}}}).strategies
    keys = ["current", *(f"current_with_{cut}_percent_less_testing" for cut in sorted(cuts))]
    assert (np.diff([found[key].yearly["deaths"] for key in keys], axis=0) > 0).all()


def test_agrees_with_the_oracle():
    xray = {"sensitivity_smear_negative": 0.6, "specificity": 0.7, "loss": 0.4, "days": 9}
    request = TODAY | {
        "setting": TODAY["setting"] | {"mdr_percent": 14},
        "case_finding": screening(7, 25) | {"less_testing": {"cut_percents": [85]}},
        "tests": {"screening_xray": xray, "molecular": {"specificity": 0.98}},
        "parameters": {"early_smear_positive_share": 0.6},
        "gdp_per_head": 11_000,
        "years": 8,
    }
    packages = (
        "molecular_and_lam_if_hiv_with_high_risk_screening",
        "swab_replaces_smear_with_community_screening",
        "xray_then_molecular_with_community_screening",
        "current_with_85_percent_less_testing",
    )
    result, parsed = run(request), Request.parse(request)
    oracle = CaseFindingOracle(central_values(parsed, parsed.setting), packages)
    for key, expected in oracle.compare(parsed.years).items():
        found = result.strategies[key].model_dump(include=set(expected))
        assert found == pytest.approx(expected, rel=1e-3), key


def test_screenings_counts_add_up():
    for one in run(FINDING).strategies.values():
        care = {name: sum(series) for name, series in one.care.items()}
        assert sum(one.spending.values()) == pytest.approx(one.cumulative_cost)
        assert one.resources["screening_xray"] == pytest.approx(one.care["screened"])
        assert care["treated_with_tb"] + care["treated_without_tb"] == pytest.approx(
            care["notifications"]
        )
        screened = care["screened"]
        assert (screened > 0) == ("screening" in (one.level or ""))
        # Nearly everyone screened has no TB. The X-ray passes 0.11 of them, and loses a quarter.
        assert care["screened_treated_without_tb"] == pytest.approx(
            screened * 0.11 * 0.75 * 0.005, rel=0.01
        )


def test_an_own_option_and_its_roll_out_reach_its_packages():
    rollouts = [
        {"strategy": key, "years": 3, "start_up_cost": 700} for key in ("own", "on_site_all")
    ]
    found = run(FINDING | {"custom_strategies": [OWN], "rollouts": rollouts}).strategies
    own, built_in = (found[f"{key}_with_community_screening"] for key in ("own", "on_site_all"))
    assert own.yearly == built_in.yearly
    assert (own.option, own.level, own.spending["start_up"]) == ("own", "community_screening", 700)
    assert own.name == "Own (100% by year 3), with community screening"
    on_site, visits = (np.array(own.resources[item]) for item in ("molecular_on_site", "visit"))
    assert on_site / visits == pytest.approx([1 / 3, 2 / 3, 1, 1, 1])
    assert own.care["screened"] == pytest.approx([43_000] * 5, rel=0.002)


def test_a_package_as_comparator_lends_its_option_but_not_its_level():
    nobody = {"strategy": "molecular_all", "coverage_percent": 0}
    comparator = "molecular_and_lam_if_hiv_with_high_risk_screening"
    found = run(FINDING | {"comparator": comparator, "rollouts": [nobody]}).strategies
    assert found["molecular_all"].yearly == found["molecular_and_lam_if_hiv"].yearly


def test_less_testing_is_never_on_the_frontier_or_the_best():
    result = run(FINDING | {"uncertainty": {"samples": 120}})
    cuts = {key for key, one in result.strategies.items() if one.level == "less_testing"}
    assert min(result.strategies, key=lambda key: result.strategies[key].cumulative_cost) in cuts
    assert all(cuts.isdisjoint(keys) for keys in result.frontier.values())
    assert any("screening" in key for key in result.frontier["dalys"])
    chances = result.uncertainty.acceptability.chance_best
    assert not any(any(chances[key]) for key in cuts)
    assert np.sum(list(chances.values()), axis=0) == pytest.approx(1)
    for key, ranges in result.uncertainty.strategies.items():
        cost = ranges["cumulative_cost"]
        assert cost.low < result.strategies[key].cumulative_cost < cost.high


def test_a_samples_groups_hold_at_most_all_the_tb():
    def request(relative_prevalence):
        group = {"people_percent": 20, "relative_prevalence": relative_prevalence}
        return TODAY | {"case_finding": {"high_risk_screening": group, "community_screening": None}}

    key, inputs = (
        "current_with_high_risk_screening",
        run(request(4) | {"uncertainty": {"samples": 10}}).uncertainty.inputs,
    )
    (swing,) = (one for one in inputs if one.paths[0].startswith("case_finding"))
    assert swing.one_way_values == (2.5, 8)
    assert swing.one_way[key]["mortality"] == pytest.approx(
        [run(request(multiple)).strategies[key].mortality for multiple in (2.5, 5)], rel=1e-4
    )


def test_each_place_has_its_own_packages():
    other = {"setting": TODAY["setting"] | {"incidence": 400}, "costs": {"screening_xray": 1}}
    shared = {"programme": TODAY["programme"], "case_finding": {}, "gdp_per_head": 900}
    result = run({"model": "places", "places": [{"setting": TODAY["setting"]}, other]} | shared)
    alone = MODEL.run(result.request.request_for(result.places[1]))
    assert result.strategy_keys == alone.strategy_keys
    assert result.undiagnosed_prevalence[1] == pytest.approx(alone.today.undiagnosed_prevalence)
    strategies = alone.strategies.values()
    assert result.per_100k("cumulative_cost")[:, 1] == pytest.approx(
        [one.cumulative_cost for one in strategies]
    )
    for name in ("notifications", "found_by_screening", "screened_treated_without_tb"):
        assert result.series(name)[:, 1] == pytest.approx(alone.series(name)[:, 0], rel=1e-6)
