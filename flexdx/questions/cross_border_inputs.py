"""Lists a cross-border run's inputs, whose defaults depend on one another."""

from dataclasses import replace

from flexdx.web.declared import InputValue, input_values
from flexdx.web.sources import Offer
from models_engine.cross_border import defaults
from models_engine.cross_border.parameters import Parameters
from models_engine.cross_border.request import CrossBorderRequest
from models_engine.cross_border.sections import Route
from models_engine.text import english_name


def listed_inputs(inputs: list[InputValue], request: CrossBorderRequest) -> list[InputValue]:
    """Put the lists last, and mark the parameters that only repeat a profile as defaults."""
    usual = default_offers(request)
    lists = [one for one in inputs if one.path.startswith(("regions", "travel", "scenarios"))]
    return [one for one in inputs if one not in lists] + [
        replace(
            one,
            is_default=".parameters." in one.path and usual.get(one.path) == Offer(one.value),
        )
        for one in lists
    ]


def default_offers(request: CrossBorderRequest) -> dict[str, Offer]:
    """Return what each input would be, had the user given only the regions and the routes' ends."""
    blank = {"parameters": Parameters(), "population_year": None}
    examples = {row.name: row for row in defaults.EXAMPLE_SCENARIOS}
    unknown = dict.fromkeys(("home", "place", "multiplier", "start_year"))
    bare = {
        "regions": [region.model_copy(update=blank) for region in request.regions],
        "travel": [Route(home=r.home, destination=r.destination) for r in request.travel or ()],
        "scenarios": [
            examples.get(english_name(row.name)) or row.model_copy(update=unknown)
            for row in request.scenarios
        ],
        "end_year": None,
    }
    offers = {
        one.path: Offer(one.value)
        for one in input_values(request.model_copy(update=bare).filled())
        if one.path.startswith(tuple(bare))
    }
    regions = {region.name: region for region in defaults.EXAMPLE_REGIONS}
    for n, region in enumerate(request.regions):
        example = regions.get(english_name(region.name))
        for name in ("incidence", "population"):
            offers[f"regions.{n}.{name}"] = Offer(getattr(example, name, None))
        usual = defaults.automatic_profile(n + 1, region.incidence)
        if region.profile not in (usual, defaults.profile_for_incidence(region.incidence)):
            offers[f"regions.{n}.profile"] = Offer(None)
    for n, route in enumerate(request.travel or ()):
        if route.trips_per_resident != defaults.assumed_trips(route, request.regions):
            offers |= {f"travel.{n}.{end}": Offer(None) for end in ("home", "destination")}
    return offers
