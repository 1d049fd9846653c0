import math

import pytest

from flexdx.runs import download_views


@pytest.fixture(autouse=True)
def files_at_once(monkeypatch):
    """Make a large result's files in the request, since no worker is running."""
    monkeypatch.setattr(download_views, "LARGE_REQUEST", math.inf)
