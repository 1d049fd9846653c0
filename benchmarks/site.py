"""What one person waits for on a warm single-process server."""

import subprocess
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

from benchmarks.measuring import Figure, seconds
from models_engine.diagnostics.inputs.options import Options
from models_engine.diagnostics.model.batch import central_values
from tests.examples import HIGH, HIGH_INCIDENCE
from tests.oracle import Oracle
from tests.processes import Installation, Site, chromium, free_port, kill, program


def _judged(label: str, took: float, most_comparisons: float) -> Iterator[Figure]:
    """The time, and its ratio to what the plain SciPy oracle takes for a comparison just now."""
    oracle = seconds(Oracle(central_values(Options(), HIGH_INCIDENCE)).compare, 5)
    yield Figure(label, took, "s")
    yield Figure("  in oracle comparisons", took / oracle, "×", most_comparisons)


def one_user() -> Iterator[Figure]:
    browser_path = chromium()
    with tempfile.TemporaryDirectory() as folder, Installation(Path(folder)) as flexdx:
        site = flexdx.serve()
        flexdx.until_warm(site)
        with sync_playwright() as playwright:
            page = playwright.chromium.launch(executable_path=browser_path).new_page()

            def press_and_wait() -> None:
                page.locator("form#inputs .submit .primary").click()
                page.locator(".headline").first.wait_for()

            def from_the_button(action: str = "") -> float:
                page.goto(f"{site.url}/?example")
                if action:
                    page.evaluate("to => document.forms.inputs.setAttribute('action', to)", action)
                return seconds(press_and_wait)

            # The form always asks for ranges, so the same button repeats a run that has none.
            from_the_button()
            request = site.finished(page.url.split("/")[4])["result"]["request"]
            plain = f"/runs/{site.submit(request | {'uncertainty': None})}/again/"
            times = [(from_the_button(), from_the_button(plain)) for _ in range(9)]
        ranged, without = np.median(times, axis=0)
        yield from _judged("From the button to the result in Chromium", ranged, 7.5)
        yield Figure("  against the same without ranges", ranged / without, "×", 2)

        sampled = {"setting": HIGH, "uncertainty": {}}
        took = seconds(lambda: site.finished(site.submit(sampled)))
        yield from _judged("10,000 samples as a job", took, 30)
        site.submit({"setting": HIGH, "uncertainty": {"samples": 100_000}})
        quick = seconds(lambda: site.finished(site.submit({"setting": HIGH})), 20)
        kill(site.process)
        yield from _judged("A comparison through the API while 100,000 samples run", quick, 2)

        unreachable = flexdx.serve(FLEXDX_BROKER_URL=f"redis://127.0.0.1:{free_port()}/0")
        accepted = seconds(
            lambda: unreachable.get(f"/runs/{unreachable.submit({'setting': HIGH})}/")
        )
        yield from _judged("Submitting and opening a run while Redis is down", accepted, 20)

        unreachable.process.kill()
        kernels = {"NUMBA_CACHE_DIR": f"{folder}/kernels"}
        yield Figure(
            "First start, compiling the kernels",
            seconds(lambda: flexdx.serve(**kernels).process.kill()),
            "s",
        )
        yield Figure("Later starts", seconds(lambda: flexdx.serve(**kernels).process.kill()), "s")


def large_downloads() -> Iterator[Figure]:
    random = np.random.default_rng(1)
    settings = [
        {
            "name": f"Place {n}",
            "incidence": round(random.uniform(50, 900), 1),
            "mdr_percent": round(random.uniform(0.5, 25), 1),
            "hiv_among_tb_percent": round(random.uniform(0, 60), 1),
            "population": int(random.integers(50_000, 2_000_000)),
        }
        for n in range(10_000)
    ]
    with tempfile.TemporaryDirectory() as folder, Installation(Path(folder)) as flexdx:
        flexdx.env["FLEXDX_WORKER_PROCESSES"] = "0"
        site = flexdx.serve()
        request = {"model": "places", "places": [{"setting": one} for one in settings]}
        run_id = site.finished(site.submit(request), seconds=600, pause=1)["id"]
        for name in ("download.xlsx", "download.csv", "plan.xlsx?budget_change_percent=20"):
            kill(site.process)
            site = flexdx.serve()  # so that its memory is this file's alone
            flexdx.until_warm(site)
            yield from _download(site, f"/runs/{run_id}/{name}", name.partition("?")[0])


def _download(site: Site, path: str, name: str) -> Iterator[Figure]:
    memory = [program("ps"), "-o", "rss=", "-p", str(site.process.pid)]
    kilobytes, waits = [], []
    with ThreadPoolExecutor(1) as script:
        first = script.submit(seconds, partial(site.get, path))
        while not first.done():
            kilobytes.append(int(subprocess.check_output(memory)))
            waits.append(seconds(partial(site.get, "/healthz")))
            time.sleep(0.1)
    again = seconds(partial(site.get, path))
    yield Figure(f"{name} for 10,000 places", first.result(), "s")
    yield Figure("  asking again, against that", again / first.result(), "×", 0.2)
    yield Figure("  the server's memory before", kilobytes[0] * 1024 / 1e6, "MB")
    yield Figure("  its peak, against that", max(kilobytes) / kilobytes[0], "×", 2.5)
    yield Figure("  another request meanwhile, median", float(np.median(waits)), "s")
