"""Routes stay with their regions, and the example stays out of a user's own border."""

import pytest

from tests.site.visitor import speaking

pytestmark = pytest.mark.usefixtures("db")

FORM = "/questions/cross-border/"
OWN = {
    "regions.0.population": "200000",
    "regions.1.population": "90000",
    "travel.0.trips_per_resident": "0.5",
    "travel.1.trips_per_resident": "0.7",
}
THREE = {
    "model": "cross_border",
    "regions": [
        {"name": name, "incidence": incidence, "population": 50_000}
        for name, incidence in (("A", 300), ("B", 20), ("C", 150))
    ],
    "travel": [
        {"home": home, "destination": to, "trips_per_resident": home / 10 + to / 100}
        for home, to in ((1, 2), (1, 3), (2, 3), (3, 1), (3, 2))
    ],
    "scenarios": [
        {"name": name, "parameter": "detection_rate", "multiplier": 2, "home": n}
        for n, name in enumerate("ABC", 1)
    ],
}


def reopened(visitor, path):
    return visitor.open(FORM, **{"from": path.split("/")[2]})


def with_countries(visitor, *codes):
    form = visitor.open(FORM)
    for n, code in enumerate(codes):
        form = visitor.send(form, {"country": code, "action": f"country:regions.{n}"})
    return form


def by_name(request):
    names = [None, *(region["name"] for region in request["regions"])]
    return (
        {(r["name"], r["profile"]) for r in request["regions"]}
        | {
            (names[r["home"]], names[r["destination"]], r["trips_per_resident"], r["care"])
            for r in request["travel"]
        }
        | {(row["name"], names[row["home"]]) for row in request["scenarios"]}
    )


@pytest.mark.parametrize("index", range(3))
def test_removing_a_region_takes_its_own_rows_and_changes_no_other(visitor, index):
    path = visitor.run(THREE)
    before = by_name(visitor.result(visitor.open(path))["request"])
    form = visitor.send(reopened(visitor, path), {"action": f"remove:regions.{index}"})
    assert "routes and scenario rows were removed" in form.text
    after = by_name(visitor.result(visitor.send(form))["request"])
    assert after == {row for row in before if "ABC"[index] not in row}


def test_a_country_moves_with_its_region(visitor, who):
    form = visitor.send(with_countries(visitor, "LEM", "ATL"), {"action": "add:regions"})
    form = visitor.send(form, {"action": "remove:regions.0"})
    assert (form.fields["regions.0.name"], form.fields["regions.1.name"]) == ("Atlantis", "")
    assert form.text.count("From WHO's figures for 2024") == 2  # its incidence, and the year


def test_one_country_does_not_run_beside_the_example(visitor, who):
    form = visitor.send(with_countries(visitor, "ATL"), {"regions.0.population": "200000"})
    assert form.errors.keys() == {"regions.1.incidence", *OWN} - {"regions.0.population"}
    assert form.fields["regions.1.name"] == ""


def test_a_typed_region_does_not_run_beside_the_example_and_keeps_its_figures(visitor):
    typed = {"regions.0.name": "Mine", "regions.0.incidence": "250", "regions.0.population": "9000"}
    form = visitor.send(visitor.open(FORM), typed)
    assert {"regions.1.incidence", "travel.0.trips_per_resident"} < form.errors.keys()
    assert typed.items() < form.fields.items()


def test_removing_every_route_does_not_bring_back_the_examples_travel(visitor, who):
    form = visitor.send(with_countries(visitor, "ATL", "LEN"), OWN | {"action": "remove:travel.0"})
    form = visitor.send(visitor.send(form, {"action": "remove:travel.0"}))
    assert form.errors.keys() == {"travel.0.trips_per_resident", "travel.1.trips_per_resident"}


def test_assumed_trips_are_shown_again_until_a_country_is_filled_in(visitor, who):
    form = reopened(visitor, visitor.run({"model": "cross_border", "regions": THREE["regions"]}))
    assert form.fields["travel.0.trips_per_resident"] == "1.246"
    assert "assumed from the Torres Strait" in form.text
    form = visitor.send(form, {"country": "ATL", "action": "country:regions.0"})
    assert form.fields["travel.0.trips_per_resident"] == ""


def test_two_countries_run_as_filled_in_and_name_the_run(visitor, who):
    page = visitor.send(with_countries(visitor, "ATL", "LEN"), OWN)
    assert "Atlantis: 230 per 100,000 · Lemuria Minor: 90" in page.text
    assert "Atlantis – Lemuria Minor" in visitor.open("/runs/").text
    name = visitor.download(page.path, "xlsx")["Content-Disposition"]
    assert "flexdx-atlantis-lemuria-minor.xlsx" in name
    again = visitor.send(reopened(visitor, page.path), {"regions.1.name": "Mu"})
    assert visitor.result(again)["request"]["name"] == "Atlantis – Mu"


def test_a_given_name_stays_and_the_example_runs_in_any_language(visitor):
    assert reopened(visitor, visitor.run(THREE | {"name": "Mine"})).fields["name"] == "Mine"
    french = speaking("fr")
    request = french.result(french.send(french.open(FORM)))["request"]
    assert request["name"] == "South Fly – Torres Strait Islands"


def test_a_typed_neighbour_gets_the_care_that_suits_its_incidence(visitor, who):
    page = visitor.send(with_countries(visitor, "ATL"), OWN | {"regions.1.incidence": "200"})
    assert visitor.result(page)["request"]["regions"][1]["profile"] == "high_burden"
