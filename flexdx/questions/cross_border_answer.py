"""Says how much TB travel causes in the region that it affects most."""

from django.utils.translation import gettext as _

from flexdx.web import formats
from flexdx.web.report import Answer, Stat
from models_engine.cross_border.defaults import assumed_trips
from models_engine.cross_border.result import CrossBorderResult


def answer(result: CrossBorderResult) -> Answer:
    region = max(result.regions, key=lambda one: one.travel.travel_percent or 0)
    request, travel = result.request, region.travel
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
