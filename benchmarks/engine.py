"""The models alone, with warm kernels. Times are judged as ratios within one run."""

import multiprocessing
import resource
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import numpy as np

from benchmarks.earlier import source_at, timer
from benchmarks.measuring import Figure, in_turns, seconds
from benchmarks.own_site import set_up_site
from models_engine import run
from models_engine.diagnostics import Request
from models_engine.diagnostics.job_size import MOST_BYTES, most_samples
from models_engine.diagnostics.model.batch import central_values
from models_engine.places.request import MAX_PLACES, PlacesRequest
from models_engine.places.simulation import most_places
from models_engine.registry import COMPANIONS, parse_request
from tests.examples import HIGH, TODAY
from tests.oracle import Oracle
from tests.processes import ROOT

STEADY, DECLINING = {"setting": HIGH}, {"setting": HIGH | {"incidence": 8.9}}
REQUESTS = {"from smear": STEADY, "from smear, declining": DECLINING, "from today": TODAY}
CASE_FINDING: dict[str, Any] = {"case_finding": {}}
_WITH_PACKAGES = "640e8b1"


def _oracle(request: dict[str, Any]) -> Callable[[], object]:
    parsed = Request.parse(request)
    return Oracle(central_values(parsed, parsed.setting)).compare


def comparison() -> Iterator[Figure]:
    def twenty(request: dict[str, Any]) -> None:
        for _ in range(20):
            run(request)

    works = {name: partial(twenty, request) for name, request in REQUESTS.items()}
    took = in_turns(works | {"oracle": _oracle(STEADY)}, 9)
    one = {name: took[name] / 20 for name in REQUESTS}
    yield Figure("The SciPy oracle, from smear", 1e3 * took["oracle"], "ms")
    for name in REQUESTS:
        yield Figure(f"One comparison, {name}", 1e3 * one[name], "ms")
    yield Figure("Speed against the oracle", took["oracle"] / one["from smear"], "×", at_least=20)
    yield Figure(
        "Time from today, against from smear", one["from today"] / one["from smear"], "×", 3
    )


def _time_and_memory(data: dict[str, Any]) -> tuple[float, float]:
    """Do a job as a worker does, with a database of its own."""
    set_up_site()
    from flexdx.runs import lifecycle
    from tests.site.visitor import work

    run(STEADY)
    start = time.perf_counter()
    stored = lifecycle.submit(*parse_request(data), lifecycle.Client(""))
    work()
    stored.refresh_from_db(fields=["status"])
    assert stored.status == "done"
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return time.perf_counter() - start, peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


def _alone(request: dict[str, Any]) -> tuple[float, float]:
    """Run a request in a process of its own, and return its time and peak memory."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(_time_and_memory, request).result()


def _sampled(request: dict[str, Any], samples: int) -> dict[str, Any]:
    return request | {"uncertainty": {"samples": samples}}


def _largest_options() -> dict[str, Any]:
    tests = [
        {"template": "xpert_ultra", "key": f"test_{n}", "days": 1 + n, "loss": n / 100}
        | {"specificity": 0.9 + n / 300, "sensitivity_smear_negative": 0.4 + n / 100}
        for n in range(24)
    ]
    own = [
        {
            "key": f"own_{n}",
            "name": str(n),
            "everyone": {"first": f"test_{n}", "second": f"test_{n + 12}"},
        }
        for n in range(12)
    ]
    return {"custom_tests": tests, "custom_strategies": own, "discount_percent": 3}


def uncertainty() -> Iterator[Figure]:
    works = {name: partial(run, _sampled(request, 10_000)) for name, request in REQUESTS.items()}
    took = in_turns(works | {"oracle": _oracle(STEADY)}, 5)
    steady = took["from smear"]
    for name in REQUESTS:
        yield Figure(f"10,000 samples, {name}", took[name], "s")
    yield Figure("From smear, in oracle comparisons", steady / took["oracle"], "×", 14)
    yield Figure("Declining, against steady", took["from smear, declining"] / steady, "×", 2)
    yield Figure("From today, against from smear", took["from today"] / steady, "×", 2.5)


def actions() -> Iterator[Figure]:
    """Time every action against the 31 packages of options and levels that they replaced."""
    with source_at(_WITH_PACKAGES) as earlier, timer(earlier) as then, timer(ROOT) as now:
        for label, request, rounds in (
            ("One comparison", TODAY, 101),
            ("10,000 samples", _sampled(TODAY, 10_000), 3),
            ("1,000 places", _places(1000, (20, 900), from_today=True), 5),
        ):
            times = [
                [one(request | CASE_FINDING) for one in (then, now)] for _ in range(rounds + 1)
            ]
            before, after = np.median(times[1:], axis=0)
            yield Figure(f"{label}, with every action", after, "s")
            yield Figure("  against the 31 packages", after / before, "×", 1)


def memory() -> Iterator[Figure]:
    """Run the largest job that is allowed, of each kind."""
    for label, from_today, options in (
        ("from smear, 20 years", False, {"years": 20}),
        ("from smear, most own tests and strategies", False, _largest_options()),
        ("from today", True, {}),
        ("every action", True, CASE_FINDING),
        ("the most of everything, 1 year", True, CASE_FINDING | _largest_options() | {"years": 1}),
    ):
        one = (TODAY if from_today else STEADY) | options
        samples = min(most_samples(Request.parse(one)), 100_000)
        places_of = partial(_places, incidences=(20, 900), from_today=from_today)
        count = min(most_places(PlacesRequest.parse(places_of(1) | options)), MAX_PLACES)
        for size, request in {
            f"{samples:,} samples": _sampled(one, samples),
            f"{count:,} places": places_of(count) | options,
        }.items():
            took, megabytes = _alone(request)
            yield Figure(f"{size}, {label}", took, "s")
            yield Figure("  peak memory", megabytes, "MB", MOST_BYTES / 1e6)


def _places(count: int, incidences: tuple[int, int], *, from_today: bool) -> dict[str, Any]:
    between = np.random.default_rng(1).uniform
    rows = []
    for n in range(count):
        incidence = between(*incidences)
        setting = {
            "name": f"Place {n}",
            "incidence": incidence,
            "population": round(between(5e4, 2e6)),
        }
        setting |= {"mdr_percent": between(0.5, 25), "hiv_among_tb_percent": between(0, 60)}
        programme = {
            "molecular_percent": between(0, 100),
            "notifications": incidence * between(0.5, 0.9),
        }
        programme["mortality"] = incidence * between(0.05, 0.25)
        rows.append({"setting": setting} | ({"programme": programme} if from_today else {}))
    return {"model": "places", "places": rows}


def places() -> Iterator[Figure]:
    for label, incidences in (("steady", (60, 900)), ("declining", (1, 49))):
        requests = {
            "from smear": _places(1000, incidences, from_today=False),
            "from today": _places(1000, incidences, from_today=True),
        }
        took = in_turns({name: partial(run, request) for name, request in requests.items()}, 5)
        for name, request in requests.items():
            yield Figure(f"1,000 {label} places, {name}", took[name], "s")
            yield Figure("  places without a result", len(run(request).problems), "", 0)
        yield Figure(
            "From today, against from smear", took["from today"] / took["from smear"], "×", 2.5
        )


def companions() -> Iterator[Figure]:
    """Time the other models against the quick queue's limit of two seconds."""
    for name in COMPANIONS:
        default = partial(run, {"model": name})
        default()
        yield Figure(f"{name}, default run", seconds(default, 3), "s", 2)
    sampled = partial(run, {"model": "cross_border", "sensitivity": {"samples": 3000}})
    yield Figure("cross_border, 3,000 samples", seconds(sampled), "s")
