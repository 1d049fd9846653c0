"""Takes the manual's pictures of the example country.

Usage: python -m tests.browser.pictures
"""

import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.browser.pages import charts_drawn, open_page, press
from tests.processes import ROOT, Installation, chromium


def save(page, name, height):
    page.set_viewport_size({"width": 1240, "height": height})
    charts_drawn(page)
    page.screenshot(path=ROOT / "docs" / "pictures" / f"{name}.png")


with (
    tempfile.TemporaryDirectory() as folder,
    Installation(Path(folder)) as flexdx,
    sync_playwright() as playwright,
    open_page(playwright.chromium.launch(executable_path=chromium()), flexdx.serve()) as page,
):
    page.goto("/")
    press(page, "Try an example")
    page.locator(".headline").wait_for(timeout=120_000)
    run = page.url.partition("?")[0]
    for name, height in (("answer", 830), ("buy", 1130)):
        page.goto(f"{run}{name}/?budget_change_percent=25&budget_years=3&start_year=2027")
        save(page, name, height)
    page.get_by_role("link", name="Change inputs").click()
    save(page, "form", 960)
