"""How much TB crosses our border?"""

from collections.abc import Iterator, Mapping

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from flexdx.web import charts, formats
from flexdx.web.charts import FROM_ZERO, GREY, PALETTE, Axis, Chart, Series
from flexdx.web.page import Page, Viewing
from flexdx.web.report import Answer, Report, Section, Stat
from flexdx.web.tables import Column, Named, Table
from models_engine import cross_border
from models_engine.cross_border.defaults import EXAMPLE_SCENARIOS
from models_engine.cross_border.result import CrossBorderResult, Ranking, SensitivityResult

INPUTS_SHOWN = 12
INPUTS_OVER_TIME = 6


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
    open_groups = ("regions", "travel")
    incidence_input = "regions.0.incidence"
    analysis = "sensitivity"
    analysis_label = gettext_lazy("Which inputs matter most?")
    analysis_help = gettext_lazy("Runs the model again many times, varying every input at once.")

    def first_texts(self, query: Mapping[str, str]) -> dict[str, str]:
        names = {f"scenarios.{n}.name": _(row.name) for n, row in enumerate(EXAMPLE_SCENARIOS)}
        return super().first_texts(names | dict(query))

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
            items = list(_sensitivity(result, result.sensitivity))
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
            notices=result.notices,
        )


def _answer(result: CrossBorderResult) -> Answer:
    region = max(result.regions, key=lambda one: one.travel.travel_percent or 0)
    travel, request = region.travel, result.request
    headline = _("%(share)s of new infections in %(name)s come from travel") % {
        "share": formats.percent(travel.travel_percent or 0),
        "name": region.name,
    }
    sentences = [
        _("That is in %(year)d, and is the highest share of any region.")
        % {"year": request.calibration_year},
        _("Most defaults are assumptions: treat this as an illustration unless you replaced them."),
    ]
    stats = [Stat(formats.about(travel.cases_due_to_travel), _("Cases due to travel"))]
    if travel.cases_due_to_travel_percent is not None:
        stats.append(
            Stat(formats.percent(travel.cases_due_to_travel_percent), _("Share of all cases"))
        )
    basis = _(
        "Among its residents from %(first)d to %(last)d, against ending all travel. Old infections "
        "go on causing cases, so this differs from the share of new infections."
    ) % {"first": request.calibration_year, "last": request.last_year}
    return Answer(headline, sentences, stats, basis=basis)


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
    )


def _routes(result: CrossBorderResult) -> Table:
    names = [region.name for region in result.regions]
    return Table(
        _("Travel in that year"),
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
        y = Axis(_("Per 100,000 residents"), options=charts.LOG)
        yield charts.lines(title, Axis(_("Year"), charts.year), result.years, y, series)


def _scenarios(result: CrossBorderResult) -> Iterator[Chart | Table]:
    yield Table(
        _("Each scenario against carrying on as before, to %(year)d")
        % {"year": result.request.last_year},
        [
            _("Scenario"),
            _("Region"),
            _("Final incidence per 100,000"),
            Column(_("Change in it (%)"), formats.change),
            _("Change in cases"),
            _("Change in deaths"),
        ],
        [
            [
                scenario.name,
                name,
                *(effect.end_incidence.scenario, effect.end_incidence.change_percent),
                *(effect.cases.change, effect.deaths.change),
            ]
            for scenario in result.scenarios
            for name, effect in zip(_names(result), scenario.regions, strict=True)
        ],
    )
    start = max(0, result.years.index(min(s.start_year for s in result.scenarios)) - 5)
    for n, region in enumerate(result.regions):
        series = [Series(s.name, s.regions[n].yearly.incidence[start:]) for s in result.scenarios]
        yield charts.lines(
            _("Incidence in %(name)s") % {"name": region.name},
            Axis(_("Year"), charts.year),
            result.years[start:],
            Axis(_("Per 100,000 residents"), options=FROM_ZERO),
            [*series, Series(_("As before"), region.yearly.incidence[start:], GREY, "dot")],
        )


def _sensitivity(result: CrossBorderResult, found: SensitivityResult) -> Iterator[str | Section]:
    yield _(
        "Every input was varied in %(samples)s runs; %(failed)s more failed. The charts show how "
        "closely each moves with the years that people spend ill with TB, from −1 to 1 (partial "
        "rank correlation). Less than %(noise)s either way could be chance."
    ) % {
        "samples": formats.exact(found.samples),
        "failed": formats.exact(found.failed),
        "noise": formats.coefficient(found.noise_band),
    }
    groups = [(_("Everyone"), found.everyone)]
    groups += [(r.name, ranking) for r, ranking in zip(result.regions, found.regions, strict=True)]
    for n, (name, ranking) in enumerate(groups):
        yield Section(f"influence-{n}", name, _influences(name, ranking, found), is_open=not n)


def _influences(name: str, ranking: Ranking, found: SensitivityResult) -> list[Chart | Section]:
    axis = charts.correlation_axis()
    every_input = Table(
        _("%(name)s: every input") % {"name": name},
        [_("Input"), axis.column, _("Lowest"), _("Highest")],
        [[one.label, one.prcc, one.low, one.high] for one in ranking.inputs],
    )
    return [
        charts.bars(
            _("%(name)s: the strongest inputs") % {"name": name},
            _("Input"),
            axis,
            [(Named(one.label), one.prcc) for one in ranking.inputs[:INPUTS_SHOWN]],
        ),
        charts.lines(
            _("%(name)s: their influence over time") % {"name": name},
            Axis(_("Counting up to the year"), charts.year),
            found.years,
            axis,
            [Series(one.label, one.prcc_over_time) for one in ranking.inputs[:INPUTS_OVER_TIME]],
        ),
        Section("", _("Every input"), [every_input]),
    ]
