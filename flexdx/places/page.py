"""The form and the result for a file of places."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import Any
from urllib.parse import urlencode
from zlib import crc32

from django.core.paginator import Paginator
from django.http import HttpRequest
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from flexdx.comparison import about
from flexdx.comparison.options_form import OptionsForm
from flexdx.places import answer, downloads
from flexdx.places.files import read_places
from flexdx.places.reading import PlacesReading, Question, QuestionForm
from flexdx.reading.tables import FileError
from flexdx.runs.storage import light_run, request_of
from flexdx.web import formats
from flexdx.web.declared import InputValue
from flexdx.web.forms import Form, as_texts
from flexdx.web.page import Page, Viewing
from flexdx.web.report import Include, Report, Section
from flexdx.web.tables import Table
from flexdx.web.uploads import Upload
from models_engine import places
from models_engine.diagnostics.parameters import Costs
from models_engine.diagnostics.request import Options
from models_engine.diagnostics.setting import Setting
from models_engine.places import PlacesRequest, PlacesResult

PLACES_PER_PAGE = 100
PROBLEMS_SHOWN = 500
_FROM_THE_FILE = ("places", "problems", "file_notices")


class PlacesForm(OptionsForm):
    omit = ("model", *_FROM_THE_FILE)
    from_file: Mapping[str, Any] = {}

    def data(self) -> dict[str, Any]:
        return super().data() | dict(self.from_file)

    def question(self) -> Form:
        return QuestionForm(self.texts)

    def labels(self) -> dict[str, str]:
        return super().labels() | self.question().labels() | {"file": _("File")}


class PlacesPage(Page):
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
    template = "places/form.html"
    form_type = PlacesForm
    submit_label = gettext_lazy("Compare all places")
    also_starts_from = ("diagnostics",)
    unlisted_inputs = _FROM_THE_FILE
    main_inputs = ("costs.",)
    inputs_left_out_of_brief = (*Page.inputs_left_out_of_brief, "checksum", "comparator", "*.key")

    def first_texts(self, query: Mapping[str, str]) -> dict[str, str]:
        return dict(query)

    def texts_from(self, request: Options) -> dict[str, str]:
        """A run of many places also lends its places, through the `from` of the address."""
        texts = as_texts(request.model_dump(include=set(Options.model_fields)))
        if isinstance(request, PlacesRequest):
            texts |= {"name": request.name, "earlier_places": str(len(request.places))}
        return texts

    def read(self, form: Form, http: HttpRequest) -> Any:
        assert isinstance(form, PlacesForm)
        question = form.question()
        question.parse()
        form.errors |= question.errors
        try:
            form.from_file = self._places(form, Upload.of(http))
        except FileError as error:
            form.errors["file"] = str(error).splitlines()[:PROBLEMS_SHOWN]
        parsed = form.parse()
        if "file" in form.errors:
            form.errors.pop("places", None)
        return parsed

    def _places(self, form: Form, upload: Upload | None) -> dict[str, Any]:
        if upload:
            found = read_places(upload.content, form.currency)
            if not form.texts.get("name", "").strip():
                form.texts["name"] = PurePath(upload.name).stem
            return found
        if form.texts.get("earlier_places"):
            earlier = request_of(light_run(form.texts.get("from")))
            return {name: getattr(earlier, name, []) for name in _FROM_THE_FILE}
        raise FileError(_("Choose a CSV or Excel file."))

    def result_query(self, form: Form) -> str:
        asked = {name: form.texts.get(name, "").strip() for name in Question.model_fields}
        return urlencode({k: v for k, v in asked.items() if v}) if asked["budget"] else ""

    def form_context(self, form: Form, http: HttpRequest) -> dict[str, Any]:
        assert isinstance(form, PlacesForm)
        question = form.question()
        question.errors = form.errors
        return form.builder_context() | {"question": question.tree(), "upload": Upload.of(http)}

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
