"""The result for many places."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import IO, Any
from zlib import crc32

from django.core.paginator import Paginator
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from flexdx.comparison import about
from flexdx.comparison.input_listing import ComparisonListing
from flexdx.comparison.plan import funding
from flexdx.places import cautions, downloads, plan_routes, plan_tables, tables
from flexdx.places.answer import answer
from flexdx.places.form_page import FROM_THE_FILE, PROBLEMS_SHOWN, PlacesFormPage
from flexdx.places.maps import Colouring, MapFigure, map_of
from flexdx.places.question import QuestionForm
from flexdx.places.reading import PlacesReading
from flexdx.web import charts, formats
from flexdx.web.charts import Axis, Chart
from flexdx.web.declared import InputValue
from flexdx.web.downloads import Sheets
from flexdx.web.page import Page, Viewing
from flexdx.web.report import OPTIONS, PLAN, TRUST, Include, Report, Section
from flexdx.web.tables import Named, Table
from models_engine import places
from models_engine.diagnostics.inputs.programme import Programme
from models_engine.errors import InputError
from models_engine.model import Progress
from models_engine.places import PlacesRequest, PlacesResult
from models_engine.places.plan import Plan

PLACES_PER_PAGE = 100
_PAGER = Include("places/pager.html")


class PlacesPage(PlacesFormPage):
    model = places.MODEL
    path = "places/"
    title = gettext_lazy("Which places should get which tests?")
    introduction = gettext_lazy(
        "Upload one row per district. FlexDx ranks the strategies in each, adds up the totals and "
        "spreads a budget where it does most good."
    )
    citation = about.CITATION
    limits = (
        *about.LIMITS,
        gettext_lazy("Each place is modelled alone: TB does not pass between them."),
    )
    input_listing = ComparisonListing()
    unlisted_inputs = FROM_THE_FILE
    main_inputs = ("costs.", "programme.molecular_percent")
    inputs_left_out_of_brief = (*Page.inputs_left_out_of_brief, "checksum", "comparator", "*.key")

    def further_inputs(self, request: PlacesRequest) -> list[InputValue]:
        # Shows, beside another run, whether the two files held the same figures.
        figures = request.model_dump_json(include={"places", "empty_places"})
        checksum = f"{crc32(figures.encode()):08x}"
        labels = {name: _(one.label) for name, one in Programme.declarations().items()}
        labels |= request.item_names()
        own = {n for place in request.places for n in place.local_programme() | place.local_costs()}
        varied = ", ".join(label for name, label in labels.items() if name in own)
        return [
            InputValue("places", _("Places"), len(request.every_place), "", "", False),
            *[InputValue("by_place", _("Given place by place"), varied, "", "", False)] * bool(own),
            InputValue("checksum", _("Checksum of the places' figures"), checksum, "", "", False),
        ]

    def report(self, result: PlacesResult, viewing: Viewing) -> Report:
        form = QuestionForm({**viewing.query, "currency": result.request.currency}, result.request)
        reading = PlacesReading(result, form.parse_what_is_valid(), viewing.path)
        plan, totals = reading.plan, tables.totals(reading)
        count = len(reading.places) + len(reading.empty)
        page = Paginator(range(count), PLACES_PER_PAGE).get_page(viewing.query.get("page"))
        part = slice(page.start_index() - 1, page.end_index())
        drawn = map_of(result, viewing, _colouring(reading))
        paid = reading.funding
        return Report(
            answer=answer(reading),
            chart=plan_tables.first_chart(reading, plan) if plan else _totals_chart(reading),
            table=plan_tables.by_strategy(reading, plan) if plan else totals,
            plan_table=funding.brief_table(paid) if paid and reading.changes else None,
            brief_figure="places/brief_map.html" if drawn else "",
            alerts=list(cautions.alerts(reading)),
            limits=about.limits_of(result.request),
            sections=list(_sections(reading, part, drawn, totals)),
            setting=_("Places compared: %(count)s") % {"count": formats.count(count)},
            notices=list(cautions.notices(reading)),
            controls="places/question.html" if reading.scales.any() else "",
            context={
                "question": form.tree(),
                "reading": reading,
                "page": page,
                "map": drawn,
            },
        )

    def plan(self, result: PlacesResult, query: Mapping[str, str]) -> dict[str, Any]:
        return plan_routes.plan_json(result, query)

    def check_query(self, request: PlacesRequest, query: Mapping[str, str]) -> None:
        form = QuestionForm({**query, "currency": request.currency}, request)
        if form.parse() is None:
            raise InputError(form.errors)

    def plan_workbook(
        self, result: PlacesResult, viewing: Viewing, file: IO[bytes], progress: Progress
    ) -> None:
        plan_routes.write_plan(result, viewing, file, progress)

    def csv_rows(self, report: Report) -> Iterable[Sequence[Any]]:
        reading: PlacesReading = report.context["reading"]
        return downloads.csv_rows(reading.result, reading.plan)

    def sheets(self, report: Report) -> Sheets:
        return downloads.sheets(report.context["reading"])


def _colouring(reading: PlacesReading) -> Colouring:
    computed = reading.result.computed
    if not reading.plan:
        return Colouring(_("Incidence per 100,000"), [reading.incidence(n) for n in computed])
    keys = dict(plan_tables.members(reading, reading.plan))
    looks = {key: Named(look.name, look.colour) for key, look in reading.looks.items()}
    values = [keys.get(n) for n in computed]
    return Colouring(_("Strategy"), values, looks, reading.request.comparator)


def _totals_chart(reading: PlacesReading) -> Chart | None:
    if not reading.scales.any():
        return None
    goal = reading.question.goal
    totals = (reading.averted[goal] @ reading.scales).tolist()
    rows = list(zip((look.named for look in reading.looks.values()), totals, strict=True))
    axis = Axis(reading.averted_label(goal))
    return charts.bars(_("With one strategy everywhere"), _("Strategy"), axis, rows)


def _sections(
    reading: PlacesReading, part: slice, drawn: MapFigure | None, totals: Table
) -> Iterator[Section]:
    result, plan = reading.result, reading.plan
    if result.problems:
        items = _first_of(tables.problems(reading, PROBLEMS_SHOWN), len(result.problems))
        yield Section("problems", _("Rows that were left out"), items, is_open=True, topic=TRUST)
    yield Section(
        "map",
        _("On a map"),
        [Include("places/map.html")],
        is_open=bool(drawn),
        topic=PLAN if plan else OPTIONS,
    )
    if plan:
        yield from _plan_sections(reading, plan, part, has_map=bool(drawn))
    if totals.rows:
        yield Section("totals", _("National totals"), [totals], is_open=not plan, topic=OPTIONS)
    ranking: list[Table | Include] = [tables.ranking(reading, part), _PAGER]
    yield Section("places", _("Each place"), ranking, is_open=not plan, topic=OPTIONS)
    if result.missed:
        items = _first_of(tables.misses(reading, PLACES_PER_PAGE), len(result.missed))
        yield Section("fit", _("Where the model does not fit"), items, topic=TRUST)


def _first_of(table: Table, count: int) -> list[str | Table]:
    if count > len(table.rows):
        return [_("These are the first. The workbook lists them all."), table]
    return [table]


def _plan_sections(
    reading: PlacesReading, plan: Plan, part: slice, *, has_map: bool
) -> Iterator[Section]:
    items: list[Any] = [cautions.without_series()]
    if paid := reading.funding:
        items = [funding.cash_table(paid), funding.purchases_table(paid)]
        items += [*funding.purchase_notes(paid), Include("places/supply.html")]
    yield Section("cash", _("Cash by year, and what to buy"), items, is_open=True, topic=PLAN)
    items = [plan_tables.by_strategy(reading, plan)]
    if not has_map and (chart := plan_tables.ranked_chart(reading, plan)):
        items.append(chart)
    if reading.has_groups:
        items.append(plan_tables.by_group(reading, plan))
    items += [plan_tables.by_place(reading, plan, part), _PAGER]
    yield Section("plan", _("Where the money goes"), items, is_open=True, topic=PLAN)
