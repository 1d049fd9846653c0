import pytest

from flexdx.comparison.starters import FROM_SMEAR, FROM_TODAY
from models_engine.diagnostics.inputs.catalogue import CATALOGUE
from tests.site.comparison.forms import SMEAR, TODAY, result_of


def press(visitor, start, action, **typed):
    return visitor.send(visitor.open("/"), start | {"action": action} | typed)


def strategies_of(visitor, form, typed=()):
    return result_of(visitor, form, typed)["strategies"]


@pytest.mark.parametrize(
    ("start", "key"), [*((SMEAR, key) for key in FROM_SMEAR), *((TODAY, key) for key in FROM_TODAY)]
)
def test_one_press_adds_a_strategy_that_runs_without_more_typing(visitor, start, key):
    strategies = strategies_of(visitor, press(visitor, start, f"starter:{key}"))
    assert strategies["own_1"]["name"] == (FROM_SMEAR | FROM_TODAY)[key].name


def test_ultra_in_one_press_is_like_for_like_with_the_older_xpert(visitor):
    form = press(visitor, SMEAR | {"costs.xpert": "12"}, "starter:ultra")
    assert "Dorman 2018" in form.text
    assert form.fields["custom_tests.0.price"] == "12"
    # It misses 37 of the patients that the older test misses 54 of.
    assert form.fields["custom_tests.0.sensitivity_smear_negative"] == "0.808"
    strategies = strategies_of(visitor, form)
    assert strategies["own_1"]["cumulative_cases"] < strategies["xpert_all"]["cumulative_cases"]


def test_beside_the_older_xpert_of_its_own_study_ultra_has_its_published_accuracy(visitor):
    typed = {"tests.xpert.sensitivity_smear_negative": "0.46"}
    fields = press(visitor, SMEAR | typed, "starter:ultra").fields
    assert fields["custom_tests.0.sensitivity_smear_negative"] == "0.63"
    assert fields["custom_tests.0.specificity"] == "0.96"


@pytest.mark.parametrize("key", CATALOGUE)
def test_a_ready_made_test_shows_its_figures_and_sources(visitor, key):
    form = press(visitor, TODAY, "test", ready_made=key)
    for name, value in CATALOGUE[key].values.items():
        assert float(form.fields[f"custom_tests.0.{name}"]) == value
    assert all(address in form.html for address in CATALOGUE[key].sources.values())
    assert "do not rank tests" in form.text


@pytest.mark.parametrize(
    ("start", "template", "steps"),
    [
        (SMEAR, "truenat", {"everyone.first": "truenat_1", "everyone.reflex": ""}),
        (SMEAR, "xray_cad", {"everyone.triage": "xray_cad_1", "everyone.first": "xpert"}),
        (TODAY, "lf_lam", {"new_hiv.second": "lf_lam_1", "everyone.second": ""}),
        (TODAY, "", {"everyone.first": "test_1", "everyone.reflex": "molecular"}),
    ],
)
def test_an_added_test_has_a_warning_until_it_has_a_strategy(visitor, start, template, steps):
    form = press(visitor, start, "test", ready_made=template)
    assert "No strategy uses this test" in form.text
    form = visitor.send(form, {"action": f"use:{form.fields['custom_tests.0.key']}"})
    assert "No strategy uses this test" not in form.text
    assert {step: form.fields[f"custom_strategies.0.{step}"] for step in steps} == steps


FIGURES = {"price": 9, "days": 1, "loss": 0.1, "specificity": 0.97}
FIGURES |= {"sensitivity_smear_positive": 0.9, "sensitivity_smear_negative": 0.6}


def is_accepted(visitor, form):
    return visitor.client.post("/", form.fields).status_code == 302


def with_other_start(visitor, form):
    other = SMEAR if form.fields["start"] == "today" else TODAY
    return visitor.send(form, other | {"action": f"start:{other['start']}"})


@pytest.mark.parametrize("start", [SMEAR, TODAY])
@pytest.mark.parametrize("template", ["", "truenat", "lf_lam", "xray_cad"])
def test_a_tests_strategy_is_accepted_from_either_start(visitor, start, template):
    form = press(visitor, start, "test", ready_made=template)
    key = form.fields["custom_tests.0.key"]
    typed = {f"custom_tests.0.{name}": value for name, value in FIGURES.items()}
    form = visitor.send(form, typed | {"action": f"use:{key}"})
    assert key not in form.text
    assert is_accepted(visitor, form)
    assert is_accepted(visitor, with_other_start(visitor, form))


@pytest.mark.parametrize(("start", "keys"), [(SMEAR, FROM_SMEAR), (TODAY, FROM_TODAY)])
def test_every_button_can_be_pressed_twice_before_a_change_of_start(visitor, start, keys):
    form = visitor.open("/")
    for action in 2 * ["add:custom_strategies", *(f"starter:{key}" for key in keys)]:
        form = visitor.send(form, start | {"action": action})
    assert is_accepted(visitor, form)
    for _change in range(2):
        form = with_other_start(visitor, form)
        assert is_accepted(visitor, form)


def test_a_test_that_the_other_start_lacks_is_copied_as_it_was_typed(visitor):
    typed = {"currency": "KSh", "exchange_rate": "100", "tests.swab.days": "3"}
    fields = with_other_start(visitor, press(visitor, TODAY | typed, "starter:swab_all")).fields
    copied = {name: fields[f"custom_tests.0.{name}"] for name in ("name", "days", "price")}
    assert copied == {"name": "Sputum swab", "days": "3", "price": "800"}
    steps = [fields[f"custom_strategies.0.everyone.{step}"] for step in ("first", "reflex")]
    assert steps == [fields["custom_tests.0.key"], "xpert"]


def test_removing_a_test_keeps_the_others_and_flags_the_strategy_that_used_it(visitor):
    form = press(visitor, SMEAR, "starter:xray_ultra")
    form = visitor.send(form, {"custom_tests.1.days": "2", "action": "remove:custom_tests.0"})
    kept = form.fields["custom_tests.0.name"], form.fields["custom_tests.0.days"]
    assert kept == ("Xpert Ultra", "2")
    assert list(visitor.send(form).errors) == ["custom_strategies.0.everyone.triage"]


def own(**steps):
    return {f"custom_strategies.0.{path.replace('__', '.')}": text for path, text in steps.items()}


def test_a_group_of_patients_can_have_its_own_pathway(visitor):
    steps = own(name="Mine", everyone__first="smear", treated__first="smear")
    steps |= own(treated__reflex="culture_dst", new_hiv__first="xpert", treated_hiv__first="xpert")
    strategies = strategies_of(visitor, press(visitor, SMEAR, "add:custom_strategies"), steps)
    assert strategies["own_1"]["yearly"] == strategies["xpert_hiv"]["yearly"]


@pytest.mark.parametrize(
    ("applies_to", "same_as"), [("everyone", "on_site_all"), ("smear", "on_site_replaces_smear")]
)
def test_an_own_strategy_is_for_everyone_or_for_those_on_smear(visitor, applies_to, same_as):
    steps = own(name="Mine", applies_to=applies_to, everyone__first="molecular_on_site")
    strategies = strategies_of(visitor, press(visitor, TODAY, "add:custom_strategies"), steps)
    assert strategies["own_1"]["yearly"] == strategies[same_as]["yearly"]
