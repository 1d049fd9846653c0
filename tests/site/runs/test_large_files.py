import io
import threading
from unittest.mock import Mock

import openpyxl
import pytest
from django.db import DataError

from flexdx.runs import broker, download_views, large_downloads, lifecycle, long_polling, recovery
from flexdx.runs.models import Download, Piece, Run, Step
from models_engine.errors import InputError
from tests.examples import REQUESTS
from tests.site.visitor import work

BROWSER = {"HTTP_ACCEPT": "text/html,application/xhtml+xml,*/*;q=0.8"}


@pytest.fixture
def path(visitor, monkeypatch):
    """Of a run that counts as large. The workers work while a script waits."""
    monkeypatch.setattr(download_views, "LARGE_REQUEST", 1)
    monkeypatch.setattr(download_views, "sleep", lambda seconds: work())
    monkeypatch.setattr(long_polling, "download_slots", threading.Semaphore(1))
    monkeypatch.setattr(large_downloads, "_PIECE_BYTES", 1000)
    return visitor.run(REQUESTS["places"])


@pytest.fixture
def written(monkeypatch):
    """Stands in for the slow part, and lists the files that were made."""
    names = []

    def write_file(run, file_name, link, file, progress):
        names.append(file_name)
        file.write(b"x" * 100)

    monkeypatch.setattr(large_downloads, "write_file", write_file)
    return names


def test_a_script_gets_the_same_file_as_for_a_small_run(visitor, path, monkeypatch):
    large = visitor.download(path, "csv", budget_change="90000").getvalue()
    assert Piece.objects.count() > 1
    monkeypatch.setattr(download_views, "LARGE_REQUEST", 10**9)
    assert large == visitor.download(path, "csv", budget_change="90000").content


def test_a_run_from_the_form_needs_no_worker_for_its_files(
    visitor,
):
    assert visitor.download(visitor.compare().path, "csv").status_code == 200
    assert not Download.objects.exists()


def test_a_browser_watches_the_progress_and_then_gets_the_file(visitor, path):
    page = visitor.client.get(f"{path}download.xlsx?budget_change=90000", **BROWSER)["Location"]
    assert visitor.open(page).status == 202
    Step.objects.update(progress=0.4)
    assert visitor.client.get(f"{page}?status").json()["progress"] == 0.4
    work()
    assert f'url={path}download.xlsx?budget_change=90000"' in visitor.open(page).html
    file = visitor.client.get(f"{path}download.xlsx?budget_change=90000", **BROWSER).getvalue()
    assert "Notes" in openpyxl.load_workbook(io.BytesIO(file)).sheetnames


def test_a_file_is_made_once_for_each_language_and_query(visitor, path, written):
    for query in ("a=1&b=2", "b=2&a=1&c=&waited=5", "a=2"):
        for language in ("en", "fr", "en"):
            visitor.client.get(f"{path}download.xlsx?{query}", HTTP_ACCEPT_LANGUAGE=language)
    assert len(written) == 4


def test_a_script_is_sent_round_again_before_a_proxy_gives_up(visitor, path, settings, written):
    settings.DOWNLOAD_WAIT_SECONDS = 0
    again = visitor.client.get(f"{path}download.csv?budget_change=5")
    assert again.status_code == 307
    work()
    assert visitor.client.get(again["Location"]).getvalue() == b"x" * 100
    assert len(written) == 1


def test_only_so_many_can_be_started_or_waited_for(visitor, path, settings):
    def start(number, **headers):
        return visitor.client.get(
            f"{path}download.csv?n={number}", **BROWSER, **headers
        ).status_code

    settings.MAX_DOWNLOADS_PER_ADDRESS = 4
    assert [start(n) for n in (0, 1, 2, 3, 4, 0)] == [302] * 4 + [429, 302]
    assert [start(n, REMOTE_ADDR="192.0.2.7") for n in (4, 5, 6)] == [302, 302, 429]
    with long_polling.download_slots:
        assert visitor.client.get(f"{path}download.csv?n=0").status_code == 429


@pytest.mark.parametrize(("most_files", "most_bytes"), [(2, 10**6), (9, 250)])
def test_the_files_used_longest_ago_make_room(
    visitor, path, written, settings, monkeypatch, most_files, most_bytes
):
    monkeypatch.setattr(large_downloads, "MAX_KEPT_PER_RUN", most_files)
    settings.MAX_KEPT_DOWNLOAD_BYTES = most_bytes
    for name in "abac":
        visitor.download(path, "csv", n=name)
    assert sorted(link[-1] for link in Download.objects.values_list("link", flat=True)) == [
        "a",
        "c",
    ]
    assert Piece.objects.count() == 2


@pytest.mark.parametrize(
    ("error", "status", "again"),
    [(InputError({"goal": "No such goal."}), 400, 400), (ZeroDivisionError, 500, 200)],
)
def test_a_file_that_fails_spares_its_run_and_is_tried_again_unless_it_was_refused(
    visitor, path, monkeypatch, error, status, again
):
    with monkeypatch.context() as patch:
        patch.setattr(large_downloads, "write_file", Mock(side_effect=error))
        assert visitor.client.get(f"{path}download.csv").status_code == status
    assert visitor.client.get(f"{path}download.csv").status_code == again


@pytest.mark.parametrize("query", ["budget=1%00", "budget=lots", "goal=none", "%00=1"])
def test_a_bad_query_is_refused(visitor, path, query):
    assert visitor.client.get(f"{path}plan.xlsx?{query}").status_code == 400


def test_an_error_is_stored_without_what_a_database_refuses(visitor, path, monkeypatch):
    error = InputError({"a\0b": "Not \0 or \ud800."})
    monkeypatch.setattr(large_downloads, "write_file", Mock(side_effect=error))
    assert visitor.client.get(f"{path}download.csv").status_code == 400
    assert Download.objects.get().errors == {"a b": ["Not or ."]}


def test_data_that_the_database_refuses_is_not_blamed_on_memory(visitor, path, monkeypatch):
    monkeypatch.setattr(large_downloads, "write_file", Mock(side_effect=DataError))
    assert "a fault in FlexDx" in visitor.open(f"{path}download.csv").text


def test_a_file_outlives_its_worker_but_not_its_run(visitor, path, written, monkeypatch):
    monkeypatch.setattr(broker, "send", lambda queue, ids: None)
    visitor.client.get(f"{path}download.csv", **BROWSER)
    lost = lifecycle.claim(Step.objects.get().pk)
    lifecycle.cancel(Run.objects.get())  # too late for the run, and nothing to do with its files
    recovery.take_back(Step.objects.all())
    work()
    large_downloads.build(lost, lost.download, lambda share: None)
    assert visitor.download(path, "csv").getvalue() == b"x" * 100
    lifecycle.delete(Run.objects.get())
    assert not Piece.objects.exists()
