"""What is counted as the model runs, and the compiled systems that count it."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache, lru_cache

import numpy as np

from models_engine.compartments.declaration import Count, Passing
from models_engine.compartments.system import System
from models_engine.diagnostics.inputs.setting import POPULATION
from models_engine.diagnostics.model.care import Care, weighted
from models_engine.diagnostics.model.flows import (
    CURE,
    DRIVERS,
    FLOWS,
    ONSETS,
    REACTIVATION,
    TB_DEATHS,
    course_ends,
)
from models_engine.diagnostics.model.resources import use_per_person
from models_engine.diagnostics.model.strata import (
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
from models_engine.model import Array, Arrays

Terms = Sequence[Count | Passing]
Weights = Callable[[Care], Arrays]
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


def _resources(weights: Weights, column: slice = slice(None)) -> Terms:
    """Visits, tests and courses used a year, each counted at its weight."""

    def rate(c: Care, stage: str) -> Array:
        if weights not in c.memo:
            c.memo[weights] = use_per_person(c, weights(c))
        return getattr(c.memo[weights], stage)[..., column]

    return [
        *(Count(stage, lambda c: rate(c, "without_tb")) for stage in WITHOUT_TB),
        Count(SEEKING_CARE, lambda c: rate(c, "seeking_care")),
        Count(FAILING, lambda c: rate(c, "failing")),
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
    """For one sample. Also counts each of these items, as the output `used.<item>`."""

    # With a single sample, that axis is free to hold the items, so they are all counted at once.
    def one_of_each(c: Care) -> Arrays:
        return dict(zip(items, np.eye(len(items)), strict=True))

    used = {
        f"used.{item}": _resources(one_of_each, slice(n, n + 1)) for n, item in enumerate(items)
    }
    return _system(_TARGETS | _OUTCOMES, _COST | _FITTING | _DETAILS | used)
