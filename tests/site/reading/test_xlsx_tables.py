import datetime
import io
import struct

import pytest
import xlsxwriter

from flexdx.reading import workbook_files, xlsx_files
from flexdx.reading.records import FileError
from tests.site.reading.samples import (
    DATA,
    EXPECTED,
    HEADER,
    read,
    saved,
    values,
    with_sheet_edit,
    workbook,
    zipped,
)


def one_cell(key, value, number_format="General"):
    rows = [["name", "incidence", key], ["A", 1, value]]
    return read(saved(workbook(rows, C2=number_format))).rows[0]


def test_reads_numbers_stored_as_numbers_or_text():
    assert values(saved(workbook())) == EXPECTED
    as_text = [[str(cell).replace(".", ",") for cell in row] for row in DATA]
    assert values(saved(workbook([HEADER, *as_text]))) == EXPECTED


def test_finds_the_table_below_a_title_on_a_later_sheet():
    book = workbook([["Districts"], [], [None, *HEADER], *([None, *row] for row in DATA)])
    book.create_sheet("Notes", 0).append(["name", "what to write"])
    book.create_sheet("Empty template", 1).append(HEADER)
    table = read(saved(book))
    assert [row.values for row in table.rows] == EXPECTED
    assert [row.number for row in table.rows] == [4, 5]
    assert table.notices == []


def test_says_which_of_several_tables_was_read_and_skips_hidden_ones():
    book = workbook()
    for title, index, state in (("Old", 0, "hidden"), ("Other", 2, "visible")):
        sheet = book.create_sheet(title, index)
        sheet.sheet_state = state
        sheet.append(HEADER)
        sheet.append(["X", 1])
    book.active = 1
    table = read(saved(book))
    assert [row.values for row in table.rows] == EXPECTED
    assert "Only the sheet “Sheet”" in table.notices[0]


@pytest.mark.parametrize(
    ("key", "value", "number_format", "expected"),
    [
        ("mdr_percent", 0.037, "0.0%", 3.7),
        ("mdr_percent", 0.07, "0%;[Red]-0%", 7),
        ("coverage", 0.037, "0.0%", 0.037),
        ("mdr_percent", 3.7, '0.0"%"', 3.7),
        ("mdr_percent", 3.7, r"0.0\%", 3.7),
        ("mdr_percent", 3.7, "0.0_%", 3.7),
        ("xpert", 1.234, '[$€-40C] #,##0.00" each"', 1.234),
        ("population", 84000, "#,##0", 84000),
    ],
)
def test_reads_a_number_as_its_format_means_it(key, value, number_format, expected):
    assert one_cell(key, value, number_format).values[key] == expected


@pytest.mark.parametrize(
    ("key", "value", "number_format", "cause"),
    [
        ("xpert", "=1+1", "General", "formula"),
        ("xpert", "#N/A", "General", "#N/A"),
        ("mdr_percent", datetime.date(2024, 7, 3), "d-mmm", "date or time (2024-07-03)"),
        ("xpert", 1e20, "yyyy", "date"),
        ("xpert", True, "General", "not a number"),
        ("xpert", 0.15, "0%", "percentage"),
        ("coverage", 0.5, '0.0"%"', "percent sign"),
        ("population", 84.5, "0", "whole number"),
    ],
)
def test_names_a_cell_that_is_not_a_usable_number(key, value, number_format, cause):
    row = one_cell(key, value, number_format)
    assert key not in row.values
    assert cause in row.problems[key]


def test_reads_a_formulas_result_but_not_a_placeholder_zero():
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet()
        sheet.write_row("A1", ["name", "incidence", "xpert"])
        sheet.write("A2", "A")
        sheet.write_formula("B2", "=2*125", None, 250)
        sheet.write_formula("C2", "=3*5")
    row = read(content.getvalue()).rows[0]
    assert row.values == {"name": "A", "incidence": 250}
    assert "formula" in row.problems["xpert"]


def test_numeric_names_read_as_shown():
    book = workbook([["name", "incidence"], [101.0, 1], [7, 1]], A3="000")
    assert [row["name"] for row in values(saved(book))] == ["101", "007"]


def test_a_merged_cell_does_not_pass_for_blank():
    book = workbook()
    book.active.merge_cells("E2:E3")
    first, second = read(saved(book)).rows
    assert (first.values, first.problems) == (EXPECTED[0], {})
    assert "merged" in second.problems["xpert"]


def test_notices_hidden_rows_and_mixed_percent_formats():
    book = workbook([["name", "incidence", "mdr"], ["A", 1, 0.037], ["B", 1, 0.05]], C2="0%")
    book.active.row_dimensions[3].hidden = True
    hidden, mixed = read(saved(book)).notices
    assert hidden == "Hidden rows were read too: 3."
    assert "0.05 was read as 0.05%" in mixed


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (b'ref="A1:E3"', b'ref="A1"'),
        (b'ref="A1:E3"', b'ref="A1:XFD1048576"'),
        (b"</sheetData>", b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'),
        (b"</sheetData>", b'<row><c s="0"/></row>' * 20_000 + b"</sheetData>"),
        (b"</sheetData>", b'<row ht="9"/>' * 140_000 + b"<row></row></sheetData>"),
    ],
    ids=["too small", "too large", "far-off cell", "empty rows", "rows without cells"],
)
def test_the_size_of_the_sheet_does_not_matter(old, new):
    assert values(with_sheet_edit(saved(workbook()), old, new)) == EXPECTED


def test_refuses_a_large_unpacked_size_whatever_the_zip_claims(monkeypatch):
    monkeypatch.setattr(xlsx_files, "MAX_UNPACKED_BYTES", 100_000)
    honest = zipped({"xl/workbook.xml": b" " * 200_000})
    with pytest.raises(FileError, match="when unpacked"):
        read(honest)
    with pytest.raises(FileError, match="damaged"):
        read(honest.replace(struct.pack("<I", 200_000), struct.pack("<I", 10)))


@pytest.mark.parametrize(
    "rows", [b'<row r="99999999999"/>', b'<row><c r="XFD9"/></row>' * 99], ids=["tall", "wide"]
)
def test_refuses_endless_gaps(rows, monkeypatch):
    monkeypatch.setattr(workbook_files, "_MOST_CELLS", 100_000)
    with pytest.raises(FileError, match="too many cells"):
        read(with_sheet_edit(saved(workbook()), b"</sheetData>", rows + b"</sheetData>"))


@pytest.mark.parametrize("cell", [b"<c/>", b'<c s="0"/>', b"<c><v>1</v></c>"])
def test_refuses_a_row_with_more_cells_than_a_sheet_has_columns(cell):
    row = b"<row>%s</row></sheetData>" % (cell * 600_000)
    with pytest.raises(FileError, match="too many cells"):
        read(with_sheet_edit(saved(workbook()), b"</sheetData>", row))


def test_a_sheet_may_have_as_many_cells_as_the_limit(monkeypatch):
    monkeypatch.setattr(workbook_files, "MAX_CELLS", 15)
    assert values(saved(workbook(F9="0.0"))) == EXPECTED
    with pytest.raises(FileError, match="more than 15 filled cells"):
        read(saved(workbook([HEADER, *DATA, ["Third"]])))


@pytest.mark.parametrize(("result", "problems"), [(b"<v></v>", []), (b"", ["xpert"])])
def test_a_formulas_empty_text_is_a_result(result, problems):
    formula = b'<c r="C2" t="str"><f>""</f>%s</c></row></sheetData>' % result
    content = saved(workbook([["name", "incidence", "xpert"], ["A", 1]]))
    row = read(with_sheet_edit(content, b"</row></sheetData>", formula)).rows[0]
    assert (row.values, [*row.problems]) == ({"name": "A", "incidence": 1}, problems)


def test_refuses_too_many_rows():
    with pytest.raises(FileError, match="more than 3 rows"):
        read(saved(workbook([HEADER, *DATA, *DATA])), max_rows=3)


def test_refuses_a_damaged_workbook():
    content = saved(workbook())
    for damaged in (
        content[:-100],
        with_sheet_edit(content, b"</sheetData>", b""),
        with_sheet_edit(content, b"<worksheet", b'<!DOCTYPE a [<!ENTITY b "c">]><worksheet'),
    ):
        with pytest.raises(FileError, match="damaged"):
            read(damaged)
