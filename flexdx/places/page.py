"""What the result for many places adds to the plan's pages."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any
from urllib.parse import urlencode
from zlib import crc32

from django.core.paginator import Paginator
from django.utils.html import format_html
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from flexdx.advice.limits import LIMITS
from flexdx.advice.page import PlanPage
from flexdx.advice.rows import in_districts
from flexdx.comparison.input_listing import ComparisonListing
from flexdx.maps.figure import has_map
from flexdx.places import downloads, plan_pictures, plan_tables, tables
from flexdx.places.context import ManyPlaces
from flexdx.places.form_page import FROM_THE_FILE, PROBLEMS_SHOWN, PlacesFormPage
from flexdx.web import formats
from flexdx.web.declared import InputValue
from flexdx.web.downloads import Sheets
from flexdx.web.page import Page, Viewing
from flexdx.web.report import Action, Include, Item, Report, Section
from flexdx.web.tables import Table
from models_engine import places
from models_engine.diagnostics.inputs.programme import Programme
from models_engine.places import PlacesRequest

PLACES_PER_PAGE = 100
_PLACES_IN_A_BRIEF = 1000


class PlacesPage(PlanPage[ManyPlaces], PlacesFormPage, ComparisonListing):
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

    def _answer(self, advice: ManyPlaces, viewing: Viewing) -> dict[str, Any]:
        parts, is_mapped = super()._answer(advice, viewing), has_map(viewing)
        actions = [_linked(advice, one, is_mapped) for one in parts["answer"].actions]
        return parts | {"answer": replace(parts["answer"], actions=actions)}

    def after_the_brief(self, advice: ManyPlaces) -> Sequence[Item]:
        table = plan_tables.by_place_in_short(advice, advice.ranked[:_PLACES_IN_A_BRIEF])
        return _first_of(table, len(advice.ranked)) if advice.funded else []

    def more_to_buy(self, advice: ManyPlaces) -> Sequence[Item]:
        indices, items = advice.ranked, list[Item]()
        if row := advice.rows.get(advice.query.get("gets", "")):
            gets_it = advice.by_index([advice.shares_of(row)])[:, 0]
            indices = [index for index in indices if gets_it[index]]
            chosen = {"what": row.what, "where": in_districts(gets_it)}
            items.append(Include("places/chosen_action.html", chosen))
        part, pager = _paged(advice, len(indices), "plan")
        items += [plan_tables.by_place_in_short(advice, indices[part]), pager]
        items += [plan_tables.by_group(advice)] if advice.has_groups and not row else []
        return [Section("plan", _("Where the money goes"), items, is_fold=False)]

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


def _linked(advice: ManyPlaces, action: Action, is_mapped: bool) -> Action:
    """Return a row whose name shows it on the map, and whose places lead to their list."""
    names, query = action.leave_out, advice.link_query
    where = in_districts(advice.shares_of(advice.rows[names]))
    # Smaller changes and a cut in testing do not count their places, so all the detail is the link.
    before, where, after = (
        action.detail.partition(where) if where in action.detail else ("", action.detail, "")
    )
    listed = f"{advice.path}buy/?{query}&{urlencode({'gets': names})}#plan"
    detail = format_html('{}<a href="{}">{}</a>{}', before, listed, where, after)
    return replace(action, detail=detail, link=plan_pictures.map_link(advice, names) * is_mapped)


def _paged(advice: ManyPlaces, count: int, section: str) -> tuple[slice, Include]:
    page = Paginator(range(count), PLACES_PER_PAGE).get_page(advice.query.get("page"))
    pager = Include("places/pager.html", {"pages": page, "anchor": f"#{section}"})
    return slice(page.start_index() - 1, page.end_index()), pager


def _first_of(table: Table, count: int) -> list[Item]:
    if count > len(table.rows):
        return [_("These are the first. The workbook lists them all."), table]
    return [table]
