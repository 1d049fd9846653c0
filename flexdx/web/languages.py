"""Which language a request is answered in, and the switch."""

import re
from contextlib import suppress
from urllib.parse import urlencode

from babel import Locale, UnknownLocaleError
from babel.numbers import get_decimal_symbol
from django.conf import settings
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.utils import translation
from django.utils.cache import add_never_cache_headers, patch_vary_headers
from django.utils.encoding import escape_uri_path

from flexdx.web.middleware import Handler
from flexdx.web.typed_numbers import (
    WRITTEN_IN,
    browser_has_other_marks,
    for_address,
    known_language,
)
from models_engine.text import ENGLISH, active_language, number_marks

SWITCH = "language"
# Django's own reading of Accept-Language drops the country, which decides how numbers are typed.
_WISH = re.compile(r"([a-z][a-z0-9-]*)\s*(?:;\s*q=([01](?:\.[0-9]*)?))?")


def visitor_language(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        if _is_for_programs(request.path):
            with translation.override(ENGLISH):
                return get_response(request)
        chosen = known_language(request.GET.get(SWITCH, ""))
        language = chosen or _language_of(request)
        if request.method != "POST" and request.GET.keys() & {SWITCH, WRITTEN_IN}:
            response: HttpResponse = HttpResponseRedirect(_address(request, _shareable(request)))
        else:
            with translation.override(language):
                token = browser_has_other_marks.set(not typing_language(request))
                try:
                    response = get_response(request)
                finally:
                    browser_has_other_marks.reset(token)
            response["Content-Language"] = language
            patch_vary_headers(response, ["Accept-Language", "Cookie"])
        if chosen:
            add_never_cache_headers(response)
            response.set_cookie(
                settings.LANGUAGE_COOKIE_NAME,
                chosen,
                settings.LANGUAGE_COOKIE_AGE,
                secure=settings.LANGUAGE_COOKIE_SECURE,
                httponly=True,
                samesite="Lax",
            )
        return response

    return middleware


def choices(request: HttpRequest) -> list[tuple[str, str, str]]:
    """Return each language's code and name, and the address that switches to it."""
    query = [pair for pair in _query(request) if pair[0] != SWITCH]
    return [
        (code, name, _address(request, [*query, (SWITCH, code)]))
        for code, name in settings.LANGUAGES
    ]


def typing_language(request: HttpRequest) -> str:
    """Return the language whose rules decide what a typed 1,250 means.

    It is empty if the browser's country marks decimals otherwise than its language does.
    """
    language = active_language()
    for tag in _accepted(request):
        if tag.partition("-")[0] == language:
            with suppress(ValueError, UnknownLocaleError):
                if get_decimal_symbol(Locale.parse(tag, sep="-")) != number_marks(language)[0]:
                    return ""
            break
    return language


def posted_texts(request: HttpRequest) -> dict[str, str]:
    return {WRITTEN_IN: typing_language(request)} | request.POST.dict()


def _is_for_programs(path: str) -> bool:
    is_api = path.startswith("/api/") and not path.endswith("/docs")
    return is_api or path.endswith((".csv", ".json", ".js", "/healthz"))


def _accepted(request: HttpRequest) -> list[str]:
    """Return the browser's languages, from the most wanted."""
    wishes = _WISH.findall(request.headers.get("Accept-Language", "")[:500].lower())
    weights = {tag: float(weight or 1) for tag, weight in wishes}
    return sorted(filter(weights.get, weights), key=lambda tag: -weights[tag])


def _language_of(request: HttpRequest) -> str:
    chosen = request.COOKIES.get(settings.LANGUAGE_COOKIE_NAME, "")
    wishes = [chosen, *_accepted(request), settings.FALLBACK_LANGUAGE]
    codes = (known_language(wish.lower().replace("_", "-").partition("-")[0]) for wish in wishes)
    return next(filter(None, codes), ENGLISH)


def _query(request: HttpRequest) -> list[tuple[str, str]]:
    return [(name, value) for name, values in request.GET.lists() for value in values]


def _shareable(request: HttpRequest) -> list[tuple[str, str]]:
    """Return the query with its numbers rewritten to read the same in every language."""
    language = known_language(request.GET.get(WRITTEN_IN, ""))
    pairs = [(name, for_address(value, language)) for name, value in _query(request)]
    return [(name, value) for name, value in pairs if name not in (SWITCH, WRITTEN_IN)]


def _address(request: HttpRequest, query: list[tuple[str, str]]) -> str:
    path = "/" + escape_uri_path(request.path).lstrip("/")  # two slashes would name another site
    return f"{path}?{urlencode(query)}" if query else path
