"""Reading a run: its page and its brief."""

import uuid
from typing import Any
from urllib.parse import urlsplit

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.cache import cache_control
from django.views.decorators.http import require_safe

from flexdx.runs.browsers import Browser
from flexdx.runs.models import Run
from flexdx.runs.pages import page_of
from flexdx.runs.result_context import RunReport, link_to, render_result, viewing_of
from flexdx.runs.run_labels import details_of
from flexdx.runs.storage import light_run, result_of
from flexdx.runs.views import without_result
from flexdx.web import listings
from flexdx.web.report import EARLIER_MODEL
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
        return without_result(request, run, context)
    result, viewing = result_of(run), viewing_of(run, link_to(run, request))

    def other_runs() -> list[tuple[Run, Any]]:
        others = browser.runs().filter(model=run.model, status=Run.Status.DONE).exclude(pk=run.pk)
        offered = list(others[:OFFERED_FOR_COMPARISON])
        details = details_of([run, *offered]) if offered else {}
        return [(other, details[other.pk]) for other in offered]

    shown = {"request_shown": result.request} | page.result_context(result, viewing, tab)
    # A template calls these functions, so a tab that does not show them does not pay for them.
    context |= {
        "viewing": viewing,
        "earlier_model": result.is_of_earlier_model and EARLIER_MODEL,
        "query": urlsplit(viewing.link).query,
        "inputs": lambda: listings.inputs_table(listings.inputs_of(page, shown["request_shown"])),
        "other_runs": other_runs,
        "has_analysis": getattr(result.request, page.analysis or "", None) is not None,
        "questions": [page_of(name) for name in COMPANIONS],
    }
    return render_result(request, template or page.result_template, context | shown)


@require_safe
def brief(request: HttpRequest, run_id: uuid.UUID) -> HttpResponse:
    run = light_run(run_id)
    if run.status != Run.Status.DONE:
        return redirect(run)
    shown = RunReport(run, link_to(run, request))
    assumptions = joined(listings.assumptions(shown.page, shown.inputs))
    context = {"assumptions": assumptions, "in_brief": True}
    return render_result(request, "runs/brief.html", vars(shown) | context)
