import gc
import os

import pytest

from tests.processes import FORKED, Installation, MissingProgramError


def pytest_itemcollected(item):
    """One worker takes every browser test, so that their site is set up once."""
    if "browser" in item.fixturenames:
        item.add_marker(pytest.mark.xdist_group("browser"))


def pytest_collection_finish():
    """Looking for garbage would otherwise take a tenth of the time."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    """A missing program skips a test on a user's machine, and fails it in CI."""
    report = yield
    if (
        call.excinfo
        and call.excinfo.errisinstance(MissingProgramError)
        and not os.environ.get("CI")
    ):
        report.outcome = "skipped"
        report.longrepr = (str(item.path), item.location[1], str(call.excinfo.value))
    return report


@pytest.fixture(autouse=True)
def this_year(monkeypatch):
    """The samples' years must stay recent."""
    monkeypatch.setattr("flexdx.uploads.periods.THIS_YEAR", 2026)


@pytest.fixture
def flexdx(tmp_path):
    with Installation(tmp_path, FORKED) as installation:
        yield installation
