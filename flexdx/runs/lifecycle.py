"""Every change in the state of a run. Each is one conditional update or one short transaction."""

import logging
import threading
import uuid
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from typing import Any

from django.conf import settings
from django.db import connection, transaction
from django.db.models import F, Q, QuerySet
from django.db.models.functions import Now
from django.utils.translation import gettext as _

from flexdx import disk
from flexdx.runs import broker, long_polling, outcomes
from flexdx.runs.models import Archive, Download, Run, Step
from flexdx.runs.storage import archives_of, forget_result, pack
from models_engine import stored_json
from models_engine.model import Arrays, Model

logger = logging.getLogger(__name__)

_sqlite_lock = threading.RLock()


class TooManyJobsError(Exception):
    """A client has reached a limit on unfinished jobs. The text can be shown to the user."""


@dataclass(frozen=True)
class Client:
    address: str
    owner: str = ""


def submit(model: Model[Any, Any], request: Any, client: Client) -> Run:
    """Store a request as a new run, and queue its steps.

    Raises InputError for a target that cannot be reached, and TooManyJobsError.
    """
    parts = model.part_count(request)
    _check_job_limits(client, is_long=bool(parts))
    if model.check:
        model.check(request)
    queue = broker.queue_for(parts)
    stored = stored_json.dumps(request)
    with changing():
        run = Run.objects.create(
            model=model.name,
            name=request.name,
            request=stored,
            is_long=bool(parts),
            owner=client.owner,
            address=client.address,
        )
        ready = _add_steps(run, queue, parts)
        if not parts:
            long_polling.expect(run.pk)
        transaction.on_commit(lambda: broker.send_in_background(queue, ready))
    return run


def _add_steps(run: Run, queue: str, parts: int) -> list[int]:
    """Create a run's steps, and return the ids of those that can start at once."""
    if not parts:
        return [Step.objects.create(run=run, queue=queue, status=Step.Status.QUEUED).pk]
    Step.objects.bulk_create(
        [Step(run=run, part=n, queue=queue, status=Step.Status.QUEUED) for n in range(parts)]
        + [Step(run=run, queue=queue, status=Step.Status.BLOCKED)]
    )
    # bulk_create gives no ids on SQLite before 3.35.
    return list(run.steps.exclude(part=None).order_by("part").values_list("pk", flat=True))


def _check_job_limits(client: Client, *, is_long: bool) -> None:
    theirs = Q(owner=client.owner) | Q(address=client.address)
    unfinished = Run.objects.filter(theirs, status__in=Run.UNFINISHED)
    runs = unfinished.values_list("owner", "address", "is_long")
    in_browser = sum(owner == client.owner for owner, _address, _long in runs)
    in_network = [long for _owner, address, long in runs if address == client.address]
    if client.owner and in_browser >= settings.MAX_JOBS_PER_BROWSER:
        raise TooManyJobsError(
            _("You have too many unfinished runs. Wait for one to finish, or cancel one.")
        )
    if len(in_network) >= settings.MAX_JOBS_PER_ADDRESS or (
        is_long and sum(in_network) >= settings.MAX_LONG_JOBS_PER_ADDRESS
    ):
        raise TooManyJobsError(
            _("Your network has too many unfinished runs. Try again when some have finished.")
        )


def claim(step_id: int, only_if_untried: bool = False) -> Step | None:
    """Take a queued step and return it, or return None if another worker got it first."""
    token, untried = uuid.uuid4(), Q(attempts=0) if only_if_untried else Q()
    with _write_lock():
        if not Step.objects.filter(untried, pk=step_id, status=Step.Status.QUEUED).update(
            status=Step.Status.RUNNING, claim=token, attempts=F("attempts") + 1, touched=Now()
        ):
            return None
    steps = Step.objects.select_related("run").defer("run__result")
    step = steps.filter(pk=step_id, claim=token).first()
    if step and step.run.status == Run.Status.QUEUED:
        queued = Run.objects.filter(pk=step.run_id, status=Run.Status.QUEUED)
        with _write_lock():
            queued.update(status=Run.Status.RUNNING)
    return step


def still_held(step: Step) -> QuerySet[Step]:
    """Return a query for the step, which is empty once this worker no longer holds it."""
    return Step.objects.filter(pk=step.pk, claim=step.claim, status=Step.Status.RUNNING)


def release(step: Step, attempts: int, **changes: Any) -> bool:
    """Put a running step back in its queue."""
    changes |= {"claim": None, "progress": 0, "touched": Now(), "attempts": attempts}
    return bool(still_held(step).update(status=Step.Status.QUEUED, **changes))


def move_to_medium_queue(step: Step) -> None:
    with changing(step.run_id):
        if release(step, step.attempts - 1, queue=broker.MEDIUM):
            Run.objects.filter(pk=step.run_id).update(is_long=True)
            transaction.on_commit(lambda: broker.send_in_background(broker.MEDIUM, [step.pk]))
            logger.info("Run %s is slow, and moves to the medium queue", step.run_id)
    long_polling.wake_waiters(step.run_id)


def complete_part(step: Step, output: Arrays) -> None:
    packed, steps = pack(output), Step.objects.filter(run_id=step.run_id)
    if connection.vendor == "sqlite":
        # The result is as large as all the parts, and so is the log of deleting them.
        disk.require(2 * len(packed) * steps.count())
    with changing(step.run_id):
        if not still_held(step).update(status=Step.Status.DONE, output=packed, progress=1):
            return
        if not steps.filter(part__isnull=False).exclude(status=Step.Status.DONE).exists():
            last = steps.filter(part=None)
            last.update(status=Step.Status.QUEUED, touched=Now())
            ready = list(last.values_list("pk", flat=True))
            transaction.on_commit(lambda: broker.send_in_background(step.queue, ready))


def complete(step: Step, outcome: outcomes.Outcome) -> None:
    """Store how a run ended. Its arrays go first, one by one, so that no writer waits long."""
    for number, content in enumerate(archives_of(outcome.pop("arrays", {}))):
        with changing(step.run_id):
            if not still_held(step).exists():
                return
            if not number:  # an earlier attempt's
                Archive.objects.filter(run_id=step.run_id).delete()
            Archive.objects.create(run_id=step.run_id, content=content)
    _end(step.run, lambda: still_held(step).delete()[0], outcome)


def fail(step: Step, errors: dict[str, list[str]]) -> None:
    if step.download_id:
        end_download(step, Run.Status.FAILED, errors=stored_json.errors_as_stored(errors))
    else:
        complete(step, outcomes.failed(errors))


def cancel(run: Run) -> None:
    _end(run, lambda: run.steps.filter(download=None).delete()[0], {"status": Run.Status.CANCELLED})


def end_download(step: Step, status: str, **fields: Any) -> bool:
    """Store how a download ended. Return False if this worker no longer holds its step."""
    with changing(step.run_id):
        download = Download.objects.filter(pk=step.download_id)
        fields |= {"status": status, "address": "", "used": Now()}
        return bool(still_held(step).delete()[0] and download.update(**fields))


def delete(run: Run) -> None:
    with changing(run.pk):
        Run.objects.filter(pk=run.pk).only("pk").delete()
    forget_result(run.pk)
    long_polling.wake_waiters(run.pk)


def _end(run: Run, delete_step: Callable[[], int], outcome: outcomes.Outcome) -> None:
    """Store how a run ended, unless `delete_step` finds that something else ended it first."""
    with changing(run.pk):
        if not delete_step():
            return
        Run.objects.filter(pk=run.pk).update(address="", **outcome)
        if run.is_long:
            Step.objects.filter(run_id=run.pk).delete()
        if outcome["status"] != Run.Status.DONE:
            Archive.objects.filter(run_id=run.pk).delete()
    long_polling.wake_waiters(run.pk)
    logger.info("Run %s: %s", run.pk, outcome["status"])


@contextmanager
def changing(run_id: uuid.UUID | None = None) -> Iterator[None]:
    """Open a transaction that locks the run first, so that changes cannot cross or deadlock."""
    with _write_lock(), transaction.atomic():
        # SQLite's transactions lock everything already.
        if run_id and connection.vendor != "sqlite":
            list(Run.objects.select_for_update().filter(pk=run_id).values_list("pk"))
        yield


def _write_lock() -> AbstractContextManager[object]:
    """Return the lock that this process's writers to SQLite queue for.

    SQLite's own waiters sleep and try again, which leaves the database idle under load.
    """
    return _sqlite_lock if connection.vendor == "sqlite" else nullcontext()
