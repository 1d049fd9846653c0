import errno
import logging
import sqlite3
import threading
import uuid
from unittest.mock import Mock

import psycopg
import pytest
from django.conf import settings
from django.db import OperationalError
from django.utils.module_loading import import_string

from flexdx import disk
from flexdx.runs import (
    broker,
    download_views,
    execution,
    large_downloads,
    lifecycle,
    long_polling,
    storage,
)
from flexdx.runs.models import Run, Step
from tests.examples import HIGH, REQUESTS
from tests.site.visitor import work

FULL = "disk is full"


def sqlite_error():
    """Return what Django raises when SQLite really has no room."""
    database = sqlite3.connect(":memory:")
    database.execute("PRAGMA max_page_count = 1")
    with pytest.raises(sqlite3.OperationalError) as raised:
        database.execute("CREATE TABLE one (a)")
    database.close()
    return from_database(raised.value)


def from_database(cause):
    error = OperationalError(str(cause))
    error.__cause__ = cause
    return error


ERRORS = [
    OSError(errno.ENOSPC, "No space"),
    sqlite_error(),
    from_database(psycopg.errors.DiskFull()),
]


def test_the_health_check_names_a_full_disk_only_while_it_is(visitor, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(disk, "_ROOM", 10**18)
        answer = visitor.client.get("/healthz")
    assert (answer.status_code, answer.json()["disk"]) == (503, "full")
    assert visitor.client.get("/healthz").status_code == 200


@pytest.mark.parametrize("error", [*ERRORS, OSError(errno.EIO, "Other")])
def test_a_request_that_cannot_be_stored_says_why(visitor, monkeypatch, error):
    monkeypatch.setattr(lifecycle, "_add_steps", Mock(side_effect=error))
    visitor.client.raise_request_exception = False
    answer = visitor.post({"setting": HIGH})
    expected = (507, True) if error in ERRORS else (500, False)
    assert (answer.status_code, FULL in answer.text) == expected


@pytest.mark.parametrize("error", ERRORS)
def test_a_file_that_does_not_fit_says_why_and_is_made_once_it_does(visitor, monkeypatch, error):
    monkeypatch.setattr(download_views, "LARGE_REQUEST", 1)
    monkeypatch.setattr(download_views, "sleep", lambda seconds: work())
    monkeypatch.setattr(long_polling, "download_slots", threading.Semaphore(1))
    path = visitor.run(REQUESTS["places"])
    with monkeypatch.context() as patch:
        patch.setattr(large_downloads, "write_file", Mock(side_effect=error))
        assert FULL in visitor.open(f"{path}download.csv").text
    assert b"North" in visitor.download(path, "csv").getvalue()


def test_a_run_waits_for_room_and_loses_no_attempt(visitor, monkeypatch):
    run_id = visitor.post({"setting": HIGH}).json()["id"]
    with monkeypatch.context() as patch:
        patch.setattr(broker, "send", Mock())
        patch.setattr(lifecycle, "complete", Mock(side_effect=sqlite_error()))
        patch.setattr(disk, "has_room", Mock(side_effect=[False, False, True, False]))
        execution.execute(Step.objects.get().pk)
        assert FULL in visitor.client.get(f"/runs/{run_id}/status/").json()["label"]
    assert list(Step.objects.values_list("status", "attempts")) == [("queued", 0)]
    work()
    assert Run.objects.get().status == "done"


def test_a_job_fails_before_its_parts_take_the_last_of_the_room(visitor, monkeypatch):
    monkeypatch.setattr(disk.shutil, "disk_usage", lambda folder: Mock(free=2_000_000))
    path = visitor.run({"model": "places", "places": [{"setting": HIGH}] * 300})
    assert (FULL in visitor.open(path).text, Step.objects.count()) == (True, 0)


def test_a_lack_of_memory_is_named_by_a_job_and_by_a_page(visitor, monkeypatch):
    finished = visitor.run({"setting": HIGH})
    monkeypatch.setattr(storage, "_read", Mock(side_effect=MemoryError))
    visitor.client.raise_request_exception = False
    for path in (finished, visitor.run({"setting": HIGH})):
        assert "too little memory" in visitor.open(path).text


def test_the_log_holds_only_the_start_of_an_id():
    run_id = uuid.uuid4()
    error = ValueError(f"{run_id.hex} is bad")
    record = logging.makeLogRecord({"msg": f"/runs/{run_id}/", "exc_info": (None, error, None)})
    line = import_string(settings.LOGGING["formatters"]["plain"]["()"])().format(record)
    assert line.endswith(f"/runs/{run_id.hex[:8]}/\nValueError: {run_id.hex[:8]} is bad")
