import pytest

from flexdx.countries import estimates as countries
from flexdx.reading.records import FileError
from tests.examples import BURDEN, RESISTANCE
from tests.site.visitor import Visitor, upload
from tests.site.who import CONTACTS, GDP, NOTIFICATIONS, POLICIES, load


def pick(visitor, name, form=None):
    return visitor.send(form or visitor.open("/"), {"country": name, "action": "country"})


def test_the_picker_fills_in_the_latest_year_with_its_credit(visitor, who):
    form = pick(visitor, "atlantis", visitor.open("/", start="smear"))
    assert "Atlantis, 2024. Credit: World Health Organization" in form.text
    page = visitor.send(form)
    setting = visitor.result(page)["request"]["setting"]
    expected = {"incidence": 230, "mdr_percent": 2.1, "hiv_among_tb_percent": 19, "population": 5e6}
    assert setting.items() >= expected.items()
    sure = visitor.open(f"{page.path}sure/").text
    assert "A check against figures that the model was not fitted to" in sure
    assert "all ages" in sure
    assert "twofold" not in sure
    assert visitor.open(f"{page.path}analysis/").fields["setting.incidence.low"] == "140"


def test_a_missing_value_is_asked_for_and_nothing_is_left_of_another_place(visitor, who):
    earlier = visitor.send(visitor.open("/"), {"action": "preset:emerging_mdr"})
    for form in (
        pick(visitor, "Lemuria", earlier),
        visitor.send(visitor.open("/", start="smear"), {"country": "LEM"}),
    ):
        assert (form.fields["hiv"], form.fields["setting.incidence"]) == ("", "12")
        assert form.fields["setting.mdr_percent_at_horizon"] == ""
        assert list(form.errors) == ["hiv"]


def test_a_country_that_was_only_typed_neither_mixes_with_figures_nor_replaces_them(visitor, who):
    form = visitor.compare({"country": "Atlantis"})
    assert "Press “Fill in”" in form.errors["country"]
    assert form.fields["setting.incidence"] == "250"


def test_a_real_zero_is_kept_and_a_large_gap_is_told(visitor, who):
    page = visitor.open(visitor.run({"country": "LEN"}))
    assert visitor.result(page)["calibration"]["hiv_incidence"] == 0
    assert "and WHO's (2) differ more than twofold" in visitor.open(f"{page.path}sure/").text


def test_part_of_a_name_gets_suggestions(visitor, who):
    assert "Lemuria; Lemuria Minor" in pick(visitor, "lemu").errors["country"]


def test_a_saved_run_keeps_the_values_it_used(visitor, who):
    path = visitor.run({"country": "ATL"})
    load(BURDEN.replace(b"230,140,320,19,40", b"300,200,400,19,99"), RESISTANCE)
    again = visitor.send(visitor.open("/", **{"from": path.split("/")[2]}))
    request = visitor.result(again)["request"]
    assert (request["setting"]["incidence"], request["estimates"]["mortality"]) == (230, 40)


def test_a_failed_import_leaves_the_earlier_data(who):
    with pytest.raises(FileError):
        load(BURDEN.replace(b"230", b"many"), RESISTANCE)
    assert countries.estimates_for("ATL").incidence == 230


def files():
    chosen = map(upload, (NOTIFICATIONS, RESISTANCE, GDP, POLICIES, CONTACTS, BURDEN))
    return {"action": "who:import", "who_files": list(chosen)}


def test_the_form_imports_files_in_any_order_and_keeps_what_was_typed(visitor):
    form = visitor.send(visitor.open("/"), files() | {"costs.xpert": "8"})
    assert "Loaded WHO's estimates for 3 countries" in form.text
    assert form.fields["costs.xpert"] == "8"


@pytest.mark.parametrize(("shared", "address"), [(True, "127.0.0.1"), (False, "192.0.2.7")])
def test_on_a_shared_server_only_the_operator_can_load(db, settings, shared, address):
    settings.IS_SHARED = shared
    visitor = Visitor(REMOTE_ADDR=address)
    form = visitor.open("/")
    assert "Download from WHO" not in form.text
    assert visitor.send(form, files()).status == 403
    assert countries.names() == []
