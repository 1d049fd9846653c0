"""Every declared input is on the form, and a run's inputs survive "Change inputs"."""

import json

import pytest

from flexdx.comparison.form.one_place import ComparisonForm
from flexdx.runs.models import Run
from flexdx.web.forms import as_texts
from models_engine.diagnostics.inputs.programme import Programme
from models_engine.diagnostics.inputs.request import ProgrammeRequest, Request
from models_engine.inputs import declare
from tests.examples import HIGH, RANGES, REQUESTS, TODAY

# A country fills these in, or the result's page asks for them, and other tests follow them.
NOT_TYPED = {
    "model",
    "country",
    "estimates",
    "follow_trend",
    "country_trend_percent",
    "typed_as_counts",
    "uncertainty",
}
PLACE = {"name": "Here", "incidence": 220, "mdr_percent": 2, "population": 3e6, "inh_percent": 6}
PLACE |= {"mdr_percent_at_horizon": 2.2, "incidence_change_percent": -1}
# Values that cannot be made by moving a default a little.
GIVEN = {
    "currency": "KSh",
    "exchange_rate": 130,
    "gdp_per_head": 2100,
    "comparator": "mine",
    "custom_tests": [{"key": "quick", "name": "Quick", "template": "truenat"}],
    "custom_strategies": [{"key": "mine", "name": "Mine"}],
    "rollouts": [{"strategy": "mine"}],
}
PATHWAY = dict.fromkeys(("triage", "first", "second"), "quick")
PATHWAY |= dict.fromkeys(("reflex", "confirmation"), "culture_dst")


def unusual(inputs, given, defaults):
    """Return values for all of a group's inputs, none of them its default."""
    values = {}
    for name, declared in inputs.declarations().items():
        default = defaults.get(name, declared.default)
        if name in NOT_TYPED:
            continue
        if declared.is_group and declared.is_list:
            values[name] = [unusual(declared.kind, item, {}) for item in given[name]]
        elif declared.is_group and "first" in declared.kind.model_fields:
            values[name] = PATHWAY
        elif declared.is_group:
            values[name] = unusual(declared.kind, given.get(name, {}), dict(default or {}))
        elif name in given:
            values[name] = given[name]
        elif declared.is_list:
            values[name] = [one + 1 for one in default]
        elif declared.choices:
            values[name] = next((one for one in declared.choices if one != default), default)
        else:
            values[name] = declared.kind(default + 1 if declared.kind is int else moved(default))
    return values


def moved(default):
    return default * 0.9876 if default else 0.75


def sent(visitor, form):
    response = visitor.client.post(form.path, form.fields)
    assert response.status_code == 302
    return Run.objects.get(pk=response["Location"].split("/")[2])


def submitted(visitor, request):
    response = visitor.post(request)
    assert response.status_code == 202, response.content
    return Run.objects.get(pk=response.json()["id"])


def reopened(visitor, run):
    return visitor.open("/places/" if run.model == "places" else "/", **{"from": run.pk})


@pytest.mark.parametrize(
    ("inputs", "given"),
    [
        (Request, {"setting": PLACE | {"hiv_percent": 1, "hiv_among_tb_percent": None}}),
        (
            ProgrammeRequest,
            {
                "setting": PLACE | {"hiv_percent": None, "hiv_among_tb_percent": 20},
                "programme": TODAY["programme"],
            },
        ),
    ],
    ids=["smear", "today"],
)
def test_every_declared_input_survives(visitor, inputs, given):
    request = unusual(inputs, GIVEN | given, {})
    if not inputs.from_today:
        del request["case_finding"], request["custom_strategies"][0]["applies_to"]
    run = submitted(visitor, request | RANGES)
    form = reopened(visitor, run)
    typed = {path for path in as_texts(request) if not path.startswith("setting.hiv")}
    assert (
        typed - form.fields.keys() <= {"variant"} if inputs.from_today else typed <= {*form.fields}
    )
    assert json.loads(sent(visitor, form).request) == json.loads(run.request)


def test_a_newly_declared_input_needs_no_further_code(visitor, monkeypatch):
    class NewProgramme(Programme):
        private_percent: float = declare(10, "Treated privately")

    class NewRequest(ProgrammeRequest):
        programme: NewProgramme = declare(..., "Programme")
        delay: float = declare(2, "Delay")

    monkeypatch.setattr(ComparisonForm, "today_inputs", NewRequest)
    page = visitor.send(visitor.open("/"), {"action": "settings"})
    assert (page.fields["programme.private_percent"], page.fields["delay"]) == ("10", "2")

    texts = as_texts(TODAY) | {"programme.private_percent": "35", "delay": "4"}
    texts["gdp_per_head"] = "2500"
    request = ComparisonForm(Request, visitor.open("/", **texts).fields).parse()
    assert (request.programme.private_percent, request.delay) == (35, 4)


@pytest.mark.parametrize(
    "more",
    [
        {"case_finding": None},
        {"case_finding": {"high_risk_screening": None, "less_testing": {"cut_percents": []}}},
        {"case_finding": {"contacts": None}, "comparator": "molecular_if_hiv"},
        {"case_finding": {"contacts": {"per_patient": 4.5}}, "costs": {"pool": 5}},
        {"gdp_per_head": 2300, "costs": {"first_line": 300}},
        {"country_trend_percent": -8.123},
    ],
)
def test_what_was_left_out_or_left_alone_survives_too(visitor, more):
    run = submitted(visitor, TODAY | RANGES | more)
    assert sent(visitor, reopened(visitor, run)).request == run.request


def test_districts_keep_their_case_finding_and_gdp(visitor):
    more = {"gdp_per_head": 900, "case_finding": {"community_screening": None}}
    run = submitted(visitor, REQUESTS["programme_places"] | more)
    assert sent(visitor, reopened(visitor, run)).request == run.request


@pytest.mark.parametrize(
    "request_", [TODAY | RANGES, REQUESTS["programme_places"]], ids=["one", "many"]
)
def test_a_run_from_before_the_correction_runs_again_with_todays_model(visitor, request_):
    run = submitted(visitor, request_)
    today, stored = run.request.replace('"name":""', '"name":"Ours"', 1), json.loads(run.request)
    del stored["parameters"]["early_smear_positive_share"]
    Run.objects.filter(pk=run.pk).update(request=json.dumps(stored), name="Ours")
    form = reopened(visitor, run)
    assert sent(visitor, form).request == today

    form.path = f"/runs/{run.pk}/again/?goal=deaths"
    assert visitor.client.post(form.path, form.fields)["Location"].endswith("/?goal=deaths")
    again = sent(visitor, form)
    assert (again.request, again.name, again.pk != run.pk) == (today, "Ours", True)


def test_running_again_past_the_limit_on_runs_says_so(visitor, settings):
    run = submitted(visitor, {"setting": HIGH})
    settings.MAX_JOBS_PER_ADDRESS = 1
    assert visitor.send(visitor.open("/"), to=f"/runs/{run.pk}/again/").status == 429
