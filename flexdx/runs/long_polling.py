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
_run_slots = threading.Semaphore(0)
download_slots = threading.Semaphore(0)


def allow_waiting(most_threads: int, has_workers: bool) -> int:
    """Let requests wait for downloads and for runs, and return how many threads they may take.

    Only a process with workers of its own hears when a run ends.
    """
    if has_workers:
        _has_workers.set()
    wanted = MAX_DOWNLOAD_WAITERS + MAX_WAITERS * has_workers
    threads = min(wanted, most_threads)
    for_downloads = threads * MAX_DOWNLOAD_WAITERS // wanted
    for number in range(threads):
        (download_slots if number < for_downloads else _run_slots).release()
    return threads


def expect(run_id: uuid.UUID) -> None:
    """Note a new quick run, so that requests for its status can wait for it."""
    if _has_workers.is_set():
        _expected.setdefault(run_id, threading.Event())


def wake_waiters(run_id: uuid.UUID) -> None:
    """Wake the requests that wait for a run, which has ended or become a long job."""
    if event := _expected.pop(run_id, None):
        event.set()


def wait_briefly(run_id: uuid.UUID) -> None:
    """Wait up to WAIT_SECONDS for a quick run to end, if a thread can be spared."""
    if not (event := _expected.get(run_id)) or not _run_slots.acquire(blocking=False):
        return
    try:
        if event.wait(WAIT_SECONDS):
            return
        # Another process may have ended it.
        if not Run.objects.filter(pk=run_id, status__in=Run.UNFINISHED).exists():
            wake_waiters(run_id)
    finally:
        _run_slots.release()
