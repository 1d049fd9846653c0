"""The `flexdx serve` command."""

import gc
import signal
import sys
from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.urls import resolve

from flexdx.console.commands import PlainCommand
from flexdx.console.database import migrate
from flexdx.runs import broker, execution, long_polling, process_pool, recovery, workers
from flexdx.runs.models import Step
from flexdx.web import server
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

        try:
            sockets = server.listen(host, port)
        except (OSError, ValueError) as error:
            message = f"Cannot listen on {host}:{port}: {error}"
            raise InputError({"--host, --port": message}) from None

        print("Preparing the models. The first start takes longest.", flush=True)
        server.prepare_for_threads()
        migrate()
        process_pool.warm_comparison()
        resolve("/")  # imports every page now, not during the first visit
        gc.freeze()  # what is loaded by now is never garbage, and is slow to look through
        has_workers = not settings.BROKER_URL
        processes = settings.WORKER_PROCESSES if has_workers else 0
        files = server.raise_file_limit()
        # A thread holds SQLite's database and its log open, so these take a sixth of the files.
        waiting_threads = long_polling.allow_waiting(files // 12, has_workers)

        if has_workers:
            # The only workers were those of the last server, so whatever they held is lost.
            recovery.take_back(Step.objects.filter(status=Step.Status.RUNNING))
            workers.start_workers(broker.QUEUES, processes)
        workers.warm_in_background(processes)
        recovery.start_sweeper()
        print(_announcement(host, port), flush=True)
        try:
            server.serve(sockets, files, waiting_threads)
        finally:
            execution.stop()


def _announcement(host: str, port: int) -> str:
    if settings.SITE_URL:
        return f"FlexDx is ready at {settings.SITE_URL}/"
    own, *others = server.addresses(host, port)
    lines = [f"Others on this network can open {address}" for address in others]
    return "\n".join([f"FlexDx is ready at {own}", *lines])
