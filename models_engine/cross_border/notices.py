"""What a reader must know before trusting a result.

Notices depend on values alone, never on which keys were given, so a result's request gives the
same notices when it is submitted again.
"""

from collections.abc import Iterator

from models_engine.cross_border import defaults, measures
from models_engine.cross_border.calibration import Baseline
from models_engine.cross_border.groups import SEED_YEAR
from models_engine.cross_border.result import CrossBorderResult
from models_engine.text import NOTICES, gettext, joined, ngettext, notice, plain_number
from models_engine.text import gettext_noop as _

# Thresholds for a warning. None of them alters a figure.
_SETTLING_YEARS = 25
_UNSETTLED_RATIO = 1.25
_IMPLAUSIBLE_TRANSMISSION = 30
_CROWDED_VISITOR_SHARE = 0.1

NOTICES |= {
    "border_defaults": _(
        "Most default parameters are assumptions, because the published model's own table "
        "was not available. Treat these figures as illustrative unless you have entered "
        "local values."
    ),
    "border_fit": _(
        "Only incidence and population are fitted. Prevalence and deaths follow from the "
        "parameters and may differ from your own figures."
    ),
    "no_migration": _(
        "In this model nobody migrates, and sick people do not travel on purpose to be "
        "treated. It must not be used to argue for closing clinics that care for visitors."
    ),
    "high_burden_profile": _(
        "%(name)s: parameters that you did not enter are the high-burden defaults, "
        "assumed for Papua New Guinea in 2007."
    ),
    "low_burden_profile": _(
        "%(name)s: parameters that you did not enter are the low-burden defaults, "
        "assumed for Australia in 2007."
    ),
    "unsuited_profile": _(
        "%(name)s: these defaults may not suit an incidence of %(incidence)s per 100,000. "
        "Consider the other set of default parameters."
    ),
    "many_visitors": _(
        "%(home)s → %(host)s: the number of visitors at any one time, %(visitors)s, is "
        "large for the host's population. Check the trips and the length of stay."
    ),
    "assumed_travel": _(
        "This travel is assumed from rates in the Torres Strait, and the TB due to travel "
        "depends directly on it. Enter your own border's figures. Trips a year: %(routes)s."
    ),
    "unsettled_region": _(
        "%(name)s: TB had not settled from the model's single first case in 1800. "
        "Incidence went from %(earlier)s in %(earlier_year)s to %(later)s in "
        "%(later_year)s, before any programme, so do not read its trend as history or as "
        "a forecast."
    ),
    "implausible_transmission": _(
        "%(name)s: to reach this incidence, the number of people that one patient infects "
        "in a year has to be %(rate)s. That is implausible, and understates what reducing "
        "transmission would do. Check the reactivation rate and case finding."
    ),
    "idle_scenario": _(
        "A row of the scenario “%(name)s” changes nothing, because nobody travels on "
        "the route that it names."
    ),
    "samples_not_refitted": _(
        "The model is not fitted to your incidence again as its inputs are varied. That "
        "analysis ranks the inputs; it does not say how sure the answer is."
    ),
    "unsolved_samples": lambda count: ngettext(
        "%(count)s model run could not be solved and is left out, which may bias the ranking.",
        "%(count)s model runs could not be solved and are left out, which may bias the ranking.",
        count,
    ),
}


def notices_for(result: CrossBorderResult, baseline: Baseline) -> Iterator[str]:
    yield from map(notice, ("border_defaults", "border_fit", "no_migration"))
    for region in result.request.regions:
        yield notice(f"{region.profile}_profile", name=region.name)
        if region.profile != defaults.profile_for_incidence(region.incidence):
            incidence = plain_number(region.incidence, 4)
            yield notice("unsuited_profile", name=region.name, incidence=incidence)
    yield from _travel_notices(result)
    yield from _fit_notices(result, baseline)
    for change in result.request.scenarios:
        if not baseline.groups.chosen_by(change).any():
            yield notice("idle_scenario", name=change.name)
    if result.sensitivity:
        yield notice("samples_not_refitted")
        if result.sensitivity.failed:
            yield notice("unsolved_samples", count=result.sensitivity.failed)


def _travel_notices(result: CrossBorderResult) -> Iterator[str]:
    regions, assumed = result.request.regions, []
    for route, figures in zip(result.request.used_routes(), result.routes, strict=True):
        ends = {"home": regions[route.home - 1].name, "host": regions[route.destination - 1].name}
        if route.trips_per_resident == defaults.assumed_trips(route, regions):
            trips = {"trips": plain_number(figures.trips)}
            assumed.append(gettext("%(home)s → %(host)s: %(trips)s") % (ends | trips))
        hosts = result.regions[route.destination - 1].population
        if figures.visitors > _CROWDED_VISITOR_SHARE * hosts:
            yield notice("many_visitors", visitors=plain_number(figures.visitors), **ends)
    if assumed:
        yield notice("assumed_travel", routes=joined(assumed))


def _fit_notices(result: CrossBorderResult, baseline: Baseline) -> Iterator[str]:
    groups = baseline.groups
    incidence = measures.yearly_figures(groups, baseline.history)["incidence"]
    # Until the first programme nothing changes but the spread from the first case.
    year = int(groups.column("programme_start_year").min())
    for index, region in enumerate(result.regions):
        recent = incidence[year - _SETTLING_YEARS - SEED_YEAR : year - SEED_YEAR + 1, index]
        if recent.max() > _UNSETTLED_RATIO * recent.min():
            yield notice(
                "unsettled_region",
                name=region.name,
                earlier=plain_number(round(recent[0], 6)),
                earlier_year=year - _SETTLING_YEARS,
                later=plain_number(round(recent[-1], 6)),
                later_year=year,
            )
        if region.transmission_rate > _IMPLAUSIBLE_TRANSMISSION:
            rate = plain_number(region.transmission_rate)
            yield notice("implausible_transmission", name=region.name, rate=rate)
