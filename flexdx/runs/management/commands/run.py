"""The `flexdx run` command."""

from argparse import ArgumentParser
from typing import Any

from flexdx.console.commands import PlainCommand, print_utf8, read_file
from flexdx.console.database import migrate
from flexdx.countries.estimates import names_a_country, with_estimates
from flexdx.runs.json_requests import read_json
from models_engine import run

MAX_BYTES = 10_000_000


class Command(PlainCommand):
    help = "Run a JSON request and print the JSON result."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", help="the request; - reads standard input")

    def handle(self, *args: Any, **options: Any) -> None:
        request = read_json(read_file(options["file"], MAX_BYTES))
        if names_a_country(request):
            migrate()
        print_utf8(run(with_estimates(request)).model_dump_json(indent=2) + "\n")
