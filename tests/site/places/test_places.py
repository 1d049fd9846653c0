import pytest

from flexdx.runs.models import Run
from flexdx.runs.storage import request_of
from models_engine.diagnostics import MODEL
from tests.examples import DISTRICTS
from tests.site.advice.asking import before_the_advice, headline, plan_shown
from tests.site.places.sending import send
from tests.site.uploads.tables import NATIONAL, read


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize("language", ["en", "fr", "es", "pt", "ru"])
def test_the_template_is_understood_and_its_examples_are_no_places(visitor, suffix, language):
    response = visitor.client.get(f"/places/template.{suffix}", HTTP_ACCEPT_LANGUAGE=language)
    reading = read(response.content, programme={}, **NATIONAL)
    keys = ["name", "group", "population", "cases", "molecular_percent"]
    assert [one.key for one in reading.columns.all] == keys
    assert "_" not in "".join(one.header for one in reading.columns.all)
    assert (reading.rows.places, len(reading.rows.skipped)) == ([], 2)


def test_every_bad_row_is_reported_and_the_good_ones_run(visitor):
    page = send(visitor, DISTRICTS + "Bad,-1,x,3,1000,\nNo HIV,100,2,,1000,\n")
    problems = [(p["row"], p["column"]) for p in visitor.result(page)["problems"]]
    assert problems == [(5, "incidence"), (5, "mdr_percent"), (6, "hiv_among_tb_percent")]
    assert "2 rows could not be used" in page.text
    assert "Places compared: 3" in page.text


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "empty"),
        (DISTRICTS + "".join(f"A{n},100,1,1,,\n" for n in range(10_000)), "10,000 places"),
    ],
    ids=["empty", "too many rows"],
)
def test_a_file_that_cannot_be_used_is_refused_beside_its_field(visitor, content, words):
    assert words in send(visitor, content).errors["file"]
    assert not Run.objects.exists()


def test_a_file_with_no_good_row_shows_why(visitor):
    page = send(visitor, DISTRICTS.splitlines()[0] + "\nOnly,-1,1,1,90000,\n")
    assert "No row" in page.errors["columns"]
    assert "Only incidence: Must be 0.1 or more" in page.text


def test_the_file_is_kept_while_the_form_is_corrected(visitor):
    form = send(visitor, DISTRICTS, budget_change="plenty")
    assert list(form.errors) == ["budget_change"]
    page = visitor.send(form, {"budget_change": "$2 million"})
    assert plan_shown(visitor, page)["budget"]["extra"] == 2e6


def test_national_totals_add_up_the_places_full_results(visitor):
    page = send(visitor, DISTRICTS, **{"costs.visit": "4"})
    request, total = request_of(Run.objects.get()), 0
    for place in request.places:
        found = MODEL.run(request.request_for(place)).strategies
        extra = found["xpert_all"].cumulative_cost - found["baseline"].cumulative_cost
        total += extra * place.population / 1e5
    header, *rows = visitor.workbook(page.path, start_year=2030)["Summary"].values
    assert rows[4][header.index("Extra cost, 2030–2034 (US$)")] == pytest.approx(total)


def test_a_budget_can_be_kept_to_xpert(visitor):
    path = send(visitor, DISTRICTS).path
    _header, *rows = visitor.workbook(path, budget_change=1_000_000, among="xpert")[
        "Budget plan"
    ].values
    assert "Xpert" in rows[0][1]
    assert all("Xpert" in row[1] or row[1] == "As now" for row in rows)
    assert sum(row[4] for row in rows) == pytest.approx(5_000_000, rel=1e-4)


def test_a_place_without_a_population_is_in_no_total(visitor):
    text = send(visitor, DISTRICTS.replace("320000", ""), budget_change="100000").text
    assert "in no total and get no budget: São Brás" in text
    assert "2.05 million people" in text


def test_without_any_population_there_is_only_a_ranking(visitor):
    page = send(
        visitor, "name,incidence,mdr_percent,hiv_percent\n=A1,250,3.7,0.83\n", budget_change="5"
    )
    assert "Add a population column" in page.text
    assert visitor.workbook(page.path)["Ranking"]["A2"].data_type == "s"
    assert visitor.open(f"{page.path}brief/").status == 200


def test_with_the_best_strategy_in_place_the_answer_is_to_stay(visitor):
    page = send(visitor, DISTRICTS, comparator="same_day_xpert")
    assert "No option gains health over “Same-day Xpert”" in headline(page)
    assert (
        headline(visitor.open(page.path, budget_change_percent=10)) == "Stay with “Same-day Xpert”"
    )


def test_places_that_lose_by_a_plan_are_named_and_the_csv_holds_it(visitor):
    page = send(
        visitor, DISTRICTS, comparator="xpert_all", budget_change="0", among="all", goal="cases"
    )
    assert "get more cases or deaths than now: " in before_the_advice(page)
    lines = visitor.download(page.path, "csv", budget_change=0).content.decode().splitlines()
    assert lines[0].endswith(',"population","in_plan"')
    assert sum(line.endswith(",1") for line in lines) == 3
