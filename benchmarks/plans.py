"""A plan for many places against their run, in processor time."""

import statistics
import time
from collections.abc import Callable, Iterator
from typing import Any

from benchmarks.engine import CASE_FINDING, _places
from benchmarks.measuring import Figure
from benchmarks.own_site import set_up_site
from models_engine import run
from models_engine.planning import cautions, entries
from models_engine.planning.areas import Areas
from models_engine.planning.curve import budget_curve
from models_engine.planning.plan import Plan
from models_engine.planning.question import Question

PLACES, AT_MOST = 5000, 1 / 20


def _processor_seconds(work: Callable[[], object], repeats: int = 5) -> float:
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return statistics.median(times)


def _plan(result: Any, percent: float) -> Plan:
    return Plan(Areas(result), Question(budget_change_percent=percent))


def _whole_plan(result: Any, percent: float) -> object:
    plan = _plan(result, percent)
    warnings = [*cautions.about_the_run(result, {}), *cautions.about_the_plan(plan)]
    return entries.funded(plan), entries.next_steps(plan), plan.purchases, warnings


def _curve(result: Any) -> object:
    plan = _plan(result, 10)
    return budget_curve(plan, "deaths", -0.3 * plan.cost_now, 0.8 * plan.cost_now)


def _api_answer(result: Any) -> object:
    from flexdx.advice.api import plan_answer
    from flexdx.advice.context import Advice

    return plan_answer(Advice(result, {"budget_change_percent": "10"}))


def many_places() -> Iterator[Figure]:
    set_up_site()
    run(_places(10, (20, 900), from_today=True) | CASE_FINDING)
    request, results = _places(PLACES, (20, 900), from_today=True) | CASE_FINDING, []
    whole = _processor_seconds(lambda: results.append(run(request)), 1)
    (result,) = results
    yield Figure(f"The run of {PLACES:,} places, with every action", whole, "s")
    for label, work, at_most in (
        ("Choosing the plan for a rise of 10%", lambda: _plan(result, 10), AT_MOST),
        ("With its lists, purchases and cautions", lambda: _whole_plan(result, 10), AT_MOST),
        ("The same for a rise of 40%", lambda: _whole_plan(result, 40), AT_MOST),
        ("The same for a cut of 15%", lambda: _whole_plan(result, -15), AT_MOST),
        ("The API's whole answer, with each place", lambda: _api_answer(result), None),
        ("The budget curve", lambda: _curve(result), None),
    ):
        took = _processor_seconds(work)
        yield Figure(label, took, "s")
        yield Figure("  against the run", took / whole, "×", at_most)
