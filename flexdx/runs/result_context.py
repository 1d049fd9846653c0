"""A finished run as one address shows it, and the files made from that."""

import codecs
from collections.abc import Mapping
from typing import IO, Any
from urllib.parse import parse_qsl, urlencode, urlsplit

from django.http import HttpRequest
from django.utils.translation import gettext as _

from flexdx.runs.models import Run
from flexdx.runs.pages import page_of
from flexdx.runs.storage import result_of
from flexdx.web import downloads, listings
from flexdx.web.page import Viewing
from flexdx.web.report import Report
from models_engine.model import Progress, ignore_progress

PLAN_FILE = "plan.xlsx"
# Added to the address of a file each time that its client is asked to come again.
WAITED = "waited"


def query_of(request: HttpRequest) -> dict[str, str]:
    given = request.GET.dict().items()
    return {name: value for name, value in given if value and name not in ("run", WAITED)}


def link_to(run: Run, request: HttpRequest, **defaults: str) -> str:
    """The whole address of the run's page, with this request's query."""
    query = urlencode(sorted((defaults | query_of(request)).items()))
    return request.build_absolute_uri(f"{run.get_absolute_url()}?{query}").rstrip("?")


def with_defaults(run: Run, query: Mapping[str, str]) -> dict[str, str]:
    """A stored run's calendar does not move with the clock."""
    defaults = {"start_year": str(run.created.year + 1)} if page_of(run.model).has_plan else {}
    return {**defaults, **query}


def _viewing(run: Run, link: str) -> Viewing:
    title = run.title or str(page_of(run.model).title)
    query = with_defaults(run, dict(parse_qsl(urlsplit(link).query)))
    return Viewing(run.get_absolute_url(), query, title, link, run.pk)


class Shown:
    def __init__(self, run: Run, link: str) -> None:
        self.run, self.page, self.result = run, page_of(run.model), result_of(run)
        self.viewing = _viewing(run, link)
        self.title, self.link, self.query = self.viewing.title, link, urlsplit(link).query
        self.report: Report = self.page.report(self.result, self.viewing)
        self.inputs = listings.inputs_of(self.page, self.report.request or self.result.request)

    def context(self) -> dict[str, Any]:
        return {"shown": self, "run": self.run, "page": self.page, "report": self.report}


def write_file(
    run: Run, file_name: str, link: str, file: IO[bytes], progress: Progress = ignore_progress
) -> None:
    """Raises InputError for a plan that cannot be made."""
    if file_name == PLAN_FILE:
        result = result_of(run)
        viewing = _viewing(run, link)
        page_of(run.model).plan_workbook(result, viewing, file, progress)
        return
    shown = Shown(run, link)
    page, report = shown.page, shown.report
    if file_name.endswith(".csv"):
        file.write(codecs.BOM_UTF8)
        for line in downloads.csv_lines(page.csv_rows(report)):
            file.write(line.encode())
            # Rows are not counted beforehand, but they come to about the result's size.
            progress(min(file.tell() / len(run.result), 0.99))
        return
    notes = listings.notes_table(page, report, shown.title, shown.result.engine_version, link)
    about = {_("Inputs"): [listings.inputs_table(shown.inputs)], _("Notes"): [notes]}
    downloads.write_workbook({**page.sheets(report), **about}, file, progress)
