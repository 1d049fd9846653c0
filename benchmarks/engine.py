"""The models alone, with warm kernels."""

import multiprocessing
import resource
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import numpy as np

from benchmarks.measuring import Figure, seconds
from flexdx.places.files import read_places
from models_engine import compare, run
from models_engine.diagnostics.inputs.request import Options
from models_engine.diagnostics.inputs.setting import PRESETS
from models_engine.diagnostics.model.batch import central_values
from models_engine.places.budget import spread_budget
from models_engine.registry import COMPANIONS
from tests.oracle import Oracle

STEADY, DECLINING = PRESETS["high_incidence"], PRESETS["low_incidence"]


def comparison() -> Iterator[Figure]:
    for label, setting, target in (("high incidence", STEADY, 30), ("declining", DECLINING, 150)):
        compare(setting)
        yield Figure(
            f"Nine strategies, {label}", 1e3 * seconds(partial(compare, setting), 50), "ms", target
        )
        oracle = Oracle(central_values(Options(), setting))
        yield Figure("  the SciPy oracle", 1e3 * seconds(oracle.compare, 3), "ms")


def _time_and_memory(request: dict[str, Any]) -> tuple[float, float]:
    compare(STEADY)
    took = seconds(partial(run, request))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return took, peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


def uncertainty() -> Iterator[Figure]:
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
    largest = {"custom_tests": tests, "custom_strategies": own, "discount_percent": 3}
    for label, setting, samples, options, target in (
        ("10,000 samples, high incidence", STEADY, 10_000, {}, 15),
        ("10,000 samples, declining", DECLINING, 10_000, {}, 45),
        ("100,000 samples, high incidence", STEADY, 100_000, {}, 150),
        (
            "100,000 samples, 21 strategies, 24 own tests, discounted",
            STEADY,
            100_000,
            largest,
            None,
        ),
    ):
        request = {"setting": setting, "uncertainty": {"samples": samples}, **options}
        # A process of its own, so that the peak memory is this job's alone.
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            took, megabytes = process.submit(_time_and_memory, request).result()
        yield Figure(label, took, "s", target)
        yield Figure("  peak memory", megabytes, "MB", 1000)


def places() -> Iterator[Figure]:
    compare(STEADY)
    random = np.random.default_rng(1)
    for label, incidences, target in (("steady", (50, 900), 10), ("declining", (1, 49), 30)):
        rows = [
            f"Place {n},{random.uniform(*incidences):.1f},{random.uniform(0.5, 25):.1f},"
            f"{random.uniform(0, 60):.1f},{random.integers(50_000, 2_000_000)}"
            for n in range(1000)
        ]
        file = "\n".join(["name,incidence,mdr_percent,hiv_among_tb_percent,population", *rows])
        results = []

        def read_and_run(file: str = file, results: list[Any] = results) -> None:
            results.append(run({"model": "places", **read_places(file.encode(), "US$")}))

        yield Figure(f"1,000 places from a CSV file, {label}", seconds(read_and_run), "s", target)
        yield Figure("  places without a result", len(results[0].problems), "", 0)
        spread = partial(spread_budget, results[0], 3e8, "horizon", "cases")
        yield Figure("  spreading a budget over them", seconds(spread), "s")


def companions() -> Iterator[Figure]:
    for name in COMPANIONS:
        default = partial(run, {"model": name})
        default()
        yield Figure(f"{name}, default run", seconds(default, 3), "s", 2)
    sampled = partial(run, {"model": "cross_border", "sensitivity": {"samples": 3000}})
    yield Figure("cross_border, 3,000 samples", seconds(sampled), "s", 30)
