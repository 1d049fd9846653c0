"""What the result for many places adds to the plan's pages."""

from collections.abc import Iterable, Sequence
from typing import Any
from zlib import crc32

from django.core.paginator import Paginator
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from flexdx.advice.limits import LIMITS
from flexdx.advice.page import PlanPage
from flexdx.comparison.input_listing import ComparisonListing
from flexdx.places import downloads, plan_pictures, plan_tables, tables
from flexdx.places.context import ManyPlaces
from flexdx.places.form_page import FROM_THE_FILE, PROBLEMS_SHOWN, PlacesFormPage
from flexdx.web import formats
from flexdx.web.declared import InputValue
from flexdx.web.downloads import Sheets
from flexdx.web.page import Page, Viewing
from flexdx.web.report import Include, Item, Report, Section
from flexdx.web.tables import Table
from models_engine import places
from models_engine.diagnostics.inputs.programme import Programme
from models_engine.places import PlacesRequest

PLACES_PER_PAGE = 100


class PlacesPage(PlanPage[ManyPlaces], PlacesFormPage):
    advice_type = ManyPlaces
    model = places.MODEL
    path = "places/"
    title = gettext_lazy("Which places should get which tests?")
    introduction = gettext_lazy(
        "Upload one row per district. FlexDx ranks the strategies in each, adds up the totals and "
        "spreads a budget where it does most good."
    )
    limits = (
        *LIMITS,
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

    def setting_line(self, advice: ManyPlaces) -> str:
        count = len(advice.result.computed) + len(advice.empty)
        return _("Places compared: %(count)s") % {"count": formats.count(count)}

    def fit_line(self, advice: ManyPlaces) -> str:
        return self.setting_line(advice)

    def beside_the_answer(self, advice: ManyPlaces, viewing: Viewing) -> Sequence[Item]:
        return plan_pictures.map_or_ranking(advice, viewing)

    def more_to_buy(self, advice: ManyPlaces) -> Sequence[Item]:
        part, pager = _paged(advice, len(advice.ranked), "plan")
        by_group = [plan_tables.by_group(advice)] if advice.has_groups else []
        items = [*by_group, plan_tables.by_place(advice, part)]
        return [Section("plan", _("Where the money goes"), [*items, pager], is_fold=False)]

    def more_on_options(self, advice: ManyPlaces) -> Sequence[Item]:
        part, pager = _paged(advice, len(advice.result.computed) + len(advice.empty), "places")
        is_open = "page" in advice.query or not advice.has_plan
        return [Section("places", _("Each place"), [tables.ranking(advice, part), pager], is_open)]

    def fit_and_ranges(self, advice: ManyPlaces) -> Sequence[Item]:
        result, found = advice.result, []
        if result.problems:
            items = _first_of(tables.problems(advice, PROBLEMS_SHOWN), len(result.problems))
            found.append(Section("problems", _("Rows that were left out"), items, is_open=True))
        fit: list[Item] = [_("The model matches the figures that it was fitted to")]
        if result.missed:
            fit = _first_of(tables.misses(advice, PLACES_PER_PAGE), len(result.missed))
        return [*found, Section("fit", _("The fit"), fit, is_fold=False)]

    def plan_sheets(self, advice: ManyPlaces) -> Sheets:
        return downloads.plan_sheets(advice)

    def csv_rows(self, report: Report) -> Iterable[Sequence[Any]]:
        advice: ManyPlaces = report.source
        return downloads.csv_rows(advice.result, advice if downloads.is_planned(advice) else None)

    def sheets(self, report: Report) -> Sheets:
        return downloads.sheets(report.source)


def _paged(advice: ManyPlaces, count: int, section: str) -> tuple[slice, Include]:
    page = Paginator(range(count), PLACES_PER_PAGE).get_page(advice.query.get("page"))
    pager = Include("places/pager.html", {"pages": page, "anchor": f"#{section}"})
    return slice(page.start_index() - 1, page.end_index()), pager


def _first_of(table: Table, count: int) -> list[Item]:
    if count > len(table.rows):
        return [_("These are the first. The workbook lists them all."), table]
    return [table]
