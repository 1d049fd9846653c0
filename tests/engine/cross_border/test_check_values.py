"""The Torres Strait example against an independent solution of the same equations."""

from dataclasses import replace

import numpy as np
import pytest

from models_engine.cross_border import CrossBorderRequest
from models_engine.cross_border.measures import yearly_figures


def close(*values):
    return pytest.approx(list(values), rel=0.002)


def in_year(result, figure, year):
    return [getattr(region.yearly, figure)[result.years.index(year)] for region in result.regions]


def test_incidence_without_calibration():
    groups = replace(CrossBorderRequest().groups(), transmission=np.array([5, 1.5]))
    states = groups.run(groups.seeded(np.array([2000, 8500])), 1800, 2007)
    assert yearly_figures(groups, states)["incidence"][-1, :2].tolist() == close(234.2, 4.529)


@pytest.mark.parametrize(
    ("figure", "expected"),
    [
        ("transmission_rate", (5.242, 1.576)),
        ("population_in_1800", (2264, 8583)),
        ("incidence", (250, 6)),
        ("prevalence", (420.8, 3.779)),
        ("mortality", (50.42, 0.2267)),
    ],
)
def test_calibrated_figures(example, figure, expected):
    assert [getattr(region, figure) for region in example.regions] == close(*expected)


def test_populations_are_met_in_their_own_years(example):
    assert in_year(example, "population", 2009)[0] == pytest.approx(46407, rel=1e-6)
    assert in_year(example, "population", 2006)[1] == pytest.approx(8576, rel=1e-6)


def test_visitors_present(example):
    assert [route.visitors for route in example.routes] == close(153.3, 3.232)


@pytest.mark.parametrize(
    ("figure", "year", "expected"),
    [
        ("incidence", 1950, (295.3, 3.982)),
        ("incidence", 2032, (191.0, 5.313)),
        ("cumulative_person_years", 2032, (17790, 82.41)),
    ],
)
def test_yearly_figures(example, figure, year, expected):
    assert in_year(example, figure, year) == close(*expected)


def test_second_region_is_still_rising_in_1990(example):
    assert in_year(example, "incidence", 1990)[1:] == close(7.706)
    unsettled = [notice for notice in example.notices if "had not settled" in notice]
    assert len(unsettled) == 1
    assert "Region 2" in unsettled[0]


def test_cases_from_2012(example):
    assert [effect.cases.baseline for effect in example.scenarios[0].regions] == close(2367, 9.508)


@pytest.mark.parametrize(
    ("index", "expected"),
    list(enumerate([(154.9, 4.796), (181.0, 17.93), (191.9, 3.808), (191.5, 5.320)])),
)
def test_scenario_incidence_in_2032(example, index, expected):
    scenario = example.scenarios[index]
    assert scenario.start_year == 2012
    assert [effect.end_incidence.scenario for effect in scenario.regions] == close(*expected)


def test_ending_care_for_visitors_raises_incidence_only_slightly(example):
    for effect in example.scenarios[3].regions:
        assert 0 < effect.end_incidence.change_percent < 0.3
