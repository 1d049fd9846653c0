import pytest

from flexdx.runs.models import Run
from tests.examples import HIGH
from tests.site.visitor import TYPED, Visitor, upload, work

LONG = {"setting": HIGH, "uncertainty": {"samples": 201}}


def start(visitor):
    """A run that no worker has touched."""
    return visitor.client.post("/", visitor.open("/").fields | TYPED | {"setting.name": "Mine"})


def test_a_browser_lists_only_its_own_runs(visitor):
    path, stranger = start(visitor)["Location"], Visitor()
    work()
    assert path in visitor.open("/runs/").html
    assert path not in stranger.open("/runs/").html
    assert 'class="headline' in stranger.open(path).html


@pytest.mark.parametrize(
    ("action", "after"),
    [("cancel", [("Mine", "cancelled")]), ("rename", [("New", "queued")]), ("delete", [])],
)
def test_only_its_own_browser_can_change_a_run(visitor, action, after):
    address, stranger = f"{start(visitor)['Location']}{action}/", Visitor()
    assert stranger.send(stranger.open("/"), {"name": "New"}, to=address).status == 403
    assert visitor.client.post(address, {"name": "New"}).status_code == 403  # no CSRF token
    assert visitor.client.get(address).status_code == 405
    assert list(Run.objects.values_list("name", "status")) == [("Mine", "queued")]
    visitor.client.post(address, visitor.open("/").fields | {"name": "New"})
    assert list(Run.objects.values_list("name", "status")) == after


def test_no_browser_owns_a_run_made_through_the_api(visitor):
    path = visitor.run({"setting": HIGH})
    assert visitor.send(visitor.open("/"), to=f"{path}delete/").status == 403


def test_a_browser_may_have_only_so_many_unfinished_runs(visitor, settings):
    settings.MAX_JOBS_PER_BROWSER = 2
    assert [start(visitor).status_code for _ in range(3)] == [302, 302, 429]
    refused = visitor.compare({"costs.xpert": "9"})
    assert "too many unfinished runs" in refused.text
    assert refused.fields["costs.xpert"] == "9"
    assert start(Visitor()).status_code == 302
    work()
    assert start(visitor).status_code == 302


def test_an_address_may_have_only_so_many_too(visitor, settings):
    settings.MAX_JOBS_PER_ADDRESS, settings.MAX_LONG_JOBS_PER_ADDRESS = 2, 1
    requests = [LONG, LONG, {"setting": HIGH}, {"setting": HIGH}]
    assert [visitor.post(request).status_code for request in requests] == [202, 429, 202, 429]
    assert visitor.post(LONG, REMOTE_ADDR="192.0.2.7").status_code == 202


def test_the_default_limits_leave_room_for_a_workshop(visitor):
    requests = [LONG, {"setting": HIGH}, {"setting": HIGH}] * 50
    assert {visitor.post(request).status_code for request in requests} == {202}


def test_the_request_rate_is_limited_by_address(visitor, settings):
    settings.MAX_REQUESTS_PER_MINUTE, settings.MAX_POSTS_PER_MINUTE = 2, 1
    assert [visitor.open("/methods/").status for _ in range(3)] == [200, 200, 429]
    assert [visitor.post({}).status_code for _ in range(2)] == [400, 429]
    assert visitor.client.get("/methods/", REMOTE_ADDR="192.0.2.7").status_code == 200


def test_a_large_request_is_refused(visitor, settings):
    settings.MAX_UPLOAD_BYTES = 10_000_000
    refused = visitor.post(" " * 2_500_001)
    assert refused.status_code == 413
    assert "2.5 MB" in refused.json()["errors"]["request"][0]
    assert visitor.send(visitor.open("/places/"), {"file": upload(b"x" * 11_000_000)}).status == 413
