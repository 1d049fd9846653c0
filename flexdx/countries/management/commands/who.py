from argparse import ArgumentParser
from typing import Any

from flexdx.console.commands import PlainCommand, read_file
from flexdx.console.database import migrate
from flexdx.countries import loading
from flexdx.countries.layouts import MAX_BYTES
from flexdx.countries.who_files import NamedFile


class Command(PlainCommand):
    help = "Load WHO's country estimates. A failure leaves the earlier ones in place."

    def add_arguments(self, parser: ArgumentParser) -> None:
        ways = parser.add_subparsers(dest="way", required=True)
        ways.add_parser(
            "download", help="fetch WHO's five files, and the World Bank's GDP per head"
        )
        from_files = ways.add_parser("import", help="read the files from disk")
        from_files.add_argument(
            "files",
            metavar="FILE",
            nargs="+",
            help="the burden and resistance files, and any of the notifications, policies, LTBI "
            f"and GDP files, in any order; up to {MAX_BYTES // 1_000_000} MB each",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        migrate()
        if options["way"] == "download":
            loaded = loading.download()
        else:
            names = options["files"]
            loaded = loading.load([NamedFile(name, read_file(name, MAX_BYTES)) for name in names])
        self.stdout.write(loaded.message)
        self.stdout.write("Credit: World Health Organization, Global TB database.")
