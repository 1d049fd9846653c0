from functools import cache

import numpy as np
import pytest

from models_engine import run
from models_engine.diagnostics.model.batch import central_values
from models_engine.planning.areas import Areas
from models_engine.planning.combine import Mix
from tests.actions_oracle import ActionsOracle

# One worker takes them all, so that each oracle is fitted once.
pytestmark = pytest.mark.xdist_group("actions")


def programme(incidence, mdr, hiv, molecular, notified, deaths, **setting):
    figures = {"molecular_percent": molecular, "notifications": notified * incidence}
    figures |= {"mortality": deaths * incidence, "mortality_hiv": deaths * incidence * hiv / 80}
    setting |= {"incidence": incidence, "mdr_percent": mdr, "hiv_among_tb_percent": hiv}
    return {"setting": setting, "programme": figures, "case_finding": {}}


PROGRAMMES = {
    "own tests, prices and delays": programme(310, 14, 35, 40, 0.6, 0.26)
    | {
        "case_finding": {
            "contacts": {"per_patient": 5.5, "reached_now_percent": 10, "risk_multiple": 1.3},
            "high_risk_screening": {"people_percent": 7},
            "community_screening": {"people_percent": 25},
            "less_testing": {"cut_percents": [15, 85]},
        },
        "tests": {
            "screening_xray": {"sensitivity_smear_negative": 0.6, "specificity": 0.7, "days": 9},
            "molecular": {"specificity": 0.98},
            "pool": {"sensitivity_smear_negative": 0.7, "days": 2, "loss": 0.03},
        },
        "costs": {"pool": 2.5, "preventive_course": 17, "molecular": 21},
        "parameters": {
            "early_smear_positive_share": 0.6,
            "months_to_disease": 7,
            "months_to_disease_hiv": 0.5,
        },
        "gdp_per_head": 11_000,
        "years": 8,
    },
    "a trend, discounted": programme(140, 3, 4, 75, 0.8, 0.1, incidence_change_percent=-4)
    | {"discount_percent": 3.5},
    "declining": programme(38, 6, 12, 20, 0.85, 0.07),
}
TOGETHER = [
    "swab_for_smear+on_site_for_molecular+hiv_on_site_and_lam",
    "molecular_for_smear+hiv_molecular_and_lam+high_risk_screening",
    "on_site_for_smear+on_site_for_molecular+hiv_on_site_and_lam+community_screening",
    "pooled_for_molecular+less_testing_15",
]


@cache
def result_and_oracle(name):
    result = run(PROGRAMMES[name])
    request = result.request
    return result, ActionsOracle(central_values(request, request.setting), request.years)


@pytest.mark.parametrize("name", PROGRAMMES)
def test_every_action_agrees_with_the_oracle(name):
    result, oracle = result_and_oracle(name)
    now, current = oracle.yearly("current"), result.strategies["current"]
    assert {one.decision for one in result.actions.values()} == {
        *("smear_sites", "molecular_sites", "hiv", "contacts", "screening", "less_testing")
    }
    for key, action in result.actions.items():
        for series, expected in oracle.yearly(key).items():
            found = np.array(action.series(series))
            assert found == pytest.approx(expected, rel=1e-3), (key, series)
            # An action's whole effect can be less than a thousandth of the figure.
            change = (found - current.series(series)).sum()
            assert change == pytest.approx(
                (expected - now[series]).sum(), rel=0.01, abs=1e-6 * expected.sum()
            ), (key, series)


@pytest.mark.parametrize("key", ["pooled_for_smear", "contacts_all", "community_screening"])
def test_discounting_agrees_with_the_oracle(key):
    result, oracle = result_and_oracle("a trend, discounted")
    expected = oracle.yearly(key, result.request.discount_percent)
    for name in ("cases", "mdr_cases", "deaths", "dalys", "cost"):
        found = getattr(result.actions[key], f"discounted_{name}")
        assert found == pytest.approx(expected[name].sum(), rel=1e-3), name


def combined_and_run_together(name, keys):
    result, oracle = result_and_oracle(name)
    areas = Areas(result)
    mix = Mix(areas, sum(map(areas.everywhere, keys.split("+"))))
    found = {effect: mix.change(effect).sum() for effect in ("cases", "deaths")}
    found["cost"] = sum(
        price * mix.change(f"used.{item}").sum() for item, price in result.request.prices().items()
    )
    now, together = oracle.yearly("current"), oracle.yearly(keys)
    return found, {figure: (together[figure] - now[figure]).sum() for figure in found}


@pytest.mark.parametrize("keys", TOGETHER)
@pytest.mark.parametrize("name", PROGRAMMES)
def test_combined_actions_are_within_a_twentieth_of_one_run_of_them(name, keys):
    combined, together = combined_and_run_together(name, keys)
    assert combined == pytest.approx(together, rel=0.05)


@pytest.mark.parametrize("name", PROGRAMMES)
def test_contacts_are_understated_beside_actions_that_confirm_more_patients(name):
    """Contacts are counted from today's patients, but the oracle visits the others' too."""
    keys = "swab_for_smear+hiv_molecular_and_lam+contacts_children"
    combined, together = combined_and_run_together(name, keys)
    assert together["deaths"] < combined["deaths"] < 0
    assert together["cost"] > combined["cost"] > 0
