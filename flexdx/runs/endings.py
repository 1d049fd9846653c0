"""Lets a request wait for a job to end, without ever taking all of the server's threads.

In a single process, fifty clients that poll would starve the very jobs that they wait for. Waiting
also gets a result to its browser sooner.
"""

import threading
import uuid
from weakref import WeakValueDictionary

from flexdx.runs.models import Run

MAX_WAITERS = 56
MAX_DOWNLOAD_WAITERS = 24
WAIT_SECONDS = 2.0

_events: WeakValueDictionary[uuid.UUID, threading.Event] = WeakValueDictionary()
_events_lock = threading.Lock()
# Both are empty until `allow_waiting`.
_places = threading.Semaphore(0)
download_places = threading.Semaphore(0)


def threads_wanted(has_workers: bool) -> int:
    return MAX_DOWNLOAD_WAITERS + MAX_WAITERS * has_workers


def allow_waiting(threads: int, has_workers: bool) -> None:
    """Only a process with workers of its own hears when a run ends."""
    for_downloads = threads * MAX_DOWNLOAD_WAITERS // threads_wanted(has_workers)
    for number in range(threads):
        (download_places if number < for_downloads else _places).release()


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
