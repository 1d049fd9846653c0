"""The sweeper: finds work that a dead worker or a lost message left behind."""

import logging
import threading
import time
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db import close_old_connections
from django.db.models import QuerySet
from django.db.models.functions import Now

from flexdx.runs import broker, lifecycle
from flexdx.runs.models import Run, Step
from flexdx.web.uploads import forget_old_uploads
from models_engine.text import ngettext

logger = logging.getLogger(__name__)

MAX_ATTEMPTS = 3
# The time between sweeps, as a share of the silence after which a worker counts as dead.
SWEEP_SHARE = 0.1
_EXPIRED_PER_SWEEP = 100


def start_sweeper() -> None:
    """Start a thread that sweeps. Every process has one: at worst, a message is sent twice."""

    def sweep_forever() -> None:
        while True:
            try:
                close_old_connections()
                sweep()
            except Exception:
                logger.exception("The sweep for lost jobs failed, and will be tried again")
            time.sleep(settings.STALE_SECONDS * SWEEP_SHARE)

    threading.Thread(target=sweep_forever, name="sweeper", daemon=True).start()


def sweep() -> None:
    """Queue lost work again, and delete expired runs and old uploads."""
    running = Step.objects.filter(status=Step.Status.RUNNING)
    take_back(running.filter(touched__lt=_ago(seconds=settings.STALE_SECONDS)))
    for queue in broker.QUEUES:
        _send_again(queue)
    forget_old_uploads()
    if settings.KEEP_DAYS:
        old = Run.objects.filter(created__lt=_ago(days=settings.KEEP_DAYS)).only("pk")
        for run in old.exclude(status__in=Run.UNFINISHED)[:_EXPIRED_PER_SWEEP]:
            lifecycle.delete(run)


def take_back(steps: QuerySet[Step]) -> None:
    """Queue a dead worker's steps again, or fail those that have had all their attempts."""
    for step in steps.defer("output"):
        if step.attempts >= MAX_ATTEMPTS:
            message = ngettext(
                "The worker stopped %(count)d time while running this, perhaps for lack of "
                "memory. Try a smaller job, or tell whoever runs the site.",
                "The worker stopped %(count)d times while running this, perhaps for lack of "
                "memory. Try a smaller job, or tell whoever runs the site.",
                step.attempts,
            )
            lifecycle.fail(step, {"request": [message % {"count": step.attempts}]})
        elif lifecycle.release(step, step.attempts):
            logger.warning("Run %s lost its worker, and is queued again", step.run_id)
            broker.send(step.queue, [step.pk])


def _send_again(queue: str) -> None:
    """Send new messages for queued steps whose own seem to have been lost."""
    queued = Step.objects.filter(status=Step.Status.QUEUED, queue=queue)
    overdue = queued.filter(touched__lt=_ago(seconds=settings.STALE_SECONDS / 6))
    step_ids = list(overdue.order_by("pk").values_list("pk", flat=True))
    if not step_ids:
        return
    # A queue that is merely long holds a message for every step, and needs no more.
    waiting = broker.waiting_messages(queue)
    if waiting is not None and waiting < queued.count():
        overdue.update(touched=Now())
        broker.send(queue, step_ids)


def _ago(**span: float) -> Any:
    """Return a past time by the database's clock, which all machines share."""
    return Now() - timedelta(**span)
