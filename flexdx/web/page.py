"""What a model must add to have a form, a result page, a brief and downloads."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from ipaddress import ip_address
from typing import IO, Any
from urllib.parse import urlsplit
from uuid import UUID

from django.http import HttpRequest
from django.utils.functional import Promise
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from flexdx.web.declared import InputValue
from flexdx.web.downloads import Sheets
from flexdx.web.forms import Form, as_texts
from flexdx.web.report import Report
from flexdx.web.sources import Offer
from flexdx.web.tables import Table
from models_engine.model import Model, Progress

Text = str | Promise


@dataclass(frozen=True)
class Viewing:
    """Holds the address at which a result is being looked at."""

    path: str  # of the run's page
    query: Mapping[str, str] = field(default_factory=dict)
    # For a file that is kept: the run's name, and its page's whole address with the query.
    title: str = ""
    link: str = ""
    run_id: UUID | None = None

    @property
    def public_link(self) -> str:
        """Return the link, unless it leads only to the computer that it is opened on."""
        host = urlsplit(self.link).hostname or ""
        try:
            is_local = ip_address(host).is_loopback or ip_address(host).is_unspecified
        except ValueError:
            is_local = f".{host}".endswith(".localhost")
        return "" if is_local else self.link


class Page:
    model: Model[Any, Any]
    path: str
    title: Text
    introduction: Text
    citation: str
    limits: Sequence[Text] = ()
    template = "runs/form.html"
    result_template = "runs/result.html"
    # The parts of a result that have an address of their own.
    tabs: tuple[str, ...] = ()
    # For a model that makes plans: the types of a plan's query and of its answer.
    plan_types: tuple[Any, Any] | None = None
    form_type: type[Form] = Form
    submit_label: Text = gettext_lazy("Run the model")
    # The input that turns a run into a long analysis, started from the result page.
    analysis: str | None = None
    analysis_label: Text = ""
    analysis_help: Text = ""
    # Where a comparison's result puts its incidence when it links here.
    incidence_input = "incidence"
    # Other models whose runs can fill this form.
    also_starts_from: tuple[str, ...] = ()
    # Inputs that are too bulky to list.
    unlisted_inputs: tuple[str, ...] = ()
    # The beginnings of the paths of nested inputs that the brief lists even at their defaults.
    main_inputs: tuple[str, ...] = ()
    # Patterns of paths.
    inputs_left_out_of_brief: tuple[str, ...] = ("name", "*.name", "currency")

    def report(self, result: Any, viewing: Viewing) -> Report:
        raise NotImplementedError

    def defaults_on(self, day: date) -> dict[str, str]:
        """Return the parts of a query that default to what they were on the day of the run."""
        return {}

    def page_query(self, query: Mapping[str, str]) -> Mapping[str, str]:
        """Return the question that a page shows for this query."""
        return query

    def result_context(self, result: Any, viewing: Viewing, tab: str) -> dict[str, Any]:
        """Return what the result's template needs. An empty `tab` is the one that opens first."""
        return {"report": self.report(result, viewing)}

    def plan(self, result: Any, query: Mapping[str, str]) -> dict[str, Any]:
        """Return the API's plan, or raise InputError for a query that cannot be used."""
        raise NotImplementedError

    def plan_workbook(
        self, result: Any, viewing: Viewing, file: IO[bytes], progress: Progress
    ) -> None:
        """Write that plan as a workbook, or raise InputError as `plan` does."""
        raise NotImplementedError

    @property
    def has_plan(self) -> bool:
        return self.plan_types is not None

    def make_form(self, texts: Mapping[str, str]) -> Form:
        return self.form_type(self.model.request_type, texts, (self.analysis or "",))

    def texts_from(self, request: Any) -> dict[str, str]:
        return as_texts(request)

    def first_texts(self, query: Mapping[str, str]) -> dict[str, str]:
        """Return the form's first texts. A link may fill in any field."""
        return self.texts_from(self.model.request_type()) | dict(query)

    def reopened(self, run_id: UUID, request: Any, http: HttpRequest) -> Form:
        """Return the form filled in from an earlier run, and from the address."""
        return self.make_form(self.texts_from(request) | http.GET.dict())

    def act(self, form: Form, action: str, argument: str, http: HttpRequest) -> None:
        """Override this for a button that needs files or the database."""
        form.press(action, argument)

    def read(self, form: Form, http: HttpRequest) -> Any:
        """Return the request, or None with the form's errors set."""
        return form.parse()

    def after_submit(self, run_id: UUID, form: Form, http: HttpRequest) -> None:
        """Override this to keep something from the form with the run that it has started."""

    def after_run_again(self, run_id: UUID, earlier_id: UUID, http: HttpRequest) -> None:
        """Override this to give a repeated run what was kept with the earlier one."""

    def form_context(self, form: Form, http: HttpRequest) -> dict[str, Any]:
        return {}

    def result_query(self, form: Form) -> str:
        """Return the query with which the result first opens."""
        return ""

    def analysis_form(self, request: Any, posted: Mapping[str, str]) -> Form:
        currency = as_texts(request.model_dump(include={"currency", "exchange_rate"}))
        texts = self.analysis_texts(request) | dict(posted) | currency
        return Form(request.declarations()[self.analysis].kind, texts, self.analysis_omits(request))

    def analysis_texts(self, request: Any) -> dict[str, str]:
        return as_texts(getattr(request, str(self.analysis)) or {})

    def analysis_omits(self, request: Any) -> tuple[str, ...]:
        return ()

    def offers(self, request: Any) -> dict[str, Offer]:
        """Return, by path, what a country gave and each default that is not a declared one."""
        return {}

    def further_inputs(self, request: Any) -> list[InputValue]:
        """Return the short summaries that are listed in place of `unlisted_inputs`."""
        return []

    def readable_inputs(self, inputs: list[InputValue], request: Any) -> list[InputValue]:
        """Return the inputs with any internal key replaced by the name that the reader knows."""
        return inputs

    def leading_labels(self, request: Any) -> dict[str, str]:
        """Return, by key, labels that tell two runs apart better than any single input does."""
        return {}

    def must_match(self, request: Any, table: Table, query: Mapping[str, str]) -> dict[str, object]:
        """Return what two runs must share for their tables to be subtracted.

        Each value's key is the sentence that is shown when the runs differ in it.
        """
        headings = table.title, table.labels, table.note
        return {
            _("The two runs' costs are in different currencies."): getattr(request, "currency", ""),
            _("The two runs cover different periods."): getattr(request, "years", None),
            _("The two runs' figures measure different things."): headings,
        }

    def csv_rows(self, report: Report) -> Iterable[Sequence[Any]]:
        return report.table.plain_rows()

    def sheets(self, report: Report) -> Sheets:
        """Return the workbook's sheets, before the inputs and the notes."""
        sheets: dict[str, Sequence[Table]] = {_("Summary"): [report.table]}
        if report.chart:
            sheets[_("Main chart")] = [report.chart.table]
        for section in report.sections:
            if tables := [table for table in section.tables() if table is not report.table]:
                sheets[section.title] = tables
        return sheets
