import random

import pytest

from flexdx.reading.records import FileError
from flexdx.uploads.file_notices import reason_for_total
from tests.site.uploads.tables import NATIONAL, as_csv, merged, names, read, sample, settings

RATES, COUNTS = ["name", "incidence", "population"], ["name", "cases", "population"]
A, B, C, D = ["A", 250, 850000], ["B", 480, 320000], ["C", 90, 1200000], ["D", 140, 400000]
UP, COAST, ALL = ["Upland", 313, 1170000], ["Coast", 103, 1600000], ["Veloria", 191, 2770000]


def kept(rows, header=RATES, **options):
    return "".join(names(as_csv([header, *rows]), **NATIONAL, **options))


def as_counts(rows):
    cases = {
        "A": 1540,
        "B": 1105,
        "C": 870,
        "D": 452,
        "Upland": 2645,
        "Coast": 1322,
        "Veloria": 3967,
    }
    return [[name, cases[name], people] for name, _rate, people in rows]


def test_subtotals_are_left_out():
    reading = read(sample("subtotals.csv"))
    assert (len(reading.built.places), reading.total("population")) == (4, 2_770_000)
    assert "Upland Total; Coast Total; Veloria" in reading.notices()[0]


def test_a_total_row_is_no_place_and_no_error():
    reading = read(sample("total-row.csv"))
    assert (reading.total("population"), reading.built.problems) == (2_400_000, [])


@pytest.mark.parametrize(
    "rows",
    [
        [A, B, C, D, ALL],
        [ALL, A, B, C, D],
        [A, B, ALL, C, D],
        [A, B, UP, C, D, COAST, ALL],
        [ALL, UP, A, B, COAST, C, D],
        [ALL, A, B, UP, C, D, COAST],
        [UP, A, B, COAST, C, D, ALL],
        [A, B, C, D, UP, COAST, ALL],
        [ALL, UP, COAST, A, B, C, D],
        [A, B, UP, C, D, COAST],
    ],
    ids=lambda rows: "".join(row[0][:2] for row in rows),
)
def test_totals_are_found_wherever_they_stand(rows):
    assert kept(rows) == kept(as_counts(rows), COUNTS) == "ABCD"


@pytest.mark.parametrize(
    "total",
    [
        ["Veloria", 190, 2771000],
        ["Veloria", None, 2770000],
        ["Veloria", 240, 2770000],
        ["Veloria", 960, 2770000],
        [None, 191, 2770000],
        ["Всего по стране", 200, 3000000],
        ["合计", 200, None],
        ["Ensemble du pays", 60, 2770000],
    ],
    ids=["rounded", "no rate", "average", "sum", "no name", "Russian", "Chinese", "hinted"],
)
def test_a_total_need_not_be_tidy(total):
    reading = read(as_csv([RATES, A, B, C, D, total]), **NATIONAL)
    assert (len(reading.built.places), reading.built.problems) == (4, [])


@pytest.mark.parametrize("bad", [["B", "x", 320000], ["B", 480, "x"], ["B", -1, 320000]])
def test_totals_are_found_when_a_row_is_bad(bad):
    assert kept([A, bad, UP, C, D, COAST, ALL]) == kept([ALL, A, bad, C, D]) == "ACD"


def test_cases_show_a_total_when_a_population_is_bad():
    rows = as_counts([A, B, UP, C, D, COAST, ALL])
    rows[1][2] = "?"
    assert kept(rows, COUNTS) == "ACD"


def test_a_province_of_one_district_has_a_subtotal_too():
    assert kept([A, B, UP, C, ["Lakes", *C[1:]], ["Veloria", 200, 2370000]]) == "ABC"


def test_round_figures_can_be_totals_too():
    rows = [["Veloria", 5000, 3000000], ["Upland", 2500, 1200000], ["A", 1500, 700000]]
    rows += [
        ["B", 1000, 500000],
        ["Coast", 2500, 1800000],
        ["C", 900, 800000],
        ["D", 1600, 1000000],
    ]
    assert kept(rows, COUNTS) == "ABCD"


def test_a_row_without_a_period_hides_no_part_of_a_year():
    rows = [["quarter", *COUNTS], ["Q1", *A], ["Q2", *A], ["", *B], ["", "Total", 980, 1170000]]
    assert read(as_csv(rows), **NATIONAL).checks[0].answers[0].layout == {"months": 6}
    built = read(as_csv(rows), months=6, **NATIONAL).built
    assert ([problem.row for problem in built.problems], len(built.places)) == ([4], 1)


def test_a_total_may_be_named_in_another_column():
    rows = [["Upland", *A], ["Upland", *B], ["Upland", None, *UP[1:]], ["Coast", *C]]
    rows += [["Coast", None, *C[1:]], ["TOTAL", None, 1, 1]]
    assert kept(rows, ["province", *RATES]) == "ABC"


@pytest.mark.parametrize(
    "rows",
    [
        [A, B, ["C", 90, 1170000]],
        [A, B, ["C", 400, 1170000], D],
        [["A", 100, 100000], ["B", 200, 200000], ["C", 150, 300000]],
        [["A", 250, 100000], ["B", 250, 200000], ["C", 250, 300000], ["D", 250, 600000]],
        [["A", 250, 411000], ["B", 180, 502000], ["C", 120, 733000], ["D", 240, 1655000]],
    ],
    ids=["rate outside", "rate within", "round", "one rate", "capital"],
)
def test_places_that_happen_to_add_up_are_kept(rows):
    assert kept(rows) == "ABCD"[: len(rows)]


def test_the_user_has_the_last_word_on_a_total():
    assert kept([A, B, UP], keep_rows=[4]) == "ABUpland"
    doubtful = [A, B, ["C", 400, 1170000]]
    assert "counted twice" in read(as_csv([RATES, *doubtful]), **NATIONAL).notices()[0]
    assert kept(doubtful, skip_rows=[4]) == "AB"


@pytest.mark.parametrize("unit", [1, 10_000])
def test_in_a_long_table_every_total_is_found_and_no_place_is_lost(unit):
    draw = random.Random(unit)
    rows, places = [], []
    for province in range(40):
        people = [unit * round(draw.lognormvariate(12.5, 0.8) / unit + 1) for _ in range(12)]
        members = [
            [f"D{province}-{n}", draw.randint(40, 400), size] for n, size in enumerate(people)
        ]
        rows += [*members, [f"P{province}", sum(row[1] for row in members), sum(people)]]
        places += members
    assert kept(rows, COUNTS) == kept(places, COUNTS) == "".join(row[0] for row in places)
    assert kept(places) == "".join(row[0] for row in places)


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize("seed", [1, 7, 9])
def test_subtotals_that_are_rounded_apart_from_their_members_are_found(seed, step):
    draw, rows = random.Random(seed), []
    for province in range(40):
        people = [draw.lognormvariate(12.5, 0.8) + 8000 for _ in range(draw.randint(4, 19))]
        members = [(f"D{province}-{n}", draw.uniform(50, 400), p) for n, p in enumerate(people)]
        mean = sum(rate * size for _name, rate, size in members) / sum(people)
        rows += [*members, (f"P{province}", mean, sum(people))]
    rounded = [[name, round(rate), round(round(size, -4))] for name, rate, size in rows[::step]]
    table = as_csv([["name", "incidence", "population"], *rounded])
    assert names(table, **NATIONAL) == [row[0] for row in rounded if row[0].startswith("D")]


def test_notes_and_tags_are_listed_as_skipped():
    assert [one.row for one in read(sample("footer.csv")).rows.skipped] == [1, 5, 6, 7]
    assert [one.row for one in read(sample("hxl-row.csv")).rows.skipped] == [2]
    rows = [
        RATES,
        ["UPLAND"],
        A,
        B,
        ["COAST"],
        C,
        RATES,
        D,
        ["Fonte: SINAN", 2024],
        ["Feito em Brasília"],
    ]
    reading = read(as_csv(rows), **NATIONAL)
    assert ([one.row for one in reading.rows.skipped], reading.built.problems) == (
        [2, 5, 7, 9, 10],
        [],
    )


@pytest.mark.parametrize("last", [["Fonte Boa", None, None], ["Fonte Boa", "n/a", "n/a"]])
def test_a_place_without_figures_is_no_footnote(last):
    (problem,) = read(as_csv([RATES, A, last]), **NATIONAL).built.problems
    assert (problem.name, problem.column) == ("Fonte Boa", "incidence")


def test_years_as_rows():
    header = ["Année", *RATES]
    rows = [[2023, *A], [2022, "A", 260, 840000], [2022, *B], [2023, *C], [2022, *C]]
    rows += [[2024, "A", None, 860000]]
    reading = read(as_csv([header, *rows]), **NATIONAL)
    assert [place["setting"]["incidence"] for place in reading.built.places] == [250, 90]
    assert "no row for 2023, and were left out: B" in reading.notices()[1]
    assert kept(rows, header, year=2022) == "ABC"
    assert kept([[2022, *A], [2023, *B]], header) == "AB"


def test_a_name_merged_over_its_years():
    rows = [["name", "year", *RATES[1:]], ["A", 2022, 260, 840000], [None, 2023, *A[1:]]]
    for content in (merged(rows, "A2:A3"), as_csv(rows)):
        (setting,) = settings(content, **NATIONAL)
        assert (setting["name"], setting["incidence"]) == ("A", 250)


def test_a_place_without_cases_keeps_its_people():
    tiny = {"name": "Tiny Isle", "population": 4100, "row": 3}
    assert read(sample("no-cases.csv")).request()["empty_places"] == [tiny]
    table = "name,cases,population,MDR %\nA,90,80000,2\nTiny Isle,0,4100,#DIV/0!"
    assert read(table, **NATIONAL).request()["empty_places"] == [tiny]
    with pytest.raises(FileError, match="nothing to avert"):
        settings(table.replace("A,90", "A,0"), **NATIONAL)


def test_a_problem_names_the_cell_to_mend():
    rows = [COUNTS, A, ["B", 9000, 20000], ["C", 90, None], ["D", None, 70000], ["E", -4, 5000]]
    problems = read(as_csv(rows), **NATIONAL).built.problems
    assert [(p.name, p.column) for p in problems] == [
        *[("B", "cases"), ("C", "population"), ("D", "cases"), ("E", "cases")]
    ]
    assert "incidence of 56,250" in problems[0].message


def test_repeated_names_get_a_notice_unless_their_provinces_differ():
    assert "several rows" in read(as_csv([RATES, A, B, ["A", 90, 70000]]), **NATIONAL).notices()[0]
    rows = [["province", *RATES], ["X", *A], ["X", *B], ["Y", "A", *C[1:]]]
    assert "several rows" not in str(read(as_csv(rows), **NATIONAL).notices())


def test_a_province_is_one_group_however_it_is_typed():
    typed = ["SEGOU", "Ségou", "Ségou", "Ségou.", "Sud"]
    rows = [[group, f"P{n}", 100 + 37 * n, 90001 + 7013 * n] for n, group in enumerate(typed)]
    places = read(as_csv([["group", *COUNTS], *rows]), **NATIONAL).request()["places"]
    assert [place["group"] for place in places] == ["Ségou"] * 4 + ["Sud"]


@pytest.mark.parametrize(
    ("table", "figures"),
    [
        (
            sample("total-disagrees.csv"),
            "3,860 for “People notified”, but its rows add up to 2,321",
        ),
        (
            "name,cases\nA,80\nB,40\nTotal,120\nC,9\nD,7\nTotal,61",
            "61 for “cases”, but its rows add up to 16",
        ),
    ],
    ids=["whole", "subtotal"],
)
def test_a_total_that_disagrees_is_shown_with_both_figures(table, figures):
    reading = read(table, **NATIONAL)
    (warning,) = reading.warnings()
    assert figures in warning
    assert "is the sum" not in reason_for_total(reading.rows.totals[-1])


def test_only_one_row_can_be_the_country():
    states = ["Ciudad de México", "México", "Valdoro", "Sierra Luna"]
    assert names(sample("namesake-state.csv"), **NATIONAL) == states
    assert names(as_csv([["name", "incidence"], *([n, 9] for n in states)]), **NATIONAL) == states


def test_provinces_may_have_rows_of_their_own_with_their_districts_beside_them():
    places = read(sample("outline.csv"), **NATIONAL).request()["places"]
    assert [place["group"] for place in places] == ["Valnord"] * 3 + ["Valsud"] * 2
    assert places[0]["setting"]["name"] == "DS Arlo"


def test_a_repeated_row_gets_one_true_message():
    same = read(as_csv([COUNTS, A, B, A]), **NATIONAL)
    assert (len(same.built.places), [one.row for one in same.rows.skipped]) == (2, [4])
    other = read(as_csv([COUNTS, A, B, C, D, ["A", 90, A[2]]]), **NATIONAL)
    assert [problem.row for problem in other.built.problems] == [2, 6]
    assert [*same.warnings(), *other.warnings()] == []


def test_a_problem_with_a_figure_that_no_column_gave_has_its_label():
    programme = {"molecular_percent": 40, "mortality": 30, "mortality_hiv": 25}
    table = "name,incidence\nA,20\nB,200"
    reading = read(table, **NATIONAL | {"programme": programme | {"mortality": 300}})
    assert reading.built.problems
    assert not [p for p in reading.built.problems if p.column in programme]


def test_a_large_region_with_its_countrys_name_is_only_asked_about(who):
    table = as_csv([COUNTS, B, ["Atlantis", 900, 3_000_000], D])
    assert names(table, country="ATL") == ["B", "Atlantis", "D"]
