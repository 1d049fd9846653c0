"""How much TB crosses our border?"""

from collections.abc import Iterator, Mapping

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from flexdx.questions.cross_border_inputs import influences, strongest
from flexdx.questions.example_names import ExampleNamesForm
from flexdx.web import charts, formats
from flexdx.web.charts import FROM_ZERO, GREY, PALETTE, Axis, Chart, Series
from flexdx.web.page import Page, Viewing
from flexdx.web.report import Answer, Report, Section, Stat
from flexdx.web.tables import Cell, Column, Named, Table
from models_engine import cross_border
from models_engine.cross_border.defaults import EXAMPLE_NAMES, assumed_trips
from models_engine.cross_border.result import CrossBorderResult, RegionResult


class CrossBorderForm(ExampleNamesForm):
    example_names = EXAMPLE_NAMES

    def press(self, action: str, argument: str) -> None:
        if (action, argument) == ("add", "travel") and not self.indices("travel"):
            # One route alone would silently end the assumed travel the other way.
            for other in range(2, max(len(self.indices("regions")), 2) + 1):
                self.add_item("travel", {"home": 1, "destination": other})
                self.add_item("travel", {"home": other, "destination": 1})
            self.focus = "travel"
        else:
            super().press(action, argument)


class CrossBorderPage(Page):
    model = cross_border.MODEL
    path = "questions/cross-border/"
    title = gettext_lazy("How much TB crosses our border?")
    introduction = gettext_lazy(
        "See how much TB short visits cause on each side of a border, and what would reduce it. "
        "The example is the Torres Strait in 2007. Most of its defaults are assumptions, so "
        "results are illustrative until you enter local values."
    )
    citation = "Hickson RI, Mercer GN, Lokuge KM. PLoS ONE 2012;7(4):e34411."
    form_type = CrossBorderForm
    open_groups = ("regions", "travel")
    incidence_input = "regions.0.incidence"
    analysis = "sensitivity"
    analysis_label = gettext_lazy("Which inputs matter most?")
    analysis_help = gettext_lazy(
        "Runs the model many times with every input varied, to show which "
        "figures are worth measuring locally."
    )

    def first_texts(self, query: Mapping[str, str]) -> dict[str, str]:
        # A linked incidence is the user's own, and must not go under the example's names.
        unnamed = (
            {"regions.0.name": "", "regions.1.name": ""} if self.incidence_input in query else {}
        )
        return super().first_texts(unnamed | dict(query))

    def report(self, result: CrossBorderResult, viewing: Viewing) -> Report:
        table = _regions(result)
        sections = [
            Section("regions", _("Each region and route"), [table, _routes(result)]),
            Section("time", _("Year by year"), list(_over_time(result))),
        ]
        if result.scenarios:
            sections.append(
                Section("scenarios", _("What would change it"), list(_scenarios(result)))
            )
        if result.sensitivity:
            items = list(influences(result, result.sensitivity))
            sections.insert(
                0, Section("sensitivity", _("Which inputs matter most"), items, is_open=True)
            )
        return Report(
            answer=_answer(result),
            chart=_sources(result),
            table=table,
            sections=sections,
            setting=" · ".join(
                _("%(name)s: %(rate)s per 100,000")
                % {"name": r.name, "rate": formats.number(r.incidence)}
                for r in result.regions
            ),
            findings=_findings(result),
            notices=result.notices,
        )


def _most_affected(result: CrossBorderResult) -> RegionResult:
    return max(result.regions, key=lambda one: one.travel.travel_percent or 0)


def _answer(result: CrossBorderResult) -> Answer:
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


def _findings(result: CrossBorderResult) -> list[str]:
    findings = [*strongest(result.sensitivity), *_other_closures(result)]
    for region in result.regions:
        if round(region.travel.cases_due_to_travel, 1) < 0:
            text = _(
                "%(name)s: ending travel would add cases, since time away means less exposure or "
                "better care for its residents. Extra cases: %(cases)s."
            )
            cases = formats.about(-region.travel.cases_due_to_travel)
            findings.append(text % {"name": region.name, "cases": cases})
    return findings


def _other_closures(result: CrossBorderResult) -> list[str]:
    """Why a scenario that also ends all travel gives another figure than the answer does."""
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
            "later": _cases(scenario.regions[result.regions.index(region)].cases.change),
            "now": _cases(-region.travel.cases_due_to_travel),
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


def _cases(change: float) -> str:
    return ("+" if change > 0 else "") + formats.about(change)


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
    return Table(
        _("Residents of each region in %(year)d") % {"year": result.request.calibration_year},
        [
            _("Region"),
            _("Population"),
            _("Incidence per 100,000"),
            _("Prevalence per 100,000"),
            _("TB deaths per 100,000"),
            _("People infected a year by one patient (fitted)"),
            Column(_("New infections from travel (%)"), formats.percent),
            _("Cases due to travel, to %(year)d") % {"year": result.request.last_year},
        ],
        [
            [
                name,
                *(r.population, r.incidence, r.prevalence, r.mortality, r.transmission_rate),
                *(r.travel.travel_percent, r.travel.cases_due_to_travel),
            ]
            for name, r in zip(_names(result), result.regions, strict=True)
        ],
        _(
            "Cases due to travel are those that ending it in %(year)s would avert. A negative "
            "figure means that travel protects the region's residents."
        )
        % {"year": result.request.calibration_year},
    )


def _routes(result: CrossBorderResult) -> Table:
    names = [region.name for region in result.regions]
    return Table(
        _("Travel in %(year)s") % {"year": result.request.calibration_year},
        [
            _("From"),
            _("To"),
            _("Trips"),
            _("Trips by people with TB"),
            _("Hosts infected"),
            _("Visitors infected"),
        ],
        [
            [
                *(names[route.home - 1], names[route.destination - 1]),
                *(
                    route.trips,
                    route.trips_with_active_tb,
                    route.hosts_infected,
                    route.visitors_infected,
                ),
            ]
            for route in result.routes
        ],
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
        yield charts.lines(title, Axis(_("Year"), charts.year), result.years, y, series)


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
            Column(_("Change in cases"), _cases),
            Column(_("Change in deaths"), _cases),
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
            Axis(_("Year"), charts.year),
            result.years[start:],
            Axis(_("Per 100,000 residents"), options=FROM_ZERO),
            [*series, Series(_("As before"), region.yearly.incidence[start:], GREY, "dot")],
        )
