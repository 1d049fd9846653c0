"""Lets a request for a quick run's status wait a moment for it to end, in a single process.

There the pages and the workers share one interpreter lock, and fifty clients polling would
starve the very jobs that they wait for. It also gets a result to its browser sooner.
"""

import threading
import uuid
from weakref import WeakValueDictionary

from flexdx.runs.models import Run

MAX_WAITERS = 56
WAIT_SECONDS = 2.0

_events: WeakValueDictionary[uuid.UUID, threading.Event] = WeakValueDictionary()
_events_lock = threading.Lock()
# Empty until `allow_waiting`. Bounded, so that waiting never takes all of the server's threads.
_places = threading.Semaphore(0)


def allow_waiting() -> None:
    _places.release(MAX_WAITERS)


def announce(run_id: uuid.UUID) -> None:
    with _events_lock:
        event = _events.get(run_id)
    if event:
        event.set()


def wait_briefly(run_id: uuid.UUID) -> None:
    if not _places.acquire(blocking=False):
        return
    try:
        with _events_lock:
            event = _events.setdefault(run_id, threading.Event())
        if Run.objects.filter(pk=run_id, is_long=False, status__in=Run.UNFINISHED).exists():
            event.wait(WAIT_SECONDS)
    finally:
        _places.release()
