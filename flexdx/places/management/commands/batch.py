import sys
from argparse import ArgumentParser
from typing import Any

from flexdx.cli import BAD_INPUT
from flexdx.console.commands import PlainCommand, print_utf8, read_file
from flexdx.places.downloads import csv_rows
from flexdx.places.files import MAX_BYTES, read_places
from flexdx.runs.intake import read_json
from flexdx.web.downloads import csv_text
from models_engine import run
from models_engine.diagnostics.inputs.request import Options


class Command(PlainCommand):
    help = (
        "Run a CSV or XLSX file of places and print CSV. Bad rows are named on standard error and "
        "give status 2; the good ones are still printed."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", help="one row per place; - reads standard input")
        parser.add_argument(
            "--options", metavar="FILE", help="JSON: the keys of a request, other than the setting"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        given = read_json(read_file(options["options"], MAX_BYTES)) if options["options"] else {}
        shared = Options.parse(given)
        places = read_places(read_file(options["file"], MAX_BYTES), shared.currency)
        result = run({"model": "places", **dict(shared), **places})
        print_utf8(csv_text(csv_rows(result)))
        for notice in result.notices:
            self.stderr.write(notice)
        for notice, indices in result.place_notices.items():
            rows = ", ".join(str(result.request.places[index].row) for index in indices)
            self.stderr.write(f"Rows {rows}: {notice}")
        for problem in result.problems:
            self.stderr.write(problem.describe())
        if result.problems:
            sys.exit(BAD_INPUT)
