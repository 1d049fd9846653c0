import re
from html import unescape

import pytest

from flexdx.runs.models import Run
from tests.examples import BURDEN, RANGES, RESISTANCE
from tests.site.comparison.forms import TODAY, result_of
from tests.site.who import NOTIFICATIONS, load

REPORT = {
    "setting.incidence": "5 000",
    "programme.notifications": "3,200",
    "programme.molecular_percent": "1280",
    "programme.extrapulmonary_percent": "640",
    "programme.confirmed_percent": "1792",
    "programme.tested_per_notified": "25600",
    "programme.mortality": "700",
    "programme.mortality_hiv": "100",
}
COUNTS = TODAY | REPORT | {f"{path}_as": "count" for path in REPORT}
COUNTS |= {"setting.population": "2 million"}


def pick(visitor, name):
    return visitor.send(visitor.open("/"), {"country": name, "action": "country"})


def origins(form):
    return dict(
        re.findall(r'id="(?:programme|setting)\.(\w+)-origin"[^>]*>([^<]*)', unescape(form.html))
    )


def test_counts_from_an_annual_report_become_rates_and_shares(visitor):
    request = result_of(visitor, visitor.open("/"), COUNTS)["request"]
    assert request["setting"]["incidence"] == 250
    assert request["programme"] == {
        "notifications": 160,
        "molecular_percent": 40,
        "extrapulmonary_percent": 20,
        "confirmed_percent": 70,
        "tested_per_notified": 10,
        "mortality": 35,
        "mortality_hiv": 5,
        "clinical_with_tb_percent": 30,
    }


def test_a_figure_left_blank_takes_its_default_or_is_not_fitted(visitor):
    result = result_of(visitor, visitor.open("/"), TODAY | {"programme.confirmed_percent": ""})
    programme = result["request"]["programme"]
    assert (programme["confirmed_percent"], programme["notifications"]) == (62, None)


@pytest.mark.parametrize(
    ("typed", "field", "text", "words"),
    [
        (TODAY, "programme.molecular_percent", "", "required"),
        (TODAY, "programme.molecular_percent", "120", "100 or less"),
        (TODAY, "programme.notifications", "800", "twice the TB incidence"),
        (TODAY, "programme.mortality_hiv", "5", "all TB deaths"),
        (TODAY, "programme.mortality", "300", "than fall ill"),
        (COUNTS, "programme.mortality_hiv", "800", "more than all TB deaths"),
        (COUNTS, "programme.confirmed_percent", "2600", "2,600 is more than the 2,560"),
        (COUNTS, "programme.molecular_percent", "3201", "3,201 is more than the 3,200"),
        (COUNTS, "programme.extrapulmonary_percent", "3300", "more than the 3,200"),
        (COUNTS, "programme.tested_per_notified", "1280", "1,280 people tested for 2,560"),
        (COUNTS, "programme.notifications", "many", "not a number"),
        (COUNTS, "programme.notifications", "0", "more than 0"),
        (COUNTS, "programme.notifications", "", "Give the cases notified"),
        (COUNTS, "programme.extrapulmonary_percent", "3200", "less than 100"),
        (COUNTS, "setting.population", "-5", "1 or more"),
        (COUNTS, "setting.population", "", "Give the population"),
        (COUNTS, "setting.population", "lots", "not a number"),
    ],
)
def test_an_impossible_figure_is_refused_beside_its_field(visitor, typed, field, text, words):
    form = visitor.send(visitor.open("/"), typed | {field: text})
    assert list(form.errors) == [field]
    assert words in form.errors[field]
    assert form.fields[field] == text
    assert not Run.objects.exists()


def test_a_country_fills_the_programme_and_each_figure_says_whose_it_is(visitor, who):
    form = visitor.send(pick(visitor, "LEN"), {"programme.mortality": "9", "action": "start"})
    assert form.fields["programme.confirmed_percent"] == "71.43"
    assert origins(form) == {
        **dict.fromkeys(["incidence", "mdr_percent", "population"], "WHO, 2024"),
        **dict.fromkeys(["notifications", "confirmed_percent"], "WHO, 2024"),
        "extrapulmonary_percent": "WHO, 2024",
        "molecular_percent": "Please check: WHO's figure for 2023 is among notified patients.",
        "tested_per_notified": "Default",
        "clinical_with_tb_percent": "Default",
        "mortality": "Your figure",
        "incidence_change_percent": "Optional",
    }


def test_the_form_and_a_reopened_run_give_the_request_that_the_api_does(visitor, who):
    request = {"programme": {}, "follow_trend": True, "case_finding": {}, "gdp_per_head": 900}
    path = visitor.run({"country": "LEN"} | request | RANGES)
    expected = visitor.download(path, "json").json()["request"]
    for form in (pick(visitor, "LEN"), visitor.open("/", **{"from": path.split("/")[2]})):
        assert origins(form)["confirmed_percent"] == "WHO, 2024"
        assert result_of(visitor, form, {"gdp_per_head": "900"})["request"] == expected


def test_a_form_keeps_its_country_and_figures_in_another_language(visitor):
    load(*(file.replace(b"LEN,", b"ZAF,") for file in (BURDEN, RESISTANCE, NOTIFICATIONS)))
    rand = {
        "currency": "R",
        "exchange_rate": "18.125",
        "gdp_per_head": "6000",
        "action": "currency",
    }
    english = visitor.send(pick(visitor, "ZAF"), rand)
    expected = result_of(visitor, english)["request"]
    french = visitor.send(english, {"action": "language"}, to="/?language=fr")
    assert french.fields["country"] == "Afrique du Sud"
    assert french.fields["programme.confirmed_percent"] == "71,43"
    expected["setting"]["name"] = "Afrique du Sud"
    assert result_of(visitor, french)["request"] == expected


def test_another_country_leaves_nothing_of_the_first_and_asks_for_its_share(visitor, who):
    form = visitor.send(pick(visitor, "ATL"), {"country": "Lemuria", "action": "country"})
    assert form.fields["programme.tested_per_notified"] == "9"
    for asked in (form, visitor.send(form, {"hiv": "1", "hiv_kind": "hiv_percent"})):
        assert "WHO has no figure" in asked.errors["programme.molecular_percent"]


def test_without_the_notifications_file_the_form_says_so_and_how_to_load_it(visitor):
    load(BURDEN, RESISTANCE)
    assert "notifications file is not loaded" in visitor.open("/").text
    assert "flexdx who import" in pick(visitor, "ATL").errors["programme.molecular_percent"]

    earlier = visitor.open("/", **{"from": visitor.run({"country": "ATL"}).split("/")[2]})
    load(NOTIFICATIONS)
    assert (
        "Fill in" in visitor.send(earlier, {"start": "today"}).errors["programme.molecular_percent"]
    )


def test_ranges_are_offered_only_for_figures_that_the_programme_has(visitor, who):
    path = visitor.run({"country": "ATL", "programme": {"notifications": None}})
    fields = visitor.open(f"{path}analysis/").fields
    assert "programme.mortality.low" in fields
    assert "programme.notifications.low" not in fields
