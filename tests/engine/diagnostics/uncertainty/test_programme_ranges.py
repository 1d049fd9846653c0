import numpy as np
import pytest

from models_engine import run
from models_engine.diagnostics import Request
from models_engine.diagnostics.uncertainty.sample_runs import sampled_inputs
from models_engine.diagnostics.uncertainty.varied_inputs import varied_inputs
from tests.examples import TODAY

WHO = {"code": "ATL", "name": "Atlantis", "year": 2024, "mortality": 40}
WHO |= {"mortality_low": 25, "mortality_high": 60}


def varied(**options):
    found = varied_inputs(Request.parse(TODAY | options))
    return {path: one for one in found for path in one.paths}


def test_defaults_are_triangles_and_replaced_values_vary_by_a_tenth():
    found = varied(costs={"swab": 5}, tests={"molecular_on_site": {"loss": 0.02}})
    assert (found["costs.first_line"].sampled, found["costs.first_line"].peak) == ((135, 840), 300)
    assert found["programme.clinical_with_tb_percent"].one_way == (10, 60)
    assert found["tests.swab.loss"].sampled == (0.05, 0.13)
    assert (found["costs.swab"].sampled, found["costs.swab"].peak) == ((4.5, 5.5), None)
    assert found["tests.molecular_on_site.loss"].sampled == pytest.approx((0.018, 0.022))
    assert not {"parameters.empiric_treatment", "programme.notifications"} & set(found)
    assert varied(currency="₹", exchange_rate=80)["costs.smear"].sampled == (160, 480)


def test_the_draws_have_the_triangles_mean():
    request = Request.parse(TODAY | {"uncertainty": {"samples": 2000}})
    (draws,) = sampled_inputs([varied()["costs.first_line"]], request.uncertainty, slice(None))
    assert draws.mean() == pytest.approx((135 + 300 + 840) / 3, rel=1e-3)


def test_the_two_molecular_tests_share_their_sensitivity():
    found = varied()
    path = "tests.{}.sensitivity_smear_negative".format
    assert found[path("molecular")] is found[path("molecular_on_site")]


def test_whos_range_moves_both_mortalities_in_proportion():
    one = varied(estimates=WHO)["programme.mortality"]
    assert one.sampled == (25, 60)
    assert one.values(np.array([60.0]))["programme.mortality_hiv"] == pytest.approx([19.5])


def test_every_sample_is_fitted_anew():
    result = run(TODAY | {"uncertainty": {"samples": 100}})
    assert (result.uncertainty.samples, result.uncertainty.failed) == (100, 0)
    assert result.draws["mortality"][0] == pytest.approx(34, rel=1e-5)
    (swing,) = (one for one in result.uncertainty.inputs if "clinical" in one.paths[0])
    for end, share in enumerate((10, 60)):
        alone = run(TODAY | {"programme": TODAY["programme"] | {"clinical_with_tb_percent": share}})
        deaths = alone.strategies["molecular_all"].mortality
        assert swing.one_way["molecular_all"]["mortality"][end] == pytest.approx(deaths)
    falls = [100 - 100 * deaths / 34 for deaths in swing.one_way["molecular_all"]["mortality"]]
    assert falls == pytest.approx([4.204, 0.675], abs=0.005)  # as the oracle has them
