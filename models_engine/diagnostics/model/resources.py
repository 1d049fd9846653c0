"""The visits, tests and courses that a person uses in a year."""

from typing import NamedTuple

from models_engine.diagnostics.model.care import Care, weighted
from models_engine.diagnostics.model.flows import course_ends, default_share
from models_engine.diagnostics.model.strata import MDR, ratio
from models_engine.model import Array, Arrays


class Use(NamedTuple):
    without_tb: Array
    seeking_care: Array
    failing: Array


def use_per_person(c: Care, weights: Arrays) -> Use:
    """Each item is counted at its weight: with prices as the weights, this is cost."""
    width = max(map(len, weights.values()))
    without_tb = c.per_person_without_tb(
        lambda a: weighted(a.tests_without_tb, weights) + weighted(a.courses_without_tb, weights),
        width,
    )
    tests = c.per_patient(lambda a: weighted(a.tests, weights), width)
    cured = c.per_patient(lambda a: weighted(a.cured, weights), width)
    failed = c.per_patient(lambda a: weighted(a.failed, weights), width)

    # A default takes back one course. A failure is worked up as previously treated,
    # smear-positive MDR-TB and starts a new course.
    taken_back = default_share(c) * ratio(failed, c.failed)
    new_course = ratio(cured, c.cured)[:, 1:] + tests[:, 1:, MDR:, 1:]
    defaults = default_share(c) if c.batch.corrected else c.p.default_share_susceptible
    return Use(
        without_tb=c.p.non_tb_attempts_per_year * without_tb,
        seeking_care=c.p.attempts_per_year * (tests + cured + failed),
        failing=course_ends(c) * ((1 - defaults) * new_course - taken_back),
    )
