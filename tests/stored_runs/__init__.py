"""The databases that each release stored, and ways to open them."""

import json
import lzma
import sqlite3
import uuid
from contextlib import closing, contextmanager
from pathlib import Path
from types import SimpleNamespace

from models_engine.inputs import is_stored

STORED = sorted(Path(__file__).parent.glob("*.xz"))
# The browser that made the runs from forms.
OWNER = {"Cookie": f"flexdx_browser=owner; csrftoken={'a' * 32}", "X-CSRFToken": "a" * 32}


def database_of(release):
    database = sqlite3.connect(":memory:")
    content = bytearray(lzma.decompress(release.read_bytes()))
    content[18:20] = 1, 1  # a database in memory has no write-ahead log
    database.deserialize(content)
    database.row_factory = sqlite3.Row
    return closing(database)


def runs_in(release):
    with database_of(release) as database:
        return list(map(dict, database.execute("SELECT * FROM runs_run")))


def converted(row):
    """Return the fields of a Run, as the migration leaves a row of format 1."""
    from flexdx.runs.migrations._format_2 import convert_run

    run = SimpleNamespace(**{"wording": ""} | row | {"errors": json.loads(row["errors"])})
    convert_run(run)
    names = ("model", "name", "status", "request", "result", "draws", "errors")
    return {name: getattr(run, name) for name in names} | {"id": uuid.UUID(row["id"])}


@contextmanager
def earlier_rules():
    """Accept a request that an earlier release could store, such as one with no exchange rate."""
    token = is_stored.set(True)
    try:
        yield
    finally:
        is_stored.reset(token)
