"""What is assumed when a request leaves something out."""

from collections.abc import Sequence

from models_engine.cross_border.parameters import PROFILES
from models_engine.cross_border.sections import Change, Region, Route
from models_engine.text import gettext as _
from models_engine.text import offered_name, shown_name

PAPER_CALIBRATION_YEAR = 2007
YEARS_TO_SCENARIOS = 5
YEARS_TO_END = 25
HIGH_BURDEN_FROM = 40
# Trips per resident from Papua New Guinea to Australia, and back the other way.
PAPER_TRIPS = {(1, 2): 1.246, (2, 1): 0.1376}
FURTHER_TRIPS = PAPER_TRIPS[2, 1]
_PAPER_POPULATION_YEARS = {1: 2009, 2: 2006}

EXAMPLE_REGIONS = [
    Region(name=offered_name("South Fly"), incidence=250, population=46_407),
    Region(name=offered_name("Torres Strait Islands"), incidence=6, population=8576),
]
EXAMPLE_SCENARIOS = [
    Change(
        name=offered_name("Case finding doubled in region 1"),
        parameter="detection_rate",
        home=1,
        place=1,
        multiplier=2,
    ),
    Change(name=offered_name("Visits 14 times as long"), parameter="stay_days", multiplier=14),
    Change(name=offered_name("No travel"), parameter="trips_per_resident", multiplier=0),
    Change(
        name=offered_name("No case finding among visitors from region 1 to region 2"),
        parameter="detection_rate",
        home=1,
        place=2,
        multiplier=0,
    ),
]


def profile_for_incidence(incidence: float) -> str:
    return "high_burden" if incidence >= HIGH_BURDEN_FROM else "low_burden"


def automatic_profile(number: int, incidence: float) -> str:
    return {1: "high_burden", 2: "low_burden"}.get(number, profile_for_incidence(incidence))


def automatic_care(home: int, destination: int) -> str:
    return "host" if (home, destination) == (1, 2) else "home"


def fill_region(region: Region, number: int, calibration_year: int) -> Region:
    profile: str = region.profile
    if profile == "automatic":
        profile = automatic_profile(number, region.incidence)
    counted = _PAPER_POPULATION_YEARS if calibration_year == PAPER_CALIBRATION_YEAR else {}
    return region.model_copy(
        update={
            "name": shown_name(region.name) or _("Region %(number)s") % {"number": number},
            "population_year": region.population_year or counted.get(number, calibration_year),
            "profile": profile,
            "parameters": region.parameters.over(PROFILES[profile]),
        }
    )


def assumed_trips(route: Route, regions: Sequence[Region]) -> float:
    if (route.home, route.destination) in PAPER_TRIPS:
        return PAPER_TRIPS[route.home, route.destination]
    # Scaled to the smaller side, so that a large region's visitors do not swamp a small one.
    home, host = regions[route.home - 1], regions[route.destination - 1]
    return FURTHER_TRIPS * min(1, host.population / home.population)


def assumed_routes(region_count: int) -> list[Route]:
    """Every other region borders on the first."""
    return [
        Route(home=home, destination=destination)
        for other in range(2, region_count + 1)
        for home, destination in ((1, other), (other, 1))
    ]


def fill_route(route: Route, regions: Sequence[Region]) -> Route:
    filled: dict[str, float | str] = {}
    if route.trips_per_resident is None:
        filled["trips_per_resident"] = assumed_trips(route, regions)
    if route.care == "automatic":
        filled["care"] = automatic_care(route.home, route.destination)
    return route.model_copy(update=filled)
