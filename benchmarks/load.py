"""Fifty clients submit 500 distinct comparisons while a 10,000-sample job runs."""

import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.measuring import Figure
from models_engine import run
from tests.examples import HIGH
from tests.processes import Installation, until

CLIENTS, COMPARISONS = 50, 500
POLL_SECONDS = 0.25


def on_sqlite() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder, Installation(Path(folder)) as flexdx:
        yield from _load(flexdx)


def on_postgresql() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder, Installation(Path(folder)) as flexdx:
        flexdx.postgresql()
        flexdx.redis()
        flexdx.worker()
        flexdx.worker()
        yield from _load(flexdx)


def _load(flexdx: Installation) -> Iterator[Figure]:
    site = flexdx.serve()
    site.finished(site.submit({"model": "high_burden_mdr"}))  # by now everything is warm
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

    found = zip(requests, [*results, site.finished(long_job).get("result")], strict=True)
    wrong = sum(result != run(request).model_dump(mode="json") for request, result in found)
    log = flexdx.logs()
    yield Figure("Comparisons a second", COMPARISONS / took, "")
    yield Figure("Submit to result, median", float(np.median(waits)), "s")
    yield Figure("Submit to result, 95th percentile", float(np.percentile(waits, 95)), "s", 5)
    yield Figure("Wrong or missing results", wrong, "", 0)
    yield Figure("Errors and locks in the log", log.count(" ERROR ") + log.count("locked"), "", 0)
