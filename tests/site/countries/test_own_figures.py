"""The molecular share among people tested, contacts and GDP per head that a country brings."""

import io

import openpyxl
import pytest

from flexdx.countries.estimates import estimates_for, with_estimates
from flexdx.countries.models import Country, ReportedCounts
from flexdx.places.management.commands.batch import read_with_options
from flexdx.reading.records import FileError
from models_engine.diagnostics import Request
from tests.examples import BURDEN, RESISTANCE
from tests.site.visitor import upload
from tests.site.who import CONTACTS, GDP, NOTIFICATIONS, load, zipped

PER_PATIENT = "case_finding.contacts.per_patient"
REACHED = "case_finding.contacts.reached_now_percent"
PLACES = b"name,population,cases\nNorth,100000,150\nSouth,200000,340\n"


def parsed(**request):
    return Request.parse(with_estimates({"country": "ATL"} | request))


def pick(visitor, name, form=None, typed=()):
    typed = {"country": name, "action": "country"} | dict(typed)
    return visitor.send(form or visitor.open("/"), typed)


def shown(form):
    return [form.fields[path] for path in ("gdp_per_head", PER_PATIENT, REACHED)]


def as_workbook():
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Data Source", "World Development Indicators"])
    book.active.append(["Country Name", "Country Code", "Indicator Code", 2023, 2024, 2025])
    book.active.append(["Atlantis", "ATL", "NY.GDP.PCAP.CD", 1200.5, 1234.5678])
    book.save(content)
    return content.getvalue()


# Among notified patients, the share is 45%.
@pytest.mark.parametrize(
    ("tested", "share", "is_among_tested"),
    [(b"250", 25, True), (b"1100", 100, True), (b"149", 45, False), (b"", 45, False)],
)
def test_the_molecular_share_is_among_people_tested_if_credible(
    visitor, who, tested, share, is_among_tested
):
    load(b"iso3,year,presumptive,presumptive_wrd\nATL,2024,1000,%b\n" % tested)
    assert parsed(programme={}).programme.molecular_percent == pytest.approx(share)
    assert ("is among notified patients" not in pick(visitor, "ATL").text) == is_among_tested


@pytest.mark.parametrize(
    "content",
    [GDP, zipped(GDP), GDP.replace(b",\n", b"\r\n").replace(b'"', b""), as_workbook()],
    ids=["csv", "zip", "saved again", "workbook"],
)
def test_gdp_is_the_latest_year_however_the_file_was_saved(db, content):
    load(BURDEN, RESISTANCE, content)
    country = estimates_for("ATL")
    assert (country.gdp_per_head, country.gdp_year) == (1234.5678, 2024)
    assert estimates_for("LEN").gdp_per_head is None


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (GDP.replace(b"PCAP.CD", b"PCAP.PP.CD"), "not GDP per head in current US dollars"),
        (GDP.replace(b"1234.5678", b"lots"), "row 6, column 2024"),
        (zipped(GDP)[:-40], "damaged"),
        (CONTACTS.replace(b"5.2,20", b"0.2,20"), "row 3, column e_hh_size"),
    ],
    ids=["other indicator", "not a number", "cut zip", "household"],
)
def test_a_faulty_file_is_refused_and_nothing_is_lost(who, content, message):
    before = estimates_for("ATL")
    with pytest.raises(FileError, match=message):
        load(content)
    assert estimates_for("ATL") == before


def test_files_can_be_added_to_what_an_earlier_release_loaded(db):
    load(BURDEN, RESISTANCE, NOTIFICATIONS)
    ReportedCounts(data_set="policies", counts={"ATL": {"2024": {"presumptive": 54400}}}).save()
    for row in Country.objects.all():
        new = ("gdp_", "contacts_", "is_among")
        row.estimates = {k: v for k, v in row.estimates.items() if not k.startswith(new)}
        row.save()
    assert parsed(programme={}).gdp_per_head is None
    load(GDP)
    request = parsed(programme={})
    assert (request.gdp_per_head, request.programme.tested_per_notified) == (1234.5678, 8)


def test_a_request_from_today_takes_the_gdp_and_its_prices_unless_it_has_its_own(who):
    assert parsed(programme={}).costs.visit == pytest.approx(4 * (1234.5678 / 2500) ** 0.85)
    assert parsed(programme={}, gdp_per_head=2500).costs.visit == 4
    assert parsed(programme={}, gdp_per_head=None).gdp_per_head is None
    assert parsed().gdp_per_head is None
    assert estimates_for("LEM").option_values() == {
        "gdp_per_head": 200_000,
        PER_PATIENT: 2.5,
        REACHED: 100,
    }


def test_contacts_are_used_when_they_are_on_and_never_switch_themselves_on(who):
    contacts = parsed(programme={}, case_finding={}).case_finding.contacts
    assert (contacts.per_patient, contacts.reached_now_percent) == (4.2, 20 / 0.735)
    own = parsed(programme={}, case_finding={"contacts": {"per_patient": 3}}).case_finding.contacts
    assert (own.per_patient, own.reached_now_percent) == (3, 20 / 0.735)
    assert parsed(programme={}).case_finding is None
    assert parsed(programme={}, case_finding={"contacts": None}).case_finding.contacts is None


def test_the_form_fills_them_in_with_credit_and_runs_as_the_api_does(visitor, who):
    form = pick(visitor, "Atlantis")
    assert shown(form) == ["1235", "4.2", "27.21"]
    assert "World Bank, 2024 (CC BY 4.0)" in form.text
    page = visitor.send(form)
    request, expected = visitor.result(page)["request"], parsed(programme={}, case_finding={})
    for name in ("gdp_per_head", "costs", "case_finding"):
        assert request[name] == expected.model_dump()[name]
    assert shown(visitor.open("/", **{"from": page.path.split("/")[2]})) == shown(form)


def test_typed_figures_stay_but_not_for_another_country(visitor, who):
    form = pick(visitor, "Atlantis", typed={"gdp_per_head": "900"})
    assert shown(form) == ["900", "4.2", "27.21"]
    run = visitor.send(form, {PER_PATIENT: "3"}).path.split("/")[2]
    again = visitor.open("/", **{"from": run})
    assert shown(again) == ["900", "3", "27.21"]
    assert shown(pick(visitor, "LEN", again)) == ["", "1.5", "35"]
    preset = visitor.send(form, {"action": "preset:emerging_mdr"})
    back = pick(visitor, "ATL", visitor.send(preset, {"action": "start:today"}))
    assert shown(back) == ["1235", "4.2", "27.21"]


def test_without_a_gdp_the_form_asks_for_one_from_today_only(visitor, db):
    load(BURDEN, RESISTANCE, NOTIFICATIONS)
    form = visitor.send(pick(visitor, "Atlantis"))
    assert list(form.errors) == ["gdp_per_head"]
    assert visitor.result(visitor.send(form, {"start": "smear"}))["request"]["gdp_per_head"] is None


def test_many_places_take_them_too(visitor, who):
    options = {"country": "ATL", "programme": {}, "case_finding": {}}
    batch = read_with_options(PLACES, options).request()
    form = visitor.send(visitor.open("/places/"), {"country": "ATL", "file": upload(PLACES)})
    of_form = visitor.result(visitor.send(form))["request"]
    assert batch["gdp_per_head"] == of_form["gdp_per_head"] == 1234.5678
    assert batch["costs"].model_dump() == of_form["costs"]
    assert batch["case_finding"].model_dump() == of_form["case_finding"]
    assert of_form["case_finding"]["contacts"]["per_patient"] == 4.2
