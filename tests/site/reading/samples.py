"""A made-up district table, and ways to save it."""

import io
import zipfile
from pathlib import Path

import openpyxl

from flexdx.reading.records import Column
from flexdx.tables.known_columns import read_table

COLUMNS = [
    Column("name", ("District",), required=True, is_text=True),
    Column("incidence", ("TB incidence",), required=True, bounds=(0.1, 3000)),
    Column("mdr_percent", ("MDR",), bounds=(0, 100), unit="percent"),
    Column("population", bounds=(1, 1e10), whole=True),
    Column("xpert", ("Xpert test",), bounds=(0, 1e9), unit="money"),
    Column("coverage", bounds=(0, 1), unit="share"),
]
HEADER = ["name", "incidence", "mdr_percent", "population", "xpert"]
DATA = [["Ségou", 250, 3.7, 1250000, 15.5], ["São Brás", 1200.5, 12, 84000, 1500]]
EXPECTED = [dict(zip(HEADER, row, strict=True)) for row in DATA]
CLEAN = "".join(",".join(map(str, row)) + "\n" for row in [HEADER, *DATA])


def read(content, **options):
    return read_table(content.encode() if isinstance(content, str) else content, COLUMNS, **options)


def values(content):
    table = read(content)
    assert [row.problems for row in table.rows if row.problems] == []
    return [row.values for row in table.rows]


def workbook(rows=(HEADER, *DATA), **formats):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cell, number_format in formats.items():
        book.active[cell].number_format = number_format
    return book


def workbook_sample(name):
    return (Path(__file__).parent / "workbooks" / name).read_bytes()


def saved(book):
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def zipped(parts):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return content.getvalue()


def with_sheet_edit(content, old, new):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    assert old in parts[sheet]
    return zipped(parts | {sheet: parts[sheet].replace(old, new)})
