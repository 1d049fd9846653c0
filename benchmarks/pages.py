"""Thirty visitors open pages at once, on this code and on release 1.1 in turn."""

import statistics
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import count
from pathlib import Path

from benchmarks.load import released
from benchmarks.measuring import Figure, in_turns, seconds
from tests.examples import TODAY
from tests.processes import Installation, Site

RELEASE = "78e74c1"  # 1.1.0
CLIENTS, PAGES_EACH, ROUNDS = 30, 2, 3
REQUEST = TODAY | {"setting": TODAY["setting"] | {"population": 30_000_000}}

Visit = Callable[[], object]
_visits = count()


def under_load() -> Iterator[Figure]:
    with (
        released(RELEASE) as earlier,
        tempfile.TemporaryDirectory() as folder,
        Installation(Path(folder)) as flexdx,
    ):
        site, site_then = _warm_site(flexdx), _warm_site(earlier)
        result, result_then = (_with_new_budget(one, REQUEST, "?") for one in (site, site_then))
        yield from _rates("Forms", partial(_open, site, "/"), partial(_open, site_then, "/"))
        yield from _rates("Results", result, result_then)

        panel = "answer/panel/?among=harmless&goal=dalys&"
        slider = _with_new_budget(site, REQUEST | {"case_finding": {}}, panel)
        took = in_turns({"slider": slider, "then": result_then}, 30)
        yield Figure("A move of the slider, with case finding", took["slider"], "s")
        ratio = took["slider"] / took["then"]
        yield Figure("  against a result page of release 1.1.0", ratio, "×", 1 / 3)
        yield Figure("Errors in the log", flexdx.logs().count(" ERROR "), "", 0)


def _warm_site(flexdx: Installation) -> Site:
    site = flexdx.serve()
    flexdx.until_warm(site)
    return site


def _open(site: Site, path: str) -> None:
    status, _content = site.request(path, **{"Accept-Encoding": "gzip"})
    assert status == 200, (path, status)


def _with_new_budget(site: Site, request: dict[str, object], address: str) -> Visit:
    """Run the request, and return a visit to its page that never asks for the same budget twice."""
    run_id = site.finished(site.submit(request))["id"]

    def visit() -> None:
        percent = next(_visits) * 7.01 % 100 - 25
        _open(site, f"/runs/{run_id}/{address}budget_change_percent={percent:.2f}")

    return visit


def _rates(pages: str, visit: Visit, visit_then: Visit) -> Iterator[Figure]:
    waits: list[float] = []
    total = CLIENTS * PAGES_EACH

    def crowd(one: Visit, waits: list[float]) -> None:
        with ThreadPoolExecutor(CLIENTS) as clients:
            waits += clients.map(seconds, [one] * total)

    crowds = {"now": partial(crowd, visit, waits), "then": partial(crowd, visit_then, [])}
    took = in_turns(crowds, ROUNDS)
    yield Figure(f"{pages} a second, for {CLIENTS} visitors", total / took["now"], "")
    yield Figure("  release 1.1.0", total / took["then"], "")
    yield Figure("  against that", took["then"] / took["now"], "×", at_least=4)
    yield Figure("  for one visitor alone", 1 / seconds(visit, 15), "")
    yield Figure("  each visitor's wait, median", statistics.median(waits), "s")
