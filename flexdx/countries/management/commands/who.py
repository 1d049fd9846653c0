from argparse import ArgumentParser
from typing import Any

from flexdx.console.commands import PlainCommand, read_file
from flexdx.console.database import migrate
from flexdx.countries import estimates as countries
from flexdx.countries.who_files import MAX_BYTES


class Command(PlainCommand):
    help = "Load WHO's country estimates. A failure leaves the earlier ones in place."

    def add_arguments(self, parser: ArgumentParser) -> None:
        ways = parser.add_subparsers(dest="way", required=True)
        ways.add_parser("download", help="fetch both files from WHO")
        from_files = ways.add_parser("import", help="read both files from disk")
        from_files.add_argument("burden", metavar="BURDEN.csv")
        from_files.add_argument("resistance", metavar="RR.csv")

    def handle(self, *args: Any, **options: Any) -> None:
        migrate()
        if options["way"] == "download":
            found = countries.download()
        else:
            files = (read_file(options[name], MAX_BYTES) for name in ("burden", "resistance"))
            found = countries.load(*files)
        self.stdout.write(countries.loaded_message(found))
        self.stdout.write("Credit: World Health Organization, Global TB database.")
