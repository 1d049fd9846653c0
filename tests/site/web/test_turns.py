import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from flexdx.web import turns

RUN = "/runs/0a1b2c3d-0000-4000-8000-000000000000/"


@pytest.mark.parametrize(
    ("first", "second", "longest_turn", "waits"),
    [
        ("/", "/runs/", 60, True),
        ("/", "/runs/", 0.01, False),
        ("/runs/1/status/", "/", 60, False),
        ("/runs/1/download.xlsx", "/", 60, False),
        ("/", "/healthz", 60, False),
        (f"{RUN}answer/", f"{RUN}buy/", 0.01, True),
        (f"{RUN}slow/", "/", 60, False),
    ],
)
def test_a_page_waits_for_the_one_before_unless_that_is_slow_or_only_waiting(
    rf, monkeypatch, first, second, longest_turn, waits
):
    monkeypatch.setattr(turns, "LONGEST_TURN_SECONDS", longest_turn)
    began, may_end, overtook = threading.Event(), threading.Event(), threading.Event()

    def view(request):
        if request.path == first:
            if "slow" in first:
                turns.end_turn()
            began.set()
            may_end.wait()
        else:
            overtook.set()

    site = turns.PagesInTurn(view)
    with ThreadPoolExecutor(2) as visitors:
        visitors.submit(site, rf.get(first))
        began.wait()
        later = visitors.submit(site, rf.get(second))
        waited = not overtook.wait(0.1 if waits else 10)
        may_end.set()
        later.result(timeout=10)
    assert waited == waits
