"""Tables with several rows for a place."""

import pytest

from flexdx.reading.records import FileError
from tests.site.places.sending import review
from tests.site.uploads.tables import NATIONAL, as_csv, names, read, sample
from tests.site.uploads.test_review_page import NATIONAL as TYPED

PLACES = [("Arlow", 410000, 820), ("Bexmoor", 265000, 390), ("Corvale", 733000, 1710)]
TOTALS = (1_408_000, 2920)


def totals(table, second=None, **options):
    reading = read(table, second, **NATIONAL, **options)
    assert (reading.refusal(), reading.built.problems) == ([], [])
    return reading.total("population"), reading.total("cases")


def split(header, *parts):
    """Return a table in which each part has its labels, and its shares of people and cases."""
    rows = [
        [name, *labels, round(people * of_people), round(cases * of_cases)]
        for name, people, cases in PLACES
        for *labels, of_people, of_cases in parts
    ]
    return as_csv([["District", *header.split(), "Population", "Cases"], *rows])


def dhis2(places, elements, periods):
    header = ["dataid", "dataname", "periodid", "organisationunitname", "Value"]
    people = [["aB3dE5g", "Population", 2024, name, size] for name, size, _cases in places]
    counts = [
        [f"xQ{n}9k", element, period, name, (cases + 7 * n) // len(periods)]
        for n, element in enumerate(elements)
        for period in periods
        for name, _size, cases in places
    ]
    return as_csv([header, *counts, *people])


def test_each_data_element_is_a_column():
    assert totals(sample("dhis2-long.csv")) == TOTALS
    chosen = {"Population under 5": "population"}
    assert totals(sample("dhis2-long.csv"), columns=chosen) == (234_665, 2920)


@pytest.mark.parametrize("census", ["dhis2-population.csv", "census-by-sex.csv"])
def test_a_part_is_never_added_to_its_whole(census):
    assert totals(sample("three-cases.csv"), sample(census)) == TOTALS


def test_a_yearly_population_goes_with_cases_by_semester():
    elements = ["TB cases notified", "Visits in the 2nd trimester", "Children 6 months"]
    assert totals(dhis2(PLACES, elements, ["2024S1", "2024S2"])) == TOTALS
    (check,) = read(dhis2(PLACES, elements, ["2024Q1", "2024Q2"]), **NATIONAL).checks
    assert check.answers[0].layout == {"months": 6}


def test_the_limit_is_on_places_and_not_on_rows():
    places = [(f"Place {n}", 90_001 + 7013 * n, 120) for n in range(400)]
    elements = ["Malaria cases", "Measles cases", "Births", "Visits", "TB cases notified"]
    table = dhis2(places, elements, [f"2024{month:02}" for month in range(1, 13)])
    assert totals(table)[1] == 400 * 12 * ((120 + 28) // 12)


@pytest.mark.parametrize(
    "table",
    [
        split("Sex", ("M", 1, 0.6), ("F", 1, 0.4)),
        split("Sex", ("M", 0.49, 0.6), ("F", 0.51, 0.4), ("Wote", 1, 1)),
        split("Area", ("Urban", 0.3, 0.5), ("Rural", 0.7, 0.5)),
        split("Age Sex", ("0-14", 1, 0.2, 0.1), ("15+", 1, 0.4, 0.6), ("15+", 2, 0.4, 0.3)),
    ],
    ids=["whole population", "unnamed total", "residence", "age and coded sex"],
)
def test_parts_are_added_only_when_the_user_says_so(table):
    with pytest.raises(FileError, match="several rows for this figure"):
        read(table, **NATIONAL).request()
    answers = [check.answers[0] for check in read(table, **NATIONAL).checks]
    columns = {f"${one.letter}": a.key for a in answers for one in (a.column, *a.added)}
    assert totals(table, columns=columns) == TOTALS


def test_the_page_adds_the_parts_or_takes_one(visitor):
    page = review(visitor, split("Sex", ("Male", 1, 0.6), ("Female", 1, 0.4)), **TYPED)
    assert "Add them up: Cases Male; Cases Female" in page.text
    for answer, cases in (("4:cases 5:cases", "2,920"), ("4:unused 5:cases", "1,168")):
        assert f'value="{answer}"' in page.html
        shown = visitor.send(page, {"doubt.4": answer, "action": "review"})
        assert (f"Cases notified {cases}" in shown.text, "3 places" in shown.text) == (True, True)


@pytest.mark.parametrize("extra", ["Arlow,Both sexes,500000\n", "Arlow,Both sexes,410,000\n"])
def test_a_row_that_contradicts_another_or_is_shifted_spoils_only_its_place(extra):
    census = sample("census-by-sex.csv") + extra.encode()
    (problem,) = read(sample("three-cases.csv"), census, **NATIONAL).built.problems
    assert problem.name == "Arlow"


def test_a_few_namesakes_split_nothing():
    rows = [
        ["Upland" if n < 9 else "Coast", f"P{n % 9}", 90_001 + 7013 * n, 100] for n in range(10)
    ]
    assert totals(as_csv([["Wilayah", "District", "Population", "Cases"], *rows]))[1] == 1000


def test_two_data_elements_need_share_no_period():
    assert totals(dhis2(PLACES, ["TB cases notified"], ["2024S1", "2024S2"])) == TOTALS
    assert totals(dhis2(PLACES, ["TB cases notified"], [2025])) == TOTALS


def test_a_place_that_lacks_a_part_of_its_people_is_refused():
    table = split("Sex", ("Male", 0.4, 0.5), ("Female", 0.6, 0.5)).rpartition("Corvale")[0]
    columns = {"$E": "population", "$F": "cases", "$G": "population", "$H": "cases"}
    (problem,) = read(table, columns=columns, **NATIONAL).built.problems
    assert (problem.name, "Population Female" in problem.message) == ("Corvale", True)


def test_relapses_in_a_row_of_their_own_are_not_dropped():
    (check,) = read(split("Type", ("New", 1, 0.9), ("Relapse", 1, 0.1)), **NATIONAL).checks
    assert check.answers[0].label == "Add them up: Cases New; Cases Relapse"


def test_urban_and_rural_below_each_place_are_no_places():
    rows = [
        [label, people * share, cases * share]
        for name, people, cases in PLACES
        for label, share in ((name, 1), ("Urban", 0.3), ("Rural", 0.7))
    ]
    table = as_csv([["District", "Population", "Cases"], *rows])
    assert names(table, **NATIONAL) == [name for name, _people, _cases in PLACES]
