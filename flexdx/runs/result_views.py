"""Reading a run: its page, its brief, and two runs side by side."""

import uuid
from typing import Any
from urllib.parse import parse_qsl, urlencode, urlsplit

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.cache import cache_control
from django.views.decorators.http import require_safe

from flexdx.reading.currencies import is_same_currency
from flexdx.runs.browsers import Browser
from flexdx.runs.models import Run
from flexdx.runs.pages import page_of
from flexdx.runs.result_context import RunReport, link_to, viewing_of, with_defaults
from flexdx.runs.run_labels import details_of
from flexdx.runs.storage import light_run, request_of, result_of
from flexdx.web import formats, listings
from flexdx.web import side_by_side as beside
from flexdx.web.error_pages import problem
from flexdx.web.forms import money_paths
from flexdx.web.report import EARLIER_MODEL
from models_engine.planning.question import Question
from models_engine.registry import COMPANIONS
from models_engine.text import joined

OFFERED_FOR_COMPARISON = 30


@require_safe
@cache_control(private=True, no_cache=True)
def run_page(
    request: HttpRequest, run_id: uuid.UUID, tab: str = "", template: str = ""
) -> HttpResponse:
    """Show a result, one of its tabs, or with `template` a part that a script puts in the page."""
    run, browser = light_run(run_id), Browser(request)
    page = page_of(run.model)
    if tab and tab not in page.tabs:
        raise Http404
    context: dict[str, Any] = {"run": run, "page": page, "owns": browser.owns(run)}
    if run.status != Run.Status.DONE:
        context |= {"percent": str(int(100 * run.progress())), "errors": run.worded_errors}
        return render(request, "runs/waiting.html", context)
    result, viewing = result_of(run), viewing_of(run, link_to(run, request))

    def other_runs() -> list[tuple[Run, Any]]:
        others = browser.runs().filter(model=run.model, status=Run.Status.DONE).exclude(pk=run.pk)
        offered = list(others[:OFFERED_FOR_COMPARISON])
        details = details_of([run, *offered]) if offered else {}
        return [(other, details[other.pk]) for other in offered]

    # A template calls these functions, so a tab that does not show them does not pay for them.
    context |= {
        "viewing": viewing,
        "earlier_model": result.is_of_earlier_model and EARLIER_MODEL,
        "query": urlsplit(viewing.link).query,
        "request_shown": result.request,
        "inputs": lambda: listings.inputs_table(listings.inputs_of(page, context["request_shown"])),
        "other_runs": other_runs,
        "has_analysis": getattr(result.request, page.analysis or "", None) is not None,
        "questions": [page_of(name) for name in COMPANIONS],
    }
    context |= page.result_context(result, viewing, tab)
    return render(request, template or page.result_template, context)


@require_safe
def brief(request: HttpRequest, run_id: uuid.UUID) -> HttpResponse:
    run = light_run(run_id)
    if run.status != Run.Status.DONE:
        return redirect(run)
    shown = RunReport(run, link_to(run, request))
    assumptions = joined(listings.assumptions(shown.page, shown.inputs))
    context = {"assumptions": assumptions, "in_brief": True}
    return render(request, "runs/brief.html", vars(shown) | context)


def _without_sums(link: str) -> str:
    """Return the link without its sums of money, which do not say what currency they are in."""
    address, sums = urlsplit(link), money_paths(Question)
    asked = parse_qsl(address.query)
    kept = [(name, text) for name, text in asked if not (name in sums or name.startswith("costs."))]
    return address._replace(query=urlencode(kept)).geturl()


@require_safe
def side_by_side(request: HttpRequest) -> HttpResponse:
    runs = [light_run(run_id) for run_id in request.GET.getlist("run")[:3]]
    if len(runs) != 2 or {(r.model, r.status) for r in runs} != {(runs[0].model, Run.Status.DONE)}:
        message = _("Go back and choose exactly two finished runs of the same question.")
        return problem(request, 400, _("Choose two runs"), message)
    # Both take the later run's calendar, so that last year's run can stand beside this year's.
    calendar = with_defaults(max(runs, key=lambda run: run.created), {})
    links = [link_to(run, request, **calendar) for run in runs]
    if not is_same_currency(*(getattr(request_of(run), "currency", "") for run in runs)):
        links = list(map(_without_sums, links))
    first, second = map(RunReport, runs, links)
    differing, same = beside.compare_inputs(first.inputs, second.inputs)
    pair = [(_("Run A"), first), (_("Run B"), second)]
    tables = first.report.table, second.report.table
    requests = first.result.request, second.result.request
    listing = first.page.input_listing
    why_not = beside.why_not_subtracted(listing, requests, tables, first.viewing.query)
    notes = [formats.labelled(label, shown.report.table.note) for label, shown in pair]
    by_column = [] if why_not else beside.subtracted(*tables)
    context = {
        "pair": pair,
        "differing": differing,
        "same": same,
        "why_not": why_not,
        "starts_differ": listing.starting_point(requests[0]) != listing.starting_point(requests[1]),
        "apart": beside.apart(*tables),
        "changed": [table for table in by_column if not beside.is_unchanged(table)],
        "unchanged": [table for table in by_column if beside.is_unchanged(table)],
        "notes": [tables[0].note] if tables[0].note == tables[1].note else notes,
    }
    return render(request, "runs/side_by_side.html", context)
