import pytest

from flexdx.advice.question_form import PageQuestion
from flexdx.runs.models import Run
from tests.examples import HIGH, XRAY_THEN_ULTRA
from tests.site.comparison.forms import SMEAR, TODAY, result_of

RUPEES = {"currency": "INR", "exchange_rate": "80"}


def request_of(visitor, form, typed=()):
    return result_of(visitor, form, typed)["request"]


def reopen(visitor, request, **query):
    return visitor.open("/", **{"from": visitor.run(request).split("/")[2]}, **query)


def test_the_form_opens_on_today_with_the_basis_of_its_prices(visitor):
    form = visitor.open("/")
    assert (form.fields["start"], form.fields["costs.molecular"]) == ("today", "16")
    assert "Laurence 2015" in form.text
    assert "costs.xpert" not in form.fields


def test_changing_the_start_changes_the_defaults_and_loses_nothing_typed(visitor):
    typed = {"costs.visit": "7", "costs.molecular": "20", "programme.notifications": "150"}
    smear = visitor.send(visitor.open("/"), TODAY | typed | {"start": "smear", "action": "start"})
    assert (smear.fields["costs.smear"], smear.fields["costs.visit"]) == ("2", "7")
    request = request_of(visitor, smear)
    assert (request["comparator"], request["variant"]) == ("baseline", "published")
    assert "programme" not in request

    today = visitor.send(smear, {"action": "start:today"})
    assert today.fields.items() >= (TODAY | typed | {"costs.smear": "4"}).items()
    request = request_of(visitor, today)
    assert (request["comparator"], request["tests"]["smear"]["specificity"]) == ("current", 0.995)


def test_a_price_put_aside_keeps_its_value_in_another_language(visitor):
    typed = {"costs.molecular": "1,250", "start": "smear", "action": "start"}
    assert visitor.send(visitor.open("/"), typed).fields["costs.molecular"] == "1250"


def test_a_preset_selects_the_papers_start_and_says_what_that_means(visitor):
    form = visitor.send(visitor.open("/"), {"action": "preset:high_hiv"})
    assert (form.fields["start"], form.fields["costs.first_line"]) == ("smear", "500")
    assert "only smear has been used so far" in form.text


def test_a_link_starts_from_todays_programme_unless_it_names_smear(visitor):
    assert visitor.open("/", **{"costs.xpert": "8"}).fields["start"] == "today"
    assert visitor.open("/", **{"costs.xpert": "8", "start": "smear"}).fields["start"] == "smear"


def test_a_run_from_smear_comes_back_from_smear(visitor):
    request = request_of(visitor, visitor.open("/"), SMEAR)
    form = visitor.open("/", **{"from": Run.objects.get().pk})
    assert (form.fields["start"], "programme" in request) == ("smear", False)
    assert request_of(visitor, form, {}) == request


@pytest.mark.parametrize(("start", "smear", "course"), [(TODAY, 320, 14_400), (SMEAR, 160, 40_000)])
def test_a_rate_converts_what_the_user_has_not_replaced(visitor, start, smear, course):
    costs = request_of(visitor, visitor.open("/"), start | RUPEES | {"costs.visit": "90"})["costs"]
    assert (costs["visit"], costs["smear"], costs["first_line"]) == (90, smear, course)


def test_another_currency_is_asked_for_its_rate_unless_every_cost_is_replaced(visitor):
    form = visitor.send(visitor.open("/"), TODAY | {"currency": "INR"})
    assert list(form.errors) == ["exchange_rate"]
    replaced = {path: "77" for path in form.fields if path.startswith("costs.")}
    assert request_of(visitor, form, replaced)["exchange_rate"] is None


@pytest.mark.parametrize("rate", ["0", "-3", "many"])
def test_an_unusable_rate_is_refused_and_converts_nothing(visitor, rate):
    form = visitor.send(visitor.open("/"), TODAY | RUPEES | {"exchange_rate": rate})
    assert (list(form.errors), form.fields["costs.smear"]) == (["exchange_rate"], "4")


def test_a_new_rate_on_a_reopened_run_converts_from_dollars_again(visitor):
    request = {"setting": HIGH, "programme": {"molecular_percent": 40}, "costs": {"visit": 90}}
    request |= {"custom_tests": [{"template": "truenat", "days": 1, "loss": 0}]}
    form = reopen(visitor, request | {"currency": "INR", "exchange_rate": 80})
    paths = ("costs.visit", "costs.smear", "custom_tests.0.price")
    assert [form.fields[path] for path in paths] == ["90", "320", "632"]
    form = visitor.send(form, {"exchange_rate": "90", "action": "currency"})
    assert [form.fields[path] for path in paths] == ["90", "360", "711"]
    form = visitor.send(form, {"currency": "US$", "exchange_rate": "", "action": "currency"})
    assert [form.fields[path] for path in paths] == ["1", "4", "7.9"]


def test_prices_changed_on_a_result_come_back_to_the_form(visitor):
    changed = {"costs.xpert": "9", "costs.xray_cad": "2"}
    form = reopen(visitor, {"setting": HIGH, **XRAY_THEN_ULTRA}, **changed)
    request = request_of(visitor, form)
    assert (request["costs"]["xpert"], request["custom_tests"][0]["price"]) == (9, 2)


def test_a_ready_made_price_waits_for_the_rate(visitor):
    typed = {"action": "test", "ready_made": "truenat", "currency": "INR"}
    form = visitor.send(visitor.open("/"), typed)
    assert form.fields["custom_tests.0.price"] == ""
    form = visitor.send(form, RUPEES | {"action": "starter:ultra", "start": "smear"})
    assert (form.fields["custom_tests.0.price"], form.fields["custom_tests.1.price"]) == (
        "632",
        "1200",
    )


def test_the_question_is_carried_unless_its_strategy_is_gone(visitor):
    asked = {"per_daly": "500", "goal": "deaths", "focus": "xpert_all"}
    assert asked.keys() <= PageQuestion.model_fields.keys()
    form = reopen(visitor, {"setting": HIGH}, **asked)

    def address_after(typed):
        return visitor.client.post("/", form.fields | typed)["Location"].partition("?")[2]

    assert set(address_after({}).split("&")) == {f"{name}={text}" for name, text in asked.items()}
    assert address_after(TODAY | RUPEES) == "goal=deaths&per_daly=40000"
