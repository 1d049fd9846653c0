"""What one visitor's large job costs the others, on a server without a broker."""

import json
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

from benchmarks.engine import CASE_FINDING, _places
from benchmarks.measuring import Figure, in_turns, seconds
from tests.processes import Installation, Site, kill, program, until

_budgets = count(1)


def large_jobs() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder, Installation(Path(folder)) as flexdx:
        site = _restarted(flexdx)
        _run(site, 5)
        yield from _small_runs(site)
        took = [seconds(partial(_run, site, 1000)) for _ in range(2)]
        run_ids = {places: _run(site, places) for places in (5, 400, 1000, 5000)}
        yield from _workbooks(site, run_ids, min(took))
        site = _restarted(flexdx, site, run_ids[5])
        yield from _slider(site, run_ids[1000])
        visits = []
        for visitors in (1, 10):
            site = _restarted(flexdx, site, run_ids[5])
            visits.append(_visit(site, run_ids[5000], visitors))
        (alone, memory, _usual, _wait), (together, more_memory, usual, wait) = visits
        yield Figure("One visitor opens a stored result of 5,000 places", alone, "s")
        yield Figure("  added memory", memory, "MB")
        yield Figure("  ten at once, against that time", together / alone, "×", 2)
        yield Figure("  against that memory", more_memory / memory, "×", 2)
        yield Figure("  another's form meanwhile, against its usual wait", wait / usual, "×", 5)
        yield from _languages(site, run_ids[5000])
        yield Figure("Errors in the log", flexdx.logs().count(" ERROR "), "", 0)


def _restarted(flexdx: Installation, old: Site | None = None, small_run: str = "") -> Site:
    """Return a new server that has shown a small run, so that its memory starts afresh."""
    if old:
        kill(old.process)
    site = flexdx.serve()
    flexdx.until_warm(site)
    time.sleep(5 * bool(old))  # the log still holds the old server's word that it was ready
    for path in ("/", *[f"/runs/{small_run}/"] * bool(small_run)):
        site.get(path)
    return site


def _request(places: int) -> dict[str, Any]:
    return _places(places, (60, 900), from_today=True) | CASE_FINDING


def _run(site: Site, places: int) -> str:
    return finished_run(site, _request(places))


def finished_run(site: Site, request: dict[str, Any]) -> str:
    """Run a request and return its id, without fetching its result."""
    run_id = site.submit(request)
    until(lambda: json.loads(site.get(f"/runs/{run_id}/status/"))["finished"], 600, 0.02)
    return run_id


def _while_running(large: Future[Any], work: Callable[[], object], pause: float) -> float:
    """Return the median time of some work, done again and again until a large job ends."""
    times = []
    while not large.done():
        times.append(seconds(work))
        time.sleep(pause)
    large.result()
    return statistics.median(times)


def _behind(
    label: str, large: Callable[[], object], small: Callable[[], object]
) -> Iterator[Figure]:
    alone = seconds(small, 5)
    with ThreadPoolExecutor(1) as other:
        started = other.submit(large)
        time.sleep(0.2)
        behind = _while_running(started, small, 0.3)
    yield Figure(f"{label}, alone", alone, "s")
    yield Figure("  behind another visitor's 5,000, against that", behind / alone, "×", 4)


def _small_runs(site: Site) -> Iterator[Figure]:
    for places in (5, 200):
        yield from _behind(
            f"{places} places", partial(_run, site, 5000), partial(_run, site, places)
        )


def _workbooks(site: Site, run_ids: dict[int, str], run_seconds: float) -> Iterator[Figure]:
    def workbook(places: int) -> None:
        # A new budget makes it a new file.
        site.get(f"/runs/{run_ids[places]}/download.xlsx?budget_change_percent={next(_budgets)}")

    took = seconds(partial(workbook, 1000), 3)
    yield Figure("The workbook for 1,000 places", took, "s")
    yield Figure("  against their run", took / run_seconds, "×", 0.5)
    for places in (5, 400):
        label = f"The workbook for {places} places"
        yield from _behind(label, partial(workbook, 5000), partial(workbook, places))


def _megabytes(site: Site) -> float:
    command = [program("ps"), "-o", "rss=", "-p", str(site.process.pid)]
    return int(subprocess.check_output(command)) * 1024 / 1e6


def _slider(site: Site, run_id: str) -> Iterator[Figure]:
    before = _megabytes(site)
    moves = (f"/runs/{run_id}/answer/panel/?budget_change_percent={n - 25}" for n in range(100))
    yield Figure(
        "A move of the slider on 1,000 places", seconds(lambda: site.get(next(moves)), 100), "s"
    )
    yield Figure("  added memory after 100", _megabytes(site) - before, "MB", 100)


def _visit(site: Site, run_id: str, visitors: int) -> tuple[float, float, float, float]:
    """Return the visitors' time and added memory, and a form's wait before and meanwhile."""
    form, sizes = partial(site.get, "/"), [_megabytes(site)]
    usual = seconds(form, 15)
    with ThreadPoolExecutor(visitors + 2) as clients:
        pages = [f"/runs/{run_id}/"] * visitors
        crowd = clients.submit(seconds, lambda: list(clients.map(site.get, pages)))
        clients.submit(_while_running, crowd, lambda: sizes.append(_megabytes(site)), 0.1)
        wait = _while_running(crowd, form, 0.2)
    return crowd.result(), max(*sizes, _megabytes(site)) - sizes[0], usual, wait


def _languages(site: Site, run_id: str) -> Iterator[Figure]:
    def pages(*languages: str) -> None:
        for language in languages * 3:
            assert site.request(f"/runs/{run_id}/", **{"Accept-Language": language})[0] == 200

    def each_alone() -> None:
        pages("en")
        pages("fr")

    took = in_turns({"by turns": partial(pages, "en", "fr"), "alone": each_alone}, 9)
    yield Figure("  opening it again", took["alone"] / 6, "s")
    # A tenth is left for the noise between two equal times.
    yield Figure(
        "  in two languages by turns, against that", took["by turns"] / took["alone"], "×", 1.1
    )
