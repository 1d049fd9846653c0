"""What is counted as the model runs, and the compiled systems that count it."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache, lru_cache
from typing import Any

from models_engine.compartments.declaration import Count, Passing
from models_engine.compartments.system import System
from models_engine.diagnostics.care import Care, weighted
from models_engine.diagnostics.setting import POPULATION
from models_engine.diagnostics.strata import (
    ACTIVE,
    AWAITING_CURE,
    EARLY,
    EVERYONE,
    FAILING,
    INH,
    LAYOUT,
    MDR,
    NEWCOMERS,
    SEEKING_CARE,
    STRAINS,
    WITHOUT_TB,
    ratio,
)
from models_engine.diagnostics.transmission import (
    CURE,
    DRIVERS,
    FLOWS,
    ONSETS,
    REACTIVATION,
    TB_DEATHS,
    course_ends,
    default_share,
)
from models_engine.model import Array

Terms = Sequence[Count | Passing]
COURSE_YEARS = {"first_line": 6 / 12, "retreatment": 8 / 12, "second_line": 20 / 12}


def _new_cases(**levels: int) -> Terms:
    return [Passing(flow, EARLY.at(treated=0, **levels)) for flow in ONSETS]


def _cases(**levels: int) -> Terms:
    """Onsets, and failing courses that end: these count as previously treated cases."""
    onsets = [Passing(flow, EARLY.at(**levels)) for flow in ONSETS]
    return [*onsets, Count(FAILING.at(**levels), course_ends)]


def _deaths(hiv: int) -> Terms:
    return [
        Count(flow.source.at(hiv=hiv), lambda c, flow=flow: flow.rate(c)[hiv : hiv + 1])  # type: ignore[misc]
        for flow in TB_DEATHS
    ]


def _resources(weights: Callable[[Care], dict[str, Any]]) -> Terms:
    """Visits, tests and courses used a year, each counted at its weight."""

    def without_tb(c: Care) -> Array:
        w = weights(c)
        return c.p.non_tb_attempts_per_year * c.per_person_without_tb(
            lambda a: weighted(a.tests_without_tb, w) + weighted(a.courses_without_tb, w)
        )

    def per_attempt(c: Care) -> tuple[Array, Array, Array]:
        if weights not in c.memo:
            w = weights(c)
            c.memo[weights] = (
                c.per_patient(lambda a: weighted(a.tests, w)),
                c.per_patient(lambda a: weighted(a.cured, w)),
                c.per_patient(lambda a: weighted(a.failed, w)),
            )
        return c.memo[weights]

    def failing(c: Care) -> Array:
        tests, cured, failed = per_attempt(c)
        # A default takes back one course. A failure is worked up as previously treated,
        # smear-positive MDR-TB and starts a new course.
        taken_back = default_share(c) * ratio(failed, c.failed)
        new_course = ratio(cured, c.cured)[:, 1:] + tests[:, 1:, MDR:, 1:]
        defaults = default_share(c) if c.batch.corrected else c.p.default_share_susceptible
        return course_ends(c) * ((1 - defaults) * new_course - taken_back)

    return [
        *(Count(stage, without_tb) for stage in WITHOUT_TB),
        Count(SEEKING_CARE, lambda c: c.p.attempts_per_year * sum(per_attempt(c))),
        Count(FAILING, failing),
    ]


def _on_curing_course(c: Care) -> Array:
    years = ratio(c.per_patient(lambda a: weighted(a.cured, COURSE_YEARS)), c.cured)
    return CURE.rate(c) * years


_TARGETS: dict[str, Terms] = {
    "incidence": _cases(),
    "incidence_new": _new_cases(),
    "mdr_incidence_new": _new_cases(strain=MDR),
    "hiv_tb_incidence": _cases(hiv=1),
}
_FITTING: dict[str, Terms] = {
    "inh_incidence_new": _new_cases(strain=INH),
    "people_with_hiv": [Count(stage.at(hiv=1)) for stage in EVERYONE],
}
_OUTCOMES: dict[str, Terms] = {
    "mdr_incidence": _cases(strain=MDR),
    "mortality_without_hiv": _deaths(hiv=0),
    "mortality_with_hiv": _deaths(hiv=1),
    "prevalence_without_hiv": [Count(stage.at(hiv=0)) for stage in ACTIVE],
    "prevalence_with_hiv": [Count(stage.at(hiv=1)) for stage in ACTIVE],
}
_COST = {"cost": _resources(lambda c: c.batch.group("costs"))}
_DETAILS: dict[str, Terms] = {
    "reactivations": [Passing(REACTIVATION, EARLY)],
    "on_curing_course": [Count(AWAITING_CURE, _on_curing_course)],
    "treated_without_tb": [
        Count(stage, lambda c: c.p.non_tb_attempts_per_year * c.treated_without_tb)
        for stage in WITHOUT_TB
    ],
}


def _system(outputs: Mapping[str, Terms], extras: Mapping[str, Terms] | None = None) -> System:
    return System(LAYOUT, FLOWS, DRIVERS, outputs, NEWCOMERS, POPULATION, extras)


@cache
def calibration_system() -> System:
    return _system(_TARGETS | _FITTING | {f"infectious_{s}": DRIVERS[s] for s in STRAINS})


@cache
def outcome_system() -> System:
    return _system(_TARGETS | _OUTCOMES, _COST)


@lru_cache(maxsize=16)
def detailed_system(items: tuple[str, ...]) -> System:
    """Also counts each of these items, as the output `used.<item>`."""

    def amount_of(item: str) -> Terms:
        return _resources(lambda c: {item: 1.0})

    used = {f"used.{item}": amount_of(item) for item in items}
    return _system(_TARGETS | _OUTCOMES, _COST | _FITTING | _DETAILS | used)
