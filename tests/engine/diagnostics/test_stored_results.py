import json
from dataclasses import replace

import pytest

from models_engine import run
from models_engine.diagnostics.inputs.built_in import TODAY as OPTIONS
from models_engine.diagnostics.inputs.options import ProgrammeOptions
from models_engine.registry import model_named
from tests.examples import REQUESTS, TODAY
from tests.system.test_stored_runs import STORED, unpack

OWN = {"key": "tenth", "name": "Mine", "everyone": {"first": "swab"}}


def test_a_run_from_before_the_correction_says_so_and_shows_what_it_used(tmp_path):
    (release,) = (path for path in STORED if path.name.startswith("1.1.0"))
    seen = set()
    for _id, name, text in unpack(release, tmp_path / "runs"):
        if name in ("diagnostics", "places"):
            model, stored = model_named(name), json.loads(text)
            result, from_today = model.result_type(**stored), "programme" in stored["request"]
            assert result.predates_correction == from_today
            assert result.request.parameters.early_smear_positive_share == 0
            again = model.request_type.parse(stored["request"])
            assert again.parameters.early_smear_positive_share == 0.34 * from_today
            for key, one in getattr(result, "strategies", {}).items():
                assert (one.option, one.level) == (key, None)
                assert result.request.prices().keys() <= one.resources.keys()
            seen.add((name, from_today))
    assert len(seen) == 4
    assert not run(TODAY).predates_correction


@pytest.mark.parametrize("own", [[], [OWN]], ids=["a new key", "a key that was the user's"])
@pytest.mark.parametrize("request_", [TODAY, REQUESTS["programme_places"]], ids=["one", "many"])
def test_a_result_keeps_its_strategies_when_a_tenth_option_is_built_in(request_, own, monkeypatch):
    before = run(request_ | {"case_finding": {}, "custom_strategies": own})
    monkeypatch.setattr(ProgrammeOptions, "built_in", (*OPTIONS, replace(OPTIONS[4], key="tenth")))
    after = type(before).model_validate_json(before.model_dump_json())
    assert "tenth" in after.request.option_names()
    assert after.strategy_keys == before.strategy_keys
    assert len(after.strategy_keys) == 31 + 3 * len(own)
    if own:
        assert after.request.strategy("tenth").name == "Mine"
    if "places" in request_:
        assert (after.per_100k("cumulative_deaths") == before.per_100k("cumulative_deaths")).all()
