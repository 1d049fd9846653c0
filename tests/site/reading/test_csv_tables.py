import re

import pycountry
import pytest
from django.utils import translation
from hypothesis import given, settings
from hypothesis import strategies as st

from flexdx.reading.decoding import decode
from flexdx.reading.records import FileError
from tests.site.reading.samples import CLEAN, EXPECTED, read, values, zipped

HEAD, FIRST, SECOND = CLEAN.splitlines()
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_reads_unicode_without_a_notice(encoding, mark):
    table = read((mark + CLEAN).encode(encoding))
    assert [row.values for row in table.rows] == EXPECTED
    assert table.notices == []


def with_names(*names):
    return "name,incidence\n" + "".join(f"{name},5\n" for name in names)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_short_lists_of_provinces_read_right(encoding):
    western = re.compile("[ -~]*[à-ÿ’][ -~À-ÿ’]*")
    names = sorted(one.name for one in pycountry.subdivisions if western.fullmatch(one.name))
    assert len(names) > 500
    for name in names[::3]:
        text = with_names("Arlow", name)
        assert decode(text.encode(encoding)) == (text, encoding != "cp1252")


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_a_first_accent_may_come_late(encoding):
    text = with_names(*["Arlow"] * 100_000, "Thiès")
    assert decode(text.encode(encoding))[0] == text


def test_a_code_page_is_called_a_guess():
    table = read(with_names("Arlow", "Côte d’Or").encode("cp1252"))
    assert [row.values["name"] for row in table.rows] == ["Arlow", "Côte d’Or"]
    assert "were guessed. If “Côte”" in table.notices[0]


def test_russian_pages_read_the_cyrillic_code_page_too():
    with translation.override("ru"):
        for name, encoding in ("Москва", "cp1251"), ("Ségou", "cp1252"):
            assert decode(with_names(name).encode(encoding))[0] == with_names(name)


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN + "\x1a",
        f"```csv\n{CLEAN}```\n",
        f"{HEAD}\n,per 100 000,%,people,US$\n{FIRST}\n{SECOND}\n",
        SEMICOLONS,
        "sep=;\n" + SEMICOLONS,
        "sep=~\n" + CLEAN.replace(",", "~"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        'Districts, 2024; draft\n# name, as in the census\n"Two\nlines"\n\n' + CLEAN,
        "# " + CLEAN + "# the end\n",
        f",{HEAD},\n,,,,,,\n,{FIRST},\n\n,{SECOND},\n",
        f"{HEAD}\n{FIRST},\n{SECOND},\n",
        f"{HEAD}\n{FIRST}\n\ufeff{HEAD.upper()}\n{SECOND}\n",
        f'{HEAD},notes\n{FIRST},"one,\ntwo"\n{SECOND},\n',
        f'{HEAD}\nSégou,="250",3.7%,"1,250,000",$15.50\nSão Brás,"1,200.5",12 %,"84,000","1,500"',
        CLEAN.replace("é", "e\u0301"),
        CLEAN.replace(HEAD, " DISTRICT ,tb-Incidence*,MDR %,Population:,xpert_usd"),
        CLEAN.replace(
            HEAD,
            'Name,"Incidence (per 100,000 a year)",MDR (%),Population (people),Xpert test (US$)',
        ),
    ],
)
def test_reads_the_same_as_a_clean_file(text):
    assert values(text) == EXPECTED


def test_reports_headers_as_written_and_rows_as_shown():
    table = read('sep=,\nTitle\nDistrict,Notes,TB incidence\nA,"x\ny",1\n\nB,,2\n')
    assert table.headers == {"name": "District", "incidence": "TB incidence"}
    assert [row.number for row in table.rows] == [3, 5]


@pytest.mark.parametrize(
    "header",
    [
        *["Population (thousands)", "Population ('000)", "Population (per 100k)", "MDR (low)"],
        *["MDR (share)", "Coverage (%)", "Xpert (k$)", "Xpert (US$ 000)", "Xpert (%)", "MDR (±)"],
    ],
)
def test_does_not_use_a_column_of_another_meaning(header):
    table = read(f"name,incidence,{header}\nA,1,2\n")
    assert table.rows[0].values == {"name": "A", "incidence": 1}
    assert header in table.notices[0]


@pytest.mark.parametrize("unit", ["cases", "%", "per 1000", "people", "‰", "per 100k a month"])
def test_names_a_required_column_of_another_meaning(unit):
    with pytest.raises(FileError, match=r"lacks these columns: incidence\. The column “Incidence"):
        read(f"name,Incidence ({unit})\nA,1\n")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("name,incidence\nA,1.234\n", 1.234),
        ('name,incidence\nA,"1,234"\n', 1234),
        ('name,incidence,mdr\nA,1.234,"3,7"\n', 1234),
        ("name;incidence\nA;1,234\nB;2,5\n", 1.234),
        ("name;incidence;mdr\nA;1.234;3,7\n", 1234),
        ("name;incidence;mdr\nA;1.234;3,7\nB;2.5;1\n", 1.234),
        ("name;incidence;population\nA;1,234;1.000.000\n", 1.234),
    ],
)
def test_settles_a_mark_from_the_column_and_then_the_file(text, expected):
    assert values(text)[0]["incidence"] == expected


@pytest.mark.parametrize(
    "text",
    [
        "name;incidence\nA;1,234\n",
        "name\tincidence\tversion\nA\t1.234\t2.5\n",
        "name;incidence\nA;1,234\nB;2,5\nC;2.5\n",
    ],
)
def test_asks_when_the_file_does_not_settle_a_mark(text):
    row = read(text).rows[0]
    assert row.values == {"name": "A"}
    assert "two ways" in row.problems["incidence"]


@pytest.mark.parametrize("marker", ["", "NA", "n/a", "N.A.", "-", "—", "..", "NULL"])
def test_markers_are_blank_only_in_number_columns(marker):
    assert values(f"name,incidence\nNA,{marker}\n") == [{"name": "NA"}]


def test_a_bad_cell_spoils_only_its_row():
    first, second = read("name,incidence,xpert\nA,#DIV/0!,2q\nB,5,6\n").rows
    assert "#DIV/0!" in first.problems["incidence"]
    assert "2q" in first.problems["xpert"]
    assert (second.values, second.problems) == ({"name": "B", "incidence": 5, "xpert": 6}, {})


@pytest.mark.parametrize(
    "text",
    [
        "name,incidence,mdr\nA,250,3,7\nB,5,6\n",
        "name,incidence,mdr,xpert\nA,250,3,7,\nB,5,6,\n",
        "name,incidence,mdr,xpert\nA,1,200,3.7,\nB,5,6,\n",
        f"name,incidence,mdr{',x' * 40}\nA,250,3,7{',x' * 40}\nB,5,6{',x' * 40}\n",
        "name,incidence,mdr,,\nA,250,3,7,\nB,5,6,,\n",
        "name,incidence,mdr,notes\nA,250,3,7,checked\nB,5,6,\n",
    ],
)
def test_a_shifted_row_gives_no_numbers(text):
    shifted, good = read(text).rows
    assert shifted.values == {"name": "A"}
    assert "wrong columns" in shifted.problems["incidence"]
    assert good.values == {"name": "B", "incidence": 5, "mdr_percent": 6}


def test_a_blank_last_column_does_not_hide_a_shift_in_every_row():
    rows = read("name,incidence,mdr,xpert\nA,250,3,7,\nB,5,6,1,\n").rows
    assert [row.values for row in rows] == [{"name": "A"}, {"name": "B"}]


@pytest.mark.parametrize("label", ["Total", "GRAND TOTAL", "Sous-total Nord", "Average:"])
def test_a_row_of_totals_is_not_counted_as_a_place(label):
    place, total = read(f"name,incidence\nTotalán,5\n{label},5\n").rows
    assert place.values == {"name": "Totalán", "incidence": 5}
    assert total.values == {"name": label}
    assert "sum up" in total.problems["incidence"]


def test_a_short_row_is_read_with_a_notice():
    table = read("name,incidence,mdr\nA,250\n")
    assert table.rows[0].values == {"name": "A", "incidence": 250}
    assert "fewer cells" in table.notices[0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf \r\n", "empty"),
        (HEAD, "no rows"),
        (FIRST, "No header"),
        ("name,mdr\nA,1\n", "lacks these columns: incidence"),
        ("name,incidence,TB incidence\nA,1,2\n", "Two columns"),
        ("name,incidence,mdr\nA,1,2\nname,mdr,incidence\nB,2,1\n", "Row 3 is a second header"),
        (f'{HEAD}\n{FIRST}\n"{FIRST}\n{SECOND}\n', "Row 3 has a quotation mark"),
        (f'{HEAD},notes\n{FIRST},"\n{SECOND},"\n', "Row 2 has a quotation mark"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), "damaged"),
        (zipped({"mimetype": "application/vnd.oasis.opendocument.text"}), "not a workbook"),
        (zipped({"places.csv": CLEAN}), "zip file"),
        (f"{HEAD}\n,per 1000,,,\n{FIRST}\n", "“incidence per 1000” was not used"),
        (CLEAN.replace("250", "2\x0050"), "Line 2 holds a zero byte"),
        (b"%PDF-1.7", "PDF"),
        (b"<!DOCTYPE html><p>Sorry", "web page"),
        (CLEAN.encode("utf-16")[:-1], "damaged"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_names_a_fault_of_the_whole_file(content, cause):
    with pytest.raises(FileError, match=cause):
        read(content)


def test_limits():
    assert len(read(CLEAN + "\n" * 500, max_rows=2).rows) == 2
    with pytest.raises(FileError, match="more than 1 rows"):
        read(CLEAN, max_rows=1)
    with pytest.raises(FileError, match="larger than 10 MB"):
        read(bytes(10_000_001))
    with pytest.raises(FileError, match="more than 1,000 columns"):
        read("x," * 1001 + CLEAN)
    with pytest.raises(FileError, match="too long"):
        read(CLEAN + "," * 200_000)


@settings(deadline=None, derandomize=True, max_examples=200)
@given(st.integers(0, len(CLEAN)), st.binary(max_size=8))
def test_stray_bytes_give_a_table_or_a_message(position, stray):
    content = CLEAN.encode()
    try:
        outcome = read(content[:position] + stray + content[position:]).headers
    except FileError as error:
        outcome = str(error)
    assert outcome
