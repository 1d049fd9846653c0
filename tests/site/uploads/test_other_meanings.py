"""Figures that look like what the model needs, and mean something else."""

import pytest

from flexdx.countries.models import Country
from flexdx.reading.records import FileError
from flexdx.uploads.checks import Severity
from tests.site.places.sending import review
from tests.site.uploads.tables import NATIONAL, keys, names, read, sample, settings
from tests.site.uploads.test_review_page import NATIONAL as TYPED

TODAY = NATIONAL | {"programme": {"molecular_percent": 40}}


def country(code, name):
    estimates = {"code": code, "name": name, "year": 2024}
    Country.objects.create(code=code, name=name, estimates=estimates)
    return NATIONAL | {"country": code}


def test_the_countrys_own_row_is_left_out_under_any_of_its_names(db):
    options, table = country("KEN", "Kenya"), sample("country-row.csv").decode()
    for name in (
        *("Kenya", "KEN", "Republic of Kenya", "Кения", "Quênia", "KENYA (national)", "00 Kenya"),
        *("All Kenya", "National", "All counties", "Nivel nacional", "По республике"),
    ):
        reading = read(table.replace("Kenya", name), **options)
        assert (name, len(reading.built.places)) == (name, 8)
        assert f"“{name}” was taken for the whole country" in reading.notices()[0]
    assert names("Country,County,Incidence\nKenya,A,90\nKenya,B,70\nKenya,,215", **options) == [
        *"AB"
    ]
    assert len(names(table, keep_rows=[2], **options)) == 9
    assert len(names(table, **NATIONAL)) == 8


def test_a_place_may_have_its_countrys_name(db):
    options = country("MEX", "Mexico")
    table = "Estado,Población,Casos\nMéxico,%d,900\nPuebla,6500000,610\nJalisco,8300000,1040"
    assert len(names(table % 7_000_000, **options)) == 3
    assert len(names(table % 126_000_000, **options)) == 2
    assert len(names("name,incidence\nKenya,215\nChad,140\nPeru,170", **NATIONAL)) == 3
    assert len(names("name,incidence\nCiudad de México,15\nAll Saints,40", **options)) == 2


def test_deaths_among_treatment_outcomes_are_not_used():
    reading = read(sample("death-rate.csv"), **TODAY)
    assert (reading.columns.all[-1].key, reading.checks) == (None, [])
    assert "“death_rate” was not used" in reading.notices()[0]
    assert keys(sample("death-rate.csv"), columns={"F": "mortality"}, **TODAY)[-1] == "mortality"


@pytest.mark.parametrize(
    ("header", "key", "severities"),
    [
        ("Taux de succès;Taux de décès", None, []),
        ("Abandono (%);Taxa de mortalidade", None, []),
        ("Успешное лечение;Смертность", None, []),
        ("Success rate;Deaths per 100,000", "mortality", []),
        ("Rank;Death rate", "mortality", [Severity.OPEN]),
        ("Rank;Tasa de defunciones", "mortality", [Severity.OPEN]),
        ("Rank;TB mortality rate", "mortality", [Severity.ODD]),
        ("Rank;mortality", "mortality", []),
    ],
)
def test_a_death_rate_must_say_whose_it_is(header, key, severities):
    table = f"name;population;cases;{header}\nA;900000;300;85;5.5\nB;700000;250;80;6.5"
    reading = read(table, **TODAY)
    found = [check.severity for check in reading.checks]
    assert (reading.columns.all[-1].key, found) == (key, severities)


def test_a_mortality_rate_that_is_too_low_for_all_deaths_stops_the_file():
    with pytest.raises(FileError, match="percentage of patients"):
        settings("name;population;cases;Mortality rate\nA;100000;300;5.5", **TODAY)


def test_expected_cases_do_not_override_those_notified_in_silence(visitor):
    table = sample("expected-cases.csv")
    with pytest.raises(FileError, match="every place the same incidence"):
        settings(table, **NATIONAL)
    notified = settings(table, columns={"expected_cases": None}, **NATIONAL)
    assert notified[0]["incidence"] == pytest.approx(905 / 4.123 / 0.8)
    page = visitor.send(review(visitor, table, **TYPED), {"doubt.3": "3:incident_cases"})
    place = visitor.result(page)["request"]["places"][0]
    assert place["setting"]["incidence"] == pytest.approx(215, abs=1)


@pytest.mark.parametrize(
    ("header", "asks"),
    [
        *[(h, True) for h in ("Estimated cases", "Cas attendus", "Casos esperados")],
        *[(h, True) for h in ("Ожидаемое число случаев", "Expected incidence")],
        *[(h, False) for h in ("Target cases", "Meta de casos", "Estimated incidence")],
    ],
)
@pytest.mark.parametrize("notified", ["Cases", "Notifications"])
def test_other_expected_figures_are_asked_about_or_unused(notified, header, asks):
    table = f"name;population;{notified};{header}\nA;300000;500;600\nB;200000;250;480"
    asked = [check.column.header for check in read(table, **NATIONAL).checks]
    assert (header in asked) == asks
    assert asks or keys(table, **NATIONAL)[-1] in (None, "incidence")


def test_a_target_above_a_header_is_not_used():
    table = "District,Notified,,Target,\n,Cases,Population,Incidence,Cases\nA,90,80000,60,70"
    assert keys(table, **NATIONAL)[3:] == [None, None]
