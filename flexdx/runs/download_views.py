"""Serves a run's files. For a large one, a browser sees the progress and a script waits."""

import io
import uuid
from time import monotonic, sleep, time_ns
from urllib.parse import urlsplit

from django.conf import settings
from django.db.models.functions import Length
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.cache import cache_control, never_cache
from django.views.decorators.http import require_safe

from flexdx import disk
from flexdx.runs import large_downloads, lifecycle, long_polling
from flexdx.runs.api import result_as_json, without_plan
from flexdx.runs.browsers import address_of
from flexdx.runs.models import Download, Run
from flexdx.runs.result_context import PLAN_FILE, WAITED, link_to, write_file
from flexdx.runs.storage import light_run
from flexdx.web import downloads
from flexdx.web.error_pages import disk_full, problem, too_many
from models_engine import stored_json
from models_engine.errors import InputError

# A file's work grows with its request. This many characters are about as much as a part of a run.
LARGE_REQUEST = 125_000
_LOOK_EVERY_SECONDS = 0.1


@require_safe
@cache_control(private=True, no_cache=True)
def download(request: HttpRequest, run_id: uuid.UUID, suffix: str) -> HttpResponseBase:
    run = light_run(run_id)
    if run.status != Run.Status.DONE or suffix not in downloads.CONTENT_TYPES:
        raise Http404
    if suffix == "json":
        return downloads.saved_as(result_as_json(run), run.title, suffix)
    return _file(request, run, f"download.{suffix}", run.title)


@require_safe
@cache_control(private=True, no_cache=True)
def plan_workbook(request: HttpRequest, run_id: uuid.UUID) -> HttpResponseBase:
    run = light_run(run_id)
    return without_plan(request, run) or _file(request, run, PLAN_FILE, f"plan {run.title}")


def _file(request: HttpRequest, run: Run, file_name: str, name: str) -> HttpResponseBase:
    link, suffix = link_to(run, request), file_name.rpartition(".")[2]
    parts = sum(Run.objects.filter(pk=run.pk).values_list(Length("request"), flat=True))
    parts /= LARGE_REQUEST
    try:
        if parts < 1:
            content = io.BytesIO()
            write_file(run, file_name, link, content)
            return downloads.attachment(content.getvalue(), name, suffix)
        kept = large_downloads.ask_for(run, file_name, link, address_of(request), parts)
        if kept.is_unfinished and _is_browser(request):
            return redirect(kept)
        if kept.is_unfinished:
            kept = _wait_for(request, kept)
    except InputError as error:
        return _failure(request, error.errors, 400)
    except lifecycle.TooManyJobsError as error:
        return too_many(request, str(error))
    if refusal := _refusal(request, kept):
        return refusal
    if kept.status == Run.Status.DONE and (file := large_downloads.copy_of(kept)):
        return downloads.attachment(file, name, suffix)
    return _ask_again(request)


def _is_browser(request: HttpRequest) -> bool:
    # Java's own client asks for HTML too.
    is_java = request.headers.get("User-Agent", "").startswith("Java/")
    return "text/html" in request.headers.get("Accept", "") and not is_java


def _wait_for(request: HttpRequest, kept: Download) -> Download:
    if not long_polling.download_slots.acquire(blocking=False):
        raise lifecycle.TooManyJobsError(large_downloads.TOO_MANY)
    try:
        has_gone = request.META.get("waitress.client_disconnected", bool)
        deadline = monotonic() + settings.DOWNLOAD_WAIT_SECONDS
        while kept.is_unfinished and monotonic() < deadline and not has_gone() and disk.has_room():
            sleep(_LOOK_EVERY_SECONDS)
            kept = get_object_or_404(Download, pk=kept.pk)
        return kept
    finally:
        long_polling.download_slots.release()


def _ask_again(request: HttpRequest) -> HttpResponse:
    """Redirect a waiting client to the same file, before a proxy gives up on it.

    The address changes each time, or clients would take it for a loop.
    """
    query = request.GET.copy()
    query[WAITED] = str(time_ns())
    return redirect(f"{request.path}?{query.urlencode()}", preserve_request=True)


def _refusal(request: HttpRequest, kept: Download) -> HttpResponse | None:
    """Return why a file has not been made, or cannot be for now."""
    if kept.status == Run.Status.FAILED:
        errors = stored_json.worded_errors(kept.errors)
        return _failure(request, errors, 400 if kept.is_refused else 500)
    return disk_full(request) if kept.is_unfinished and not disk.has_room() else None


def _failure(request: HttpRequest, errors: dict[str, list[str]], status: int) -> HttpResponse:
    return problem(request, status, _("This file cannot be made"), str(InputError(errors)))


@require_safe
@never_cache
def progress(request: HttpRequest, run_id: uuid.UUID, download_id: uuid.UUID) -> HttpResponse:
    run = light_run(run_id)
    kept = run.downloads.filter(pk=download_id).first()
    if kept is None:
        return redirect(run)
    label = _("Your file is being prepared") if kept.is_unfinished else _("Your file is ready")
    share, refusal = kept.progress(), _refusal(request, kept)
    if "status" in request.GET:
        is_over = bool(refusal) or not kept.is_unfinished
        return JsonResponse({"finished": is_over, "label": label, "progress": share})
    if refusal:
        return refusal
    query = urlsplit(kept.link).query
    context = {
        "run": run,
        "download": kept,
        "label": label,
        "percent": str(int(100 * share)),
        "result": f"{run.get_absolute_url()}?{query}".rstrip("?"),
        "file": f"{run.get_absolute_url()}{kept.file_name}?{query}".rstrip("?"),
    }
    return render(request, "runs/download.html", context, status=202 if kept.is_unfinished else 200)
