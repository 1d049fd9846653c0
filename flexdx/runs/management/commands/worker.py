"""The `flexdx worker` command."""

import signal
import sys
import time
from argparse import ArgumentParser
from typing import Any

from django.conf import settings

from flexdx.console.commands import PlainCommand
from flexdx.console.database import migrate
from flexdx.runs import broker, execution, process_pool, recovery, workers
from flexdx.web.server import prepare_for_threads
from models_engine.errors import InputError

ALIVE_FILE = "worker_alive"
_SERVED = {broker.QUICK: [broker.QUICK], broker.LONG: [broker.MEDIUM, broker.LONG]}


class Command(PlainCommand):
    help = "Run jobs from the broker in FLEXDX_BROKER_URL."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--queue", choices=list(_SERVED), help="serve only this queue")

    def handle(self, *args: Any, **options: Any) -> None:
        if not settings.BROKER_URL:
            message = "Set it to a Redis address. Without one, `flexdx serve` runs the jobs itself."
            raise InputError({"FLEXDX_BROKER_URL": message})
        signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
        prepare_for_threads()
        migrate()
        process_pool.warm_comparison()
        workers.start_workers(_SERVED.get(options["queue"], broker.QUEUES))
        workers.warm_in_background()
        recovery.start_sweeper()
        print("The worker is ready.", flush=True)
        try:
            while True:
                # A container's health check reads this file's age.
                if broker.waiting_messages(broker.QUICK) is not None:
                    (settings.DATA_DIR / ALIVE_FILE).touch()
                time.sleep(10)
        finally:
            execution.stop()
