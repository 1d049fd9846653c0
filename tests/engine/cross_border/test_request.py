import json

import pytest

from models_engine.cross_border import MODEL, CrossBorderRequest, CrossBorderResult

REGION = {"incidence": 50, "population": 1e5}
ROUTE = {"home": 1, "destination": 2}
ROW = {"name": "A", "parameter": "cure_share", "multiplier": 1.1}


def test_the_model_name_alone_gives_the_example(run, example):
    assert [region.yearly for region in run().regions] == [r.yearly for r in example.regions]


def test_a_result_s_request_gives_the_same_result(run):
    first = run((300, 2e6), (10, 1e6), (60, 4e4), calibration_year=2023)
    stored = json.loads(first.model_dump_json())
    assert MODEL.run(CrossBorderRequest.parse(stored["request"])) == first
    assert CrossBorderResult.model_validate(stored).model_dump() == first.model_dump()


def test_defaults_are_written_out(example):
    request = example.request
    assert request.end_year == 2032
    assert [region.population_year for region in request.regions] == [2009, 2006]
    assert [region.parameters.detection_rate for region in request.regions] == [0.17, 1]
    assert [(route.trips_per_resident, route.care) for route in request.travel] == [
        (1.246, "host"),
        (0.1376, "home"),
    ]
    assert "assumptions" in example.notices[0]


def test_other_years_follow_the_calibration_year(run):
    result = run(calibration_year=2024)
    assert [region.population_year for region in result.request.regions] == [2024, 2024]
    assert (result.years[-1], result.scenarios[0].start_year) == (2049, 2029)
    assert result.regions[0].yearly.incidence[2024 - 1950] == pytest.approx(250, rel=1e-6)


def test_further_regions_say_what_was_assumed(run):
    result = run((250, 46407), (6, 8576), (120, 464070), (9, 1000))
    assert [region.profile for region in result.request.regions[2:]] == [
        "high_burden",
        "low_burden",
    ]
    trips = {(r.home, r.destination): r.trips_per_resident for r in result.request.travel}
    assert (trips[1, 3], trips[3, 1]) == pytest.approx((0.1376, 0.01376))
    notices = " ".join(result.notices)
    assert "Region 3: parameters that you did not enter are the high-burden" in notices
    assert "Region 4 → Region 1: " in notices


def test_defaults_that_do_not_suit_the_incidence_are_flagged(run, example):
    assert sum("may not suit" in notice for notice in run((6, 8576), (250, 46407)).notices) == 2
    assert not any("may not suit" in notice for notice in example.notices)


def test_visitors_follow_their_care_rule_unless_overridden(run, example):
    hosted, unchanged = (route.parameters for route in example.routes)
    assert unchanged == example.request.regions[1].parameters
    assert (hosted.tb_death_rate, hosted.detection_rate, hosted.cure_share) == (0.06, 0.5, 0.85)
    overridden = run(travel=[ROUTE | {"parameters": {"detection_rate": 3}}]).routes[0].parameters
    assert overridden == hosted.model_copy(update={"detection_rate": 3})


@pytest.mark.parametrize(
    ("inputs", "field"),
    [
        ({"regions": [REGION]}, "regions"),
        ({"regions": [REGION] * 7}, "regions"),
        ({"regions": [REGION, {"incidence": 5}]}, "regions.1.population"),
        ({"regions": [REGION, REGION | {"incidence": float("nan")}]}, "regions.1.incidence"),
        (
            {"regions": [REGION | {"parameters": {"self_cure_rate": -1}}, REGION]},
            "regions.0.parameters.self_cure_rate",
        ),
        (
            {"regions": [REGION, REGION | {"parameters": {"cure_share": 1.1}}]},
            "regions.1.parameters.cure_share",
        ),
        ({"travel": [ROUTE | {"stay_days": 0}]}, "travel.0.stay_days"),
        ({"travel": [ROUTE | {"home": 3}]}, "travel.0.home"),
        ({"travel": [ROUTE | {"home": 2}]}, "travel.0.destination"),
        ({"travel": [ROUTE, ROUTE]}, "travel.1.destination"),
        (
            {"travel": [ROUTE | {"parameters": {"programme_start_year": 2007}}]},
            "travel.0.parameters.programme_start_year",
        ),
        ({"calibration_year": 1997}, "regions.0.parameters.programme_start_year"),
        ({"start_year": 2008}, "start_year"),
        ({"end_year": 2007}, "end_year"),
        ({"scenarios": [ROW | {"start_year": 2032}]}, "scenarios.0.start_year"),
        ({"scenarios": [ROW | {"place": 3}]}, "scenarios.0.place"),
        ({"scenarios": [ROW, ROW]}, "scenarios.1.multiplier"),
        (
            {"scenarios": [ROW | {"parameter": "stay_days", "multiplier": 0}]},
            "scenarios.0.multiplier",
        ),
        ({"scenarios": [ROW | {"parameter": "transmission_rate", "home": 1}]}, "scenarios.0.home"),
        ({"sensitivity": {"samples": 52}}, "sensitivity.samples"),
        ({"beta": 5}, "beta"),
    ],
)
def test_bad_input_names_its_field(refusal, inputs, field):
    assert list(refusal(**inputs)) == [field]


def test_every_input_is_described_and_bounded():
    def declarations(group):
        for name, declared in group.declarations().items():
            if name != "model":
                yield declared
            if declared.is_group:
                yield from declarations(declared.kind)

    for declared in declarations(CrossBorderRequest):
        assert declared.label
        assert declared.help
        assert not declared.is_number or max(map(abs, declared.bounds)) < float("inf")
        assert not declared.is_list or "max_length" in declared.limits
