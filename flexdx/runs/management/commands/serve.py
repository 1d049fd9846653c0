"""The `flexdx serve` command."""

import gc
import signal
import sys
from argparse import ArgumentParser
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.conf import settings
from django.urls import get_resolver

from flexdx.console.commands import PlainCommand
from flexdx.console.database import migrate
from flexdx.runs import broker, execution, long_polling, process_pool, recovery, workers
from flexdx.runs.models import Step
from flexdx.web import sockets
from flexdx.web.server import fit_to_open_files, make_server
from models_engine.errors import InputError

THIS_COMPUTER = ("127.0.0.1", "localhost", "::1")


class Command(PlainCommand):
    help = "Prepare the database and serve the site."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--host", default="127.0.0.1", help="the address to listen on")
        parser.add_argument("--port", default=8000, type=int)

    def handle(self, *args: Any, **options: Any) -> None:
        host, port = options["host"].strip("[]"), options["port"]
        if not 0 < port < 65536:
            raise InputError({"--port": "Must be from 1 to 65535."})
        if host not in THIS_COMPUTER:
            settings.IS_SHARED = True
            if not settings.SITE_URL:
                settings.ALLOWED_HOSTS = ["*"]
        signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))

        with _refusing(host, port):
            listeners = sockets.bind(host, port)

        print("Preparing the models. The first start takes longest.", flush=True)
        migrate()
        process_pool.warm_comparison()
        get_resolver().check()  # imports every page now, not during the first visit
        gc.freeze()  # what is loaded by now is never garbage, and is slow to look through
        has_workers = not settings.BROKER_URL
        processes = settings.WORKER_PROCESSES if has_workers else 0
        working = sum(workers.thread_count(queue, processes) for queue in broker.QUEUES)
        capacity = fit_to_open_files(long_polling.threads_wanted(has_workers), working)
        long_polling.allow_waiting(capacity.spare_threads, has_workers)
        with _refusing(host, port):
            server = make_server(listeners, capacity)

        if has_workers:
            # The only workers were those of the last server, so whatever they held is lost.
            recovery.take_back(Step.objects.filter(status=Step.Status.RUNNING))
            workers.start_workers(broker.QUEUES, processes)
        workers.warm_in_background(processes)
        recovery.start_sweeper()
        print(_announcement(host, port), flush=True)
        try:
            server.run()
        finally:
            execution.stop()


@contextmanager
def _refusing(host: str, port: int) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError) as error:
        raise InputError({"--host, --port": f"Cannot listen on {host}:{port}: {error}"}) from None


def _announcement(host: str, port: int) -> str:
    if settings.SITE_URL:
        return f"FlexDx is ready at {settings.SITE_URL}/"
    own, *others = sockets.addresses(host, port)
    lines = [f"Others on this network can open {address}" for address in others]
    return "\n".join([f"FlexDx is ready at {own}", *lines])
