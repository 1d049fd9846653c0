"""The HTTP API. It uses no cookies: a run's id is all that is needed to read it.

Cancelling or deleting it takes the token that was given when it started.
"""

import json
import uuid
from itertools import chain
from urllib.parse import urlsplit

import numpy as np
from django.http import (
    HttpRequest,
    HttpResponse,
    HttpResponseBase,
    JsonResponse,
    StreamingHttpResponse,
)
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from flexdx.runs import lifecycle, long_polling
from flexdx.runs.browsers import address_of, new_token, owner_of
from flexdx.runs.json_requests import read_request
from flexdx.runs.models import Run
from flexdx.runs.names import named_result
from flexdx.runs.pages import page_of
from flexdx.runs.result_context import query_of, with_defaults
from flexdx.runs.storage import MANY_FIGURES, light_run, open_result, result_of
from flexdx.web.error_pages import problem, too_many
from models_engine import stored_json
from models_engine.errors import InputError


@csrf_exempt
@require_POST
def create_run(request: HttpRequest) -> HttpResponse:
    # Without a CSRF token, this is what stops another site's page from starting runs here.
    origin = request.headers.get("Origin")
    if origin and origin.partition("://")[2] != urlsplit(request.build_absolute_uri()).netloc:
        return problem(request, 403, "", _("Requests from other sites' pages are not accepted."))
    if request.content_type == "multipart/form-data":
        return problem(request, 400, "", _("Send the request as JSON."))
    token = new_token()
    try:
        model, parsed = read_request(request.body)
        run = lifecycle.submit(
            model, parsed, lifecycle.Client(address_of(request), owner_of(token))
        )
    except InputError as error:
        return JsonResponse({"errors": error.errors}, status=400)
    except lifecycle.TooManyJobsError as error:
        return too_many(request, str(error))
    location = request.build_absolute_uri(reverse("api_run", args=[run.pk]))
    about = _about(request, run) | {"token": token}
    return JsonResponse(about, status=202, headers={"Location": location})


@csrf_exempt
@require_http_methods(["GET", "HEAD", "DELETE"])
def one_run(request: HttpRequest, run_id: uuid.UUID) -> HttpResponseBase:
    if request.method != "DELETE":
        return _read(request, run_id)
    run = light_run(run_id)
    if refusal := _unless_owner(request, run):
        return refusal
    lifecycle.delete(run)
    return HttpResponse(status=204)


@csrf_exempt
@require_POST
def cancel_run(request: HttpRequest, run_id: uuid.UUID) -> HttpResponse:
    run = light_run(run_id)
    if refusal := _unless_owner(request, run):
        return refusal
    lifecycle.cancel(run)
    return JsonResponse(_about(request, light_run(run_id)))


def _unless_owner(request: HttpRequest, run: Run) -> HttpResponse | None:
    scheme, _space, token = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() == "bearer" and owner_of(token.strip()) == run.owner:
        return None
    message = _("Send the token that was given with this run, as “Authorization: Bearer TOKEN”.")
    return problem(request, 403, "", message)


def _read(request: HttpRequest, run_id: uuid.UUID) -> HttpResponseBase:
    long_polling.wait_briefly(run_id)
    run = get_object_or_404(Run.objects.defer("request"), pk=run_id)
    about = _about(request, run) | {"progress": run.progress()}
    if run.status == Run.Status.FAILED:
        about |= {"error": str(InputError(run.worded_errors)), "errors": run.worded_errors}
    if run.status != Run.Status.DONE:
        return JsonResponse(about)
    return result_as_json(run, f'{json.dumps(about)[:-1]}, "result": ', "}")


def result_as_json(run: Run, before: str = "", after: str = "") -> HttpResponseBase:
    """Return a result as programs get it. A large one is sent as it is written."""
    text = named_result(run.result, run.name)
    figures = open_result(run).figures if stored_json.FIGURES in text else np.empty(0)
    pieces = chain([before], stored_json.in_words(text, figures), [after])
    kind = StreamingHttpResponse if figures.size > MANY_FIGURES else HttpResponse
    return kind(pieces, content_type="application/json")


@require_safe
def read_plan(request: HttpRequest, run_id: uuid.UUID) -> HttpResponse:
    run = light_run(run_id)
    if refusal := without_plan(request, run):
        return refusal
    query = with_defaults(run, query_of(request))
    try:
        return JsonResponse(page_of(run.model).plan(result_of(run), query))
    except InputError as error:
        return JsonResponse({"errors": error.errors}, status=400)


def without_plan(request: HttpRequest, run: Run) -> HttpResponse | None:
    """Return the error response for a run that has no plan, or None if it has one."""
    if not page_of(run.model).has_plan:
        return problem(request, 404, _("Nothing is here"), _("This model makes no plan."))
    if run.is_unfinished:
        return problem(request, 409, _("Please wait a moment"), _("This run has not finished."))
    if run.status != Run.Status.DONE:
        return problem(request, 409, _("Nothing is here"), _("This run ended without a result."))
    return None


def _about(request: HttpRequest, run: Run) -> dict[str, object]:
    url = request.build_absolute_uri(run.get_absolute_url())
    return {"id": str(run.pk), "status": run.status, "url": url}
