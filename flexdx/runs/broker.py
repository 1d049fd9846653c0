"""Tells workers, through Celery, which steps are ready. The database holds everything else."""

import logging
import os
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import cache, lru_cache

from celery import Celery
from django.conf import settings
from kombu.exceptions import ChannelError, OperationalError
from redis import RedisError

logger = logging.getLogger(__name__)

# By the size of their jobs. Each has its own workers, so no job waits behind a far larger one.
QUICK, MEDIUM, LONG = QUEUES = ("quick", "medium", "long")
_MOST_MEDIUM_PARTS = 5
TASK = "flexdx.step"
UNREACHABLE = (OperationalError, RedisError, OSError)

# Pages never wait for the broker, not even for its name to resolve.
_background = ThreadPoolExecutor(1, "broker")


def queue_for(parts: float) -> str:
    """Return the queue for a job with the work of so many parts."""
    return LONG if parts > _MOST_MEDIUM_PARTS else MEDIUM if parts else QUICK


def make_app() -> Celery:
    # Celery puts these before its own settings, and they can only be meant for another program.
    for name in [name for name in os.environ if name.startswith("CELERY_")]:
        os.environ.pop(name, None)
    app = Celery(
        "flexdx",
        broker=settings.BROKER_URL or "memory://localhost/",
        set_as_current=False,
        fixups=[],
    )
    # The defaults hang while Redis is down, and poll the in-process queue only once a second.
    redis = {"socket_connect_timeout": 1, "socket_timeout": 2, "global_keyprefix": "flexdx:"}
    app.conf.update(
        broker_transport_options=redis if settings.BROKER_URL else {"polling_interval": 0.02},
        broker_connection_timeout=1,
        broker_connection_max_retries=None,
        broker_connection_retry_on_startup=True,
        broker_channel_error_retry=True,
        task_ignore_result=True,
        worker_enable_remote_control=False,
        worker_prefetch_multiplier=1,
    )
    return app


@cache
def _publisher() -> Celery:
    app = make_app()
    app.conf.broker_transport_options["max_retries"] = 0
    app.conf.task_publish_retry = False
    return app


def send(queue: str, step_ids: Iterable[int]) -> None:
    """Send a message for each step. The sweeper sends again any that is lost."""
    try:
        for step_id in step_ids:
            _publisher().send_task(TASK, args=[step_id], queue=queue)
    except UNREACHABLE as error:
        logger.warning("The broker cannot be reached, so jobs wait in the database: %s", error)


def send_in_background(queue: str, step_ids: list[int]) -> None:
    _background.submit(send, queue, step_ids)


def waiting_messages(queue: str) -> int | None:
    """Return the length of a queue, or None while the broker cannot be reached."""
    try:
        with _publisher().connection_for_write() as connection:
            return int(connection.default_channel.queue_declare(queue, passive=True).message_count)
    except ChannelError:  # Redis has no such list while it is empty
        return 0
    except UNREACHABLE as error:
        _explain_once(str(error))
        return None


@lru_cache(maxsize=1)
def _explain_once(reason: str) -> None:
    logger.warning("The broker cannot be reached: %s", reason)
