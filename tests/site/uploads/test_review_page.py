import os
import random

import pytest

from flexdx.runs.models import Run
from flexdx.web.uploads import forget_old_uploads
from tests.examples import DISTRICTS
from tests.site.places.sending import review, send
from tests.site.reading.samples import saved, workbook, workbook_sample
from tests.site.uploads.tables import sample
from tests.site.visitor import upload

NATIONAL = {
    "treatment_coverage_percent": "80",
    "setting.mdr_percent": "3",
    "setting.hiv_among_tb_percent": "10",
}


def used(visitor, page, name):
    return [place["setting"][name] for place in visitor.result(page)["request"]["places"]]


def test_a_clean_file_is_shown_back_and_needs_one_press(visitor):
    page = review(visitor, DISTRICTS)
    assert not Run.objects.exists()
    assert (page.fields["column.0"], page.fields["column.5"]) == ("name", "xpert")
    for words in (
        "Ségou; São Brás; Quiet Valley",
        "3.7%; 1.9%; 0.4%",
        "2,370,000",
        "No row was left",
    ):
        assert words in page.text
    assert used(visitor, visitor.send(page), "incidence") == [250, 480.5, 21]
    assert Run.objects.get().name == "districts"


def test_a_country_is_enough_and_its_totals_are_shown_beside_the_files(visitor, who):
    page = review(visitor, sample("cases-and-population.csv"), start="today", country="Atlantis")
    assert "Cases notified 2,645 33.1% of the country's 8,000" in page.text
    assert "missed patients" in page.text
    first = visitor.result(visitor.send(page))["request"]["places"][0]
    assert first["programme"]["notifications"] == pytest.approx(1540 / 8.5)


def test_what_is_missing_is_given_on_the_same_page(visitor):
    page = review(visitor, sample("unknown-headers.csv"))
    assert "Penduduk" in page.text
    page = visitor.send(page)
    assert page.errors.keys() >= {"columns", *NATIONAL}
    page = visitor.send(page, {"column.1": "population", "column.2": "cases", **NATIONAL})
    assert "1,170,000" in page.text
    assert used(visitor, visitor.send(page), "incidence")[0] == pytest.approx(226.47, abs=0.005)


@pytest.mark.parametrize(
    ("name", "doubt", "answer", "key", "values"),
    [
        (
            "unclear-hiv.csv",
            "doubt.4",
            "4:hiv_among_tb_percent",
            "hiv_among_tb_percent",
            [13, 22, 6],
        ),
        ("fractions.csv", "doubt.2", "2:mdr_fraction", "mdr_percent", [3.7, 1.9, 2.2]),
        ("fractions.csv", "doubt.2", "2:mdr_percent", "mdr_percent", [0.037, 0.019, 0.022]),
        ("machines-under-xpert.csv", "doubt.5", "5:unused", "incidence", [250, 480, 90]),
    ],
)
def test_a_check_must_be_answered(visitor, name, doubt, answer, key, values):
    page = send(visitor, sample(name))
    assert not Run.objects.exists()
    assert f'name="{doubt}" value="{answer}"' in page.html
    page = visitor.send(page, {doubt: answer})
    assert used(visitor, page, key) == values
    assert all(place["costs"] is None for place in visitor.result(page)["request"]["places"])


def test_an_answer_is_remembered_while_something_else_is_mended(visitor):
    page = visitor.send(
        review(visitor, sample("fractions.csv")), {"doubt.2": "2:mdr_percent", "years": "x"}
    )
    assert list(page.errors) == ["years"]
    assert used(visitor, visitor.send(page, {"years": "3"}), "mdr_percent")[0] == 0.037


def test_two_columns_chosen_for_one_thing_are_asked_about(visitor):
    page = review(visitor, "name,population,a,b\nA,100000,160,16", **NATIONAL)
    page = visitor.send(page, {"column.2": "cases", "column.3": "cases"})
    assert "Which should be used?" in page.text
    assert used(visitor, visitor.send(page, {"doubt.2": "2:cases 3:unused"}), "incidence") == [200]


def test_rows_left_out_are_listed_and_a_total_can_be_kept(visitor):
    page = review(visitor, sample("subtotals.csv") + b"Bad,x,1,1,1000\nSource: a register\n")
    for words in ("Veloria It is the sum of rows 2, 3, 5, 6", "“x” is not a number", "A note"):
        assert words in page.text
    assert used(visitor, visitor.send(page, {"keep.8": "on"}), "name")[-1] == "Veloria"


@pytest.mark.parametrize(
    ("name", "year", "incidence"),
    [("years-as-rows.csv", "2022", 260), ("two-rows-years.xlsx", "2015", 410)],
)
def test_another_year_can_be_chosen(visitor, name, year, incidence):
    page = review(visitor, sample(name))
    assert page.fields["year"] == "2023"
    assert used(visitor, visitor.send(page, {"year": year}), "incidence")[0] == incidence


def test_another_sheet_can_be_chosen(visitor):
    book = workbook([["name", "incidence", "mdr_percent", "hiv_percent"], ["A", 250, 3, 2]])
    book.copy_worksheet(book.active)["B2"] = 90
    page = review(visitor, saved(book))
    assert page.fields["sheet"] == "Sheet"
    assert used(visitor, visitor.send(page), "incidence") == [250]
    page = visitor.send(page, {"sheet": "Sheet Copy"})
    assert used(visitor, visitor.send(page), "incidence") == [90]


def test_a_change_that_loses_rows_is_shown_before_it_runs(visitor):
    table = "name,incidence,mdr_percent,hiv_percent,x\nA,250,3,2,5\nB,90,3,2,high"
    page = visitor.send(review(visitor, table), {"column.4": "inh_percent"})
    assert "“high” is not a number" in page.text
    assert used(visitor, visitor.send(page), "inh_percent") == [5]


def test_another_file_starts_afresh(visitor):
    page = review(visitor, sample("years-as-rows.csv"))
    page = visitor.send(page, {"file": upload(DISTRICTS), "column.1": "cases"})
    assert page.fields["column.1"] == "incidence"
    assert not Run.objects.exists()


def test_the_language_settles_a_number_only_if_the_file_does_not(visitor):
    table = "name;incidence;mdr_percent;hiv_percent\nA;1,250;3;2\n"
    assert "“1,250” was read as 1250" in review(visitor, table).text
    assert used(visitor, send(visitor, table + "B;90;2,5;2"), "incidence")[0] == 1.25
    visitor.client.defaults["HTTP_ACCEPT_LANGUAGE"] = "fr"
    page = review(visitor, table)
    visitor.client.defaults["HTTP_ACCEPT_LANGUAGE"] = "en"
    page = visitor.send(page, {"action": "language"})
    assert "“1,250” was read as 1.25" in page.text
    assert "First values: 1,250" in visitor.send(page, {"decimal_mark": "."}).text


def test_a_large_file_waits_on_the_server_for_a_day(visitor, settings, tmp_path):
    settings.DATA_DIR, settings.MAX_REQUEST_BYTES = tmp_path, 40_000
    page = review(visitor, DISTRICTS + "# " + random.Random(1).randbytes(30_000).hex())
    assert len(page.fields["kept_file"]) < 100
    assert len(used(visitor, visitor.send(page), "name")) == 3
    (kept,) = (tmp_path / "uploads").iterdir()
    os.utime(kept, (0, 0))
    forget_old_uploads()
    assert "Choose it again" in visitor.send(page).errors["file"]


def test_a_comparison_lends_its_national_figures(visitor, who):
    visitor.run({"country": "ATL", "programme": {"molecular_percent": 33}})
    fields = visitor.open("/places/", **{"from": Run.objects.get().pk}).fields
    assert (fields["country"], fields["programme.molecular_percent"]) == ("Atlantis", "33")
    assert fields["setting.mdr_percent"] == fields["treatment_coverage_percent"] == ""


def test_a_sheet_with_a_fault_is_named_and_leaves_the_menu_of_sheets(visitor):
    page = review(visitor, workbook_sample("other-sheet.xlsx"))
    assert page.fields["sheet"] == "Districts"
    assert "The sheet “Assumptions” could not be read" in page.text
    page = visitor.send(page, {"sheet": "Assumptions"})
    assert "file" in page.errors
    assert page.fields["sheet"] == "Districts"
