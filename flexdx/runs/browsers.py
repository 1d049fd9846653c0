"""Tells browsers apart by a cookie, so that each sees and changes only its own runs."""

import hashlib
import secrets

from django.conf import settings
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse

from flexdx.runs.lifecycle import Client
from flexdx.runs.models import Run

_COOKIE = "flexdx_browser"
# The longest that browsers allow. It starts again with every run.
_COOKIE_SECONDS = 400 * 24 * 3600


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
        response.set_cookie(
            _COOKIE,
            self._token,
            max_age=_COOKIE_SECONDS,
            secure=settings.CSRF_COOKIE_SECURE,
            httponly=True,
            samesite="Lax",
        )
        return response


def new_token() -> str:
    return secrets.token_urlsafe(32)


def owner_of(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()


def address_of(request: HttpRequest) -> str:
    return str(request.META.get("REMOTE_ADDR", ""))[:64]
