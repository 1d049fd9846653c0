"""No figure is ever made from sums in two currencies."""

from urllib.parse import parse_qsl

import pytest

from flexdx.runs.models import Run
from models_engine.diagnostics import Request
from models_engine.errors import InputError
from models_engine.places import PlacesRequest
from tests.examples import HIGH
from tests.site.comparison.forms import TODAY, result_of
from tests.site.reading.samples import saved, workbook
from tests.site.uploads.tables import NATIONAL, read
from tests.site.visitor import work
from tests.stored_runs import earlier_rules

LABEL = {"currency": "KES"}
SHILLINGS = LABEL | {"exchange_rate": 130}
ONE = {"setting": HIGH | {"population": 2e6}}
OWN_COSTS = dict.fromkeys(Request.dollar_costs(), 777)
TRUENAT = {"template": "truenat", "days": 1, "loss": 0}


def reopen(visitor, request, path="/", **query):
    return visitor.open(path, **{"from": visitor.run(request).split("/")[2]}, **query)


def submit(visitor, form, typed):
    """Return the new run's costs, and the question that it is asked."""
    address = visitor.client.post(form.path, form.fields | typed)["Location"]
    work()
    path, _mark, query = address.partition("?")
    return visitor.download(path, "json").json()["request"]["costs"], dict(parse_qsl(query))


def test_a_price_in_dollars_is_converted_and_one_in_euros_refused(visitor):
    form = visitor.send(visitor.open("/"), TODAY | SHILLINGS | {"costs.visit": "10 €"})
    assert "Give it in KES" in form.errors["costs.visit"]
    request = result_of(visitor, form, {"costs.visit": "US$ 10"})["request"]
    assert request["costs"]["visit"] == 1300


def test_a_plan_is_the_same_for_its_sums_in_dollars(visitor):
    path = visitor.run(ONE | SHILLINGS)

    def plan(budget, price):
        address = f"/api/v1{path}plan"
        return visitor.client.get(address, {"budget_change": budget, "costs.xpert": price})

    in_dollars, in_shillings = plan("$3 million", "US$ 10").json(), plan("390m", "1300").json()
    assert in_dollars["budget"] == in_shillings["budget"]
    assert in_dollars["sentences"] == in_shillings["sentences"]
    assert plan("£3m", "10 EUR").json()["errors"].keys() == {"budget_change", "costs.xpert"}


@pytest.mark.parametrize(
    ("given", "named"),
    [
        ({"costs": {"visit": 900}}, "Smear; Same-day smear"),
        ({"costs": OWN_COSTS, "custom_tests": [TRUENAT]}, "Truenat"),
    ],
)
def test_a_dollar_default_needs_an_exchange_rate(visitor, given, named):
    for request in (ONE, {"model": "places", "places": [ONE]}):
        response = visitor.post(request | LABEL | given)
        assert response.status_code == 400
        assert named in response.json()["errors"]["exchange_rate"][0]


def test_only_the_defaults_that_would_be_used_count():
    today = ONE | LABEL | {"programme": {"molecular_percent": 40}}
    costs = dict.fromkeys(Request.parse(today | SHILLINGS).prices(), 777)
    assert Request.parse(today | {"costs": costs}).exchange_rate is None
    with pytest.raises(InputError, match="exchange_rate"):
        Request.parse(today | {"costs": costs, "case_finding": {}})
    local = ONE | {"costs": OWN_COSTS}
    assert PlacesRequest.parse(LABEL | {"places": [local]}).exchange_rate is None
    with pytest.raises(InputError, match="exchange_rate"):
        PlacesRequest.parse(LABEL | {"places": [local, ONE]})


def test_a_stored_run_without_a_rate_opens_whole_with_its_caution(visitor):
    with earlier_rules():
        visitor.post({"model": "places", "places": [ONE]} | LABEL)
    work()
    path = Run.objects.get().get_absolute_url()
    assert "are not converted" in visitor.open(path, **{"costs.xpert": "9"}).text


@pytest.mark.parametrize(
    ("path", "request_"), [("/", ONE), ("/places/", {"model": "places", "places": [ONE]})]
)
def test_a_new_currency_converts_the_sums_that_were_not_retyped(visitor, path, request_):
    asked = {"budget_change": "-3m", "per_daly": "500", "instruments.clinic.price": "9000"}
    form = reopen(visitor, request_ | {"costs": {"xpert": 8, "visit": 3}}, path, **asked)
    costs, question = submit(visitor, form, SHILLINGS | {"costs.visit": "250"})
    assert (costs["xpert"], costs["visit"]) == (1040, 250)
    assert [question[name] for name in asked] == ["-390000000", "65000", "1170000"]


def test_sums_wait_for_a_rate_that_was_forgotten(visitor):
    form = reopen(visitor, ONE | SHILLINGS | {"costs": {"xpert": 1040}}, budget_change="260m")
    form = visitor.send(form, {"currency": "INR", "exchange_rate": ""})
    assert form.errors.keys() == {"exchange_rate", "costs.xpert"}
    costs, question = submit(visitor, form, {"exchange_rate": "80"})
    assert (costs["xpert"], question["budget_change"]) == (640, "US$ 2000000")


@pytest.mark.parametrize(
    ("request_", "first", "then"),
    [
        ({"costs": {"xpert": 8}}, {"exchange_rate": "80"}, {"currency": "INR"}),
        (SHILLINGS | {"costs": {"xpert": 1040}}, {"currency": "INR"}, {"exchange_rate": "80"}),
    ],
)
def test_the_currency_and_its_rate_may_be_changed_one_at_a_time(visitor, request_, first, then):
    form = visitor.send(reopen(visitor, ONE | request_), first | {"action": "currency"})
    assert submit(visitor, form, then)[0]["xpert"] == 640


def test_another_name_for_the_currency_converts_nothing(visitor):
    form = reopen(visitor, ONE | SHILLINGS | {"costs": {"xpert": 1040}}, budget_change="5000")
    costs, question = submit(visitor, form, {"currency": "KSh", "exchange_rate": "140"})
    assert (costs["xpert"], question["budget_change"]) == (1040, "5000")


def test_a_sum_whose_rate_was_never_known_must_be_retyped(visitor):
    form = reopen(visitor, ONE | LABEL | {"costs": OWN_COSTS})
    form = visitor.send(form, {"currency": "US$"})
    assert "This is in KES" in form.errors["costs.xpert"]


def prices(header, cell, number_format="General"):
    book = workbook([["name", "population", "cases", header], ["North", 400_000, 900, cell]])
    book.active["D2"].number_format = number_format
    return read(saved(book), **NATIONAL | SHILLINGS)


@pytest.mark.parametrize(
    ("file", "refusal"),
    [
        (("Xpert price", "US$ 1900"), "Give it in KES"),
        (("Xpert price", 1900, "[$€-407] #,##0.00"), "This is in €"),
        (("Xpert price", 1900, '_("$"* #,##0_);_("$"* (#,##0)'), "This is in $"),
        (("Xpert price (USD)", 1900), "another currency"),
        (("Xpert price, US dollars", 1900), "another currency"),
        (("Xpert price (KSh)", "KES 1900"), ""),
        (("Xpert price", 1900, '"Ksh" #,##0'), ""),
        (("Xpert price", 1900, "[$-409]#,##0"), ""),
    ],
)
def test_a_files_price_in_another_currency_is_refused(file, refusal):
    reading = prices(*file)
    if refusal:
        assert refusal in " ".join(reading.refusal())
    else:
        assert reading.request()["places"][0]["costs"] == {"xpert": 1900}


def test_going_back_to_dollars_drops_the_rate(visitor):
    form = reopen(visitor, ONE | SHILLINGS | {"costs": {"visit": 1300}}, budget_change="260000")
    costs, question = submit(visitor, form, {"currency": "US$"})
    assert (costs["visit"], float(question["budget_change"])) == (10, 2000)


def test_runs_in_two_currencies_are_not_given_one_sum(visitor):
    ids = [visitor.run(request).split("/")[2] for request in (ONE, ONE | SHILLINGS)]
    asked = {"budget_change": 3000, "costs.xpert": 5}

    def beside(runs, **query):
        page = visitor.open("/runs/side-by-side/", run=runs, **query)
        return page.text.partition("Run A")[2]

    assert beside(ids, **asked) == beside(ids)
    assert beside(ids[:1] * 2, **asked) != beside(ids[:1] * 2)


@pytest.mark.parametrize(("start", "kept"), [("today", "swab_for_smear,hiv"), ("smear", None)])
def test_only_what_the_new_run_has_stays_left_out(visitor, start, kept):
    today = ONE | {"programme": {"molecular_percent": 30}}
    form = reopen(visitor, today, without="swab_for_smear,hiv")
    assert submit(visitor, form, {"start": start})[1].get("without") == kept
