"""A finished run as one address shows it, and the files made from that."""

import codecs
from collections.abc import Mapping
from dataclasses import replace
from typing import IO, Any
from urllib.parse import parse_qsl, urlencode, urlsplit

from django.http import HttpRequest, HttpResponse
from django.template import Engine, RequestContext
from django.utils.translation import gettext as _

from flexdx.runs.models import Run
from flexdx.runs.pages import page_of
from flexdx.runs.storage import open_result, result_of
from flexdx.web import downloads, listings
from flexdx.web.page import Viewing
from flexdx.web.report import EARLIER_MODEL, Report
from models_engine.model import Progress, ignore_progress

PLAN_FILE = "plan.xlsx"
# Added to the address of a file each time that its client is asked to come again.
WAITED = "waited"
_LISTED = "without"


def query_of(request: HttpRequest) -> dict[str, str]:
    """Return the query's texts. Tick boxes repeat a name, whose values are joined with commas."""
    given = request.GET.dict() | {_LISTED: ",".join(request.GET.getlist(_LISTED))}
    return {name: value for name, value in given.items() if value and name not in ("run", WAITED)}


def link_to(run: Run, request: HttpRequest, **defaults: str) -> str:
    """Return the whole address of the run's page, with this request's query."""
    query = urlencode(sorted((defaults | query_of(request)).items()))
    return request.build_absolute_uri(f"{run.get_absolute_url()}?{query}").rstrip("?")


def with_defaults(run: Run, query: Mapping[str, str]) -> dict[str, str]:
    """Return the query with a first year, so that a run's calendar does not move with the clock."""
    return {**page_of(run.model).defaults_on(run.created), **query}


def viewing_of(run: Run, link: str) -> Viewing:
    title = run.title or str(page_of(run.model).title)
    query = with_defaults(run, dict(parse_qsl(urlsplit(link).query)))
    return Viewing(run.get_absolute_url(), query, title, link, run.pk)


def render_result(request: HttpRequest, template: str, values: dict[str, Any]) -> HttpResponse:
    """Render a page. Django's `render` would hold its arrays until garbage is next collected."""
    context = RequestContext(request)
    with context.push(values):
        return HttpResponse(Engine.get_default().get_template(template).render(context))


class RunReport:
    """Holds a run's report and inputs. A page asks a question where its address has none."""

    def __init__(self, run: Run, link: str, *, is_page: bool = True) -> None:
        self.run, self.page, self.result = run, page_of(run.model), result_of(run)
        self.viewing = viewing_of(run, link)
        if is_page:
            query = self.page.page_query(self.viewing.query)
            self.viewing = replace(self.viewing, query=query)
        self.report: Report = self.page.report(self.result, self.viewing)
        if self.result.is_of_earlier_model:
            alerts = list(dict.fromkeys([str(EARLIER_MODEL), *self.report.alerts]))
            self.report = replace(self.report, alerts=alerts)
        self.inputs = listings.inputs_of(self.page, self.report.request or self.result.request)


def write_file(
    run: Run, file_name: str, link: str, file: IO[bytes], progress: Progress = ignore_progress
) -> None:
    """Write one of a run's files. Raise InputError for a plan that cannot be made."""
    if file_name == PLAN_FILE:
        result = result_of(run)
        viewing = viewing_of(run, link)
        page_of(run.model).plan_workbook(result, viewing, file, progress)
        return
    shown = RunReport(run, link, is_page=False)
    page, report = shown.page, shown.report
    if file_name.endswith(".csv"):
        # Rows are not counted beforehand, but each figure takes about 20 characters.
        about_bytes = 20 * open_result(run).figures.size + 1
        file.write(codecs.BOM_UTF8)
        for line in downloads.csv_lines(page.csv_rows(report)):
            file.write(line.encode())
            progress(min(file.tell() / about_bytes, 0.99))
        return
    notes = listings.notes_table(page, report, shown.viewing, shown.result.engine_version)
    about = {_("Inputs"): [listings.inputs_table(shown.inputs)], _("Notes"): [notes]}
    downloads.write_workbook({**page.sheets(report), **about}, file, progress)
