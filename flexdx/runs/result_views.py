"""Reading a run: its page, its brief, its downloads, and two runs side by side."""

import io
import uuid
from typing import Any
from urllib.parse import urlencode

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.cache import cache_control
from django.views.decorators.http import require_safe

from flexdx.runs.api import query_of, without_plan
from flexdx.runs.browsers import Browser
from flexdx.runs.models import Run
from flexdx.runs.pages import page_of
from flexdx.runs.storage import light_run, result_of
from flexdx.web import downloads, listings
from flexdx.web.page import Viewing
from flexdx.web.problems import problem
from flexdx.web.report import Report
from models_engine.errors import InputError
from models_engine.model import ignore_progress
from models_engine.registry import COMPANIONS

OFFERED_FOR_COMPARISON = 30


class Shown:
    """A finished run as this request looks at it."""

    def __init__(self, request: HttpRequest, run: Run) -> None:
        self.run, self.page, self.result = run, page_of(run.model), result_of(run)
        query = query_of(request)
        self.viewing = Viewing(run.get_absolute_url(), query)
        self.report: Report = self.page.report(self.result, self.viewing)
        self.inputs = listings.inputs_of(self.page, self.result.request)
        self.query = urlencode(query)
        self.link = request.build_absolute_uri(f"{self.viewing.path}?{self.query}").rstrip("?")

    @property
    def title(self) -> str:
        return self.run.name or str(self.page.title)

    def context(self) -> dict[str, Any]:
        return {"shown": self, "run": self.run, "page": self.page, "report": self.report}


@require_safe
@cache_control(private=True, no_cache=True)
def run_page(request: HttpRequest, run_id: uuid.UUID) -> HttpResponse:
    run, browser = get_object_or_404(Run, pk=run_id), Browser(request)
    context: dict[str, Any] = {"run": run, "page": page_of(run.model), "owns": browser.owns(run)}
    if run.status != Run.Status.DONE:
        context["percent"] = str(int(100 * run.progress()))
        return render(request, "runs/waiting.html", context)
    shown = Shown(request, run)
    others = browser.runs().filter(model=run.model, status=Run.Status.DONE).exclude(pk=run.pk)
    context |= shown.context() | {
        "inputs": listings.inputs_table(shown.inputs),
        "others": others[:OFFERED_FOR_COMPARISON],
        "has_analysis": getattr(shown.result.request, shown.page.analysis or "", None),
        "questions": [page_of(name) for name in COMPANIONS],
    }
    return render(request, "runs/result.html", context)


@require_safe
def brief(request: HttpRequest, run_id: uuid.UUID) -> HttpResponse:
    run = get_object_or_404(Run, pk=run_id)
    if run.status != Run.Status.DONE:
        return redirect(run)
    shown = Shown(request, run)
    assumptions = listings.assumptions(shown.page, shown.inputs)
    return render(request, "runs/brief.html", shown.context() | {"assumptions": assumptions})


@require_safe
def download(request: HttpRequest, run_id: uuid.UUID, suffix: str) -> HttpResponse:
    run = get_object_or_404(Run, pk=run_id, status=Run.Status.DONE)
    if suffix not in downloads.CONTENT_TYPES:
        raise Http404
    content = run.result.encode() if suffix == "json" else _spreadsheet(Shown(request, run), suffix)
    return downloads.attachment(content, run.name, suffix)


@require_safe
def plan_workbook(request: HttpRequest, run_id: uuid.UUID) -> HttpResponse:
    run = get_object_or_404(Run, pk=run_id)
    if refusal := without_plan(request, run):
        return refusal
    page, query, content = page_of(run.model), query_of(request), io.BytesIO()
    link = request.build_absolute_uri(f"{run.get_absolute_url()}?{urlencode(query)}").rstrip("?")
    viewing = Viewing(run.get_absolute_url(), query, run.name or str(page.title), link)
    try:
        page.plan_workbook(result_of(run), viewing, content, ignore_progress)
    except InputError as error:
        return problem(request, 400, _("This request cannot be read"), str(error))
    return downloads.attachment(content.getvalue(), f"{run.name} plan", "xlsx")


def _spreadsheet(shown: Shown, suffix: str) -> bytes:
    page = shown.page
    if suffix == "csv":
        return downloads.csv_file(page.csv_rows(shown.report))
    sheets = dict(page.sheets(shown.report))
    sheets[_("Inputs")] = [listings.inputs_table(shown.inputs)]
    sheets[_("Notes")] = [
        listings.notes_table(
            page, shown.report, shown.title, shown.result.engine_version, shown.link
        )
    ]
    return downloads.workbook(sheets)


@require_safe
def side_by_side(request: HttpRequest) -> HttpResponse:
    runs = [light_run(run_id) for run_id in request.GET.getlist("run")[:3]]
    if len(runs) != 2 or {(r.model, r.status) for r in runs} != {(runs[0].model, Run.Status.DONE)}:
        message = _("Go back and choose exactly two finished runs of the same question.")
        return problem(request, 400, _("Choose two runs"), message)
    first, second = (Shown(request, run) for run in runs)
    differing, same = listings.compare_inputs(first.inputs, second.inputs)
    context = {
        "pair": [("A", first), ("B", second)],
        "differing": differing,
        "same": same,
        "figures": listings.interleave(first.report.table, second.report.table),
    }
    return render(request, "runs/side_by_side.html", context)
