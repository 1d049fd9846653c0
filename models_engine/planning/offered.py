"""The decisions that a plan takes, and what each may choose in each area."""

from collections.abc import Iterator

import numpy as np

from models_engine.diagnostics.inputs.actions import DECISIONS, POOLING, STRATEGY
from models_engine.diagnostics.inputs.case_finding import COMMUNITY, HIGH_RISK, LESS_TESTING
from models_engine.diagnostics.inputs.options import Options
from models_engine.model import Array
from models_engine.planning.areas import Areas
from models_engine.planning.question import Question

_XPERT = {"xpert", "same_day_xpert", "molecular", "molecular_on_site"}


class Offers:
    """Holds flags by (choice, area). The comparator is on offer in every decision."""

    def __init__(self, areas: Areas, question: Question) -> None:
        among, out = question.among, left_out(areas, question)
        # The rows of less testing, from the shallowest cut.
        self.cuts = [row for row in areas.rows_of(LESS_TESTING) if not out[row]]
        is_whole = question.option or areas.now or among not in ("harmless", "all")
        names = [name for name in DECISIONS if name != LESS_TESTING and areas.rows_of(name)]
        # Each decision's rows, with the comparator first. Less testing is not among them.
        self.decisions = {
            name: list(dict.fromkeys([areas.now, *areas.rows_of(name)]))
            for name in ([STRATEGY] if is_whole or not names else names)
        }
        if among == "xpert":
            out |= ~np.isin([one.option for one in areas.choices], list(_with_xpert(areas.request)))
        elif among.startswith("only-"):
            out |= np.array(areas.keys) != among.removeprefix("only-")
        possible = areas.result.applies() & ~out[:, None] & (areas.scales > 0)
        possible[areas.now] = True
        self.allowed: Array = possible & harmless(areas) if among == "harmless" else possible
        # What a run without less testing may step down to, harmful or not.
        self.in_a_cut: Array = self.allowed if self.cuts else possible


def harmless(areas: Areas) -> Array:
    """Return where a choice alone raises no cases or deaths, and its screening is sound."""
    allowed = (areas.change("cumulative_cases") <= 0) & (areas.change("cumulative_deaths") <= 0)
    if areas.counts("screened"):
        wrongly, rightly = map(areas.yearly, ("screened_treated_without_tb", "found_by_screening"))
        allowed &= wrongly[0][:, 0] + wrongly[1][..., 0] <= rightly[0][:, 0] + rightly[1][..., 0]
    # Pooling misses a few people, and frees money that saves more.
    allowed[[areas.now, *(row for row, key in enumerate(areas.keys) if key == POOLING)]] = True
    return allowed


def left_out(areas: Areas, question: Question) -> Array:
    """Return whether the question's `without` names each choice."""
    named = names_to_leave_out(areas) if question.left_out else {}
    flags = [named[name] for name in question.left_out if name in named]
    out = np.any([np.zeros(len(areas.keys), bool), *flags], axis=0)
    # A whole option goes with its action, and with any other that it contains.
    options = [
        one.option for key, one in areas.result.actions.items() if out[areas.keys.index(key)]
    ]
    for action in areas.request.actions if question.left_out else ():
        if action.changes_tests and {action.key, action.decision} & {*question.left_out}:
            options += [one.key for one in areas.request.strategies if action.is_part_of(one)]
    return out | np.isin(areas.keys, options)


def names_to_leave_out(areas: Areas) -> dict[str, Array]:
    """Return, for every name that `without` may give, whether it leaves out each choice."""
    own = [
        {key, one.option, one.decision, HIGH_RISK if key == COMMUNITY else key}
        for key, one in zip(areas.keys, areas.choices, strict=True)
    ]
    # An action that changes nothing here may still be named.
    usual = {*DECISIONS, *(action.key for action in areas.request.actions), HIGH_RISK, COMMUNITY}
    names = set().union(*own, usual if areas.result.actions else ()) - {"", STRATEGY}
    found = {name: np.array([name in one for one in own]) for name in names}
    return new_items(areas) | found


def new_items(areas: Areas) -> dict[str, Array]:
    """Return each item that the comparator does not use, with whether each choice does."""
    used = {
        item: areas.yearly(f"used.{item}") for item in areas.request.assays.keys() & areas.prices
    }
    return {
        item: np.asarray((change > 0).any(axis=(1, 2)))
        for item, (before, change) in used.items()
        if not (before > 1e-6 * np.abs(change).max()).any()
    }


def _with_xpert(options: Options) -> Iterator[str]:
    """Yield the options with Xpert. From today, those bring it to people who get smear now."""
    own = {test.key: test.template for test in options.custom_tests}
    tests = (_XPERT - set(own)) | {key for key in own if own[key] == "xpert_ultra"}
    for strategy in options.strategies:
        used = {key for pathway in strategy.pathways.values() for _step, key in pathway}
        if used & tests and not (options.from_today and "swab" in strategy.tests()):
            yield strategy.key
