import pytest

from flexdx.comparison.form.one_place import ComparisonForm
from flexdx.countries.programmes import with_programme
from flexdx.reading.records import FileError
from models_engine.diagnostics import Request
from models_engine.diagnostics.inputs.estimates import Estimates
from tests.site.comparison import forms
from tests.site.places.sending import review
from tests.site.uploads.tables import NATIONAL, keys, read

HEADER = "District,Population,Cases,Bac+,RR,Presumptive,Xpert tests\n"
TABLE = HEADER + "A,400000,1000,480,12,8000,2000\n"
TODAY = NATIONAL | {"programme": {"molecular_percent": 40, "extrapulmonary_percent": 20}}
ALL = {
    "D": "confirmed_cases",
    "E": "resistant_cases",
    "F": "people_tested",
    "G": "molecular_tested",
}


def first(table, columns):
    place = read(table, columns=columns, **TODAY).request()["places"][0]
    return place["setting"] | place["programme"]


def test_each_count_becomes_a_share_of_the_right_whole(visitor, who):
    page = review(visitor, TABLE, start="today", country="ATL")
    chosen = {f"column.{at}": key for at, key in enumerate(ALL.values(), 3)}
    page = visitor.send(page, chosen | {"programme.extrapulmonary_percent": "20"})
    request = visitor.result(page)["request"]
    place = request["places"][0]
    shares = [place["programme"][key] for key in ("confirmed_percent", "tested_per_notified")]
    shares += [place["programme"]["molecular_percent"], place["setting"]["mdr_percent"]]
    assert shares == pytest.approx([60, 10, 25, 2.5])
    assert "MDR share of new cases: “RR” divided by “Bac+”." in request["file_notices"]


def test_other_wholes():
    assert first(TABLE, {"RR": "resistant_cases"})["mdr_percent"] == 1.2
    assert first(TABLE, {"Bac+": "molecular_cases", "RR": None})["molecular_percent"] == 48
    columns = {"Bac+": "confirmed_cases", "RR": "extrapulmonary_cases"}
    assert first(TABLE, columns)["confirmed_percent"] == pytest.approx(100 * 480 / 988)
    assert first(TABLE.replace("480", "900"), ALL)["confirmed_percent"] == 100


def test_a_count_is_used_only_when_chosen_and_then_before_a_share():
    table = "name,population,cases,Confirmed cases,MDR (%),RR\nA,400000,1000,480,9,12"
    assert keys(table, **TODAY)[3:] == [None, "mdr_percent", None]
    assert keys(table, columns={"RR": "resistant_cases"}, **TODAY)[4:] == [None, "resistant_cases"]


@pytest.mark.parametrize(
    ("cells", "column", "words"),
    [
        ("1001,12,8000,2000", "Bac+", "1,001 is more than the 1,000"),
        ("0,0,8000,2000", "Bac+", "more than 0"),
        ("480,481,8000,2000", "RR", "481 is more than the 480"),
        ("480,-1,8000,2000", "RR", "0 or more"),
        ("480,12,700,200", "Presumptive", "700 people tested for 800 pulmonary cases"),
        ("480,12,8000,8001", "Xpert tests", "8,001 is more than the 8,000"),
    ],
)
def test_an_impossible_count_spoils_its_row(cells, column, words):
    built = read(f"{TABLE}B,300000,1000,{cells}", columns=ALL, **TODAY).built
    (problem,) = built.problems
    assert (len(built.places), problem.column, words in problem.message) == (1, column, True)


def test_a_blank_count_takes_the_national_share_and_a_missing_whole_is_named():
    reading = read(f"{TABLE}B,300000,900,,,,", columns=ALL, **TODAY)
    assert reading.built.places[1]["setting"]["mdr_percent"] == 3
    assert "“RR” is blank, the national figure was used" in str(reading.notices())
    with pytest.raises(FileError, match="A column of all people tested"):
        first(TABLE, {"G": "molecular_tested"})


@pytest.mark.parametrize(("count", "share"), [(0, 0), (250, 25), (1000, 100), (1001, None)])
def test_the_form_a_file_and_whos_files_turn_a_count_into_the_same_share(count, share):
    table = f"name,population,cases,molecular_cases\nA,400000,1000,{count}"
    of_file = read(table, **TODAY).rows.places[0].values.get("molecular_percent")

    counts = {"programme.notifications": "1000", "programme.molecular_percent": str(count)}
    typed = counts | {f"{path}_as": "count" for path in counts} | {"setting.population": "400000"}
    form = ComparisonForm(Request, forms.TODAY | typed)
    of_form = (request := form.parse()) and request.programme.molecular_percent

    country = Estimates(code="ATL", name="Atlantis", year=2024)
    reported = {"2024": {"c_newinc": 1000, "newinc_rdx": count}}
    of_who = with_programme(country, {"notifications": {"ATL": reported}}).molecular_percent

    # To WHO, countries report 0 where they have no figure.
    assert (of_file, of_form, of_who) == (share, share, share or None)
