import pytest

from flexdx.reading import xlsx_files
from flexdx.reading.records import FileError
from tests.site.reading.samples import saved, with_sheet_edit, workbook, workbook_sample
from tests.site.uploads.tables import NATIONAL, read

MAIN = [
    ["District", "Population", "Cases"],
    *(["Arlow", 412300, 905], ["Brenik", 268150, 447], ["Corvane", 731900, 2010]),
    *(["Dulmore", 154720, 233], ["Eskeld", 520480, 1122]),
]
CLINICS = [["Region", "Clinics"], ["North", 14], ["South", 17], ["Total", 31]]


def beside(left, right, drop=0):
    right = [[]] * drop + right
    height, width = max(len(left), len(right)), len(left[0]) + 1
    left, right = (rows + [[]] * (height - len(rows)) for rows in (left, right))
    return [[*a, *[None] * (width - len(a)), *b] for a, b in zip(left, right, strict=True)]


def places(rows):
    reading = read(saved(workbook(rows)), **NATIONAL)
    return [row.values for row in reading.rows.places], reading.grid.notices


def with_sheet(rows, title="Other"):
    book = workbook(MAIN)
    sheet = book.create_sheet(title, 0)
    for row in rows:
        sheet.append(row)
    return saved(book)


@pytest.mark.parametrize(
    "rows",
    [
        beside(MAIN, CLINICS),
        beside(MAIN, CLINICS, drop=2),
        beside(MAIN, CLINICS, drop=4),
        beside(CLINICS, MAIN),
        beside(CLINICS, MAIN, drop=1),
        beside(MAIN, [["Region", "Cases"], ["North", 3362], ["South", 1355]]),
        beside(MAIN, [["Year", "Cases"], [2022, 4500], [2023, 4717]]),
        beside(MAIN, [["Province"], ["North"], ["South"]]),
        beside(MAIN, [MAIN[0], MAIN[3], MAIN[5]]),
        beside(MAIN, [*CLINICS[:3], ["East", 1], ["West", 2], ["Total", 34]]),
        beside(MAIN, [["Name", "MDR (%)"], *([row[0], 5] for row in MAIN[:0:-1])]),
    ],
)
def test_a_table_beside_the_main_one_is_left_out_and_named(rows):
    found, notices = places(rows)
    assert found == places(MAIN)[0]
    assert "another table" in notices[0]


@pytest.mark.parametrize(
    "right",
    [
        [["MDR (%)"], [5], [None], [5]],
        [["Place", "MDR (%)"], *([row[0], 5] for row in MAIN[1:])],
        [["Province", "MDR (%)"], ["North", 5], ["North"], ["North"], ["South"], ["South"]],
        [["Remark", "MDR (%)"], ["checked", 5], [None, 4], [None, 3]],
    ],
)
def test_an_empty_column_within_a_table_is_only_a_spacer(right):
    found, notices = places(beside(MAIN, right))
    assert (len(found), found[0]["mdr_percent"], notices) == (5, 5, [])


def test_a_table_that_goes_on_beside_itself_is_not_half_read():
    with pytest.raises(FileError, match="under one header"):
        places(beside(MAIN[:4], [MAIN[0], *MAIN[4:]]))


def test_a_side_table_makes_no_totals():
    reading = read(workbook_sample("side-table.xlsx"), **NATIONAL)
    assert (reading.total("population"), reading.total("cases")) == (3_419_150, 7340)


def test_a_sheet_with_a_fault_is_named_and_gives_way():
    reading = read(workbook_sample("other-sheet.xlsx"), **NATIONAL)
    assert (reading.grid.sheet.name, len(reading.rows.places)) == ("Districts", 8)
    assert reading.grid.sheet_names == ["Districts", "Assumptions"]
    assert "“Assumptions” could not be read. Row 5 is a second header" in reading.refusal()[0]
    with pytest.raises(FileError, match="“Assumptions” could not be read"):
        read(workbook_sample("other-sheet.xlsx"), sheet="Assumptions")


def test_a_sheet_of_notes_does_not_hide_the_tables_fault():
    book = workbook([*MAIN, ["x"] * 1001])
    book.create_sheet("Notes").append(["Made up", "for a test"])
    book["Notes"].append(["by", "nobody"])
    with pytest.raises(FileError, match=r"“Sheet” could not be read. Row 7 has more than"):
        read(saved(book))


def test_a_sheet_that_is_too_large_matters_only_if_it_is_wanted(monkeypatch):
    monkeypatch.setattr(xlsx_files, "_MOST_ELEMENTS_IN_A_SHEET", 2000)
    content = with_sheet([["Item", "Figure"], *[["x", 1]] * 1000])
    reading = read(content, **NATIONAL)
    assert (reading.total("cases"), reading.grid.notices) == (4717, [])
    with pytest.raises(FileError, match=r"“Other” could not be read. .* too many cells"):
        read(content, sheet="Other")


def test_a_sheet_may_unpack_past_the_limit_on_files_but_not_its_own(monkeypatch):
    def padded(filler):
        return with_sheet_edit(saved(workbook(MAIN)), b"</sheetData>", filler + b"</sheetData>")

    ordinary = b"".join(b'<row x="%900d"/>' % (n * 7919**5) for n in range(12_000))
    assert read(padded(ordinary), **NATIONAL).total("cases") == 4717
    monkeypatch.setattr(xlsx_files, "MAX_UNPACKED_BYTES", 10_000_000)
    with pytest.raises(FileError, match="larger than 10 MB when unpacked"):
        read(padded(ordinary))
