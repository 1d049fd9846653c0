"""What one person waits for on a warm single-process server."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import sync_playwright

from benchmarks.measuring import Figure, seconds
from tests.examples import HIGH
from tests.processes import Installation, free_port, program


def one_user() -> Iterator[Figure]:
    chromium = program("chromium", "chromium-browser", "google-chrome")
    with tempfile.TemporaryDirectory() as folder, Installation(Path(folder)) as flexdx:
        site = flexdx.serve()
        site.finished(site.submit({"model": "reinfection"}))
        with sync_playwright() as playwright:
            page = playwright.chromium.launch(executable_path=chromium).new_page()

            def press_and_wait() -> None:
                page.get_by_role("button", name="Compare strategies").click()
                page.locator(".headline").wait_for()

            times = []
            for _ in range(9):
                page.goto(
                    f"{site.url}/?setting.incidence=250&setting.mdr_percent=3.7&setting.hiv_percent=1"
                )
                times.append(seconds(press_and_wait))
        yield Figure("From the button to the result in Chromium", sorted(times)[4], "s", 1)

        sampled = {"setting": HIGH, "uncertainty": {}}
        yield Figure(
            "10,000 samples as a job", seconds(lambda: site.finished(site.submit(sampled))), "s", 15
        )
        site.submit({"setting": HIGH, "uncertainty": {"samples": 100_000}})
        quick = seconds(lambda: site.finished(site.submit({"setting": HIGH})), 20)
        yield Figure("A comparison through the API while 100,000 samples run", quick, "s", 1)

        site.process.kill()
        unreachable = flexdx.serve(FLEXDX_BROKER_URL=f"redis://127.0.0.1:{free_port()}/0")
        accepted = seconds(
            lambda: unreachable.get(f"/runs/{unreachable.submit({'setting': HIGH})}/")
        )
        yield Figure("Submitting and opening a run while Redis is down", accepted, "s", 3)

        unreachable.process.kill()
        kernels = {"NUMBA_CACHE_DIR": f"{folder}/kernels"}
        yield Figure(
            "First start, compiling the kernels",
            seconds(lambda: flexdx.serve(**kernels).process.kill()),
            "s",
        )
        yield Figure("Later starts", seconds(lambda: flexdx.serve(**kernels).process.kill()), "s")
