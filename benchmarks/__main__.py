import argparse
import os
import platform
import sys

import flexdx  # noqa: F401  (limits BLAS's threads before NumPy loads, as the site does)
from benchmarks import (
    command_line,
    engine,
    interfaces,
    large_files,
    load,
    pages,
    plans,
    sharing,
    site,
)
from tests.processes import MissingProgramError

GROUPS = {
    "comparison": engine.comparison,
    "uncertainty": engine.uncertainty,
    "places": engine.places,
    "actions": engine.actions,
    "plans": plans.many_places,
    "memory": engine.memory,
    "companions": engine.companions,
    "site": site.one_user,
    "downloads": site.large_downloads,
    "sharing": sharing.large_jobs,
    "interfaces": interfaces.every_feature,
    "pages": pages.under_load,
    "command-line": command_line.one_place,
    "large-files": large_files.beside_others,
    "load-sqlite": load.on_sqlite,
    "load-postgresql": load.on_postgresql,
}

parser = argparse.ArgumentParser(prog="make bench")
parser.add_argument("groups", nargs="*", metavar="GROUP", help=", ".join(GROUPS))
chosen = parser.parse_args().groups or list(GROUPS)
if unknown := set(chosen) - set(GROUPS):
    parser.error(f"no such group: {', '.join(unknown)}")

print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
missed = False
for name in chosen:
    print(f"\n{name}")
    try:
        for figure in GROUPS[name]():
            print(figure, flush=True)
            missed |= figure.is_missed
    except MissingProgramError as reason:
        print(f"  skipped: {reason}")
sys.exit(missed)
