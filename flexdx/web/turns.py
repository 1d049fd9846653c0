"""Makes pages one at a time.

Threads share one interpreter lock, and neither Waitress nor Django can limit pages apart from the
requests that only wait. Without turns, thirty visitors get half as many result pages a second.
"""

import re
import threading
import time
from contextvars import ContextVar
from weakref import WeakValueDictionary

from django.http import HttpRequest, HttpResponse

from flexdx.web.middleware import Handler

# A page that takes longer carries on beside the next ones, so it cannot hold everybody up.
LONGEST_TURN_SECONDS = 0.25
_made: ContextVar[threading.Event] = ContextVar("made")


class PagesInTurn:
    def __init__(self, get_response: Handler) -> None:
        self._get_response = get_response
        self._first_in_line = threading.Lock()
        # The latest turn ends when its page is made, or else at this time.
        self._made, self._ends = threading.Event(), 0.0
        self._runs: WeakValueDictionary[object, threading.Lock] = WeakValueDictionary()

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if not _is_page(request):
            return self._get_response(request)
        made, run = threading.Event(), re.search("[0-9a-f-]{36}", request.path)
        # A run's pages wait for each other however long they take, and so can share their work.
        with self._runs.setdefault(run[0] if run else made, threading.Lock()):
            with self._first_in_line:
                self._made.wait(self._ends - time.monotonic())
                self._made, self._ends = made, time.monotonic() + LONGEST_TURN_SECONDS
            _made.set(made)
            try:
                return self._get_response(request)
            finally:
                made.set()


def end_turn() -> None:
    """Let others' pages go ahead of this one, which will be slow."""
    if made := _made.get(None):
        made.set()


def _is_page(request: HttpRequest) -> bool:
    """Return whether a request takes a turn. Long polls, downloads and the API may only wait."""
    path = request.path
    return request.method == "GET" and path.endswith("/") and not path.endswith("/status/")
