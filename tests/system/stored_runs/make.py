"""Saves a database with one run of each kind, as this version stores it. Keep the earlier ones.

Usage: python -m tests.system.stored_runs.make
"""

import lzma
import sqlite3
import tempfile
from pathlib import Path

from models_engine import __version__
from tests.examples import BURDEN, REQUESTS, RESISTANCE
from tests.processes import Installation

with tempfile.TemporaryDirectory() as name, Installation(Path(name)) as flexdx:
    (flexdx.folder / "burden.csv").write_bytes(BURDEN)
    (flexdx.folder / "rr.csv").write_bytes(RESISTANCE)
    flexdx.command("who", "import", "burden.csv", "rr.csv", check=True)
    site = flexdx.serve()
    for request in (*REQUESTS.values(), {"country": "ATL"}):
        site.finished(site.submit(request))
    copy = flexdx.folder / "copy.sqlite3"
    sqlite3.connect(flexdx.folder / "data" / "flexdx.sqlite3").execute("VACUUM INTO ?", [str(copy)])
    with Path(__file__).with_name(f"{__version__}.sqlite3.xz").open("xb") as saved:
        saved.write(lzma.compress(copy.read_bytes()))
