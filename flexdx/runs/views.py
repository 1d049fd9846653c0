"""Starting runs, and what their owners can do with them."""

import uuid
from collections.abc import Callable
from typing import Any

from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from flexdx import disk
from flexdx.runs import lifecycle, long_polling
from flexdx.runs.browsers import Browser, remember_result, result_behind
from flexdx.runs.models import Run
from flexdx.runs.pages import page_of
from flexdx.runs.run_labels import details_of
from flexdx.runs.storage import light_run, request_of
from flexdx.web.error_pages import problem
from flexdx.web.forms import Form
from flexdx.web.languages import posted_texts
from flexdx.web.page import Page
from models_engine.errors import InputError
from models_engine.text import clean_text

RUNS_PER_PAGE = 50

get_or_post = require_http_methods(["GET", "HEAD", "POST"])


@get_or_post
def form(request: HttpRequest, model: str) -> HttpResponse:
    page = page_of(model)
    if request.method != "POST":
        return _show(request, page, _first_form(request, page))
    filled = page.make_form(posted_texts(request))
    action, _colon, argument = request.POST.get("action", "").partition(":")
    if action:
        page.act(filled, action, argument, request)
    elif parsed := page.read(filled, request):
        query = page.result_query(filled)
        return _start(request, page, parsed, filled, lambda: _show(request, page, filled), query)
    return _show(request, page, filled)


def _first_form(request: HttpRequest, page: Page) -> Form:
    if "from" not in request.GET:
        return page.make_form(page.first_texts(request.GET.dict()))
    run = light_run(request.GET["from"])
    if run.model not in (page.model.name, *page.also_starts_from):
        raise Http404
    filled = page.reopened(run.pk, request_of(run), request)
    errors = run.worded_errors
    filled.add_errors(InputError({p: m for p, m in errors.items() if p != "request"}))
    return filled


def _show(request: HttpRequest, page: Page, filled: Form) -> HttpResponse:
    context = {"page": page, "form": filled, "tree": filled.tree()}
    response = render(request, page.template, context | page.form_context(filled, request))
    return Browser(request).remember(response)


def _start(
    request: HttpRequest,
    page: Page,
    parsed: Any,
    filled: Form,
    show_again: Callable[[], HttpResponse],
    query: str,
    result: Run | None = None,
) -> HttpResponse:
    browser, status = Browser(request), 200
    try:
        run = lifecycle.submit(page.model, parsed, browser.client)
    except InputError as error:
        filled.add_errors(error)
    except lifecycle.TooManyJobsError as error:
        filled.errors["request"], status = [str(error)], 429
    else:
        page.after_submit(run.pk, filled, request)
        response = _redirect_to(run, query)
        if result:
            remember_result(response, run, result)
        return browser.remember(response)
    response = show_again()
    response.status_code = status
    return response


def _redirect_to(run: Run, query: str) -> HttpResponse:
    return redirect(f"{run.get_absolute_url()}?{query}".rstrip("?"))


@get_or_post
def analysis(request: HttpRequest, run_id: uuid.UUID) -> HttpResponse:
    """Starts a new run: this one's request, with its model's long analysis switched on."""
    run = light_run(run_id)
    page, earlier = page_of(run.model), request_of(run)
    if not page.analysis:
        raise Http404
    posted = posted_texts(request) if request.method == "POST" else {}
    filled, result = page.analysis_form(earlier, posted), result_behind(request, run)

    def show() -> HttpResponse:
        context = {"page": page, "result": result, "form": filled, "tree": filled.tree()}
        return render(request, "runs/analysis.html", context)

    # The language switch posts an action, and only wants the form again.
    if request.method == "POST" and "action" not in posted:
        data = earlier.model_dump() | {page.analysis: filled.data(filled.errors)}
        try:
            parsed = page.model.request_type.parse(data)
        except InputError as error:
            prefix = f"{page.analysis}."
            filled.add_errors(
                InputError({p.removeprefix(prefix): m for p, m in error.errors.items()})
            )
        if not filled.errors:
            query = request.GET.urlencode()
            return _start(request, page, parsed, filled, show, query, result)
    return show()


@require_POST
def run_again(request: HttpRequest, run_id: uuid.UUID) -> HttpResponse:
    """Submit a stored run's request anew, and ask the new run the same question."""
    run = light_run(run_id)
    browser, model = Browser(request), page_of(run.model).model
    try:
        checked = model.request_type.parse(request_of(run).model_dump())
        again = lifecycle.submit(model, checked, browser.client)
    except (InputError, lifecycle.TooManyJobsError) as error:
        status = 400 if isinstance(error, InputError) else 429
        return problem(request, status, _("This could not be run"), str(error))
    page_of(run.model).after_run_again(again.pk, run.pk, request)
    return browser.remember(_redirect_to(again, request.GET.urlencode()))


def without_result(request: HttpRequest, run: Run, context: dict[str, Any]) -> HttpResponse:
    """Show a run's progress, or why it has no result and the ways to go on from there."""
    result = result_behind(request, run)
    context = context | {"percent": str(int(100 * run.progress())), "result": result}
    return render(request, "runs/waiting.html", context)


@require_safe
@never_cache
def status(request: HttpRequest, run_id: uuid.UUID) -> JsonResponse:
    long_polling.wait_briefly(run_id)
    run = light_run(run_id)
    return JsonResponse(
        {
            "finished": not run.is_unfinished,
            "label": Run.Status(run.status).label if disk.has_room() else _(disk.FULL),
            "progress": run.progress(),
        }
    )


@require_safe
@never_cache
def own_runs(request: HttpRequest) -> HttpResponse:
    runs = Paginator(Browser(request).runs(), RUNS_PER_PAGE).get_page(request.GET.get("page"))
    details = details_of(list(runs))
    rows = [(run, page_of(run.model), details[run.pk]) for run in runs]
    return render(request, "runs/list.html", {"runs": runs, "rows": rows})


def _owners_only(change: Callable[[HttpRequest, Run], HttpResponse]) -> Callable[..., HttpResponse]:
    @require_POST
    def view(request: HttpRequest, run_id: uuid.UUID) -> HttpResponse:
        run = light_run(run_id)
        if Browser(request).owns(run):
            return change(request, run)
        message = _("Only the browser that made a run can cancel, rename or delete it.")
        return problem(request, 403, _("This run is not yours"), message)

    return view


@_owners_only
def cancel(request: HttpRequest, run: Run) -> HttpResponse:
    lifecycle.cancel(run)
    return _redirect_to(run, request.GET.urlencode())


@_owners_only
def rename(request: HttpRequest, run: Run) -> HttpResponse:
    Run.objects.filter(pk=run.pk).update(name=clean_text(request.POST.get("name", ""))[:120])
    return redirect(reverse("runs", query=request.GET, fragment=f"run-{run.pk}"))


@_owners_only
def delete(request: HttpRequest, run: Run) -> HttpResponse:
    lifecycle.delete(run)
    return redirect(reverse("runs", query=request.GET))
