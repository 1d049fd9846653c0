import pytest

from flexdx.runs.models import Run
from models_engine import compare
from models_engine.diagnostics.inputs.catalogue import CATALOGUE
from models_engine.diagnostics.inputs.parameters import Parameters
from models_engine.diagnostics.inputs.setting import PRESETS
from tests.examples import HIGH_INCIDENCE, REQUESTS
from tests.site.visitor import TYPED


def test_the_untouched_form_gives_exactly_the_engines_result(visitor):
    assert visitor.result(visitor.compare()) == compare(HIGH_INCIDENCE).model_dump(mode="json")


def test_every_parameter_is_on_the_form_with_its_help(visitor):
    page = visitor.open("/")
    for name, declared in Parameters.declarations().items():
        assert float(page.fields[f"parameters.{name}"]) == declared.default
        assert declared.help in page.text


@pytest.mark.parametrize("key", PRESETS)
def test_a_preset_fills_the_setting_and_keeps_the_costs(visitor, key):
    page = visitor.send(visitor.open("/"), {"action": f"preset:{key}", "costs.xpert": "8"})
    request = visitor.result(visitor.send(page))["request"]
    assert (request["setting"], request["costs"]["xpert"]) == (PRESETS[key].model_dump(), 8)


def test_numbers_as_people_type_them(visitor):
    typed = {"setting.mdr_percent": "3,7", "hiv": "0.83 %", "costs.retreatment": "$1,000"}
    typed |= {"costs.first_line": "1 000", "setting.population": "1.250.000"}
    request = visitor.result(visitor.compare(typed))["request"]
    assert request["setting"] == HIGH_INCIDENCE.model_dump() | {"population": 1_250_000}
    assert request["costs"]["retreatment"] == request["costs"]["first_line"] == 1000


@pytest.mark.parametrize(
    ("field", "text", "words"),
    [
        ("setting.incidence", "NaN", "not a number"),
        ("setting.incidence", "inf", "not a number"),
        ("setting.incidence", "3001", "3,000 or less"),
        ("setting.incidence", "", "required"),
        ("setting.mdr_percent", "-1", "0 or more"),
        ("hiv", "100", "less than 100"),
        ("hiv", "", "Enter 0"),
        ("hiv", "many", "not a number"),
        ("costs.second_line", "1,250", "two ways"),
        ("costs.xpert", "", "required"),
        ("years", "2.5", "whole number"),
        ("setting.incidence_change_percent", "-70", "can reach from"),
        ("parameters.acquired_from_inh_new", "0.5", "Cannot exceed"),
        ("country", "Atlantis", "clear this box"),
    ],
)
def test_a_mistake_is_named_beside_its_field_and_nothing_is_lost(visitor, field, text, words):
    typed = {"setting.name": "Mine", "costs.smear": "2,50", field: text}
    page = visitor.compare(typed)
    assert list(page.errors) == [field]
    assert words in page.errors[field]
    assert page.fields.items() >= (TYPED | typed).items()
    assert not Run.objects.exists()


def test_all_mistakes_are_named_at_once(visitor):
    page = visitor.compare({"setting.incidence": "x", "costs.xpert": "-1", "hiv_kind": ""})
    assert set(page.errors) == {"setting.incidence", "costs.xpert", "hiv"}


def test_high_adult_hiv_runs_with_a_question(visitor):
    assert "Did you mean the share among TB patients?" in visitor.compare({"hiv": "45"}).text


@pytest.mark.parametrize("name", REQUESTS)
def test_change_inputs_reopens_the_same_request(visitor, name):
    earlier = visitor.open(visitor.run(REQUESTS[name]))
    run = Run.objects.get()
    form = visitor.open(
        earlier.html.split(f"?from={run.pk}")[0].rpartition('href="')[2], **{"from": run.pk}
    )
    again = visitor.result(visitor.send(form))["request"]
    expected = visitor.result(earlier)["request"]
    # The long analysis is started again from the result.
    expected |= {key: None for key in ("uncertainty", "sensitivity") if key in expected}
    assert again == expected


def test_x_ray_before_ultra_asks_only_for_what_no_study_gives(visitor):
    form = visitor.send(visitor.open("/"), TYPED | {"action": "starter:xray_ultra"})
    assert "Dorman 2018" in form.text
    assert "do not rank tests" in form.text
    missing = {
        f"custom_tests.{path}" for path in ("0.price", "0.days", "0.loss", "1.days", "1.loss")
    }
    assert set(visitor.send(form).errors) == missing

    result = visitor.send(form, dict.fromkeys(missing, "0"))
    assert "Chest X-ray, then Xpert Ultra averts about" in result.text
    assert len(visitor.result(result)["strategies"]) == 10


@pytest.mark.parametrize("key", CATALOGUE)
def test_a_ready_made_test_shows_its_figures_and_sources(visitor, key):
    form = visitor.send(visitor.open("/"), {"action": "test", "ready_made": key})
    for name, value in CATALOGUE[key].values.items():
        assert float(form.fields[f"custom_tests.0.{name}"]) == value
    assert all(address in form.html for address in CATALOGUE[key].sources.values())


def test_a_dollar_price_is_not_offered_in_another_currency(visitor):
    form = visitor.send(visitor.open("/"), {"action": "starter:ultra", "currency": "KES"})
    assert form.fields["custom_tests.0.price"] == ""


def test_removing_a_test_keeps_the_others_and_flags_the_strategy_that_used_it(visitor):
    form = visitor.send(visitor.open("/"), TYPED | {"action": "starter:xray_ultra"})
    typed = {"custom_tests.1.days": "2", "custom_tests.1.loss": "10%"}
    form = visitor.send(form, typed | {"action": "remove:custom_tests.0"})
    assert (form.fields["custom_tests.0.name"], form.fields["custom_tests.0.days"]) == (
        "Xpert Ultra",
        "2",
    )
    assert list(visitor.send(form).errors) == ["custom_strategies.0.everyone.triage"]


def test_a_group_of_patients_can_have_its_own_pathway(visitor):
    form = visitor.send(visitor.open("/"), TYPED | {"action": "add:custom_strategies"})
    steps = {"name": "Mine", "everyone.first": "smear", "treated.first": "smear"}
    steps |= {
        "treated.reflex": "culture_dst",
        "new_hiv.first": "xpert",
        "treated_hiv.first": "xpert",
    }
    result = visitor.send(
        form, {f"custom_strategies.0.{path}": text for path, text in steps.items()}
    )
    strategies = visitor.result(result)["strategies"]
    assert strategies["own_1"]["yearly"] == strategies["xpert_hiv"]["yearly"]
