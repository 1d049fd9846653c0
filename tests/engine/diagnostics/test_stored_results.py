from dataclasses import replace

import pytest

from models_engine import run
from models_engine.diagnostics.inputs.built_in import TODAY as OPTIONS
from models_engine.diagnostics.inputs.options import ProgrammeOptions
from models_engine.inputs import is_stored
from tests.examples import REQUESTS, TODAY

OWN = {"key": "tenth", "name": "Mine", "everyone": {"first": "swab"}}


@pytest.mark.parametrize("own", [[], [OWN]], ids=["a new key", "a key that was the user's"])
@pytest.mark.parametrize("request_", [TODAY, REQUESTS["programme_places"]], ids=["one", "many"])
def test_a_result_keeps_its_strategies_when_a_tenth_option_is_built_in(request_, own, monkeypatch):
    before = run(request_ | {"case_finding": {}, "custom_strategies": own})
    monkeypatch.setattr(ProgrammeOptions, "built_in", (*OPTIONS, replace(OPTIONS[4], key="tenth")))
    token = is_stored.set(True)
    after = type(before).model_validate_json(before.model_dump_json())
    is_stored.reset(token)
    assert "tenth" in after.request.option_names()
    assert list(after.choices) == list(before.choices)
    assert (len(after.strategies), len(after.actions)) == (9 + len(own), 19 + 3 * len(own))
    if own:
        assert after.request.strategy("tenth").name == "Mine"
    if "places" in request_:
        assert (after.per_100k("cumulative_deaths") == before.per_100k("cumulative_deaths")).all()
