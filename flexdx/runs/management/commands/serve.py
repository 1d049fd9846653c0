import signal
import sys
from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.urls import get_resolver

from flexdx.console.commands import PlainCommand
from flexdx.console.database import migrate
from flexdx.runs import broker, endings, execution, recovery, workers
from flexdx.runs.models import Step
from flexdx.web.server import make_server
from models_engine.errors import InputError

THIS_COMPUTER = ("127.0.0.1", "localhost", "::1")


class Command(PlainCommand):
    help = "Prepare the database and serve the site."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--host", default="127.0.0.1", help="the address to listen on")
        parser.add_argument("--port", default=8000, type=int)

    def handle(self, *args: Any, **options: Any) -> None:
        host, port = options["host"], options["port"]
        if not 0 < port < 65536:
            raise InputError({"--port": "Must be from 1 to 65535."})
        if host not in THIS_COMPUTER:
            settings.IS_SHARED = True
            if not settings.SITE_URL:
                settings.ALLOWED_HOSTS = ["*"]
        signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))

        print("Preparing the models. The first start takes longest.", flush=True)
        migrate()
        workers.warm_comparison()
        get_resolver().check()  # imports every page now, not during the first visit
        try:
            server = make_server(host, port, 0 if settings.BROKER_URL else endings.MAX_WAITERS)
        except (OSError, ValueError) as error:
            raise InputError(
                {"--host, --port": f"Cannot listen on {host}:{port}: {error}"}
            ) from None

        if not settings.BROKER_URL:
            # The only workers were those of the last server, so whatever they held is lost.
            recovery.take_back(Step.objects.filter(status=Step.Status.RUNNING))
            endings.allow_waiting()
            workers.start_workers(broker.QUEUES)
        workers.warm_other_models()
        recovery.start_sweeper()
        shown_host = f"[{host}]" if ":" in host else host
        print(
            f"FlexDx is ready at {settings.SITE_URL or f'http://{shown_host}:{port}'}/", flush=True
        )
        try:
            server.run()
        finally:
            execution.stop()
