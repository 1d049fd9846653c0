"""Results to plan from, each computed once, and a short way to ask them a question."""

import json
from functools import cache

from models_engine import run
from models_engine.planning.areas import Areas
from models_engine.planning.plan import Plan
from models_engine.planning.question import Question
from tests.examples import HIGH, TODAY, XRAY_THEN_ULTRA


def changed(request, **parts):
    return request | {name: request.get(name, {}) | part for name, part in parts.items()}


WITH_CASE_FINDING = changed(TODAY, setting={"population": 2e7}, case_finding={})
# Many people are tested, so pooling saves much money.
MUCH_TESTING = WITH_CASE_FINDING | {
    "programme": {"molecular_percent": 60, "notifications": 170, "tested_per_notified": 20}
}
NO_CASE_FINDING = MUCH_TESTING | {"case_finding": None}
OWN_STRATEGY = WITH_CASE_FINDING | {
    **XRAY_THEN_ULTRA,
    "discount_percent": 4,
    "rollouts": [
        {"strategy": "xray_ultra", "years": 2, "coverage_percent": 80, "start_up_cost": 3000},
        {"strategy": "swab_replaces_smear", "start_up_cost": 2000},
        {"strategy": "molecular_all", "years": 3, "start_up_cost": 500},
        {"strategy": "pooled_for_molecular", "start_up_cost": 700},
    ],
}
# A test that costs nothing and misses many, so that each decision has a cheap choice that harms.
POOR_TEST = NO_CASE_FINDING | {
    "custom_tests": [
        {"key": "poor", "name": "Poor", "template": None, "price": 0, "days": 1, "loss": 0.2}
        | {"sensitivity_smear_positive": 0.8, "sensitivity_smear_negative": 0, "specificity": 1}
    ],
    "custom_strategies": [{"key": "thrift", "name": "Thrift", "everyone": {"first": "poor"}}],
}
FROM_SMEAR = {
    "setting": HIGH | {"population": 2e6},
    "discount_percent": 3,
    "rollouts": [{"strategy": "xpert_all", "start_up_cost": 9000}],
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
UNLIKE_PLACES = {
    "model": "places",
    "case_finding": {},
    "places": [
        {
            "setting": {"name": name, "incidence": incidence, "population": population}
            | {"mdr_percent": mdr, "hiv_among_tb_percent": hiv},
            "programme": {"molecular_percent": molecular, "notifications": 0.7 * incidence}
            | {"tested_per_notified": tested},
            "costs": costs,
        }
        for name, incidence, population, mdr, hiv, molecular, tested, costs in (
            ("Smear only", 520, 4e5, 2, 35, 0, 5, {}),
            ("No smear", 180, 9e5, 12, 8, 100, 9, {"molecular": 25}),
            ("No HIV", 300, 6e5, 4, 0, 40, 22, {"swab": 11}),
            ("No MDR", 90, 15e5, 0, 15, 70, 12, {}),
        )
    ],
}


@cache
def _run(text):
    return run(json.loads(text))


def result_of(request):
    return _run(json.dumps(request))


def each_alone(request):
    """Return a run of each of a request's places."""
    shared = {name: part for name, part in request.items() if name not in ("model", "places")}
    return [result_of(changed(shared, **place)) for place in request.get("places", [{}])]


def plan_of(source, **asked):
    result = result_of(source) if isinstance(source, dict) else source
    question = Question.parse({"start_year": 2027} | asked)
    return Plan(Areas(result, question.comparator), question)


def mix_of(plan, area=0):
    """Return an area's share of each choice. The comparator has the rest."""
    shares = zip(plan.areas.keys, plan.shares[:, area].tolist(), strict=True)
    return {key: share for key, share in shares if share > 1e-9}
