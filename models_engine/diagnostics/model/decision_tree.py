"""What one diagnostic attempt leads to. This one rule serves every pathway."""

from collections import defaultdict
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import numpy as np

from models_engine.compartments.formulas import larger, ratio
from models_engine.diagnostics.inputs.assays import CULTURE_DST
from models_engine.diagnostics.inputs.strategies import POOL_SIZE, Pathway
from models_engine.diagnostics.model.design import Design
from models_engine.diagnostics.model.strata import (
    HAS_HIV,
    WAS_TREATED,
    by_smear,
    by_strain,
)
from models_engine.model import Array, Arrays

Test = SimpleNamespace
# Nobody starts treatment in no time, and the stage that waits needs a finite exit rate.
SHORTEST_DELAY_DAYS = 1 / 24

_NEW_WITH_INH = (1 - WAS_TREATED) * by_strain(0.0, 1.0, 0.0)


@dataclass(frozen=True)
class Attempt:
    """Chances and amounts per attempt. Courses are keyed by regimen, tests by unit cost."""

    pathway: Pathway
    cured: Arrays
    failed: Arrays
    days_to_cure: Array
    tests: Arrays
    confirmed: Any  # starts on a test's result
    resistance_known: Any  # those of them with a rifampicin result
    courses_without_tb: Arrays
    confirmed_without_tb: Any
    tests_without_tb: Arrays


@dataclass(frozen=True)
class _Route:
    """One way of being diagnosed: by the first test, the second or the culture."""

    test: Test
    run: Any  # the chance that the test is run
    positive: Any  # the chance that it is run and positive
    found: Any  # the chance that it is positive and no quicker route was
    days: Array
    reflex: Test | None  # run on those it finds
    resistance: Test | None  # where their resistance result comes from
    resistance_days: Array


def attempt(pathway: Pathway, design: Design, *, at_clinic: bool = True) -> Attempt:
    """Return what one attempt leads to. Away from a clinic it has no visit and no clinician."""
    p = design.parameters
    visits: Any = float(at_clinic)
    steps = SimpleNamespace(**{step: key and design.assay(key) for step, key in pathway})
    passed, triage_days = _triage(steps, _sensitivity(steps.triage))
    routes = _routes(
        steps, passed, triage_days, *map(_sensitivity, (steps.first, steps.second, steps.culture))
    )
    empiric = visits * p.empiric_treatment
    failure = failure_by_regimen(design)

    treated = [route.found * (1 - route.test.loss) for route in routes]
    reads_resistant = [_reads_resistant(route.resistance) for route in routes]
    confirmed = _reads_resistant(steps.confirmation) if steps.confirmation else 1
    second_line = [t * r * confirmed for t, r in zip(treated, reads_resistant, strict=True)]
    starts = sum(treated) + empiric * (1 - sum(treated))
    inh_seen = _NEW_WITH_INH * sum(
        (t - s) * route.test.isoniazid_sensitivity
        for t, s, route in zip(treated, second_line, routes, strict=True)
    )
    courses = _by_regimen(starts, sum(second_line), inh_seen)
    cured = {regimen: courses[regimen] * (1 - failure[regimen]) for regimen in courses}

    # Those whom a slower test would find are treated empirically, if at all, at the first result.
    early = treated[0] + empiric * (passed - treated[0])
    waited = early * routes[0].days + empiric * (1 - passed) * triage_days
    for t, route in zip(treated[1:], routes[1:], strict=True):
        waited = waited + (1 - empiric) * t * route.days
    days = ratio(waited, starts) + (1 - ratio(starts, starts)) * routes[0].days  # if nobody starts

    standard = np.where(WAS_TREATED, failure["retreatment"], failure["first_line"])
    needs_second_line = ratio(standard - failure["second_line"], sum(cured.values()))
    extra_days: Any = 0
    for s, route in zip(second_line, routes, strict=True):
        result_days = route.resistance_days
        if steps.confirmation and design.corrected:
            result_days = route.days - route.test.days + steps.confirmation.days
            result_days = larger(result_days, route.resistance_days)
        extra_days = extra_days + (result_days - days) * s * needs_second_line

    courses_without_tb, confirmed_without_tb, tests_without_tb = _without_tb(
        steps, visits * p.empiric_treatment_without_tb
    )
    return Attempt(
        pathway=pathway,
        cured=cured,
        failed={regimen: courses[regimen] * failure[regimen] for regimen in courses},
        days_to_cure=larger(days + extra_days, SHORTEST_DELAY_DAYS),
        tests={"visit": visits}
        | _tests_used(steps, _sensitivity(steps.triage), routes, reads_resistant),
        confirmed=sum(treated),
        resistance_known=sum(
            t for t, route in zip(treated, routes, strict=True) if route.resistance
        ),
        courses_without_tb=courses_without_tb,
        confirmed_without_tb=confirmed_without_tb,
        tests_without_tb={"visit": visits} | tests_without_tb,
    )


def failure_by_regimen(design: Design) -> Arrays:
    p = design.parameters
    susceptible = p.failure_susceptible
    return {
        "first_line": by_strain(susceptible, p.failure_inh_first_line, p.failure_mdr_other),
        "retreatment": by_strain(susceptible, p.failure_inh_other, p.failure_mdr_other),
        "second_line": by_strain(susceptible, p.failure_inh_other, p.failure_mdr_second_line),
    }


def _without_tb(steps: SimpleNamespace, empiric: Any) -> tuple[Arrays, Any, Arrays]:
    """Return the courses, confirmed starts and tests of an attempt by someone without TB.

    False positives of the diagnosing tests coincide, so the least specific test decides.
    """
    triage_positive = _false_positives(steps.triage)
    passed, triage_days = _triage(steps, triage_positive)
    positive = larger(_false_positives(steps.first), _false_positives(steps.culture))
    only_second = ratio(larger(_false_positives(steps.second) - positive, 0), 1 - positive)
    routes = _routes(steps, passed, triage_days, positive, only_second, positive, coincide=True)
    overall = positive + (1 - positive) * only_second

    reads_resistant = [_misreads_resistant(route.resistance) for route in routes]
    confirmed = _misreads_resistant(steps.confirmation) if steps.confirmation else 1
    second_line = sum(
        # A reflex test must itself find TB before it can report resistance.
        route.found * r * confirmed * (overall if route.resistance is route.reflex else 1)
        for route, r in zip(routes, reads_resistant, strict=True)
    )
    on_a_result = passed * overall
    clinical = empiric * (1 - on_a_result)
    return (
        _by_regimen(on_a_result + clinical, second_line, 0),
        on_a_result,
        _tests_used(steps, triage_positive, routes, reads_resistant),
    )


def _triage(steps: SimpleNamespace, positive: Any) -> tuple[Any, Any]:
    """Return the chance of reaching the first test, and the days taken to reach it."""
    return (positive * (1 - steps.triage.loss), steps.triage.days) if steps.triage else (1.0, 0.0)


def _routes(
    steps: SimpleNamespace,
    passed: Any,
    start: Any,
    first: Any,
    second: Any,
    culture: Any,
    coincide: bool = False,
) -> list[_Route]:
    """Return the routes to a diagnosis, quickest first.

    `first`, `second` and `culture` are each test's chance of being positive when it is run.
    """

    def route(test: Test, run: Any, chance: Any, found: Any, begun: Any, reflex: Any) -> _Route:
        sources = ((steps.culture, start), (reflex, begun), (test, begun))
        resistance, since = next(
            (pair for pair in sources if pair[0] and pair[0].reads_resistance), (None, begun)
        )
        days = begun + test.days
        resistance_days = since + resistance.days if resistance else days
        return _Route(test, run, run * chance, found, days, reflex, resistance, resistance_days)

    routes = [route(steps.first, passed, first, passed * first, start, steps.reflex)]
    missed = passed * (1 - first)
    if steps.second:
        reflex = None if steps.second.reads_resistance else steps.reflex
        routes.append(route(steps.second, missed, second, missed * second, routes[0].days, reflex))
        missed = missed * (1 - second)
    if steps.culture:
        reflex = None if steps.culture.reads_resistance else steps.reflex
        found = missed * (0 if coincide else culture)
        routes.append(route(steps.culture, passed, culture, found, start, reflex))
    return routes


def _tests_used(
    steps: SimpleNamespace, triage_positive: Any, routes: list[_Route], reads_resistant: list
) -> Arrays:
    used: dict[str, Any] = defaultdict(float)

    def charge(test: Test, run: Any, positive: Any) -> None:
        if test.key == "culture":
            used[CULTURE_DST] = used[CULTURE_DST] + positive
            run = run - positive
        used[test.key] = used[test.key] + run
        if test.is_pool:
            used["molecular"] = used["molecular"] + run / POOL_SIZE

    if steps.triage:
        charge(steps.triage, 1.0, triage_positive)
    for route, resistant in zip(routes, reads_resistant, strict=True):
        charge(route.test, route.run, route.positive)
        if route.reflex:
            charge(route.reflex, route.found, route.found)
        if steps.confirmation:
            charge(steps.confirmation, route.found * resistant, route.found * resistant)
    return dict(used)


def _by_regimen(starts: Any, second_line: Any, inh_seen: Any) -> Arrays:
    standard = starts - second_line
    return {
        "first_line": (1 - WAS_TREATED) * standard - inh_seen,
        "retreatment": WAS_TREATED * standard + inh_seen,
        "second_line": second_line,
    }


def _sensitivity(test: Test | None) -> Any:
    if test is None:
        return 0.0
    negative, positive = test.sensitivity_smear_negative, test.sensitivity_smear_positive
    with_hiv = by_smear(
        test.sensitivity_smear_negative_hiv or negative,
        test.sensitivity_smear_positive_hiv or positive,
    )
    return np.where(HAS_HIV, with_hiv, by_smear(negative, positive))


def _false_positives(test: Test | None) -> Any:
    return 1 - test.specificity if test else 0.0


def _misreads_resistant(test: Test | None) -> Any:
    return 1 - test.rifampicin_specificity if test else 0.0


def _reads_resistant(test: Test | None) -> Any:
    wrongly = _misreads_resistant(test)
    return by_strain(wrongly, wrongly, test.rifampicin_sensitivity) if test else 0.0
