import io
import os
import shutil
import tempfile

import openpyxl
import pytest
from django.utils import translation

from flexdx.runs import recovery
from flexdx.web import downloads
from flexdx.web.tables import Table
from tests.examples import REQUESTS
from tests.site.visitor import speaking, upload

PLACES = {"Places": [Table("Places", ["name"], [["North"]])]}


@pytest.fixture
def folders(settings, tmp_path, monkeypatch):
    """The data directory, and the system's temporary folder."""
    settings.DATA_DIR, system = tmp_path / "data", tmp_path / "system"
    settings.DATA_DIR.mkdir()
    system.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(system))
    return settings.DATA_DIR, system


def test_the_sweeper_deletes_a_dead_workers_rows_and_spares_a_live_ones(db, folders):
    data, system = folders
    with downloads.open_workbook(io.BytesIO()) as book:
        downloads.add_sheets(book, PLACES)
        (live,) = (data / "scratch").iterdir()
        # A killed process leaves the same files, in a folder with a name of its own.
        dead = shutil.copytree(live, live.with_name("dead"))
        others = shutil.copytree(live, live.with_name("alive"))
        for folder in (live, dead):
            os.utime(folder, (0, 0))
        os.utime(others)
        recovery.sweep()
        assert (others.exists(), live.stat().st_mtime > 0) == (True, True)
        assert (live.exists(), dead.exists(), list(system.iterdir())) == (True, False, [])
    assert not live.exists()


def test_a_large_upload_is_in_no_file_with_a_name(rf, folders):
    text = "name\n" + "North\n" * 1_000_000
    request = rf.post("/", {"file": upload(text)})
    with request.FILES["file"] as file:
        assert (file.name, file.read()) == ("districts.csv", text.encode())
        assert [path for folder in folders for path in folder.iterdir()] == []


def test_a_translated_workbook_says_that_a_model_translated_it(visitor):
    path = visitor.run(REQUESTS["reinfection"])
    with translation.override("es"):
        line = translation.gettext(
            "Translated by an AI model, and not yet reviewed by a native speaker."
        )
        book = openpyxl.load_workbook(io.BytesIO(downloads.workbook(PLACES)))
    assert (book.sheetnames, list(book["Notas"].values)) == (["Places", "Notas"], [(line,)])
    assert [row[0] for row in speaking("es").workbook(path)["Notas"].values][-1] == line
    assert openpyxl.load_workbook(io.BytesIO(downloads.workbook(PLACES))).sheetnames == ["Places"]
