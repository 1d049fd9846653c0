"""Celery workers as threads of this process, for `serve` and `worker` alike.

Each thread serves one queue, so a long job can never occupy a quick run's thread. The kernels
release the interpreter lock, so the threads use several cores.
"""

import logging
import threading
import time
from collections.abc import Sequence

from django.conf import settings

from flexdx.runs import broker, execution, process_pool

logger = logging.getLogger(__name__)


def warm_in_background(processes: int = 0) -> None:
    def warm() -> None:
        # First, so that on a first start the children find the kernels compiled.
        process_pool.warm_other_models()
        for _ in range(processes):
            process_pool.add_child()

    threading.Thread(target=warm, name="warm-up", daemon=True).start()


def start_workers(queues: Sequence[str], processes: int = 0) -> None:
    threading.Thread(target=execution.send_heartbeats, name="heartbeat", daemon=True).start()
    for queue in queues:
        # Each child process needs a thread to feed it.
        for number in range(settings.WORKER_THREADS + processes * (queue == broker.QUICK)):
            name = f"{queue}-{number}"
            threading.Thread(target=_work, args=(queue, name), name=name, daemon=True).start()


def _work(queue: str, name: str) -> None:
    while True:
        app = broker.make_app()
        app.set_current()  # for this thread
        app.task(name=broker.TASK)(execution.task)
        worker = app.WorkController(
            hostname=f"{name}@flexdx",
            queues=[queue],
            pool_cls="solo",
            concurrency=1,
            # Celery's event loop is one per process, so each thread blocks on its own socket.
            use_eventloop=False,
            without_gossip=True,
            without_heartbeat=True,
            without_mingle=True,
        )
        worker.start()
        logger.error("Worker %s stopped, and is starting again", name)
        time.sleep(1)
