import re
from contextlib import contextmanager

from playwright.sync_api import expect

from tests.processes import until

DESKTOP, PHONE = {"width": 1366, "height": 768}, {"width": 390, "height": 844}
expect.set_options(timeout=60_000)


@contextmanager
def open_page(browser, site, **options):
    """Fails on a script error, a breach of the security policy, or a request to another site."""
    with browser.new_context(base_url=site.url, viewport=DESKTOP, **options) as context:
        page, faults = context.new_page(), []

        def on_console(message):
            if message.type == "error" and "status of 4" not in message.text:
                faults.append(message.text)

        def on_request(request):
            if not re.match(f"(blob:)?{site.url}/|data:", request.url):
                faults.append(request.url)

        page.on("console", on_console)
        page.on("pageerror", faults.append)
        page.on("request", on_request)
        page.faults = faults
        yield page
        assert faults == []


def charts_drawn(page):
    script = """[...document.querySelectorAll('.plot')].every(
        (box) => box.closest('details:not([open])') || box.dataset.drawn == box.clientWidth)"""
    until(lambda: page.evaluate(script))


def unfold(page, selector="details"):
    page.evaluate("(s) => document.querySelectorAll(s).forEach((d) => (d.open = true))", selector)
    charts_drawn(page)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def open_tab(page, name):
    with page.expect_navigation():
        page.locator(".tabs").get_by_role("link", name=name).click()
