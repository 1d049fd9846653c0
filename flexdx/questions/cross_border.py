"""How much TB crosses our border?"""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from django.http import HttpRequest
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from flexdx.countries.names import country_name
from flexdx.questions.cross_border_answer import answer
from flexdx.questions.cross_border_form import CrossBorderForm, texts_from
from flexdx.questions.cross_border_inputs import default_offers, listed_inputs
from flexdx.questions.cross_border_sensitivity import influences, strongest
from flexdx.questions.page import QuestionPage
from flexdx.web import charts, formats
from flexdx.web.charts import FROM_ZERO, GREY, PALETTE, Axis, Chart, Series
from flexdx.web.forms import Form
from flexdx.web.page import Page, Viewing
from flexdx.web.report import Report, Section
from flexdx.web.sources import Offer
from flexdx.web.tables import Cell, Column, Named, Table
from models_engine import cross_border
from models_engine.cross_border.defaults import profile_for_incidence
from models_engine.cross_border.request import CrossBorderRequest
from models_engine.cross_border.result import CrossBorderResult
from models_engine.diagnostics.inputs.estimates import Estimates


class CrossBorderPage(QuestionPage):
    model = cross_border.MODEL
    path = "questions/cross-border/"
    title = gettext_lazy("How much TB crosses our border?")
    introduction = gettext_lazy(
        "See how much TB short visits cause on each side of a border, and what would reduce it. "
        "The example is the Torres Strait in 2007."
    )
    citation = "Hickson RI, Mercer GN, Lokuge KM. PLoS ONE 2012;7(4):e34411."
    form_type = CrossBorderForm
    template = "questions/cross_border.html"
    main_fields = ((gettext_lazy("This run"), "name calibration_year end_year"),)
    incidence_input = "regions.0.incidence"
    readable_inputs = staticmethod(listed_inputs)
    unlisted_inputs = ("name",)
    inputs_left_out_of_brief = (
        *Page.inputs_left_out_of_brief,
        *("start_year", "*.population_year", "*.profile", "scenarios.*"),
    )
    analysis = "sensitivity"
    analysis_label = gettext_lazy("Which inputs matter most?")
    analysis_help = gettext_lazy(
        "Runs the model many times with every input varied, to show which "
        "figures are worth measuring locally."
    )

    def texts_from(self, request: CrossBorderRequest) -> dict[str, str]:
        return texts_from(request)

    def first_texts(self, query: Mapping[str, str]) -> dict[str, str]:
        form = CrossBorderForm(CrossBorderRequest, super().first_texts({}))
        if self.incidence_input in query:  # a linked incidence is that of the user's own place
            form.clear_example()
        return form.texts | dict(query)

    def country_figures(self, who: Estimates, part: str) -> dict[str, Any]:
        if not re.fullmatch(r"regions\.[0-9]", part):
            return {}
        return {
            f"{part}.name": country_name(who.code, who.name),
            f"{part}.incidence": who.incidence,
            # The assumed trips are per resident of a border area, and would be absurd for a nation.
            f"{part}.population": None,
            f"{part}.profile": profile_for_incidence(who.incidence or 0),
            "calibration_year": who.year,
        }

    def fill_in(self, form: Form, who: Estimates, part: str) -> None:
        assert isinstance(form, CrossBorderForm)
        form.clear_example()
        super().fill_in(form, who, part)
        form.texts |= {f"{part}.population_year": "", "country": ""}
        form.message = _("Enter the population of the border area, and its own incidence if known.")

    def form_context(self, form: Form, http: HttpRequest) -> dict[str, Any]:
        context = super().form_context(form, http)
        regions, travel = map(context["tree"].take, ("regions", "travel"))
        for number, region in enumerate(regions, 1):
            region.label = _("Region %(number)s") % {"number": number}
        trips, more = "home destination trips_per_resident stay_days", _("Disease and care")
        return context | {
            "lists": [
                (regions, "name incidence population", _("Add a region"), more),
                (travel, trips, _("Add a route"), more),
            ]
        }

    def place_names(self, request: CrossBorderRequest) -> dict[str, str]:
        return {f"regions.{n}": region.name for n, region in enumerate(request.regions)}

    def offers(self, request: CrossBorderRequest) -> dict[str, Offer]:
        return default_offers(request) | super().offers(request)

    def report(self, result: CrossBorderResult, viewing: Viewing) -> Report:
        table = _regions(result)
        sections = [
            Section("regions", _("Each region and route"), [table, _routes(result)]),
            Section("time", _("Year by year"), list(_over_time(result))),
        ]
        if result.scenarios:
            sections.append(Section("scenarios", _("What would change it"), [*_scenarios(result)]))
        if result.sensitivity:
            items = list(influences(result, result.sensitivity))
            sections.insert(
                0, Section("sensitivity", _("Which inputs matter most"), items, is_open=True)
            )
        return Report(
            answer=answer(result),
            chart=_sources(result),
            table=table,
            sections=sections,
            setting=" · ".join(
                _("%(name)s: %(rate)s per 100,000")
                % {"name": r.name, "rate": formats.number(r.incidence)}
                for r in result.regions
            ),
            findings=strongest(result.sensitivity),
            notices=result.notices,
        )


def _names(result: CrossBorderResult) -> list[Named]:
    return [Named(region.name, PALETTE[n]) for n, region in enumerate(result.regions)]


def _sources(result: CrossBorderResult) -> Chart:
    sources = {
        "from_residents_percent": (_("At home, from other residents"), "#C9D1DA"),
        "from_visitors_percent": (_("At home, from visitors"), PALETTE[0]),
        "abroad_percent": (_("On a visit across the border"), PALETTE[1]),
    }
    return charts.grouped_bars(
        _("Where residents are infected"),
        _("Region"),
        _names(result),
        Axis(_("Share of new infections"), formats.percent),
        [
            Series(label, [getattr(region.travel, field) for region in result.regions], colour)
            for field, (label, colour) in sources.items()
        ],
        mode="relative",
    )


def _regions(result: CrossBorderResult) -> Table:
    regions, request = result.regions, result.request
    first, last = {"year": request.calibration_year}, {"year": request.last_year}
    travel = [region.travel for region in regions]
    from_travel = Column(_("New infections from travel (%)"), formats.percent)
    note = _(
        "Cases due to travel are those that ending it in %(year)s would avert. A negative "
        "figure means that travel protects the region's residents."
    )
    return Table.from_columns(
        _("Residents of each region in %(year)d") % first,
        (_("Region"), _names(result)),
        (_("Population"), [r.population for r in regions]),
        (_("Incidence per 100,000"), [r.incidence for r in regions]),
        (_("Prevalence per 100,000"), [r.prevalence for r in regions]),
        (_("TB deaths per 100,000"), [r.mortality for r in regions]),
        (_("People infected a year by one patient"), [r.transmission_rate for r in regions]),
        (from_travel, [t.travel_percent for t in travel]),
        (_("Cases due to travel, to %(year)d") % last, [t.cases_due_to_travel for t in travel]),
        note=note % first,
    )


def _routes(result: CrossBorderResult) -> Table:
    regions, routes = result.regions, result.routes
    return Table.from_columns(
        _("Travel in %(year)s") % {"year": result.request.calibration_year},
        (_("From"), [regions[r.home - 1].name for r in routes]),
        (_("To"), [regions[r.destination - 1].name for r in routes]),
        (_("Trips"), [r.trips for r in routes]),
        (_("Trips by people with TB"), [r.trips_with_active_tb for r in routes]),
        (_("Local people infected"), [r.hosts_infected for r in routes]),
        (_("Visitors infected"), [r.visitors_infected for r in routes]),
    )


def _over_time(result: CrossBorderResult) -> Iterator[Chart]:
    measures = {
        "incidence": _("Incidence"),
        "prevalence": _("Prevalence"),
        "mortality": _("TB deaths"),
    }
    for field, title in measures.items():
        series = [
            Series(name.text, getattr(region.yearly, field), name.colour)
            for name, region in zip(_names(result), result.regions, strict=True)
        ]
        y = Axis(_("Per 100,000 residents (log scale)"), options=charts.LOG)
        yield charts.lines(title, Axis(_("Year"), formats.year), result.years, y, series)


def _signed(change: float) -> str:
    return ("+" if change > 0 else "") + formats.about(change)


def _scenarios(result: CrossBorderResult) -> Iterator[Chart | Table]:
    request, names = result.request, _names(result)
    rows: list[list[Cell]] = [
        [
            *(scenario.name, name, str(scenario.start_year)),
            *(effect.cases.change, effect.deaths.change),
            *(effect.end_incidence.scenario, effect.end_incidence.change_percent),
        ]
        for scenario in result.scenarios
        for name, effect in zip(names, scenario.regions, strict=True)
    ]
    rows += [
        [
            *(_("All travel ended, as in the answer above"), name, str(request.calibration_year)),
            *(-region.travel.cases_due_to_travel, None, None, None),
        ]
        for name, region in zip(names, result.regions, strict=True)
    ]
    last = {"year": request.last_year}
    yield Table(
        _("Each scenario against carrying on as before, to %(year)d") % last,
        [
            _("Scenario"),
            _("Region"),
            _("From year"),
            Column(_("Change in cases"), _signed),
            Column(_("Change in deaths"), _signed),
            _("Incidence per 100,000 in %(year)s") % last,
            Column(_("Change in incidence (%)"), formats.change),
        ],
        rows,
        _("Cases and deaths are counted from each row's own first year."),
    )
    start = max(0, result.years.index(min(s.start_year for s in result.scenarios)) - 5)
    for n, region in enumerate(result.regions):
        series = [Series(s.name, s.regions[n].yearly.incidence[start:]) for s in result.scenarios]
        yield charts.lines(
            _("%(name)s: incidence") % {"name": region.name},
            Axis(_("Year"), formats.year),
            result.years[start:],
            Axis(_("Per 100,000 residents"), options=FROM_ZERO),
            [*series, Series(_("As before"), region.yearly.incidence[start:], GREY, "dot")],
        )
