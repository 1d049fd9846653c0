"""Plain answers to requests that cannot be served: a page, or JSON for the API."""

import sys

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from flexdx import disk

NO_MEMORY = gettext_noop(
    "The server has too little memory for this. Try a smaller job, or tell whoever runs the site."
)


def problem(
    request: HttpRequest, status: int, title: str, message: str, field: str = "request"
) -> HttpResponse:
    """Return an error page, or for the API the message as JSON under the name of its field."""
    if request.path.startswith("/api/"):
        response: HttpResponse = JsonResponse({"errors": {field: [message]}}, status=status)
    else:
        context = {"title": title, "message": message}
        response = render(request, "problem.html", context, status=status)
    if status == 429:
        response["Retry-After"] = "30"
    return response


def too_many(request: HttpRequest, message: str) -> HttpResponse:
    return problem(request, 429, _("Please wait a moment"), message)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    message = _("The request is malformed, too large, or for a name that this site does not have.")
    return problem(request, 400, _("This request cannot be read"), message)


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    return problem(request, 403, _("Not allowed"), _("Only whoever runs this site can do that."))


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    message = _("Check that the link is complete. If it led to a run, that run has been deleted.")
    return problem(request, 404, _("Nothing is here"), message)


def disk_full(request: HttpRequest) -> HttpResponse:
    return problem(request, 507, _("Something went wrong"), _(disk.FULL))


def server_error(request: HttpRequest) -> HttpResponse:
    if disk.is_full(sys.exception()):
        return disk_full(request)
    message = _("Try again. If it happens again, tell whoever runs this site: it is in their log.")
    message = _(NO_MEMORY) if isinstance(sys.exception(), MemoryError) else message
    return problem(request, 500, _("Something went wrong"), message)


def csrf_failure(request: HttpRequest, reason: str = "") -> HttpResponse:
    message = _("Allow cookies for this site, then go back, reload the form and send it again.")
    return problem(request, 403, _("The form could not be verified"), message)
