"""Guards on every request."""

import itertools
import re
import threading
from collections.abc import Callable, Iterator
from typing import Any

from cachetools import TTLCache, cached
from django.conf import settings
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.middleware.gzip import GZipMiddleware
from django.utils.translation import gettext as _

from flexdx.web.downloads import CONTENT_TYPES
from flexdx.web.error_pages import problem, too_many
from models_engine.text import clean_text, plain_number

Handler = Callable[[HttpRequest], HttpResponse]

_MOST_ADDRESSES = 100_000
# PostgreSQL refuses NUL, and UTF-8 cannot encode half of a surrogate pair.
UNSTORABLE = re.compile(r"[\x00\ud800-\udfff]")

# Plotly needs inline styles, and blob: images for its download button, but no inline script.
POLICY = (
    "default-src 'self'; script-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data: blob:; object-src 'none'; base-uri 'none'; form-action 'self'; "
    "frame-ancestors 'none'"
)


def content_security_policy(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        response["Content-Security-Policy"] = POLICY
        return response

    return middleware


def no_body_for_head(get_response: Callable[[HttpRequest], Any]) -> Handler:
    """Answer HEAD with the headers of GET alone. Neither Django nor Waitress drops the body."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        if request.method == "HEAD" and response.streaming:
            response.streaming_content = []
        elif request.method == "HEAD":
            response.content = b""
        return response

    return middleware


class Compression(GZipMiddleware):
    def process_response(
        self, request: HttpRequest, response: HttpResponseBase
    ) -> HttpResponseBase:
        if response.get("Content-Type") == CONTENT_TYPES["xlsx"]:  # a zip file already
            return response
        return super().process_response(request, response)


def too_large_message(limit: int) -> str:
    return _("That is larger than the limit of %(size)s MB.") % {"size": plain_number(limit / 1e6)}


def upload_limit(path: str) -> int:
    """Return the most bytes that a path accepts. A map is far larger than any table."""
    is_map = re.fullmatch(r"/runs/[0-9a-f-]{36}/map/", path)
    return int(settings.MAX_MAP_BYTES if is_map else settings.MAX_UPLOAD_BYTES)


def request_limits(get_response: Handler) -> Handler:
    @cached(TTLCache(_MOST_ADDRESSES, ttl=60), lock=threading.Lock())
    def counter(address: str, is_post: bool) -> Iterator[int]:
        """Return the count of an address's requests, which starts again after a minute."""
        return itertools.count(1)

    def middleware(request: HttpRequest) -> HttpResponse:
        is_post = request.method == "POST"
        most = settings.MAX_POSTS_PER_MINUTE if is_post else settings.MAX_REQUESTS_PER_MINUTE
        if next(counter(request.META.get("REMOTE_ADDR", ""), is_post)) > most:
            message = _("Your network has sent too many requests. Try again in a minute.")
            return too_many(request, message)

        is_upload = request.content_type == "multipart/form-data"
        limit = upload_limit(request.path) if is_upload else settings.MAX_REQUEST_BYTES
        length = str(request.META.get("CONTENT_LENGTH", ""))
        if length.isdecimal() and int(length) > limit:
            return problem(request, 413, _("Too large"), too_large_message(limit))
        for name, values in request.GET.lists():
            if UNSTORABLE.search("".join([name, *values])):
                message = _("The value of “%(name)s” holds a character that is not text.")
                name = clean_text(name)[:80]
                title = _("This request cannot be read")
                return problem(
                    request, 400, title, message % {"name": name}, field=name or "request"
                )
        return get_response(request)

    return middleware
