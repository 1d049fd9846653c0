import csv
import io
import tempfile

import numpy as np
import openpyxl
import pytest
from django.utils import translation
from openpyxl.utils.escape import unescape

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


ODD_TEXTS = ["=1+1", "<r>a & b</r>", "100%s", " Ségou ", "a\x07b", "a;=2+2;b"]


@pytest.mark.parametrize("times", [1, 100])
def test_a_long_sheet_reads_as_a_short_one_does_and_leaves_no_file(folders, times):
    texts = ODD_TEXTS + ["a_x000D_b"] * (times > 1)  # openpyxl decodes it in a short sheet
    rows = [[text, None, 2027, 12_345.678, -1e-7, np.float64(3.25)] for text in texts] * times
    table = Table("Long", list("abcdef"), rows)
    content = downloads.workbook(PLACES | {"Long": [table], "Last": PLACES["Places"]})
    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True)
    header, *read = book["Long"].values
    assert (header, book["Long"].max_row) == (tuple("abcdef"), len(rows) + 1)
    assert [[unescape(text).strip(), *rest] for text, *rest in read] == [
        [text.strip(), *rest] for text, *rest in rows
    ]
    *_others, last = book["Long"].rows
    assert [cell.number_format for cell in last[2:]] == ["General", "#,##0", "General", "#,##0.00"]
    assert list(book["Last"].values) == [("name",), ("North",)]
    assert [path for folder in folders for path in folder.iterdir()] == []


@pytest.mark.parametrize("delimiter", ",;\t")
def test_a_name_in_a_csv_is_no_formula_whatever_the_delimiter(delimiter):
    name = "a;=2+2;b,=1\t=3"
    (cells,) = csv.reader([downloads.csv_text([[name, 1.5]])], delimiter=delimiter)
    assert cells in ([name, "1.5"], [f"{name},1.5"])
    (cells,) = csv.reader([downloads.csv_text([["key", name, -1.5]])], delimiter=delimiter)
    assert [cell for cell in cells if cell.startswith("=")] == []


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
