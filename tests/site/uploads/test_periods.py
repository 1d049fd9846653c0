import pytest

from flexdx.reading.records import FileError
from flexdx.uploads.periods import split_period
from models_engine.errors import InputError
from tests.site.places.sending import review
from tests.site.uploads.tables import NATIONAL, read, sample
from tests.site.uploads.test_review_page import NATIONAL as TYPED
from tests.site.visitor import upload


def cases(table, **options):
    reading = read(table, **NATIONAL, **options)
    assert (reading.refusal(), reading.built.problems) == ([], [])
    return reading.total("cases")


def offers(table, **options):
    (check,) = read(table, **NATIONAL, **options).checks
    return [dict(answer.layout) or answer.column.header for answer in check.answers]


def two_places(header, *cells, title=""):
    return f"{title}\nDistrict;Population;{header}\nA;400000;{cells[0]}\nB;300000;{cells[-1]}\n"


def rows_of(header, *periods):
    lines = [f"{name};400000;{period};{250}" for period in periods for name in "AB"]
    return "\n".join([f"District;Population;{header};Cases", *lines])


@pytest.mark.parametrize(
    ("months", "texts"),
    [
        (1, "202403|2024-03|03/2024|Jan-24|março de 2024"),
        (3, "2024Q3|1Q2024|T1 2024|1er trimestre|1-й квартал 2024|Oct to Dec 2023"),
        (6, "2024S1|H1 2024|first half of 2024|1º semestre|I полугодие|de enero a junio|SE 1 a 26"),
        (6, "01/01/2024 - 30/06/2024|October 2023 - March 2024|first six months|to 30 June 2024"),
        (9, "Q1-Q3 2024|за 9 месяцев 2024 г.|jan-set 2024|janvier à septembre|за 3 квартала"),
        (12, "2023|2022/23|2011-12|FY23|2022July|Q3 2023 - Q2 2024|Year ending June 2024"),
        (12, "2023-12-31|1 July 2022 to 30 June 2023|12 months to June 2024|Table S1. TB in 2023"),
        (60, "2019-2023|2019-23|2019 a 2023"),
        (None, "Tested out of all|Casos sem HIV|Population 0-14|adm 2|Cases per 100 000"),
    ],
)
def test_periods_are_known_in_five_languages(months, texts):
    for text in texts.split("|"):
        period = split_period(text)[1]
        assert (text, period and period.months) == (text, months)


def test_half_a_year_is_asked_about_and_scaled():
    assert offers(sample("half-year.csv")) == [{"months": 6}, {"months": 12}]
    assert cases(sample("half-year.csv"), months=6) == 2 * 3669
    assert cases(sample("half-year.csv"), months=12) == 3669


@pytest.mark.parametrize(
    ("table", "months"),
    [
        (two_places("TB cases Jan-Jun 2024", 450, 220), 6),
        (two_places("Cas notifiés T1 2024", 450, 220), 3),
        (two_places("Casos 1er semestre", 450, 220), 6),
        (two_places("Número de casos (janeiro a setembro)", 450, 220), 9),
        (two_places("Число случаев за 9 месяцев 2024 г.", 450, 220), 9),
        (two_places("Cases 2019-2023", 450, 220), 60),
        (two_places("Notification rate Q2", 45.5, 22.1), 3),
        (two_places("Cases Q1;Cases Q2", "200;250", "100;120"), 6),
        (two_places("Cases", 450, 220, title="TB notifications, January to June 2024"), 6),
        (two_places("Casos 2024", 450, 220, title="Tuberculosis, primer trimestre de 2024"), 3),
        (two_places("Cases", 450, 220) + "Note: April - June 2024 only", 3),
        (two_places("Jan;Fev;Mar;Total de casos", "9;9;9;27", "5;5;5;15"), 3),
        (rows_of("Start date;End date", "2024-01-01;2024-06-30"), 6),
        (rows_of("Year;From;To", "2024;January;September"), 9),
        (rows_of("Quarter", 2), 3),
        (rows_of("Année;Trimestre", "2024;1", "2024;2", "2024;3"), 9),
        (rows_of("Mes", "enero", "febrero"), 2),
        (rows_of("Months reported", 8), 8),
        (rows_of("pe", "2024Q1"), 3),
        (rows_of("Период", "3 месяца 2024", "6 месяцев 2024"), 6),
    ],
    ids=range(20),
)
def test_other_parts_of_a_year_are_asked_about(table, months):
    assert offers(table) == [{"months": months}, {"months": 12}]


def test_a_column_that_the_user_chose_is_asked_about_too():
    table = two_places("Kasus Q1 2024", 450, 220)
    assert offers(table, columns={"C": "cases"})[0] == {"months": 3}


def test_only_figures_for_the_same_part_are_scaled():
    header = "Cases Q1 2024;Number of deaths 2023;Estimated incidence"
    table = two_places(header, "200;90;300", "100;70;200")
    values = read(table, months=3, programme={"molecular_percent": 9}, **NATIONAL).rows.places[0]
    assert [values.values[key] for key in ("cases", "deaths", "incidence")] == [800, 90, 300]


def test_a_latest_year_that_is_far_lower_is_asked_about():
    table = sample("part-year-latest.csv")
    with pytest.raises(FileError, match="59% lower in 2024"):
        read(table, **NATIONAL).request()
    assert offers(table) == [{"year": 2023}, {"months": 12}]
    assert (cases(table, year=2023), cases(table, year=2024)) == (7340, 3009)


@pytest.mark.parametrize(
    ("table", "columns", "first"),
    [
        (two_places("Cases 2023;Cases 2024", "900;660", "450;340"), {}, {"year": 2023}),
        (two_places("Cases 2023;Cases 2024 YTD", "900;860", "450;440"), {}, {"year": 2023}),
        (two_places("Cases 2023;Cases Q1 2024", "900;200", "450;140"), {}, {"year": 2023}),
        (two_places("2023;2024", "900;360", "450;190"), {"2024": "cases"}, "2023"),
        (rows_of("Period", *(f"2023Q{n}" for n in "1234"), "2024Q1"), {}, {"year": 2023}),
    ],
    ids=range(5),
)
def test_the_last_whole_year_is_offered(table, columns, first):
    assert offers(table, columns=columns)[0] == first


@pytest.mark.parametrize(
    ("table", "total"),
    [
        (sample("financial-years.csv"), 7340),
        (sample("total-column.csv"), 36700),
        (two_places("TB 2022;Cases 2023;Total cases", "800;900;1700", "400;450;850"), 1350),
        (two_places("Cases 2022;Cases 2023", "900;800", "450;390"), 1190),
        (two_places("Cases 2022;Cases 2023", "9;4", "5;3"), 7),
        (two_places("Cases Q4 2023;Cases 2023", "200;900", "100;450"), 1350),
        (two_places("Cases Jan-Dec 2023", 900, 450), 1350),
        (two_places("Cases H2 2023;Cases H1 2024", "400;500", "200;250"), 1350),
        (two_places("Cases 2023", 900, 450, title="Quarterly bulletin, March 2024"), 1350),
        (two_places("Cases", 900, 450, title="TB cases in 2023\nPrinted on 4 March 2024"), 1350),
        (two_places("Cases", 900, 450, title="National strategic plan 2021-2025"), 1350),
        (two_places("Cases", 900, 450) + "Source: census of August 2019", 1350),
        (two_places("Cases;Last updated", "900;March 2024", "450;May 2024"), 1350),
        (two_places("Cases", 900, 450) + "Note: treatment lasts 6 months", 1350),
        (rows_of("Start date;End date", "2023-01-01;2023-12-31"), 500),
        (two_places("Cases;Wealth", "900;Q1", "450;Q2"), 1350),
        (rows_of("Period", "2023Q3", "2023Q4", "2024Q1", "2024Q2"), 2000),
        (rows_of("Year;Semester", "2022;1", "2022;2", "2023;1", "2023;2", "2023;Total"), 1000),
        (rows_of("Year", 2022, 2023, "Total"), 500),
    ],
    ids=range(19),
)
def test_a_whole_year_raises_no_question(table, total):
    assert (cases(table), read(table, **NATIONAL).checks) == (total, [])


def test_a_place_that_lacks_a_quarter_is_refused_and_a_month_is_noted():
    quarters = rows_of("Quarter", 1, 2, 3, 4).rpartition("\n")[0]
    (problem,) = read(quarters, **NATIONAL).built.problems
    assert (problem.name, "only 9 of the 12 months" in problem.message) == ("B", True)
    months = read(rows_of("Month", *range(1, 13)).rpartition("\n")[0], **NATIONAL)
    assert "counts as no cases: B" in str(months.notices())


@pytest.mark.parametrize(
    "table",
    [
        two_places("Cases H1;Cases H2", "500;400", "500;-9"),
        rows_of("Semester", 1, 2).removesuffix("250") + "-9",
    ],
    ids=["columns", "rows"],
)
def test_a_negative_part_of_a_year_is_not_hidden_in_the_sum(table):
    (problem,) = read(table, **NATIONAL).built.problems
    assert (problem.name, problem.message) == ("B", "Must be 0 or more.")


def test_the_year_in_use_is_the_columns_and_not_that_of_the_report():
    table = two_places("Year;Cases 2022;Cases 2023", "2024;800;900", "2024;400;450")
    assert "figures for 2023 were used" in read(table, **NATIONAL).notices()[0]


def test_names_that_differ_only_in_a_vowel_sign_are_two_places():
    table = (
        "District,Year,Population,Cases\nपुरी,2022,90000,80\nपुरी,2023,90000,90\nपरी,2022,70000,60"
    )
    assert "were left out: परी" in str(read(table, **NATIONAL).notices())


def test_a_whole_country_with_half_its_cases_is_asked_about(who):
    table = "District,Population,Cases\nA,2900000,%d\nB,2000000,1700"
    assert "only part of a year" in read(table % 2300, country="ATL").checks[0].text
    assert read(table % 5000, country="ATL").checks == []


def test_the_page_scales_a_part_and_forgets_that_for_another_year(visitor):
    page = visitor.send(review(visitor, sample("part-year-latest.csv"), **TYPED))
    assert (page.path, 'value="year:2023"' in page.html) == ("/places/", True)
    page = visitor.send(page, {"months": "6", "action": "review"})
    assert "Cases notified 6,018" in page.text
    page = visitor.send(page, {"year": "2023", "action": "review"})
    assert ("Cases notified 7,340" in page.text, page.fields["months"]) == (True, "")

    page = review(visitor, sample("half-year.csv"), **TYPED)
    request = visitor.result(visitor.send(page, {"doubt.period": "months:6"}))["request"]
    assert request["places"][0]["setting"]["incidence"] == pytest.approx(904 / 4.123 / 0.8)
    assert "multiplied by 2" in str(request["file_notices"])


@pytest.mark.parametrize(
    ("table", "months", "total"),
    [
        (sample("ethiopian-quarter.csv"), 3, 2916),
        (rows_of("Month", "Tir 2016", "Yekatit 2016"), 2, 6000),
        (rows_of("Bulan", "Februari", "Maret", "April"), 3, 6000),
        (two_places("Cases Shrawan-Poush 2080", 450, 220), 6, 1340),
        (two_places("Cases", 450, 220, title="TB report, Hamle to Tahesas 2016"), 6, 1340),
    ],
    ids=range(5),
)
def test_a_period_of_unknown_length_is_asked_about(table, months, total):
    assert offers(table) == [{"months": 12}]
    assert cases(table, months=months) == total


@pytest.mark.parametrize(("name", "total"), [("nepali-months", 3102), ("nepali-wide", 2920)])
def test_a_whole_year_of_another_calendar_needs_no_question(name, total):
    assert cases(sample(f"{name}.csv")) == total


def test_a_period_that_sums_up_the_others_is_not_added_to_them():
    table = rows_of("Period", "Kiremt", "Bega") + "\nA;400000;Both;500\nB;400000;Both;500"
    assert cases(table, months=12) == 1000


def test_rows_between_two_dates_are_parts_of_their_year():
    halves = rows_of("Start date;End date", "2024-01-01;2024-06-30", "2024-07-01;2024-12-31")
    assert cases(halves) == 1000


@pytest.mark.parametrize(
    "table",
    [
        sample("one-place-half-year.csv"),
        sample("one-place-half-year.csv").replace(b"* Bexmoor reported", b"* Only"),
        sample("one-place-half-year.csv").replace(b"Bexmoor*", b"Bexmoor"),
        "District,Population,Cases,Comments\nA,410000,2530,\nB,265000,195,Jan-Jun only",
        "District,Population,Cases,Months reported\nA,410000,2530,12\nB,265000,195,6",
    ],
    ids=["mark and name", "mark", "name", "remark", "months"],
)
def test_one_place_with_half_a_year_is_left_out_or_scaled_alone(table):
    reading = read(table, **NATIONAL)
    assert (reading.checks, len(reading.built.problems), reading.total("cases")) == ([], 1, 2530)
    assert (cases(table, part_years="scale"), cases(table, part_years="keep")) == (2920, 2725)


def test_the_page_shows_the_months_and_changes_them_for_one_place(visitor):
    page = review(visitor, two_places("Cases 2023", 900, 200), **TYPED)
    assert "Months covered 12 2023" in page.text
    page = visitor.send(page, {"place": "B", "place_months": "6", "action": "review"})
    assert "Cases notified 1,300" in visitor.send(page, {"action": "review"}).text
    assert "Cases notified 1,100" in visitor.send(page, {"place": "B", "action": "review"}).text
    with pytest.raises(InputError, match="The places are: A; B"):
        cases(two_places("Cases", 900, 200), months_by_place={"C": 6})


def test_a_corrected_table_keeps_the_months_only_while_its_period_is_the_same(visitor):
    table = sample("ethiopian-quarter.csv")
    page = visitor.send(review(visitor, table, **TYPED), {"months": "3", "action": "review"})
    corrected = visitor.send(page, {"file": upload(table.replace(b",97", b",98"))})
    assert ("Cases notified 2,920" in corrected.text, corrected.path) == (True, "/places/")
    whole = visitor.send(page, {"file": upload(table.replace(b"Hamle to Meskerem ", b""))})
    other = visitor.send(page, {"file": upload(sample("three-cases.csv"))})
    assert ("Cases notified 729" in whole.text, "Cases notified 2,920" in other.text) == (
        True,
        True,
    )


@pytest.mark.parametrize(
    ("title", "is_asked"),
    [
        ("TB notifications Hamle 2016", True),
        ("Period: Baisakh 2081 - Asar 2081", True),
        ("Nord-Kivu 2024", False),
        ("Note: 1450 patients were tested", False),
    ],
)
def test_an_unknown_word_before_a_year_that_is_not_recent_may_be_a_month(title, is_asked):
    assert len(read(two_places("Cases", 9, 5, title=title), **NATIONAL).checks) == is_asked


@pytest.mark.parametrize(
    ("remark", "total", "problems"),
    [("6 months only", 1300, 0), ("Q4 report missing", 900, 1), ("Supervised Q2", 1100, 0)],
)
def test_a_remark_gives_the_months_only_if_it_says_what_is_covered(remark, total, problems):
    table = two_places("Cases;Remarks", "900;", f"200;{remark}")
    reading = read(table, part_years="scale", **NATIONAL)
    assert (reading.total("cases"), len(reading.built.problems)) == (total, problems)


@pytest.mark.parametrize(
    "table",
    [
        rows_of("Quarter", "Total", 1, 2, 3, 4).replace("Total;250", "Total;1200"),
        two_places("Cases H1;Cases H2;Total cases", "500;500;1200"),
    ],
    ids=["rows", "columns"],
)
def test_a_places_total_that_is_not_the_sum_of_its_periods_is_shown(table):
    assert "“A” is 1,200, but its parts add up to 1,000" in str(read(table, **NATIONAL).notices())


def test_a_place_with_another_unknown_period_than_the_rest_is_left_out():
    table = sample("ethiopian-quarter.csv").replace(b"Bexmoor,Hamle", b"Bexmoor,Nehase")
    assert [one.name for one in read(table, months=3, **NATIONAL).built.problems] == ["Bexmoor"]


def test_months_are_forgotten_when_the_table_gains_the_rest_of_its_year(visitor):
    header = "Cases Q1;Cases Q2;Cases Q3;Cases Q4"
    page = review(visitor, two_places(header, "100;100;;"), **TYPED)
    page = visitor.send(page, {"months": "6", "action": "review"})
    whole = upload(two_places(header, "100;100;100;100"))
    assert "Cases notified 800" in visitor.send(page, {"file": whole}).text

    page = review(visitor, two_places("Cases", 900, 200), **TYPED)
    page = visitor.send(page, {"place": "B", "place_months": "6", "action": "review"})
    for figures, total in (((950, 200), "1,350"), ((900, 410), "1,310")):
        corrected = visitor.send(page, {"file": upload(two_places("Cases", *figures))})
        assert f"Cases notified {total}" in corrected.text
