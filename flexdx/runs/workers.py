"""Celery workers as threads of this process, for `serve` and `worker` alike.

Each thread serves one queue, so a long job can never occupy a quick run's thread. The kernels
release the interpreter lock, so the threads use several cores.
"""

import logging
import threading
import time
from collections.abc import Sequence

from django.conf import settings

from flexdx.runs import broker, execution
from models_engine import Setting, compare, run
from models_engine.registry import COMPANIONS

logger = logging.getLogger(__name__)


def warm_comparison() -> None:
    """Compiles the kernels, or loads them from Numba's cache."""
    compare(Setting(incidence=250, mdr_percent=3.7, hiv_percent=0.83))


def warm_other_models() -> None:
    def warm() -> None:
        for name in COMPANIONS:
            run({"model": name})

    threading.Thread(target=warm, name="warm-up", daemon=True).start()


def start_workers(queues: Sequence[str]) -> None:
    threading.Thread(target=execution.beat_forever, name="heartbeat", daemon=True).start()
    for queue in queues:
        for number in range(settings.WORKER_THREADS):
            name = f"{queue}-{number}"
            threading.Thread(target=_work, args=(queue, name), name=name, daemon=True).start()


def _work(queue: str, name: str) -> None:
    while True:
        app = broker.make_app()
        app.set_current()  # for this thread
        app.task(name=broker.TASK, shared=False, lazy=False)(execution.task)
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
