"""What the commands share."""

import sys
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand

from flexdx.cli import BAD_INPUT
from flexdx.reading.records import FileError
from models_engine.errors import InputError
from models_engine.text import plain_number


class PlainCommand(BaseCommand):
    """A command that ends with a message and status 2 for bad input, never with a traceback."""

    requires_system_checks = []
    suppressed_base_arguments = {
        "--version",
        "--verbosity",
        "--settings",
        "--pythonpath",
        "--traceback",
        "--no-color",
        "--force-color",
    }

    def execute(self, *args: Any, **options: Any) -> Any:
        try:
            return super().execute(*args, **options)
        except (InputError, FileError) as error:
            self.stderr.write(str(error))
            sys.exit(BAD_INPUT)
        except KeyboardInterrupt:
            sys.exit(130)


def read_file(name: str, limit: int) -> bytes:
    """Return a file's content, or standard input's if the name is `-`."""
    try:
        with sys.stdin.buffer if name == "-" else Path(name).open("rb") as source:
            content = source.read(limit + 1)
    except OSError as error:
        raise FileError(f"{name}: {error.strerror}") from error
    if len(content) > limit:
        raise FileError(f"{name}: larger than the limit of {plain_number(limit / 1e6)} MB.")
    return content


def print_utf8(text: str) -> None:
    """Print text as UTF-8, whatever the console's code page is."""
    sys.stdout.buffer.write(text.encode())
    sys.stdout.buffer.flush()
