"""Says how much TB travel causes, and why other figures on the page differ from that."""

from django.utils.translation import gettext as _

from flexdx.questions.cross_border_sensitivity import strongest
from flexdx.web import formats
from flexdx.web.report import Answer, Stat
from models_engine.cross_border.defaults import assumed_trips
from models_engine.cross_border.result import CrossBorderResult, RegionResult


def _most_affected(result: CrossBorderResult) -> RegionResult:
    return max(result.regions, key=lambda one: one.travel.travel_percent or 0)


def answer(result: CrossBorderResult) -> Answer:
    region, request = _most_affected(result), result.request
    travel = region.travel
    years = {"first": request.calibration_year, "last": request.last_year}
    headline = _("%(name)s: %(share)s of new infections come from travel") % {
        "share": formats.percent(travel.travel_percent or 0),
        "name": region.name,
    }
    sentences = [
        _("That is in %(first)s, and is the highest share of any region.") % years,
        _("Most defaults are assumptions: treat this as an illustration unless you replaced them."),
    ]
    if any(r.trips_per_resident == assumed_trips(r, request.regions) for r in request.travel or []):
        sentences.append(_("The number of trips is assumed from the Torres Strait."))
    # Time abroad can protect a region's residents, where there is less TB or better care.
    protects = travel.cases_due_to_travel < 0
    label = (
        _("Extra cases by %(last)s if all travel ended in %(first)s")
        if protects
        else _("Cases averted by %(last)s if all travel ended in %(first)s")
    )
    stats = [Stat(formats.about(abs(travel.cases_due_to_travel)), label % years)]
    if (percent := travel.cases_due_to_travel_percent) is not None:
        stats.append(Stat(formats.percent(abs(percent)), _("Share of all cases in those years")))
    basis = _(
        "Among this region's residents. People who are already infected go on falling ill, so the "
        "share of cases differs from the share of new infections."
    )
    return Answer(headline, sentences, stats, basis=basis)


def findings(result: CrossBorderResult) -> list[str]:
    findings = strongest(result.sensitivity)
    for region in result.regions:
        if round(region.travel.cases_due_to_travel, 1) < 0:
            text = _(
                "%(name)s: ending travel would add cases, since time away means less exposure or "
                "better care for its residents. Extra cases: %(cases)s."
            )
            cases = formats.about(-region.travel.cases_due_to_travel)
            findings.append(text % {"name": region.name, "cases": cases})
    return findings


def other_closures(result: CrossBorderResult) -> list[str]:
    """Return why each scenario that ends all travel gives another figure than the answer does."""
    request, region = result.request, _most_affected(result)
    text = _(
        "The scenario “%(scenario)s” ends travel in %(start)s, not %(first)s, so its figure "
        "differs. Change in cases (%(name)s): %(later)s from %(start)s, against %(now)s from "
        "%(first)s."
    )
    return [
        text
        % {
            "scenario": scenario.name,
            "name": region.name,
            "start": scenario.start_year,
            "first": request.calibration_year,
            "later": signed(scenario.regions[result.regions.index(region)].cases.change),
            "now": signed(-region.travel.cases_due_to_travel),
        }
        for scenario in result.scenarios
        if scenario.start_year != request.calibration_year
        and all(
            (row.parameter, row.multiplier, row.home, row.place)
            == ("trips_per_resident", 0, None, None)
            for row in request.scenarios
            if row.name == scenario.name
        )
    ]


def signed(change: float) -> str:
    return ("+" if change > 0 else "") + formats.about(change)
