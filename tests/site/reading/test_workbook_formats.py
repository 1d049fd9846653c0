"""The same sheets as XLSX, XLS and ODS. LibreOffice saved `cells` in each of the three."""

import re

import pytest
import xlrd

from flexdx.reading import workbook_files
from flexdx.reading.records import FileError
from flexdx.reading.workbook_cells import read_format
from tests.site.reading.samples import read, values, with_sheet_edit, workbook_sample, zipped
from tests.site.uploads import tables as places

FORMATS = ["xlsx", "xls", "ods"]


def figures(content, **options):
    rows = places.read(content, **places.NATIONAL, **options).rows.places
    return [(row.values.get("population"), row.values.get("cases")) for row in rows]


def ods(*tables):
    names = enumerate(tables, 1)
    body = "".join(f'<table:table table:name="S{n}">{rows}</table:table>' for n, rows in names)
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    namespaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    content = (
        f'<office:document-content {namespaces} xmlns:other="urn:other"><office:body>'
        f"<office:spreadsheet>{body}</office:spreadsheet></office:body></office:document-content>"
    )
    return zipped({"mimetype": kind, "content.xml": content})


def row(*cells, times=1):
    return (
        f'<table:table-row table:number-rows-repeated="{times}">{"".join(cells)}</table:table-row>'
    )


def cell(text="", attributes=""):
    paragraph = f"<text:p>{text}</text:p>" if text else ""
    return f"<table:table-cell {attributes}>{paragraph}</table:table-cell>"


HEAD, PLACE = row(cell("name"), cell("incidence")), (cell("A"), cell("5"))


@pytest.mark.parametrize("suffix", FORMATS)
def test_every_format_keeps_what_its_cells_mean(suffix):
    table = read(workbook_sample(f"cells.{suffix}"))
    assert [one.number for one in table.rows] == [*range(4, 12)]
    plain, formulas, errors, merged, covered, same, again, _hidden = table.rows
    assert [*plain.values.values()] == ["São Brás", 250, 3.7, 850_000, 15.5, 0.25]
    assert [*formulas.values.values()] == ["007", 250, 3.7, 84_000, 0]
    assert plain.problems == formulas.problems == merged.problems == {}
    causes = ["#DIV/0!", "date or time (2024-07-03)", "not a number", "#N/A"]
    for cause, problem in zip(causes, errors.problems.values(), strict=True):
        assert cause in problem
    assert "merged" in covered.problems["xpert"]
    assert [*same.values.values()] == [*again.values.values()] == ["Same", 9, 9, 9]
    assert table.notices == ["Hidden rows were read too: 11."]


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_format_and_a_header_do_not_both_scale_a_number(suffix):
    reading = places.read(workbook_sample(f"cells.{suffix}"), sheet="Units", **places.NATIONAL)
    assert reading.grid.sheet_names == ["Old", "Districts & <towns>", "Units"]
    shown_in_lakhs, typed_in_lakhs, shown_in_thousands = reading.rows.places
    assert shown_in_lakhs.values["population"] == 850_000
    assert typed_in_lakhs.values["population"] == 320_000
    assert "another unit" in shown_in_thousands.problems["population"]


@pytest.mark.parametrize(
    ("code", "power"),
    [
        *[("#,##0", 0), ("#,##0.00", 0), ('0" a,"', 0), (r"##\,##\,##0", 0), ("#,###,##0", 0)],
        *[("#,##0,", 3), ('#,##0.0,"k"', 3), ("#,##0,.0", 3), ('0.0,," M";-0.0,,', 6)],
    ],
)
def test_commas_after_the_digits_scale_a_format(code, power):
    assert read_format(code).shown_power == power


@pytest.mark.parametrize(
    "name", ["scaled-format", "inline-and-value", "strict", "capital-part-name", "backslashes"]
)
def test_workbooks_of_other_programs_read_as_excel_shows_them(name):
    assert figures(workbook_sample(f"{name}.xlsx")) == [
        (850_000, 1540),
        (320_000, 1105),
        (510_000, 700),
    ]


@pytest.mark.parametrize("result", [b"<v>0.0</v>", b"<v>0</v>", b"<v>0.00</v>", b"<v/>", b""])
def test_a_placeholder_is_not_a_formulas_result(result):
    content = with_sheet_edit(workbook_sample("uncalculated.xlsx"), b"<v>0.0</v>", result)
    assert "no stored result" in places.read(content).rows.places[1].problems["cases"]


def test_an_xls_that_was_never_calculated_has_no_results():
    # A formula's record, in row 5 or 6, has its result after ten bytes and then its flags.
    formula = re.compile(rb"(\x06\0[\x18-\x2f]\0[\x04\x05]\0.\0..).{8}\0\0", re.DOTALL)
    content = formula.sub(lambda found: found[1] + bytes(8) + b"\2\0", workbook_sample("cells.xls"))
    assert "no stored result" in read(content).rows[1].problems["incidence"]


@pytest.mark.parametrize("stored", ["", 'office:value-type="float" office:value="0"'])
def test_an_ods_formula_without_a_result_is_named(stored):
    content = ods(HEAD + row(cell("A"), cell("", f'table:formula="of:=1+1" {stored}')))
    assert "no stored result" in read(content).rows[0].problems["incidence"]


def test_ods_repeats_are_counted_but_never_unbounded():
    endless = 'table:number-columns-repeated="999999999"'
    content = ods(HEAD + row(cell("", endless), times=10**6) + row(*PLACE, times=2))
    assert [one.number for one in read(content).rows] == [1_000_002, 1_000_003]
    with pytest.raises(FileError, match="more than 10 rows"):
        read(ods(HEAD + row(*PLACE, times=10**9)), max_rows=10)
    with pytest.raises(FileError, match="more than 1,000 columns"):
        read(ods(HEAD + row(cell("A", endless))))
    with pytest.raises(FileError, match="too many cells"):
        read(ods(HEAD + row(cell("A", 'table:number-columns-spanned="2"'), times=10**9)))


def test_an_xls_with_too_many_cells_is_refused_before_it_is_loaded(monkeypatch):
    content = workbook_sample("cells.xls")
    sheets = xlrd.open_workbook(file_contents=content).sheets()
    filled = sum(bool(one.ctype) for sheet in sheets for cells in sheet for one in cells)
    monkeypatch.delattr(xlrd, "open_workbook")
    monkeypatch.setattr(workbook_files, "MAX_CELLS", filled - 1)
    with pytest.raises(FileError, match=r"more than \d+ filled cells"):
        read(content)


def test_a_damaged_sheet_does_not_block_another():
    content = ods(HEAD + row(*PLACE, times="many"), HEAD + row(*PLACE))
    assert values(content) == [{"name": "A", "incidence": 5}]
    assert read(content).notices[0].startswith("The sheet “S1” could not be read.")


def test_an_ods_cell_gives_its_own_text_without_its_comment():
    name = cell('Port<text:s text:c="999999999"/><text:span>Amber</text:span>', 'other:mark="1"')
    comment = "<office:annotation><text:p>Checked</text:p></office:annotation>"
    content = ods(HEAD + row(name.replace("<text:p>", f"{comment}<text:p>"), cell("5")))
    assert values(content) == [{"name": "Port Amber", "incidence": 5}]


def test_an_encrypted_xlsx_says_that_it_has_a_password():
    # It is kept in the same container as an XLS, as a stream of another name.
    content = workbook_sample("cells.xls")
    at = content.index("Workbook".encode("utf-16-le"))
    entry = "EncryptedPackage".encode("utf-16-le").ljust(64, b"\0") + bytes([34, 0])
    with pytest.raises(FileError, match="password"):
        read(content[:at] + entry + content[at + 66 :])


def test_an_ods_with_a_password_says_so():
    parts = {"content.xml": bytes(99), "META-INF/manifest.xml": "<manifest:encryption-data/>"}
    with pytest.raises(FileError, match="password"):
        read(zipped(parts))


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_cut_off_workbook_is_called_damaged(suffix):
    with pytest.raises(FileError, match="damaged"):
        read(workbook_sample(f"cells.{suffix}")[:3000])
