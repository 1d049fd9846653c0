import numpy as np
import pytest


def row(parameter, multiplier, **more):
    return {"name": "A", "parameter": parameter, "multiplier": multiplier, **more}


def end_incidences(scenario):
    return [effect.end_incidence.scenario for effect in scenario.regions]


def test_nothing_changes_before_the_start(example):
    start = example.years.index(2012)
    change = example.scenarios[0].regions[0].yearly_change.incidence
    assert change[: start + 1] == [0] * (start + 1)
    assert max(change[start + 1 :]) < 0


def test_rows_with_one_name_act_together(run, example):
    rows = [row("stay_days", 7), row("stay_days", 2, home=1), row("stay_days", 2, home=2)]
    (scenario,) = run(scenarios=rows).scenarios
    assert end_incidences(scenario) == pytest.approx(end_incidences(example.scenarios[1]))


def test_each_row_starts_in_its_own_year(run, example):
    doubled = {"home": 1, "place": 1}
    rows = [row("detection_rate", 0.5, start_year=2020, **doubled)]
    rows.append(row("detection_rate", 2, start_year=2012, **doubled))
    undone = run(scenarios=rows).scenarios[0].regions[0].yearly.incidence
    lasting = example.scenarios[0].regions[0].yearly.incidence
    until = example.years.index(2020) + 1
    assert undone[:until] == pytest.approx(lasting[:until])
    assert lasting[-1] < undone[-1] < example.regions[0].yearly.incidence[-1]


def test_a_transmission_rate_changes_once_in_its_place(run):
    at_start = run(scenarios=[row("transmission_rate", 0.5, place=1, start_year=2007)])
    halved = at_start.scenarios[0].regions[0].yearly_change.incidence[2007 - 1950]
    region = at_start.regions[0]
    from_new_infections = region.incidence - 1e5 * 0.0039 * region.latent_share
    assert halved == pytest.approx(-from_new_infections / 2, rel=1e-3)


def test_a_row_for_a_route_without_travel_is_reported(run):
    result = run(travel=[{"home": 2, "destination": 1}])
    assert sum("changes nothing" in notice for notice in result.notices) == 1
    assert result.scenarios[3].everyone.cases.change == pytest.approx(0, abs=1e-4)


def test_everyone_is_the_sum_of_the_regions(example):
    totals = np.sum([region.yearly.cumulative_deaths for region in example.regions], axis=0)
    assert example.everyone.yearly.cumulative_deaths == pytest.approx(totals)
    assert totals[0] == 0


def test_cases_due_to_travel_are_those_that_stopping_it_averts(run):
    result = run(scenarios=[row("trips_per_resident", 0, start_year=2007)])
    averted = [-effect.cases.change for effect in result.scenarios[0].regions]
    assert [region.travel.cases_due_to_travel for region in result.regions] == averted
    assert averted[0] < 0 < averted[1]


def test_sources_of_infection_agree_with_the_routes_and_the_incidence(example):
    region, (inbound, outbound) = example.regions[1], example.routes
    from_new_infections = region.incidence / 1e5 - 0.0039 * region.latent_share
    infections = from_new_infections * region.population / 0.075
    travel = region.travel
    assert travel.from_visitors_percent == pytest.approx(100 * inbound.hosts_infected / infections)
    assert travel.abroad_percent == pytest.approx(100 * outbound.visitors_infected / infections)
    assert travel.travel_percent + travel.from_residents_percent == pytest.approx(100)


def test_shares_are_undefined_before_any_infection(run):
    assert run(start_year=1800).regions[1].travel.yearly_travel_percent[0] is None
