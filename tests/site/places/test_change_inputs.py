import pytest

from flexdx.maps.models import PlacesMap
from flexdx.maps.storage import load_map
from flexdx.places.models import KeptForm
from flexdx.runs import lifecycle
from flexdx.runs.models import Run
from tests.examples import HIGH
from tests.site.maps.samples import geojson, polygon, square
from tests.site.places.sending import review, send
from tests.site.visitor import Visitor, speaking, upload

TABLE = "District,Population,Cases,Officer\nArlow,412300,905,Secret\nKabale,268150,447,Secret\n"
NATIONAL = {"country": "ATL", "treatment_coverage_percent": "51.125", "setting.mdr_percent": "7"}


def squares(*names):
    return upload(geojson(**{n: polygon(square(x, 0)) for x, n in enumerate(names)}), "a.geojson")


def newest():
    return Run.objects.latest("created")


def drawn(run):
    stored = load_map(run)
    matches = stored.automatic.with_choices(stored.choices)
    assert {shape.place for shape in stored.outlines.shapes} - {None} == matches.found.keys()
    return {matches.places[p]: matches.label_of(own) for p, own in matches.found.items()}


def reopen(visitor, run, **query):
    return visitor.open("/places/", **{"from": run.pk}, **query)


@pytest.fixture
def run(visitor, who):
    path = send(visitor, TABLE, start="today", **NATIONAL).path + "map/"
    visitor.send(visitor.open(path), {"file": squares("Arlow", "Quay", "Corvane")})
    visitor.send(visitor.open(path), {"match:Kabale": "Quay"})
    return Run.objects.get()


def requests(visitor, *runs):
    return [visitor.download(run.get_absolute_url(), "json").json()["request"] for run in runs]


def test_the_owner_gets_the_review_back_and_can_change_the_national_figures(visitor, run):
    form = reopen(visitor, run, budget_change_percent=25)
    assert "2 places are ready" in form.text
    assert form.fields.items() >= NATIONAL.items()
    assert "budget_change_percent=25" in visitor.send(form, {"years": "3"}).address
    before, after = requests(visitor, run, newest())
    assert after == before | {"years": 3}
    visitor.send(reopen(visitor, newest()), {"setting.mdr_percent": "9"})
    assert requests(visitor, newest())[0]["places"][0]["setting"]["mdr_percent"] == 9
    assert drawn(newest()) == {"Arlow": "Arlow", "Kabale": "Quay"}


def test_an_answer_given_with_the_last_press_is_kept(visitor, run):
    visitor.send(reopen(visitor, run), {"place": "Arlow", "place_months": "6"})
    scaled = newest()
    visitor.send(reopen(visitor, scaled))
    first, before, after = requests(visitor, run, scaled, newest())
    assert Run.objects.count() == 3
    assert first["places"] != before["places"] == after["places"]


def test_figures_typed_in_one_language_mean_the_same_in_another(who):
    visitor = speaking("es")
    send(visitor, TABLE, start="today", **NATIONAL | {"treatment_coverage_percent": "51,125"})
    first = newest()
    visitor.send(reopen(visitor, first, language="en"))
    before, after = requests(visitor, first, newest())
    assert (Run.objects.count(), after["places"]) == (2, before["places"])


def test_a_corrected_table_keeps_the_map_and_finds_its_new_places(visitor, run):
    corrected = "District,Population,Cases\nCorvane,90000,200\nKabale,268150,447\n"
    visitor.send(visitor.send(reopen(visitor, run), {"file": upload(corrected)}))
    assert drawn(newest()) == {"Corvane": "Corvane", "Kabale": "Quay"}
    elsewhere = "District,Population,Cases\nElm,90000,200\n"
    visitor.send(visitor.send(reopen(visitor, run), {"file": upload(elsewhere)}))
    assert (Run.objects.count(), load_map(newest())) == (3, None)


def test_others_get_the_places_the_figures_and_the_map_but_never_the_file(visitor, run):
    other = Visitor()
    form = reopen(other, run)
    assert "kept_file" not in form.fields
    assert "Secret" not in form.html
    assert form.fields.items() >= NATIONAL.items()
    refused = other.send(form, {"setting.mdr_percent": "9"})
    assert "choose the file again" in refused.errors["file"]
    other.send(form, {"years": "3"})
    before, after = requests(visitor, run, newest())
    assert after == before | {"years": 3}
    assert drawn(newest()) == drawn(run)
    assert reopen(other, newest()).fields.items() >= NATIONAL.items()


@pytest.mark.parametrize("is_owner", [True, False])
def test_run_again_keeps_what_the_browser_may_see(visitor, run, is_owner):
    browser = visitor if is_owner else Visitor()
    browser.send(browser.open("/places/"), to=f"{run.get_absolute_url()}again/")
    form = reopen(browser, newest())
    assert newest() != run
    assert ("Secret" in form.html, "kept_file" in form.fields) == (is_owner, is_owner)
    assert form.fields.items() >= NATIONAL.items()
    assert drawn(newest()) == drawn(run)


def test_a_suggestion_refused_in_a_join_stays_refused(visitor, who):
    page = review(visitor, "District,Cases\nArlow,905\nKabale,447\nCorvane,300\n", country="ATL")
    census = "District,Population\nArlow,412300\nKabarole,268150\nKorvane,150000\n"
    page = visitor.send(page, {"join_file": upload(census), "action": "review"})
    page = visitor.send(page, {"match_refuse": "Kabale"})
    assert "Accept 1 suggestion" in page.text
    visitor.send(visitor.send(page, {"match_accept": "1"}))
    first = Run.objects.get()
    visitor.send(reopen(visitor, first))
    before, after = requests(visitor, first, newest())
    assert [place["setting"]["name"] for place in before["places"]] == ["Arlow", "Corvane"]
    assert (Run.objects.count(), after) == (2, before)


def test_a_map_that_was_the_second_file_keeps_its_later_changes(visitor):
    table = "name,incidence,population,mdr_percent,hiv_percent\nAsh,99,9000,1,1\nElm,99,9000,1,1\n"
    second = {"join_file": squares("Ash", "Quay", "Isle"), "action": "review"}
    page = visitor.send(review(visitor, table), second)
    path = visitor.send(visitor.send(page, {"match:Elm": "Quay", "match_save": "1"})).path
    assert drawn(newest()) == {"Ash": "Ash", "Elm": "Quay"}
    visitor.send(visitor.open(f"{path}map/"), {"match:Elm": "Isle"})
    visitor.send(reopen(visitor, newest()), {"match:Ash": "-"})
    assert (Run.objects.count(), drawn(newest())) == (2, {"Elm": "Isle"})


def test_deleting_a_run_deletes_what_was_kept(run):
    assert bytes(KeptForm.objects.get().file) == TABLE.encode()
    lifecycle.delete(run)
    assert not KeptForm.objects.exists()
    assert not PlacesMap.objects.exists()


@pytest.mark.parametrize("language", ["en", "fr"])
def test_the_example_runs_with_its_map_and_can_be_changed(db, language):
    visitor = speaking(language)
    visitor.send(visitor.open("/places/"), {"example": "true"})
    first = newest()
    assert len(drawn(first)) == 16
    visitor.send(reopen(visitor, first))
    before, after = requests(visitor, first, newest())
    assert (Run.objects.count(), after, drawn(newest())) == (2, before, drawn(first))
    assert not before["problems"]


def test_the_places_own_prices_never_pass_into_another_currency(visitor):
    place = {"setting": HIGH | {"name": "A"}, "costs": {"xpert": 9}}
    visitor.run({"model": "places", "places": [place]})
    form = visitor.open("/places/", **{"from": Run.objects.get().pk})
    page = visitor.send(form, {"currency": "KES", "exchange_rate": "130"})
    assert "Choose a file in the new currency" in page.errors["file"]


@pytest.mark.parametrize(
    ("form", "name"), [("/", "Условная страна"), ("/places/", "Условные районы")]
)
def test_an_examples_english_name_follows_its_reader(visitor, form, name):
    path = visitor.send(visitor.open(form), {"example": "true"}).path
    assert f"<h1>{name}</h1>" in speaking("ru").open(path).html
