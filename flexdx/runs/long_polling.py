"""Lets a request wait for a job to end, without ever taking all of the server's threads.

In a single process, fifty clients that poll would starve the very jobs that they wait for. Waiting
also gets a result to its browser sooner.
"""

import threading
import uuid

from flexdx.runs.models import Run

MAX_WAITERS = 56
MAX_DOWNLOAD_WAITERS = 24
WAIT_SECONDS = 2.0

# The unfinished quick runs that this process accepted, and that its own workers will compute.
_expected: dict[uuid.UUID, threading.Event] = {}
_has_workers = threading.Event()
# Both are empty until `allow_waiting`.
_places = threading.Semaphore(0)
download_places = threading.Semaphore(0)


def threads_wanted(has_workers: bool) -> int:
    return MAX_DOWNLOAD_WAITERS + MAX_WAITERS * has_workers


def allow_waiting(threads: int, has_workers: bool) -> None:
    """Only a process with workers of its own hears when a run ends."""
    if has_workers:
        _has_workers.set()
    for_downloads = threads * MAX_DOWNLOAD_WAITERS // threads_wanted(has_workers)
    for number in range(threads):
        (download_places if number < for_downloads else _places).release()


def expect(run_id: uuid.UUID) -> None:
    if _has_workers.is_set():
        _expected.setdefault(run_id, threading.Event())


def announce(run_id: uuid.UUID) -> None:
    """The run is no longer worth waiting for."""
    if event := _expected.pop(run_id, None):
        event.set()


def wait_briefly(run_id: uuid.UUID) -> None:
    if not (event := _expected.get(run_id)) or not _places.acquire(blocking=False):
        return
    try:
        if event.wait(WAIT_SECONDS):
            return
        # Another process may have ended it.
        if not Run.objects.filter(pk=run_id, status__in=Run.UNFINISHED).exists():
            announce(run_id)
    finally:
        _places.release()
