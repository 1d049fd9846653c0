import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models_engine import run
from tests.engine.diagnostics.fitting.test_programme import any_programme
from tests.examples import TODAY

seeded = settings(derandomize=True, deadline=None, max_examples=20, database=None)
FINDING = TODAY | {"case_finding": {}}
SCREENING = ("high_risk_screening", "community_screening")


def figures(strategy):
    return np.concatenate([*strategy.yearly.values(), *strategy.rates.values()])


def screening(high_risk, community):
    return {
        "high_risk_screening": {"people_percent": high_risk},
        "community_screening": {"people_percent": community},
    }


@seeded
@given(any_programme())
def test_screening_nobody_changes_nothing(request):
    alone, found = run(request).choices, run(request | {"case_finding": screening(0, 0)}).choices
    for key, one in (alone | dict.fromkeys(SCREENING, alone["current"])).items():
        assert figures(found[key]) == pytest.approx(figures(one), rel=1e-9)


@seeded
@given(any_programme(), st.floats(0.1, 10), st.floats(0.1, 40))
def test_more_screening_never_raises_prevalence(request, high_risk, community):
    result = run(request | {"case_finding": screening(high_risk, community)})
    prevalence = [result.choices[key].rates["prevalence"][1:] for key in ("current", *SCREENING)]
    assert (np.diff(prevalence, axis=0) < 0).all()


@seeded
@given(any_programme(), st.lists(st.integers(1, 99), min_size=1, max_size=4, unique=True))
def test_a_deeper_cut_never_lowers_deaths(request, cuts):
    found = run(request | {"case_finding": {"less_testing": {"cut_percents": cuts}}}).choices
    keys = ["current", *(f"less_testing_{cut}" for cut in sorted(cuts))]
    assert (np.diff([found[key].yearly["deaths"] for key in keys], axis=0) > 0).all()


def test_the_counts_add_up():
    for one in run(FINDING).choices.values():
        care = {name: sum(series) for name, series in one.care.items()}
        assert sum(one.spending.values()) == pytest.approx(one.cumulative_cost)
        assert one.resources["screening_xray"] == pytest.approx(one.care["screened"])
        assert care["treated_with_tb"] + care["treated_without_tb"] == pytest.approx(
            care["notifications"]
        )
        screened = care["screened"]
        assert (screened > 0) == (one.decision == "screening")
        # Nearly everyone screened has no TB. The X-ray passes 0.11 of them, and loses a quarter.
        assert care["screened_treated_without_tb"] == pytest.approx(
            screened * 0.11 * 0.75 * 0.005, rel=0.01
        )


def test_a_samples_groups_hold_at_most_all_the_tb():
    def request(relative_prevalence):
        group = {"people_percent": 20, "relative_prevalence": relative_prevalence}
        return TODAY | {"case_finding": {"high_risk_screening": group, "community_screening": None}}

    key, inputs = (
        "high_risk_screening",
        run(request(4) | {"uncertainty": {"samples": 10}}).uncertainty.inputs,
    )
    (swing,) = (one for one in inputs if key in one.paths[0])
    assert swing.one_way_values == (2.5, 8)
    assert swing.one_way[key]["mortality"] == pytest.approx(
        [run(request(multiple)).actions[key].mortality for multiple in (2.5, 5)], rel=1e-4
    )


def test_the_counts_of_contacts_follow_from_confirmed_patients():
    contacts = {"per_patient": 4, "reached_now_percent": 20, "reached_percent": 70}
    result = run(TODAY | {"case_finding": {"contacts": contacts}})
    current = result.strategies["current"]
    seen = 4 * 0.5 * np.array(current.care["confirmed"])
    for key, offered in (("contacts_children", 0.35), ("contacts_all", 1)):
        one, courses = result.actions[key], 0.735 * offered * seen
        assert one.care["contacts_seen"] == one.care["reached"] == pytest.approx(seen)
        assert one.resources["preventive_course"] == pytest.approx(courses)
        for name, added in {
            "used.visit": 1.5 * seen + 3 * courses,
            "used.molecular": 0.3 * seen,
            "tested": 0.3 * seen,
            "used.second_line": 0,
            "mdr_cases": 0,
        }.items():
            assert one.series(name) == pytest.approx(np.add(current.series(name), added)), name


@pytest.mark.parametrize(
    "contacts", [None, {"reached_now_percent": 80}, {"reached_now_percent": 95}]
)
def test_contacts_are_left_out_if_not_asked_for_or_already_reached(contacts):
    result = run(TODAY | {"case_finding": {"contacts": contacts}, "uncertainty": {"samples": 10}})
    assert {one.decision for one in result.actions.values()} >= {"screening", "less_testing"}
    assert not any("contacts" in key for key in result.actions)
    assert not any("contacts" in one.paths[0] for one in result.uncertainty.inputs)


def test_every_action_has_ranges_and_contacts_have_three_sampled_inputs():
    result = run(FINDING | {"uncertainty": {"samples": 120}})
    assert list(result.uncertainty.actions) == list(result.actions)
    assert list(result.uncertainty.acceptability.chance_best) == list(result.strategies)
    current = result.strategies["current"]
    for key, ranges in result.uncertainty.actions.items():
        for outcome in ("cumulative_cost", "cumulative_deaths"):
            change = getattr(result.actions[key], outcome) - getattr(current, outcome)
            assert ranges[f"{outcome}_change"].low < change < ranges[f"{outcome}_change"].high

    inputs = {one.paths[0]: one for one in result.uncertainty.inputs}
    for name, ends in {
        "ill_percent": (1.7, 3.6),
        "deaths_prevented_percent": (40, 90),
        "risk_multiple": (0.5, 1.5),
    }.items():
        swing = inputs[f"case_finding.contacts.{name}"]
        assert (swing.low, swing.high) == ends
        alone = [run(TODAY | {"case_finding": {"contacts": {name: end}}}) for end in ends]
        for outcome in ("cumulative_deaths", "cumulative_cost"):
            assert swing.one_way["contacts_all"][outcome] == pytest.approx(
                [getattr(one.actions["contacts_all"], outcome) for one in alone], rel=1e-5
            )
