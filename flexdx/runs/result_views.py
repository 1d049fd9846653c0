"""Reading a run: its page, its brief, and two runs side by side."""

import uuid
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.cache import cache_control
from django.views.decorators.http import require_safe

from flexdx.runs import stored_translations
from flexdx.runs.browsers import Browser
from flexdx.runs.models import Run
from flexdx.runs.pages import page_of
from flexdx.runs.result_context import Shown, link_to, with_defaults
from flexdx.runs.run_labels import details_of
from flexdx.runs.storage import light_run
from flexdx.web import formats, listings
from flexdx.web import side_by_side as beside
from flexdx.web.error_pages import problem
from models_engine.registry import COMPANIONS
from models_engine.text import joined

OFFERED_FOR_COMPARISON = 30


@require_safe
@cache_control(private=True, no_cache=True)
def run_page(request: HttpRequest, run_id: uuid.UUID) -> HttpResponse:
    run, browser = light_run(run_id), Browser(request)
    context: dict[str, Any] = {"run": run, "page": page_of(run.model), "owns": browser.owns(run)}
    if run.status != Run.Status.DONE:
        context |= {
            "percent": str(int(100 * run.progress())),
            "errors": stored_translations.errors_of(run),
        }
        return render(request, "runs/waiting.html", context)
    shown = Shown(run, link_to(run, request))
    others = browser.runs().filter(model=run.model, status=Run.Status.DONE).exclude(pk=run.pk)
    offered = list(others[:OFFERED_FOR_COMPARISON])
    details = details_of([run, *offered])
    context |= shown.context() | {
        "inputs": listings.inputs_table(shown.inputs),
        "others_in_detail": [(other, details[other.pk]) for other in offered],
        "has_analysis": getattr(shown.result.request, shown.page.analysis or "", None),
        "questions": [page_of(name) for name in COMPANIONS],
    }
    return render(request, "runs/result.html", context)


@require_safe
def brief(request: HttpRequest, run_id: uuid.UUID) -> HttpResponse:
    run = light_run(run_id)
    if run.status != Run.Status.DONE:
        return redirect(run)
    shown = Shown(run, link_to(run, request))
    assumptions = joined(listings.assumptions(shown.page, shown.inputs))
    return render(request, "runs/brief.html", shown.context() | {"assumptions": assumptions})


@require_safe
def side_by_side(request: HttpRequest) -> HttpResponse:
    runs = [light_run(run_id) for run_id in request.GET.getlist("run")[:3]]
    if len(runs) != 2 or {(r.model, r.status) for r in runs} != {(runs[0].model, Run.Status.DONE)}:
        message = _("Go back and choose exactly two finished runs of the same question.")
        return problem(request, 400, _("Choose two runs"), message)
    # Both take the later run's calendar, so that last year's run can stand beside this year's.
    calendar = with_defaults(max(runs, key=lambda run: run.created), {})
    first, second = (Shown(run, link_to(run, request, **calendar)) for run in runs)
    differing, same = beside.compare_inputs(first.inputs, second.inputs)
    pair = [(_("Run A"), first), (_("Run B"), second)]
    tables = first.report.table, second.report.table
    requests = first.result.request, second.result.request
    why_not = beside.why_not_subtracted(
        first.page.input_listing, requests, tables, first.viewing.query
    )
    notes = [formats.labelled(label, shown.report.table.note) for label, shown in pair]
    by_column = [] if why_not else beside.subtracted(*tables)
    context = {
        "pair": pair,
        "differing": differing,
        "same": same,
        "why_not": why_not,
        "starts_differ": beside.starts_differ(first.page.input_listing, requests),
        "apart": beside.apart(*tables),
        "changed": [table for table in by_column if not beside.is_unchanged(table)],
        "unchanged": [table for table in by_column if beside.is_unchanged(table)],
        "notes": [tables[0].note] if tables[0].note == tables[1].note else notes,
    }
    return render(request, "runs/side_by_side.html", context)
