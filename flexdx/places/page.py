"""The result for many places."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any
from zlib import crc32

from django.core.paginator import Paginator
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from flexdx.comparison import about
from flexdx.places import answer, downloads
from flexdx.places.form_page import FROM_THE_FILE, PROBLEMS_SHOWN, PlacesFormPage
from flexdx.places.reading import PlacesReading, QuestionForm
from flexdx.web import formats
from flexdx.web.declared import InputValue
from flexdx.web.page import Page, Viewing
from flexdx.web.report import Include, Report, Section
from flexdx.web.tables import Table
from models_engine import places
from models_engine.diagnostics.inputs.parameters import Costs
from models_engine.diagnostics.inputs.setting import Setting
from models_engine.places import PlacesRequest, PlacesResult

PLACES_PER_PAGE = 100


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
    unlisted_inputs = FROM_THE_FILE
    main_inputs = ("costs.",)
    inputs_left_out_of_brief = (*Page.inputs_left_out_of_brief, "checksum", "comparator", "*.key")

    def further_inputs(self, request: PlacesRequest) -> list[InputValue]:
        # Shows, beside another run, whether the two files held the same figures.
        checksum = f"{crc32(request.model_dump_json(include={'places'}).encode()):08x}"
        return [
            InputValue("places", _("Places"), len(request.places), "", "", False),
            InputValue("checksum", _("Checksum of the places' figures"), checksum, "", "", False),
        ]

    def report(self, result: PlacesResult, viewing: Viewing) -> Report:
        form = QuestionForm({**viewing.query, "currency": result.request.currency}, result.request)
        reading = PlacesReading(result, form.parse_what_is_valid(), viewing.path)
        plan, totals = reading.plan, reading.totals()
        first, chart = answer.with_budget(reading, plan) if plan else answer.without_budget(reading)

        page = Paginator(range(len(reading.places)), PLACES_PER_PAGE).get_page(
            viewing.query.get("page")
        )
        pager = Include("places/pager.html")
        sections = []
        if result.problems:
            items: list[Any] = [reading.problems(PROBLEMS_SHOWN)]
            if len(result.problems) > PROBLEMS_SHOWN:
                items.insert(0, _("These are the first. The workbook lists them all."))
            sections.append(Section("problems", _("Rows that were left out"), items, is_open=True))
        if plan:
            by_place = reading.plan_by_place(plan, slice(page.start_index() - 1, page.end_index()))
            items = [reading.plan_by_strategy(plan), by_place, pager]
            sections.append(Section("plan", _("Where the money goes"), items, is_open=True))
        ranking: list[Table | Include] = [reading.ranking(list(page)), pager]
        sections.append(Section("places", _("Each place"), ranking, is_open=not plan))
        if totals.rows:
            sections.append(Section("totals", _("National totals"), [totals]))

        return Report(
            answer=replace(first, lead=list(answer.warnings(reading))),
            chart=chart,
            table=reading.plan_by_strategy(plan) if plan else totals,
            sections=sections,
            setting=_("Places compared: %(count)s") % {"count": formats.exact(len(reading.places))},
            notices=list(answer.notices(reading)),
            controls="places/question.html" if reading.scales.any() else "",
            context={"question": form.tree(), "reading": reading, "page": page},
        )

    def csv_rows(self, report: Report) -> Iterable[Sequence[Any]]:
        reading: PlacesReading = report.context["reading"]
        return downloads.csv_rows(reading.result, reading.plan)

    def sheets(self, report: Report) -> dict[str, Sequence[Table]]:
        reading: PlacesReading = report.context["reading"]
        sheets = {
            _("Summary"): reading.totals(),
            _("Ranking"): reading.ranking(range(len(reading.places))),
            _("All figures"): reading.every_figure(),
            _("Places"): _as_read(reading.request),
            _("Rows left out"): reading.problems(),
        }
        if reading.plan:
            sheets = {_("Budget plan"): reading.plan_by_place(reading.plan), **sheets}
        return {name: [table] for name, table in sheets.items() if table.rows}


def _as_read(request: PlacesRequest) -> Table:
    """The places as they were understood, in a layout that can be uploaded again."""
    given = [
        place.setting.model_dump(exclude_none=True) | place.local_costs()
        for place in request.places
    ]
    names = [
        n for n in (*Setting.model_fields, *Costs.model_fields) if any(n in row for row in given)
    ]
    return Table(_("Places"), names, [[row.get(name) for name in names] for row in given])
