"""Fifty clients submit 500 distinct comparisons while a 10,000-sample job runs."""

import io
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.measuring import Figure
from models_engine import run
from tests.examples import HIGH
from tests.processes import ROOT, Installation, MissingProgramError, program, until

CLIENTS, COMPARISONS = 50, 500
POLL_SECONDS = 0.25
RELEASE = "a521cb3"  # 1.0.0


@dataclass(frozen=True)
class Load:
    seconds: float
    waits: list[float]
    answers: list[tuple[dict[str, Any], Any]]
    log: str


def on_sqlite() -> Iterator[Figure]:
    yardstick = _released()
    with tempfile.TemporaryDirectory() as folder, Installation(Path(folder)) as flexdx:
        load = _load(flexdx)
    yield from _figures(load, yardstick, 0.5)


def on_postgresql() -> Iterator[Figure]:
    yardstick = _released()
    with tempfile.TemporaryDirectory() as folder, Installation(Path(folder)) as flexdx:
        flexdx.postgresql()
        flexdx.redis()
        flexdx.worker()
        flexdx.worker()
        load = _load(flexdx)
    yield from _figures(load, yardstick, 1)


@contextmanager
def released(commit: str) -> Iterator[Installation]:
    """Yield an installation of an earlier commit of this clone."""
    archive = subprocess.run([program("git"), "archive", commit], cwd=ROOT, capture_output=True)
    if archive.returncode:
        raise MissingProgramError(f"commit {commit} is not in this clone")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(folder / "source")
        with Installation(folder, [sys.executable, str(folder / "source/manage.py")]) as flexdx:
            yield flexdx


@cache
def _released() -> Load:
    """Return the same load on the first release, on SQLite."""
    with released(RELEASE) as flexdx:
        flexdx.env["FLEXDX_WORKER_PROCESSES"] = "0"  # it has none to wait for
        return _load(flexdx)


def _load(flexdx: Installation) -> Load:
    site = flexdx.serve()
    flexdx.until_warm(site)
    site.finished(site.submit({"setting": HIGH, "uncertainty": {"samples": 10}}))
    # One in five is a declining epidemic, which costs about three times as much.
    incidences = [5 + n / 12 if n % 5 == 0 else 50 + n for n in range(COMPARISONS)]
    requests = [{"setting": HIGH | {"incidence": incidence}} for incidence in incidences]
    requests.append({"setting": HIGH, "uncertainty": {"samples": 10_000}})

    def client(request: dict[str, Any]) -> tuple[float, Any]:
        start = time.perf_counter()
        finished = site.finished(site.submit(request), pause=POLL_SECONDS)
        return time.perf_counter() - start, finished.get("result")

    long_job = site.submit(requests[-1])
    until(lambda: site.read(long_job)["status"] != "queued", pause=0.02)
    start = time.perf_counter()
    with ThreadPoolExecutor(CLIENTS) as clients:
        waits, results = zip(*clients.map(client, requests[:-1]), strict=True)
    took = time.perf_counter() - start

    answers = zip(requests, [*results, site.finished(long_job).get("result")], strict=True)
    return Load(took, list(waits), list(answers), flexdx.logs())


def _figures(load: Load, released: Load, most_time: float) -> Iterator[Figure]:
    slowest, slowest_then = (float(np.percentile(one.waits, 95)) for one in (load, released))
    wrong = sum(result != run(request).model_dump(mode="json") for request, result in load.answers)
    errors = load.log.count(" ERROR ") + load.log.count("locked")
    yield Figure("Comparisons a second", COMPARISONS / load.seconds, "")
    yield Figure("  release 1.0.0 on SQLite", COMPARISONS / released.seconds, "")
    yield Figure("  time taken, against that", load.seconds / released.seconds, "×", most_time)
    yield Figure("Submit to result, median", float(np.median(load.waits)), "s")
    yield Figure("Submit to result, 95th percentile", slowest, "s")
    yield Figure("  against release 1.0.0 on SQLite", slowest / slowest_then, "×", 1)
    yield Figure("Wrong or missing results", wrong, "", 0)
    yield Figure("Errors and locks in the log", errors, "", 0)
