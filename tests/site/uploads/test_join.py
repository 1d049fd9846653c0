import json

import pytest
from django.core.management import call_command

from flexdx.maps.storage import load_map
from flexdx.reading.records import FileError
from flexdx.runs.models import Run
from models_engine.errors import InputError
from tests.site.places.sending import review
from tests.site.reading.samples import saved, workbook
from tests.site.uploads.tables import NATIONAL, read, sample, settings
from tests.site.uploads.test_review_page import NATIONAL as TYPED
from tests.site.visitor import upload

CASES = "District,Cases 2023\nArlow,905\nBrenik,447\nCorvane,2010\nTotal,3362\n"
PEOPLE = [412300, 268150, 731900]
CENSUS = "Name,Population\nCorvane,731900\nARLOW District,412300\nBrénik,268150\nHestry,645210\n"
RESPELLED = CENSUS.replace("Corvane", "Korvane").replace("ARLOW District", "Old Quay")


def people(second, first=CASES, **options):
    return [one["population"] for one in settings(first, second=second, **NATIONAL, **options)]


def geojson(*areas):
    def feature(n, name, population):
        ring = [[n, 0], [n + 1, 0], [n + 1, 1], [n, 0]]
        properties = {"NAME_2": name, "POP_2020": population}
        geometry = {"type": "Polygon", "coordinates": [ring]}
        return {"type": "Feature", "properties": properties, "geometry": geometry}

    features = [feature(n, *area) for n, area in enumerate(areas)]
    return json.dumps({"type": "FeatureCollection", "features": features})


@pytest.mark.parametrize(
    "census",
    [
        CENSUS,
        "Name;Male;Female;Total\nArlow;1;2;412 300\nBrenik;1;2;268 150\nCorvane;1;2;731 900",
        "Район,Население (тыс.)\nArlow,412.3\nBrenik,268.15\nCorvane,731.9\nВсего,1412.35",
        "Name,Pop 2019,Pop 2023,Pop 2030\nArlow,1,412300,3\nBrenik,1,268150,3\nCorvane,1,731900,3",
        "Name,Year,Population\n"
        + "".join(
            f"{n},2022,{p}\n{n},2030,9\n"
            for n, p in zip(("Arlow", "Brenik", "Corvane"), PEOPLE, strict=True)
        ),
        "Province,District,Population\nArlow,Up,400000\nArlow,Down,12300\nArlow,,412300\n"
        "Brenik,East,68150\nBrenik,West,200000\nCorvane,Hill,700000\nCorvane,Vale,31900",
        geojson(("Arlow", 412300), ("Brenik", 268150.2), ("Corvane", 731900), ("Corvane", 731900)),
    ],
    ids=["plain", "by sex", "thousands", "year columns", "year rows", "finer", "map"],
)
def test_a_second_file_gives_the_population(census):
    assert people(census) == PEOPLE


def test_the_second_file_may_hold_the_cases_and_be_asked_about():
    first = CENSUS.replace("Hestry,645210\n", "")
    assert read(first, CASES, **NATIONAL).total("cases") == 3362
    half = CASES.replace("2023", "H1 2024")
    with pytest.raises(FileError, match="not one whole year"):
        people(half, first)
    assert read(first, half, months=6, **NATIONAL).total("cases") == 6724


def test_the_first_file_wins_unless_the_second_is_chosen():
    first = "District,Cases,Population\nArlow,905,500000"
    assert people(CENSUS, first) == [500000]
    assert people(CENSUS, first, join={"columns": {"Population": "population"}}) == [412300]
    unknown = CENSUS.replace("Population", "Penduduk")
    assert people(unknown, columns={"Penduduk": "population"}) == PEOPLE
    with pytest.raises(InputError, match="District; Cases 2023; Name; Penduduk"):
        people(unknown, columns={"Jumlah": "population"})


def test_nothing_is_guessed_and_the_choices_are_kept():
    problems = read(CASES, RESPELLED, **NATIONAL).built.problems
    assert [(one.name, one.column) for one in problems] == [
        *[("Arlow", "Population"), ("Corvane", "Population")]
    ]
    assert "may call it “Korvane”" in problems[1].message
    join = {"accept_suggestions": True, "matches": {"Arlow": "Old Quay"}}
    assert people(RESPELLED, join=join) == PEOPLE
    notices = read(CASES, RESPELLED, join=join, **NATIONAL).request()["file_notices"]
    assert "You matched these places yourself: Arlow = Old Quay; Corvane = Korvane." in notices
    for matches in ({"Arlo": "Old Quay"}, {"Arlow": "New Quay"}):
        with pytest.raises(InputError, match=r"join\.matches\.Arlo"):
            people(RESPELLED, join={"matches": matches})


def test_a_bad_cell_or_a_namesake_in_the_second_file_spoils_one_place():
    census = CENSUS.replace("731900", "many") + "Brénik,90000\n"
    namesake, bad = read(CASES, census, **NATIONAL).built.problems
    assert (namesake.name, "Row 2 of census.csv: “many”" in bad.message) == ("Brenik", True)


def test_the_command_takes_a_second_file(tmp_path, capsys):
    files = {"cases.csv": CASES, "census.csv": RESPELLED, "options.json": json.dumps(NATIONAL)}
    for name, text in files.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    cases, census, options = (str(tmp_path / name) for name in files)
    with pytest.raises(SystemExit, match="2"):
        call_command("batch", cases, "--join", census, "--options", options)
    out, err = capsys.readouterr()
    assert ("Brenik" in out, "Corvane" in out) == (True, False)
    assert ("Is it “Korvane”?" in err, "accept_suggestions" in err) == (True, True)


def test_the_page_joins_a_map_and_keeps_it_with_the_users_matches(visitor):
    areas = geojson(("Old Quay", 412300), ("Brenik", 268150), ("Korvane", 731900))
    page = visitor.send(review(visitor, CASES, **TYPED), {"join_file": upload(areas, "map.json")})
    assert "Places found in map.json: 1 of 3" in page.text
    page = visitor.send(page)
    assert "Accept the suggested matches" in page.text
    page = visitor.send(page, {"match_accept": "1", "match:Arlow": "Old Quay"})
    assert ("3 places are ready" in page.text, Run.objects.exists()) == (True, False)
    places = visitor.result(visitor.send(page))["request"]["places"]
    assert [place["setting"]["population"] for place in places] == PEOPLE
    assert load_map(Run.objects.get()).choices == {"Corvane": ["Korvane"], "Arlow": ["Old Quay"]}


def test_the_second_files_sheet_and_column_can_be_chosen_and_the_file_removed(visitor):
    book = workbook([["Name", "Population"], ["Arlow", 412300]])
    other = book.copy_worksheet(book.active)
    other["B1"], other["B2"] = "Penduduk", 500000
    page = visitor.send(review(visitor, CASES, **TYPED), {"join_file": upload(b"%PDF-1", "a.pdf")})
    assert ("a.pdf" in page.errors["join_file"], page.fields["column.1"]) == (True, "cases")
    page = visitor.send(page, {"join_file": upload(saved(book), "census.xlsx")})
    assert "Population 412,300" in page.text
    page = visitor.send(page, {"join.sheet": "Sheet Copy", "action": "review"})
    page = visitor.send(page, {"column.10001": "population", "action": "review"})
    assert "Population 500,000" in page.text
    page = visitor.send(page, {"action": "unjoin"})
    assert ("kept_join_file" in page.fields, "Still needed" in page.text) == (False, True)


def test_the_year_that_is_said_is_that_of_the_chosen_column():
    files = sample("three-cases.csv"), sample("years-census.csv")
    reading = read(*files, join={"columns": {"2019": "population"}}, **NATIONAL)
    assert "figures for 2019 were used" in str(reading.notices())


def test_a_corrected_table_keeps_the_second_file_and_the_users_matches(visitor):
    page = visitor.send(review(visitor, CASES, **TYPED), {"join_file": upload(RESPELLED)})
    page = visitor.send(page, {"match_accept": "1", "match:Arlow": "Old Quay"})
    for table in (CASES.replace("905", "950"), CASES.replace("Cases 2023", "TB cases")):
        assert "3 places are ready" in visitor.send(page, {"file": upload(table)}).text
    assert not Run.objects.exists()
