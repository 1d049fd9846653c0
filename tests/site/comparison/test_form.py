import pytest

from flexdx.runs.models import Run
from models_engine import compare
from models_engine.diagnostics.inputs.parameters import Parameters
from models_engine.diagnostics.inputs.setting import PRESETS
from tests.examples import HIGH_INCIDENCE, RANGES, REQUESTS
from tests.site.visitor import TYPED


def test_the_untouched_form_gives_exactly_the_engines_result(visitor):
    expected = compare(HIGH_INCIDENCE, **RANGES).model_dump(mode="json")
    assert visitor.result(visitor.compare()) == expected
    assert not Run.objects.get().is_long


def test_every_parameter_is_on_the_form_with_its_help(visitor):
    page = visitor.send(visitor.open("/", start="smear"), {"action": "settings"})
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
    page = visitor.open(visitor.compare({"hiv": "45"}).path + "sure/")
    assert "Did you mean the share among TB patients?" in page.text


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
    if "uncertainty" in expected:
        assert again.pop("uncertainty")["samples"] == 200
        del expected["uncertainty"]
    assert again == expected | dict.fromkeys(expected.keys() & {"sensitivity"})
