"""Every change in the state of a run. Each is one conditional update or one short transaction."""

import logging
import uuid
from dataclasses import dataclass
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import Count, F, Q, QuerySet
from django.db.models.functions import Now
from django.utils.translation import gettext as _

from flexdx.runs import broker, endings
from flexdx.runs.models import Run, Step
from flexdx.runs.storage import pack
from models_engine.model import Arrays, Model, Result

logger = logging.getLogger(__name__)


class TooManyJobsError(Exception):
    """Its text is a plain message."""


@dataclass(frozen=True)
class Client:
    address: str
    owner: str = ""


def submit(model: Model[Any, Any], request: Any, client: Client, **fields: Any) -> Run:
    """Raises InputError for a target that cannot be reached, and TooManyJobsError."""
    parts = model.part_count(request)
    _check_job_limits(client, is_long=bool(parts))
    if model.check:
        model.check(request)
    queue = broker.LONG if parts else broker.QUICK
    fields = {"name": request.name, "owner": client.owner} | fields
    stored = request.model_dump_json()
    with transaction.atomic():
        run = Run.objects.create(
            model=model.name, request=stored, is_long=bool(parts), address=client.address, **fields
        )
        last_status = Step.Status.BLOCKED if parts else Step.Status.QUEUED
        steps = Step.objects.bulk_create(
            [Step(run=run, part=n, queue=queue, status=Step.Status.QUEUED) for n in range(parts)]
            + [Step(run=run, queue=queue, status=last_status)]
        )
        ready = [step.pk for step in steps if step.status == Step.Status.QUEUED]
        transaction.on_commit(lambda: broker.ring_soon(queue, ready))
    return run


def _check_job_limits(client: Client, *, is_long: bool) -> None:
    jobs = Run.objects.filter(status__in=Run.UNFINISHED).aggregate(
        browser=Count("pk", filter=Q(owner=client.owner)),
        network=Count("pk", filter=Q(address=client.address)),
        long=Count("pk", filter=Q(address=client.address, is_long=True)),
    )
    if client.owner and jobs["browser"] >= settings.MAX_JOBS_PER_BROWSER:
        raise TooManyJobsError(
            _("You have too many unfinished runs. Wait for one to finish, or cancel one.")
        )
    if jobs["network"] >= settings.MAX_JOBS_PER_ADDRESS or (
        is_long and jobs["long"] >= settings.MAX_LONG_JOBS_PER_ADDRESS
    ):
        raise TooManyJobsError(
            _("Your network has too many unfinished runs. Try again when some have finished.")
        )


def claim(step_id: int) -> Step | None:
    """The step, if this call is the one that got it."""
    token = uuid.uuid4()
    Step.objects.filter(pk=step_id, status=Step.Status.QUEUED).update(
        status=Step.Status.RUNNING, claim=token, attempts=F("attempts") + 1, touched=Now()
    )
    step = Step.objects.filter(pk=step_id, claim=token).select_related("run").first()
    if step and step.run.status == Run.Status.QUEUED:
        Run.objects.filter(pk=step.run_id, status=Run.Status.QUEUED).update(
            status=Run.Status.RUNNING
        )
    return step


def still_held(step: Step) -> QuerySet[Step]:
    """Empty once the run has ended or the step has passed to another worker."""
    return Step.objects.filter(pk=step.pk, claim=step.claim, status=Step.Status.RUNNING)


def release(step: Step, attempts: int) -> bool:
    """Put a running step back in its queue."""
    changes = {"claim": None, "progress": 0, "touched": Now(), "attempts": attempts}
    return bool(still_held(step).update(status=Step.Status.QUEUED, **changes))


def complete_part(step: Step, output: Arrays) -> None:
    packed = pack(output)
    with transaction.atomic():
        _lock(step.run_id)
        if not still_held(step).update(status=Step.Status.DONE, output=packed, progress=1):
            return
        steps = Step.objects.filter(run_id=step.run_id)
        if not steps.filter(part__isnull=False).exclude(status=Step.Status.DONE).exists():
            last = steps.filter(part=None)
            last.update(status=Step.Status.QUEUED, touched=Now())
            ready = list(last.values_list("pk", flat=True))
            transaction.on_commit(lambda: broker.ring_soon(step.queue, ready))


def complete(step: Step, result: Result) -> None:
    stored = {"result": result.model_dump_json(), "draws": result.draws and pack(result.draws)}
    _end(step.run_id, Run.Status.DONE, still_held(step), **stored)


def fail(step: Step, errors: dict[str, list[str]]) -> None:
    _end(step.run_id, Run.Status.FAILED, still_held(step), errors=errors)


def cancel(run: Run) -> None:
    _end(run.pk, Run.Status.CANCELLED, run.steps.all())


def delete(run: Run) -> None:
    with transaction.atomic():
        _lock(run.pk)
        Run.objects.filter(pk=run.pk).only("pk").delete()


def _end(run_id: uuid.UUID, status: str, as_long_as: QuerySet[Step], **fields: Any) -> None:
    with transaction.atomic():
        _lock(run_id)
        if not as_long_as.exists():
            return
        Run.objects.filter(pk=run_id).update(status=status, address="", **fields)
        Step.objects.filter(run_id=run_id).delete()
    endings.announce(run_id)
    # The whole id would let anyone who reads the log open the run.
    logger.info("Run %.8s: %s", run_id, status)


def _lock(run_id: uuid.UUID) -> None:
    """Changes to several rows lock the run first, so that they cannot cross or deadlock."""
    list(Run.objects.select_for_update().filter(pk=run_id).values_list("pk"))
