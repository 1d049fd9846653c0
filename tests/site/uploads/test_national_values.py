import pytest

from flexdx.countries.estimates import estimates_for
from flexdx.countries.models import Country
from flexdx.reading.records import FileError
from flexdx.runs.models import Run
from models_engine.errors import InputError
from models_engine.places import PlacesRequest
from tests.site.places.sending import send
from tests.site.uploads.tables import NATIONAL, read, sample, settings

CASES = sample("cases-and-population.csv")
NOTIFIED = 1540 / 8.5


def first_place(content, **options):
    request = read(content, **options).request()
    return request["places"][0]["setting"], request["programme"] | request["places"][0]["programme"]


def test_a_country_gives_everything_else(who):
    country = estimates_for("ATL")
    setting, programme = first_place(CASES, country="ATL", programme={})
    incidence = NOTIFIED * country.incidence / country.notifications
    assert setting == {
        "name": "Northvale",
        "population": 850000,
        "incidence": pytest.approx(incidence),
        "mdr_percent": country.mdr_percent,
        "hiv_among_tb_percent": country.hiv_among_tb_percent,
    }
    national = country.programme_values()
    deaths = {k: national[k] * incidence / country.incidence for k in national if "mortality" in k}
    assert programme == pytest.approx(national | deaths | {"notifications": NOTIFIED})
    assert "missed patients" in str(read(CASES, country="ATL").notices())


def test_given_values_override_the_country_and_columns_override_both(who):
    table = "name,cases,population,hiv_percent,molecular_percent\nA,160,100000,2,70\nB,80,90000,,"
    options = {"country": "ATL", "programme": {"molecular_percent": 30}} | NATIONAL
    request = read(table, **options).request()
    a, b = request["places"]
    assert a["setting"] == {
        "name": "A", "population": 100000, "incidence": 200, "mdr_percent": 3, "hiv_percent": 2
    }  # fmt: skip
    assert b["setting"]["hiv_among_tb_percent"] == 10
    assert (a["programme"]["molecular_percent"], request["programme"]["molecular_percent"]) == (
        70,
        30,
    )
    assert "molecular_percent" not in b["programme"]
    assert (
        "“hiv_percent” is blank, the national figure was used. Rows: 3"
        in request["file_notices"][0]
    )


def test_without_a_country_deaths_are_those_of_all_the_places():
    programme = {"molecular_percent": 40, "mortality": 30}
    places = read(CASES, programme=programme, **NATIONAL).request()["places"]
    deaths = [p["programme"]["mortality"] * p["setting"]["population"] for p in places]
    assert sum(deaths) / 1_170_000 == pytest.approx(30)
    assert deaths[0] / deaths[1] == pytest.approx(1540 / 1105)


def test_an_incidence_column_is_used_as_it_is():
    table = "name,incidence,cases,population\nA,300,160,100000\nB,200,,100000"
    a, b = read(table, programme={"molecular_percent": 40}, **NATIONAL).request()["places"]
    assert (a["setting"]["incidence"], a["programme"]["notifications"]) == (300, 160)
    assert b["programme"]["notifications"] == 160
    assert settings(table.replace("160", "many"), **NATIONAL)[0]["incidence"] == 300


def test_a_countrys_incidence_and_size_are_never_a_places(who):
    with pytest.raises(FileError, match="A column of cases"):
        settings("name,population\nA,100000", country="ATL")
    with pytest.raises(FileError, match="A column of population"):
        settings("name,cases\nA,100", country="ATL")


def test_totals_far_from_the_countrys_get_a_warning(who):
    notices = str(read("name,cases,population\nA,9000,900000000", country="ATL").notices())
    assert "no row is counted twice" in notices
    assert "one whole year" in notices


@pytest.mark.parametrize(
    ("options", "field"),
    [
        ({"treatment_coverage_percent": 0.8}, "treatment_coverage_percent"),
        ({"setting": {"mdr": 3}}, "setting.mdr"),
        ({"setting": {"hiv_percent": 1, "hiv_among_tb_percent": 9}}, "setting.hiv_percent"),
        ({"programme": {"mortality_hiv": 3}}, "programme.mortality_hiv"),
        ({"columns": ["cases"]}, "columns"),
    ],
)
def test_a_bad_option_is_named(options, field):
    with pytest.raises(InputError) as refusal:
        read(CASES, **options)
    assert list(refusal.value.errors) == [field]


TODAY = NATIONAL | {"programme": {"molecular_percent": 40, "mortality": 40, "mortality_hiv": 10}}


@pytest.mark.parametrize(("hiv", "share"), [(0, 0), (1, 1 / 34), (10, 0.25), (50, 0.75)])
def test_deaths_with_hiv_follow_a_places_own_hiv_share(hiv, share):
    # Nationally, 10% of patients have 25% of deaths: three times the risk of the others.
    table = f"name,cases,population,hiv_among_tb_percent\nA,160,100000,{hiv}"
    _setting, programme = first_place(table, **TODAY)
    assert programme["mortality"] == pytest.approx(40)
    assert programme["mortality_hiv"] == pytest.approx(40 * share)


def test_an_hiv_share_of_another_kind_leaves_deaths_with_hiv_unfitted():
    table = "name,cases,population,hiv_percent\nA,16,100000,0.01\nB,300,90000,"
    request = read(table, **TODAY).request()
    a, b = (request["programme"] | place["programme"] for place in request["places"])
    assert "mortality_hiv" not in a
    assert b["mortality_hiv"] == pytest.approx(b["mortality"] / 4)


@pytest.mark.parametrize(("deaths", "checks"), [(8, 1), (35, 0)])
def test_deaths_on_treatment_are_not_taken_for_all_deaths_in_silence(deaths, checks):
    table = f"name,cases,population,Number of deaths\nA,160,100000,{deaths}"
    found = read(table, **TODAY).checks
    assert ["deaths on treatment" in check.text for check in found] == [True] * checks


def with_falling_incidence():
    """Give Atlantis five years in which incidence fell by 4% a year."""
    country = Country.objects.get(code="ATL")
    history = [{"year": 2024 - n, "incidence": 230 / 0.96**n} for n in range(5)][::-1]
    country.estimates["history"] = history
    country.save()


def test_the_countrys_trend_is_copied_on_request_and_a_places_own_wins(who):
    with_falling_incidence()
    table = "name,cases,population,incidence_change_percent\nA,160,100000,\nB,80,90000,-1"

    def trends(**options):
        request = PlacesRequest.parse(read(table, country="ATL", programme={}, **options).request())
        return [place.setting.incidence_change_percent for place in request.places]

    assert (trends(), trends(follow_trend=True)) == ([None, -1], [pytest.approx(-4), -1])
    with pytest.raises(InputError, match="follow_trend"):
        read(table, follow_trend=True, **NATIONAL)


def test_case_finding_and_local_prices_reach_the_request(who):
    options = {"country": "ATL", "programme": {}, "case_finding": {}, "gdp_per_head": 10_000}
    request = PlacesRequest.parse(read(CASES, **options).request())
    assert request.case_finding.community_screening
    assert request.costs.visit == pytest.approx(4 * 4**0.85, rel=0.01)


def test_the_form_follows_the_trend_and_finds_cases_unless_told_not_to(visitor, who):
    with_falling_incidence()
    first = visitor.result(send(visitor, CASES, start="today", country="ATL"))["request"]
    assert first["places"][0]["setting"]["incidence_change_percent"] == pytest.approx(-4)
    assert first["case_finding"]
    form = visitor.open("/places/", **{"from": Run.objects.get().pk})
    again = visitor.result(visitor.send(form, {"follow_trend": "false"}))["request"]
    assert again["places"][0]["setting"]["incidence_change_percent"] is None
    assert again["case_finding"] == first["case_finding"]
