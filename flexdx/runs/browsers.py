"""Tells browsers apart by a cookie, so that each sees and changes only its own runs."""

import hashlib
import secrets
from contextlib import suppress

from django.conf import settings
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse

from flexdx.runs.lifecycle import Client
from flexdx.runs.models import Run
from flexdx.runs.storage import light_run

_COOKIE = "flexdx_browser"
# The longest that browsers allow. It starts again with every run.
_COOKIE_SECONDS = 400 * 24 * 3600
_RESULT_SECONDS = 30 * 24 * 3600


class Browser:
    def __init__(self, request: HttpRequest) -> None:
        self._token = request.COOKIES.get(_COOKIE) or new_token()
        self.client = Client(address_of(request), owner_of(self._token))

    def owns(self, run: Run) -> bool:
        return run.owner == self.client.owner

    def runs(self) -> QuerySet[Run]:
        own = Run.objects.filter(owner=self.client.owner, parent=None)
        return own.defer(*Run.BULKY_FIELDS).order_by("-created")

    def remember(self, response: HttpResponse) -> HttpResponse:
        _set_cookie(response, _COOKIE, self._token, _COOKIE_SECONDS)
        return response


def remember_result(response: HttpResponse, analysis: Run, result: Run) -> None:
    """Note the result that an analysis starts from. Others who get its link must not learn it."""
    name, path = f"result_{analysis.pk.hex}", analysis.get_absolute_url()
    _set_cookie(response, name, str(result.pk), _RESULT_SECONDS, path)


def result_behind(request: HttpRequest, run: Run) -> Run | None:
    """Return a finished run itself, or else the result that this browser started it from."""
    if run.status == Run.Status.DONE:
        return run
    with suppress(Http404):
        return light_run(request.COOKIES.get(f"result_{run.pk.hex}"))
    return None


def _set_cookie(
    response: HttpResponse, name: str, value: str, seconds: int, path: str = "/"
) -> None:
    secure = settings.CSRF_COOKIE_SECURE
    response.set_cookie(
        name, value, seconds, path=path, secure=secure, httponly=True, samesite="Lax"
    )


def new_token() -> str:
    return secrets.token_urlsafe(32)


def owner_of(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()


def address_of(request: HttpRequest) -> str:
    return str(request.META.get("REMOTE_ADDR", ""))[:64]
