"""The visits, tests and courses that a person uses in a year."""

from typing import Any, NamedTuple

from models_engine.compartments.formulas import ratio
from models_engine.diagnostics.model.care import Care, weighted
from models_engine.diagnostics.model.flows import course_ends, default_share
from models_engine.diagnostics.model.strata import MDR
from models_engine.model import Array


class Use(NamedTuple):
    without_tb: Array
    seeking_care: Array
    failing: Array


def use_per_person(c: Care, weights: dict[str, Any]) -> Use:
    """Each item is counted at its weight: with prices as the weights, this is cost."""
    weights = weights | {"retreatment": weights.get(c.design.item_for("retreatment"), 0.0)}
    without_tb = c.per_person_without_tb(
        lambda a: weighted(a.tests_without_tb, weights) + weighted(a.courses_without_tb, weights),
    )
    tests = c.per_patient(lambda a: weighted(a.tests, weights))
    cured = c.per_patient(lambda a: weighted(a.cured, weights))
    failed = c.per_patient(lambda a: weighted(a.failed, weights))

    # A default takes back one course. A failure is worked up as previously treated,
    # smear-positive MDR-TB and starts a new course.
    taken_back = default_share(c) * ratio(failed, c.failed)
    new_course = ratio(cured, c.cured)[:, 1:] + tests[:, 1:, MDR:, 1:]
    defaults = default_share(c) if c.design.corrected else c.p.default_share_susceptible
    return Use(
        without_tb=c.p.non_tb_attempts_per_year * without_tb,
        seeking_care=c.attempts_per_year * (tests + cured + failed),
        failing=course_ends(c) * ((1 - defaults) * new_course - taken_back),
    )
