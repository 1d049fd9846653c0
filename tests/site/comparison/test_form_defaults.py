"""What the form fills in or switches on by itself: the example, case finding, trend and prices."""

import json
import re

import pytest

from flexdx.countries.models import Country
from flexdx.runs.models import Run
from flexdx.runs.storage import request_of
from tests.site.comparison.forms import TODAY, result_of
from tests.site.visitor import Page

LEVELS = "case_finding."
HIGH_RISK = f"{LEVELS}high_risk_screening"
CHANGE = "setting.incidence_change_percent"


def request_from(visitor, form, typed=()):
    response = visitor.client.post(form.path, form.fields | dict(typed))
    assert response.status_code == 302, Page(response).errors
    return request_of(Run.objects.get(pk=response["Location"].split("/")[2]))


def origin(form, path):
    return re.search(rf'id="{path}-origin"[^>]*>([^<]*)', form.html)[1].replace("&#x27;", "'")


def test_the_example_runs_in_one_press_and_is_never_credited_to_who(visitor):
    result = result_of(visitor, visitor.open("/"), {"example": "true", "hiv": "nonsense"})
    request = result["request"]
    assert (request["setting"]["name"], request["setting"]["population"]) == (
        "Example country",
        3e7,
    )
    assert request["estimates"]["is_example"]
    assert request["estimates"]["history"][0]["year"] == 2015
    assert request["setting"]["incidence_change_percent"] == pytest.approx(-2, abs=0.1)
    assert (len(result["strategies"]), round(request["costs"]["first_line"])) == (9, 172)
    assert {"contacts_children", "contacts_all", "pooled_for_molecular"} <= set(result["actions"])
    assert "WHO" not in json.dumps(result["notices"])

    run = {"from": Run.objects.get().pk}
    form = visitor.send(visitor.open("/", **run), {"action": "country"})
    assert {origin(form, path) for path in (CHANGE, "programme.molecular_percent")} == {"Made up"}
    assert "Credit" not in form.text
    assert request_from(visitor, form).model_dump() == request
    districts = visitor.open("/places/", **run).fields
    assert (districts["country"], districts["programme.molecular_percent"]) == ("", "55")


def test_without_who_data_the_country_box_offers_the_download(visitor, settings):
    form = visitor.send(visitor.open("/"), {"country": "Kenya", "action": "country"})
    assert "needs WHO's estimates" in form.errors["country"]
    assert 'value="who:download"' in form.html
    settings.IS_SHARED = True
    assert "Ask whoever runs this site" in visitor.open("/").text


def test_the_models_settings_are_shown_on_request_or_once_changed(visitor):
    form = visitor.open("/")
    assert "years" not in form.fields
    opened = visitor.send(form, {"action": "settings", "hiv": "7"})
    assert (opened.fields["years"], opened.fields["hiv"]) == ("5", "7")
    assert "years" in visitor.send(opened, {"action": "language"}).fields
    assert "years" not in visitor.open("/", years="5").fields
    assert visitor.open("/", discount_percent="many").fields["discount_percent"] == "many"


@pytest.mark.parametrize("path", ["/", "/places/"])
def test_case_finding_is_on_and_stays_so_through_a_change_of_start(visitor, path):
    form = visitor.send(visitor.open(path), {f"{LEVELS}less_testing": "", "action": "start:smear"})
    assert "Whom to reach" not in form.text
    fields = visitor.send(form, {"action": "start:today"}).fields
    assert (fields[HIGH_RISK], fields[f"{LEVELS}less_testing"]) == ("true", "")


def test_each_level_can_be_changed_or_switched_off(visitor):
    form = visitor.open("/")
    assert "would have 12% of all undiagnosed TB" in form.text
    typed = {HIGH_RISK: "", f"{HIGH_RISK}.people_percent": "never read"}
    typed[f"{LEVELS}less_testing.cut_percents"] = "10%, 25 40"
    levels = request_from(visitor, form, TODAY | typed).case_finding
    assert (levels.high_risk_screening, levels.less_testing.cut_percents) == (None, [10, 25, 40])
    assert levels.community_screening.people_percent == 40
    off = {path: "" for path in form.fields if path.startswith(LEVELS) and path.count(".") == 1}
    assert request_from(visitor, form, TODAY | off).case_finding is None


def test_a_post_written_for_the_last_release_asks_for_no_case_finding(visitor):
    form = visitor.open("/")
    form.fields = {"csrfmiddlewaretoken": form.fields["csrfmiddlewaretoken"]}
    assert request_from(visitor, form, TODAY).case_finding is None


@pytest.mark.parametrize(
    ("field", "text", "words"),
    [
        (f"{HIGH_RISK}.people_percent", "70", "110% of the people"),
        (f"{HIGH_RISK}.relative_prevalence", "20", "116% of all undiagnosed TB"),
        (f"{LEVELS}less_testing.cut_percents", "10, 100", "from 1 to 99"),
        (f"{LEVELS}less_testing.cut_percents", "10, some", "not a number"),
        ("gdp_per_head", "5", "100 or more"),
    ],
)
def test_an_impossible_group_or_gdp_is_refused_beside_its_field(visitor, field, text, words):
    form = visitor.send(visitor.open("/"), TODAY | {field: text})
    assert list(form.errors) == [field]
    assert words in form.errors[field]
    assert form.fields[field] == text


def test_the_menus_list_testing_options_and_no_packages(visitor):
    form = visitor.send(visitor.open("/"), {"action": "add:rollouts"})
    assert form.html.count('<option value="on_site_all') == 2


def test_gdp_fills_three_prices_which_stay_defaults_unless_typed(visitor):
    typed = {"gdp_per_head": "2,300", "costs.second_line": "2500", "action": "currency"}
    form = visitor.send(visitor.open("/"), TODAY | typed)
    paths = [f"costs.{item}" for item in ("visit", "first_line", "second_line", "smear")]
    assert [form.fields[path] for path in paths] == ["3.73", "172", "2500", "4"]
    assert [origin(form, path) for path in paths] == [*["From GDP"] * 2, "Your figure", "Default"]
    for changed in ({}, {"gdp_per_head": "9000", "currency": "R", "exchange_rate": "18"}):
        request = request_from(visitor, form, changed | {"costs.second_line": "2600"})
        assert request.has_default_cost("visit")
        assert request.has_default_cost("first_line")
        assert request.costs.second_line == 2600
    cleared = visitor.send(form, {"gdp_per_head": ""})
    assert (list(cleared.errors), cleared.fields["costs.first_line"]) == (["gdp_per_head"], "300")


def filled_in(visitor, yearly_factor):
    country = Country.objects.get(code="ATL")
    country.estimates["history"] = [
        {"year": 2024 + n, "incidence": 230 * yearly_factor**n} for n in range(-4, 1)
    ]
    country.save()
    return visitor.send(visitor.open("/"), {"country": "ATL", "action": "country"})


@pytest.mark.parametrize(
    ("factor", "shown", "followed", "words"),
    [
        (0.97654, "-2.35", -2.346, "WHO, 2020–2024"),
        (0.9, "-6", -6, "WHO's trend is −10%"),
        (1.03, "0", 0, "WHO's trend is +3%"),
    ],
)
def test_a_countrys_trend_left_alone_is_followed(visitor, who, factor, shown, followed, words):
    form = filled_in(visitor, factor)
    assert form.fields[CHANGE] == shown
    assert words in origin(form, CHANGE)
    request = request_from(visitor, form)
    assert request.follows_country_trend
    assert request.setting.incidence_change_percent == pytest.approx(followed)
    assert request_from(visitor, visitor.open("/", **{"from": Run.objects.get().pk})) == request


def test_a_countrys_trend_can_be_replaced_or_cleared_and_is_not_the_papers(visitor, who):
    form = filled_in(visitor, 0.98)
    smear = visitor.send(form, {"action": "start:smear"})
    for page, typed, change in ((form, "-1", -1), (form, "", None), (smear, None, None)):
        request = request_from(visitor, page, {} if typed is None else {CHANGE: typed})
        assert request.setting.incidence_change_percent == change
        assert not request.follows_country_trend
    assert visitor.send(smear, {"action": "start:today"}).fields[CHANGE] == "-2"


def test_another_country_does_not_keep_the_first_ones_gdp(visitor, who):
    form = visitor.send(filled_in(visitor, 1), {"gdp_per_head": "900", "action": "country"})
    assert form.fields["gdp_per_head"] == "900"
    fields = visitor.send(form, {"country": "LEN", "action": "country"}).fields
    assert (fields["gdp_per_head"], fields["costs.first_line"]) == ("", "300")


def test_clearing_the_country_keeps_its_figures_but_not_its_name(visitor, who):
    request = request_from(visitor, filled_in(visitor, 1), {"country": ""})
    assert (request.estimates, request.name, request.setting.incidence) == (None, "", 230)
