import re

import pytest

from models_engine import InputError, run
from models_engine.diagnostics.projection.horizon_figures import outcome_count
from models_engine.registry import model_named
from tests.examples import HIGH, TODAY

FROM_TODAY = {"programme": TODAY["programme"]}
FINDING = FROM_TODAY | {"case_finding": {}}


def own(first):
    pathway = {"first": first}
    strategies = [{"key": f"own_{n}", "name": str(n), "everyone": pathway} for n in range(12)]
    return {"custom_strategies": strategies, "discount_percent": 3}


def samples(count):
    return {"setting": HIGH, "uncertainty": {"samples": count}}


def places(count):
    return {"model": "places", "places": [{"setting": HIGH}] * count}


def check(request):
    model = model_named(request.get("model", "diagnostics"))
    model.check(model.request_type.parse(request))


@pytest.mark.parametrize(
    ("job", "count", "options"),
    [
        (samples, 100_000, {"years": 20}),
        (samples, 100_000, FROM_TODAY),
        (samples, 50_000, FINDING),
        (places, 10_000, FROM_TODAY),
        (places, 5000, FINDING),
    ],
)
def test_large_ordinary_jobs_are_allowed(job, count, options):
    check(job(count) | options)


@pytest.mark.parametrize(
    ("job", "count", "options", "field"),
    [
        (samples, 100_000, FINDING | own("swab"), "uncertainty.samples"),
        (places, 5000, FINDING | {"years": 20}, "places"),
        (places, 5000, own("xpert") | {"years": 20}, "places"),
    ],
)
def test_a_job_too_large_is_refused_with_the_most_that_is_allowed(job, count, options, field):
    with pytest.raises(InputError) as refusal:
        check(job(count) | options)
    (message,) = refusal.value.errors[field]
    most = int(re.search(r"the most is ([\d,]+)", message)[1].replace(",", ""))
    check(job(most) | options)
    with pytest.raises(InputError):
        check(job(most + 1) | options)


@pytest.mark.parametrize("discount_percent", [0, 3])
def test_the_outcomes_counted_are_those_kept(discount_percent):
    result = run(samples(10) | {"discount_percent": discount_percent})
    assert len(result.draws) == outcome_count(result.request)
