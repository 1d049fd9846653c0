"""The visits, tests and courses that a person uses in a year."""

from typing import Any, NamedTuple

from models_engine.compartments.formulas import ratio
from models_engine.diagnostics.model.care import Amount, Care, nothing, weighted
from models_engine.diagnostics.model.decision_tree import Attempt
from models_engine.diagnostics.model.flows import course_ends, default_share
from models_engine.diagnostics.model.strata import EARLY, MDR, SEEKING_CARE


class Use(NamedTuple):
    """An amount per person per year, in each stage that has any."""

    without_tb: Any = 0.0
    early: Any = 0.0
    seeking_care: Any = 0.0
    failing: Any = 0.0

    def plus(self, other: "Use") -> "Use":
        return Use(*(ours + theirs for ours, theirs in zip(self, other, strict=True)))


def by_screening(c: Care, with_tb: Amount = nothing, without_tb: Amount = nothing) -> Use:
    """Return the yearly amounts that screening adds, from the amounts of one attempt."""
    if not c.design.has_case_finding:
        return Use()
    return Use(
        without_tb=c.screening_without_tb(without_tb),
        early=c.screening_with_tb(EARLY, with_tb).sum(axis=-1, keepdims=True),
        seeking_care=c.screening_with_tb(SEEKING_CARE, with_tb),
    )


def use_per_person(c: Care, weights: dict[str, Any]) -> Use:
    """Return the items used, each counted at its weight. With prices as weights, this is cost."""
    weights = weights | {"retreatment": weights.get(c.design.item_for("retreatment"), 0.0)}

    def with_tb(a: Attempt) -> Any:
        return sum(weighted(amounts, weights) for amounts in (a.tests, a.cured, a.failed))

    def without_tb(a: Attempt) -> Any:
        return weighted(a.tests_without_tb, weights) + weighted(a.courses_without_tb, weights)

    tests = c.per_patient(lambda a: weighted(a.tests, weights))
    cured = c.per_patient(lambda a: weighted(a.cured, weights))
    failed = c.per_patient(lambda a: weighted(a.failed, weights))

    # A default takes back one course. A failure is worked up as previously treated,
    # smear-positive MDR-TB and starts a new course.
    taken_back = default_share(c) * ratio(failed, c.failed)
    new_course = ratio(cured, c.cured)[:, 1:] + tests[:, 1:, MDR:, 1:]
    defaults = default_share(c) if c.design.corrected else c.p.default_share_susceptible
    return Use(
        without_tb=c.non_tb_attempts_per_year * c.per_person_without_tb(without_tb),
        seeking_care=c.attempts_per_year * (tests + cured + failed),
        failing=course_ends(c) * ((1 - defaults) * new_course - taken_back),
    ).plus(by_screening(c, with_tb, without_tb))
