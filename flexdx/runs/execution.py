"""The task: claims one step, computes it outside any transaction, and records the outcome."""

import logging
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache

from django.conf import settings
from django.db import Error as DatabaseError
from django.db import InterfaceError, OperationalError, close_old_connections
from django.db.models.functions import Now

from flexdx import disk
from flexdx.runs import broker, large_downloads, lifecycle, outcomes, process_pool
from flexdx.runs.broker import QUEUES, QUICK
from flexdx.runs.models import Step
from flexdx.runs.storage import request_of, unpack
from flexdx.web.error_pages import NO_MEMORY
from models_engine.errors import InputError
from models_engine.model import Progress
from models_engine.registry import model_named
from models_engine.text import gettext as _

logger = logging.getLogger(__name__)

_REPORT_EVERY_SECONDS = 0.2
# A job pauses between batches while this process has a smaller one, for at most this at a time.
_GIVE_WAY_SECONDS = 1.0

# Thousands of places would otherwise be parsed again for every part.
_request_for_parts = lru_cache(maxsize=2)(request_of)
_retrying = threading.Lock()
_stopping = threading.Event()
# The steps that this process is running, with their deadlines, by claim.
_running: dict[uuid.UUID | None, tuple[Step, float]] = {}


class _NoLongerWantedError(Exception):
    pass


def task(step_id: int) -> None:
    close_old_connections()
    try:
        execute(step_id)
    except DatabaseError:
        logger.exception("The database failed during step %s, which will be retried", step_id)


def execute(step_id: int) -> None:
    if _attempt(step_id, only_if_untried=True):
        return
    # Otherwise it was delivered twice, or cancelled.
    if Step.objects.filter(pk=step_id, status=Step.Status.QUEUED).exists():
        with _one_retry_at_a_time():
            _attempt(step_id)


def _attempt(step_id: int, only_if_untried: bool = False) -> bool:
    if _stopping.is_set() or not (step := lifecycle.claim(step_id, only_if_untried)):
        return False
    deadline = time.monotonic() + settings.STEP_LIMIT_SECONDS
    _running[step.claim] = step, deadline
    try:
        _run_and_record(step, _reporter(step, deadline))
    except (OSError, DatabaseError) as error:
        if not disk.is_full(error):
            raise
        _after_full_disk(step)
    finally:
        del _running[step.claim]
    _give_way(step)  # a short part ends before it has reported any progress
    return True


@contextmanager
def _one_retry_at_a_time() -> Iterator[None]:
    """Retry steps one by one, so that one that kills its worker costs the others no attempt."""
    # The wait is limited, or one hung retry would block every later one.
    has_turn = _retrying.acquire(timeout=settings.STALE_SECONDS)
    try:
        yield
    finally:
        if has_turn:
            _retrying.release()


def stop() -> None:
    """Put this process's steps back in their queues, so that a planned stop costs no attempt."""
    _stopping.set()
    for step, _deadline in list(_running.values()):
        lifecycle.release(step, attempts=step.attempts - 1)
    process_pool.end_children()


def _run(step: Step, progress: Progress) -> None:
    run, model = step.run, model_named(step.run.model)
    if step.download:
        large_downloads.build(step, step.download, progress)
    elif step.queue == QUICK:
        outcome = process_pool.compute(run)
        lifecycle.complete(step, outcome or outcomes.done(run, [], outcomes.while_quick(progress)))
    elif model.parts and step.part is not None:
        lifecycle.complete_part(step, model.parts.run(_request_for_parts(run), step.part, progress))
    else:
        parts = run.steps.filter(status=Step.Status.DONE).order_by("part")
        stored = parts.values_list("output", flat=True).iterator(1)
        outputs = [unpack(output or b"") for output in stored]
        # The parts are gone if the run has been cancelled meanwhile.
        if lifecycle.still_held(step).exists():
            lifecycle.complete(step, outcomes.done(run, outputs, progress))


def _run_and_record(step: Step, progress: Progress) -> None:
    try:
        _run(step, progress)
    except _NoLongerWantedError:
        pass
    except outcomes.TooSlowError:
        lifecycle.move_to_medium_queue(step)
    except InputError as error:
        lifecycle.fail(step, error.errors)
    except MemoryError:
        lifecycle.fail(step, {"request": [_(NO_MEMORY)]})
    except Exception as error:
        if disk.is_full(error) or isinstance(error, OperationalError | InterfaceError):
            raise  # a later attempt may find room, or the database within reach
        if not lifecycle.still_held(step).exists():
            return  # its run was deleted under it
        logger.exception("Run %s raised an error", step.run_id)
        message = _(
            "The calculation hit a fault in FlexDx. Try other inputs, and give this page's link "
            "to whoever runs the site: the details are in their log."
        )
        lifecycle.fail(step, {"request": [message]})


def _after_full_disk(step: Step) -> None:
    """Fail a step that needs more room than there is. Without any room, wait and queue it again."""
    logger.error("The disk is full, which has stopped a step of run %s", step.run_id)
    if disk.has_room():
        lifecycle.fail(step, {"request": [_(disk.FULL)]})
        return
    while not (disk.has_room() or _stopping.wait(0.5)):
        pass
    if lifecycle.release(step, attempts=step.attempts - 1):
        broker.send(step.queue, [step.pk])


def _reporter(step: Step, deadline: float) -> Progress:
    """Return a function that stores a step's progress, and raises if the step should stop."""
    reported = time.monotonic()

    def progress(share_done: float) -> None:
        nonlocal reported
        if time.monotonic() > deadline:
            message = _(
                "The calculation took too long. Try fewer model runs, places or strategies."
            )
            raise InputError({"request": message})
        if time.monotonic() - reported < _REPORT_EVERY_SECONDS:
            return
        if not lifecycle.still_held(step).update(progress=share_done):
            raise _NoLongerWantedError
        _give_way(step)
        reported = time.monotonic()

    return progress


def _give_way(step: Step) -> None:
    """Pause a job while this process has one from a queue for smaller jobs."""
    end, smaller = time.monotonic() + _GIVE_WAY_SECONDS, QUEUES[: QUEUES.index(step.queue)]
    while time.monotonic() < end:
        if all(other.queue not in smaller for other, _deadline in list(_running.values())):
            return
        time.sleep(0.05)


def send_heartbeats() -> None:
    """Keep marking this process's steps as alive, unless they are past their deadline."""
    while True:
        time.sleep(settings.STALE_SECONDS / 6)
        with suppress(DatabaseError):
            close_old_connections()
            for step, deadline in list(_running.values()):
                if time.monotonic() < deadline:
                    lifecycle.still_held(step).update(touched=Now())
