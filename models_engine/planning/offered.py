"""Which strategies a plan may use, in each area."""

from collections.abc import Iterator

import numpy as np

from models_engine.diagnostics.inputs.case_finding import COMMUNITY, HIGH_RISK, LESS_TESTING
from models_engine.diagnostics.inputs.options import Options
from models_engine.model import Array
from models_engine.planning.areas import Areas
from models_engine.planning.purchases import needs_instruments
from models_engine.planning.question import Question

SCREENING = (HIGH_RISK, COMMUNITY)
_SCREENING_TESTS = {"screening_xray", "molecular"}
_XPERT = {"xpert", "same_day_xpert", "molecular", "molecular_on_site"}


def offered(areas: Areas, question: Question, is_cut: bool = False) -> Array:
    """Return whether each (strategy, area) may be chosen. The comparator always may."""
    among, packages = question.among, areas.packages
    allowed = np.ones((len(packages), len(areas.scales)), bool)
    is_less_testing = np.array([one.level == LESS_TESTING for one in packages])
    if among == "harmless" and is_cut:
        is_cheaper = areas.extra_cost(question.period) < 0
        allowed = (is_cheaper & ~needs_instruments(areas, question)) | is_less_testing[:, None]
    elif among == "harmless":
        allowed = harmless(areas)
    elif among == "xpert":
        allowed[~np.isin([one.option for one in packages], list(_with_xpert(areas.request)))] = 0
    elif among != "all":
        allowed[np.array(areas.keys) != among.removeprefix("only-")] = False
    if not is_cut:
        allowed[is_less_testing] = False
    allowed[left_out(areas, question)] = False
    allowed[areas.now] = True
    return allowed


def harmless(areas: Areas) -> Array:
    """Return where a strategy's option raises no cases or deaths, and its screening is sound."""
    areas = areas.at_once
    options = [areas.keys.index(one.option) for one in areas.packages]
    allowed = ((areas.averted("cases") >= 0) & (areas.averted("deaths") >= 0))[options]
    if any(one.level in SCREENING for one in areas.packages):
        wrongly, rightly = map(areas.series, ("screened_treated_without_tb", "found_by_screening"))
        allowed &= wrongly[..., 0] <= rightly[..., 0]
    return allowed


def left_out(areas: Areas, question: Question) -> Array:
    """Return whether the question's `without` names each strategy."""
    if not (names := set(question.left_out)):
        return np.zeros(len(areas.keys), bool)
    return np.array(
        [bool(names & names_for(areas.request, k, areas.comparator)) for k in areas.keys]
    )


def names_for(options: Options, key: str, comparator: str) -> set[str]:
    """Return the names by which `without` can leave this strategy out."""
    package = options.package_of(key)
    tests = tests_of(options, key) - tests_of(options, comparator)
    return {key, package.option, package.level or key, *tests}


def tests_of(options: Options, key: str) -> set[str]:
    package = options.package_of(key)
    tests = options.strategy(package.option).tests()
    return tests | _SCREENING_TESTS if package.level in SCREENING else tests


def _with_xpert(options: Options) -> Iterator[str]:
    """Yield the options with Xpert. From today, those bring it to people who get smear now."""
    own = {test.key: test.template for test in options.custom_tests}
    tests = (_XPERT - set(own)) | {key for key in own if own[key] == "xpert_ultra"}
    for strategy in map(options.strategy, options.option_names()):
        used = {key for pathway in strategy.pathways.values() for _step, key in pathway}
        if used & tests and not (options.from_today and "swab" in strategy.tests()):
            yield strategy.key
