"""How much TB crosses each border."""

from models_engine.cross_border import kernel, measures
from models_engine.cross_border.calibration import Baseline
from models_engine.cross_border.groups import SEED_YEAR, visitor_parameters
from models_engine.cross_border.measures import percent
from models_engine.cross_border.request import CrossBorderRequest
from models_engine.cross_border.result import RouteResult, TravelBurden
from models_engine.cross_border.scenarios import run_scenario
from models_engine.cross_border.sections import Change
from models_engine.model import Progress

_NO_TRAVEL = Change(name="no travel", parameter="trips_per_resident", multiplier=0)


def travel_burdens(baseline: Baseline, progress: Progress) -> list[TravelBurden]:
    """For each region's residents, then for everyone."""
    groups, states = baseline.groups, baseline.states
    infections = measures.infections(groups, states)
    visitors_force = groups.by_place(measures.force_from(groups, states) * groups.is_visiting)
    susceptible_at_home = states[:, : groups.region_count, kernel.SUSCEPTIBLE]
    every = measures.with_everyone(groups.by_home(infections))
    abroad = measures.with_everyone(groups.by_home(infections * groups.is_visiting))
    from_visitors = measures.with_everyone(visitors_force * susceptible_at_home)
    travel = abroad + from_visitors
    now = groups.calibration_year - baseline.start_year
    closed = run_scenario(baseline, [(groups.calibration_year, _NO_TRAVEL)], "travel", progress)

    burdens = []
    for column, effect in enumerate([*closed.regions, closed.everyone]):
        whole, cases = every[now, column], effect.cases
        burdens.append(
            TravelBurden(
                abroad_percent=percent(abroad[now, column], whole),
                from_visitors_percent=percent(from_visitors[now, column], whole),
                from_residents_percent=percent(max(whole - travel[now, column], 0), whole),
                travel_percent=percent(travel[now, column], whole),
                yearly_travel_percent=list(map(percent, travel[:, column], every[:, column])),
                cases_with_travel=cases.baseline,
                cases_without_travel=cases.scenario,
                cases_due_to_travel=-cases.change,
                cases_due_to_travel_percent=percent(-cases.change, cases.baseline),
            )
        )
    return burdens


def route_results(request: CrossBorderRequest, baseline: Baseline) -> list[RouteResult]:
    """`request` has its defaults filled in."""
    groups = baseline.groups
    state = baseline.history[groups.calibration_year - SEED_YEAR]
    people, ill = measures.head_count(state), measures.active(state)
    forces, infections = measures.force_from(groups, state), measures.infections(groups, state)
    trips = groups.column("trips_per_resident")
    return [
        RouteResult(
            home=route.home,
            destination=route.destination,
            trips=trips[group] * people[route.home - 1],
            trips_with_active_tb=trips[group] * ill[route.home - 1],
            visitors=people[group],
            hosts_infected=forces[group] * state[route.destination - 1, kernel.SUSCEPTIBLE],
            visitors_infected=infections[group],
            parameters=visitor_parameters(route, request.regions),
        )
        for group, route in enumerate(request.used_routes(), groups.region_count)
    ]
