import pytest
from playwright.sync_api import sync_playwright

from tests.browser.pages import DESKTOP, open_page
from tests.examples import BURDEN, REQUESTS, RESISTANCE
from tests.processes import FORKED, Installation, chromium
from tests.site.advice.asking import DISTRICTS, SCREENING

EXAMPLE = SCREENING | {"country": "ATL", "uncertainty": {"samples": 20}}


# Playwright keeps an event loop running, under which Django's own tests refuse to work. So it
# lasts only as long as this package's tests.
@pytest.fixture(scope="package")
def browser():
    path = chromium()
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-quic"])


@pytest.fixture(scope="package")
def site(browser, tmp_path_factory):
    with Installation(tmp_path_factory.mktemp("site"), FORKED) as flexdx:
        (flexdx.folder / "burden.csv").write_bytes(BURDEN)
        (flexdx.folder / "rr.csv").write_bytes(RESISTANCE)
        flexdx.command("who", "import", "burden.csv", "rr.csv", check=True)
        yield flexdx.serve()


@pytest.fixture(scope="package")
def results(site):
    """The path of a finished run of each kind."""
    requests = REQUESTS | {"screening": EXAMPLE, "screening_places": DISTRICTS}
    return {name: f"/runs/{site.finished(site.submit(r))['id']}/" for name, r in requests.items()}


@pytest.fixture(scope="package")
def tab(browser, site):
    with open_page(browser, site) as opened:
        yield opened


@pytest.fixture
def page(tab):
    """A new visitor in the same tab, since a new one takes seconds to compile Plotly again."""
    tab.context.clear_cookies()
    tab.set_viewport_size(DESKTOP)
    yield tab
    tab.goto("about:blank")
    faults, tab.faults[:] = list(tab.faults), []
    assert faults == []
