"""Results to plan from, each computed once, and a short way to ask them a question."""

import json
from functools import cache

from models_engine import run
from models_engine.planning.plan import Plan
from models_engine.planning.question import Question
from tests.examples import HIGH, TODAY

WITH_CASE_FINDING = TODAY | {"setting": TODAY["setting"] | {"population": 2e7}, "case_finding": {}}
# Many people are tested, so an X-ray first saves much money, and misses some patients.
MUCH_TESTING = WITH_CASE_FINDING | {
    "programme": {"molecular_percent": 90, "notifications": 170, "tested_per_notified": 20}
}
DISTRICTS = {
    "model": "places",
    "programme": {"molecular_percent": 45},
    "case_finding": {},
    "places": [
        {"setting": HIGH | {"name": name, "incidence": incidence, "population": population}}
        for name, incidence, population in (
            ("Ash", 700, 3e5),
            ("Elm", 260, 8e5),
            ("Oak", 70, 12e5),
            ("Yew", 410, 2e5),
        )
    ],
}


@cache
def _run(text):
    return run(json.loads(text))


def result_of(request):
    return _run(json.dumps(request))


def plan_of(source, **question):
    result = result_of(source) if isinstance(source, dict) else source
    return Plan(result, Question.parse({"start_year": 2027} | question))


def mix_of(plan):
    return {key: row[0] for key, row in zip(plan.areas.keys, plan.shares, strict=True) if row.any()}
