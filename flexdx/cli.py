"""The `flexdx` command. Its subcommands are Django management commands."""

import atexit
import gc
import os
import sys
from importlib.resources import files

USAGE = """\
usage: flexdx COMMAND [--help]

  serve [--host H] [--port N]      prepare the database and serve the site
  worker                           run jobs from the broker in FLEXDX_BROKER_URL
  run FILE                         run a JSON request (- reads standard input)
  batch FILE                       run a CSV, XLSX, XLS or ODS file of places; print CSV
  who import FILE...               load WHO's country estimates from files
  who download                     fetch them from WHO and the World Bank

Django's own commands, such as `check --deploy`, work too."""
BAD_INPUT = 2


def main() -> None:
    # Imports make many objects and little garbage, so looking for it, now or at exit, is wasted.
    gc.disable()
    atexit.register(gc.freeze)
    from models_engine.version import __version__

    command = sys.argv[1] if len(sys.argv) > 1 else "--help"
    if command in ("-h", "--help", "--version"):
        print(__version__ if command == "--version" else USAGE)
        return

    os.environ["DJANGO_SETTINGS_MODULE"] = "flexdx.settings"
    import django
    from django.conf import settings
    from django.core.exceptions import ImproperlyConfigured
    from django.core.management import execute_from_command_line

    try:
        django.setup()
    except ImproperlyConfigured as error:
        _refuse(str(error))
    apps, module = [*settings.INSTALLED_APPS, "django.core"], f"management/commands/{command}.py"
    if command != "help" and not any(files(app).joinpath(module).is_file() for app in apps):
        _refuse(f"There is no command {command!r}.\n\n{USAGE}")
    gc.freeze()
    gc.enable()
    execute_from_command_line(["flexdx", *sys.argv[1:]])


def _refuse(message: str) -> None:
    print(message, file=sys.stderr)
    sys.exit(BAD_INPUT)
