"""A large upload is read in another process, and gives the same pages as a small one."""

import os

import pytest

from flexdx.reading import file_formats
from flexdx.runs.models import Run
from flexdx.web.large_files import read_upload
from tests.examples import DISTRICTS
from tests.site.maps.samples import geojson, polygon, square
from tests.site.places.sending import review
from tests.site.reading.samples import saved, workbook, zipped
from tests.site.visitor import speaking, upload

OUTLINES = geojson(Ségou=polygon(square(0, 0)), Elm=polygon(square(1, 0)))


@pytest.fixture
def all_are_large(monkeypatch):
    return lambda: monkeypatch.setattr(file_formats, "_LARGE_MARKUP_BYTES", 0)


@pytest.mark.parametrize(
    ("content", "is_large"),
    [
        (b"name,cases\n" * 50_000, False),
        (b"name,cases\n" * 100_000, True),
        (OUTLINES.encode().ljust(4_000_000), False),
        (OUTLINES.encode().ljust(6_000_000), True),
        (zipped({"sheet.xml": bytes(4_000_000)}), False),
        (zipped({"sheet.xml": bytes(6_000_000)}), True),
        (b"PK\x03\x04 damaged", False),
    ],
    ids=lambda value: str(value)[:14],
)
def test_a_file_is_large_by_the_work_that_it_holds(content, is_large):
    assert file_formats.is_large(content) == is_large


def test_only_a_large_file_leaves_the_servers_process():
    assert read_upload([b"small"], os.getpid) == os.getpid()
    assert read_upload([b"small", bytes(6_000_000)], os.getpid) != os.getpid()


@pytest.mark.parametrize(
    "content",
    [saved(workbook([["name", "incidence"], ["A", 250], ["B", "many"]])), b"%PDF"],
    ids=["review", "refusal"],
)
def test_a_large_table_gets_the_same_page_in_the_visitors_language(db, all_are_large, content):
    visitor = speaking("fr")
    small = review(visitor, content)
    all_are_large()
    assert review(visitor, content).text == small.text


def test_large_files_are_joined_run_and_drawn(visitor, all_are_large):
    all_are_large()
    page = review(visitor, DISTRICTS, join_file=upload(OUTLINES, "a.geojson"))
    assert "Places found in a.geojson: 1 of 3" in page.text
    visitor.send(page)
    assert "On the map: 1 of 3" in visitor.open(f"{Run.objects.get().get_absolute_url()}map/").text
