import numpy as np
import pytest

from models_engine import run
from tests.examples import HIGH, TODAY

FOR_SMEAR = {"reflex_after_smear"} | {
    f"{test}_for_smear" for test in ("molecular", "pooled", "swab", "on_site", "xray")
}
FOR_MOLECULAR = {"pooled_for_molecular", "on_site_for_molecular"}
FOR_HIV = {"hiv_molecular", "hiv_molecular_and_lam", "hiv_on_site_and_lam"}
EVERY_ACTION = FOR_SMEAR | FOR_MOLECULAR | FOR_HIV
OWN = {"key": "own", "name": "Own", "everyone": {"first": "molecular_on_site", "second": "lam"}}
OWN_ACTIONS = ["own.smear_sites", "own.molecular_sites", "own.hiv"]
FEW = {"uncertainty": {"samples": 10}}


def place(molecular_percent=65, hiv=20):
    return {
        "setting": TODAY["setting"] | {"hiv_among_tb_percent": hiv},
        "programme": {"molecular_percent": molecular_percent, "notifications": 175},
    }


LACKING = {
    "no smear": (place(100), FOR_SMEAR | {"hiv_molecular"}),
    "no molecular test": (place(0), FOR_MOLECULAR),
    "no HIV": (place(hiv=0), FOR_HIV),
}


def with_own(*rollouts, **changes):
    return {"custom_strategies": [OWN | changes], "rollouts": list(rollouts)}


def test_from_smear_there_are_no_actions():
    assert run({"setting": HIGH}).actions == {}


@pytest.mark.parametrize(("request_", "left_out"), LACKING.values(), ids=LACKING)
def test_an_action_that_changes_nothing_is_left_out(request_, left_out):
    result = run(request_ | FEW)
    assert set(result.actions) == set(result.uncertainty.actions) == EVERY_ACTION - left_out
    assert {len(rows) for rows in result.draws.values()} == {len(result.choices)}
    (swing,) = (one for one in result.uncertainty.inputs if one.paths == ["costs.visit"])
    for key, one in result.choices.items():
        low, high = swing.one_way[key]["cumulative_cost"]
        assert np.interp(5, (2, 10), (low, high)) == pytest.approx(one.cumulative_cost, rel=1e-3)


def test_each_place_has_only_the_actions_that_change_it():
    places, left_out = zip(*LACKING.values(), strict=True)
    start_up = [{"strategy": key, "start_up_cost": 900} for key in EVERY_ACTION]
    result = run({"model": "places", "places": list(places), "rollouts": start_up})
    assert set(result.actions) == EVERY_ACTION
    for key, action in result.actions.items():
        assert action.applies == [key not in keys for keys in left_out]
    for name in ("deaths", "used.start_up", "reached"):
        assert result.yearly(name)[1][~result.applies()] == pytest.approx(0, abs=1e-9)

    nowhere = run({"model": "places", "places": [places[1]] * 2})
    assert set(nowhere.actions) == EVERY_ACTION - FOR_MOLECULAR
    assert len(nowhere.yearly("deaths")[1]) == len(nowhere.choices)


def test_each_pool_uses_a_quarter_of_a_molecular_test():
    nobody_alone = {"sensitivity_smear_positive": 0, "sensitivity_smear_negative": 0}
    request = place(0, hiv=0) | {"tests": {"pool": nobody_alone | {"specificity": 1}}}
    own = {"key": "own", "name": "Own", "everyone": {"triage": "pool", "first": "swab"}}
    used = run(request | {"custom_strategies": [own]}).strategies["own"].resources
    assert used["molecular"] == pytest.approx(np.array(used["visit"]) / 4)
    assert used["pool"] == pytest.approx(used["visit"])


def test_people_tested_with_a_molecular_test_first():
    found = run(place(65, hiv=0)).choices
    for key, share in {"current": 0.65, "reflex_after_smear": 0.65, "xray_for_smear": 1}.items():
        care = found[key].care
        assert care["tested_molecular_first"] == pytest.approx(share * np.array(care["tested"]))


def test_an_options_roll_out_applies_to_its_action_unless_that_has_its_own():
    rollouts = [
        {
            "strategy": "swab_replaces_smear",
            "years": 3,
            "coverage_percent": 60,
            "start_up_cost": 70,
        },
        {"strategy": "molecular_all", "coverage_percent": 10, "start_up_cost": 500},
        {"strategy": "molecular_for_smear", "coverage_percent": 0},
    ]
    found = run(place(hiv=0) | {"rollouts": rollouts}).choices
    swab, unused = found["swab_for_smear"], found["molecular_for_smear"]
    assert swab.yearly == found["swab_replaces_smear"].yearly
    assert swab.spending["start_up"] == 70
    assert swab.name.endswith("(60% by year 3)")
    reached = np.divide(swab.care["reached"], swab.care["tested"])
    assert reached == pytest.approx(0.35 * np.array([0.2, 0.4, 0.6, 0.6, 0.6]))
    assert unused.yearly == found["current"].yearly


def test_those_whom_an_action_misses_are_tested_as_today_whatever_the_comparator():
    nobody = {"strategy": "molecular_all", "coverage_percent": 0}
    found = run(TODAY | {"comparator": "on_site_all", "rollouts": [nobody]}).choices
    assert found["molecular_all"].yearly == found["on_site_all"].yearly
    assert found["molecular_for_smear"].yearly == found["current"].yearly


def test_an_own_strategy_gives_each_decision_about_tests_an_action():
    on_site = {"first": "molecular_on_site"}
    rollouts = [
        {"strategy": key, "years": 4, "coverage_percent": 80}
        for key in ("own", "on_site_for_smear", "on_site_for_molecular", "hiv_on_site_and_lam")
    ]
    found = run(TODAY | with_own(*rollouts, new=on_site, treated=on_site)).actions
    for key, rollout in zip(OWN_ACTIONS, rollouts[1:], strict=True):
        built_in = found[rollout["strategy"]]
        assert (found[key].decision, found[key].yearly) == (built_in.decision, built_in.yearly)


def test_an_own_strategy_for_smear_leaves_molecular_tests_alone():
    found = run(TODAY | with_own(applies_to="smear", everyone={"first": "molecular"})).actions
    assert [key for key in found if key in OWN_ACTIONS] == ["own.smear_sites", "own.hiv"]
    assert found["own.smear_sites"].yearly == found["molecular_for_smear"].yearly
    assert found["own.hiv"].yearly == found["hiv_molecular"].yearly


@pytest.mark.parametrize("applies_to", ["everyone", "smear"])
def test_an_own_start_up_cost_is_split_by_people_tested(applies_to):
    options = with_own({"strategy": "own", "start_up_cost": 1000}, applies_to=applies_to)
    places = [place(), place(0), place(hiv=0)]
    many = run({"model": "places", "places": places} | options)
    rows = [row for row, key in enumerate(many.choices) if key in OWN_ACTIONS]
    for column, request in enumerate(places):
        own = [one for one in run(request | options).actions.values() if one.option == "own"]
        paid = np.array([one.spending["start_up"] for one in own])
        tested = np.array([one.care["reached"][0] / one.care["tested"][0] for one in own])
        assert paid == pytest.approx(1000 * tested / tested.sum())
        in_list = many.yearly("used.start_up")[1][rows, column, 0]
        assert in_list[in_list > 0] == pytest.approx(paid)


def test_each_sample_pays_the_whole_of_an_own_start_up_cost():
    free, paid = (
        run(TODAY | FEW | with_own({"strategy": "own", "start_up_cost": cost})) for cost in (0, 1e5)
    )
    rows = [list(paid.choices).index(key) for key in OWN_ACTIONS]
    parts = (paid.draws["cost_year_1"] - free.draws["cost_year_1"])[rows]
    assert parts.sum(axis=0) == pytest.approx(1e5, rel=1e-5)
    assert parts[0] / parts[1] == pytest.approx(35 / 65, rel=1e-4)


def test_a_start_up_cost_that_names_one_own_action_is_not_split():
    key = "k" * 30
    rollout = {"strategy": f"{key}.molecular_sites", "start_up_cost": 1000}
    found = run(TODAY | FEW | with_own(rollout, key=key)).actions
    assert [one.spending["start_up"] for one in found.values() if one.option == key] == [0, 1000, 0]
