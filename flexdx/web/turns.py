"""Makes pages one at a time.

Threads share one interpreter lock, and neither Waitress nor Django can limit pages apart from the
requests that only wait. Without turns, thirty visitors get half as many result pages a second.
"""

import threading
import time

from django.http import HttpRequest, HttpResponse

from flexdx.web.middleware import Handler

# A page that takes longer carries on beside the next ones, so it cannot hold everybody up.
LONGEST_TURN_SECONDS = 0.25


class PagesInTurn:
    def __init__(self, get_response: Handler) -> None:
        self._get_response = get_response
        self._first_in_line = threading.Lock()
        # The latest turn ends when its page is made, or else at this time.
        self._made, self._ends = threading.Event(), 0.0

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if not _is_page(request):
            return self._get_response(request)
        made = threading.Event()
        with self._first_in_line:
            self._made.wait(self._ends - time.monotonic())
            self._made, self._ends = made, time.monotonic() + LONGEST_TURN_SECONDS
        try:
            return self._get_response(request)
        finally:
            made.set()


def _is_page(request: HttpRequest) -> bool:
    """Return whether a request takes a turn. Long polls, downloads and the API may only wait."""
    path = request.path
    return request.method == "GET" and path.endswith("/") and not path.endswith("/status/")
