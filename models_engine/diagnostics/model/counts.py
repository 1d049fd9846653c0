"""What is counted as the model runs, and the compiled systems that count it."""

from collections.abc import Sequence
from functools import lru_cache, partial
from typing import Any

from models_engine.compartments.declaration import Count, Passing
from models_engine.compartments.formulas import Formula, ratio
from models_engine.compartments.system import System, Terms
from models_engine.diagnostics.inputs.setting import POPULATION
from models_engine.diagnostics.model.care import Care, weighted
from models_engine.diagnostics.model.design import Design
from models_engine.diagnostics.model.flows import (
    CURE,
    DRIVERS,
    FLOWS,
    ONSETS,
    REACTIVATION,
    SEEKS_CARE,
    SELF_CURES,
    TB_DEATHS,
    background_deaths,
    course_ends,
    default_share,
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
)
from models_engine.model import Array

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
        for flow in TB_DEATHS.values()
    ]


def _per_year(without_tb: Any = 0.0, seeking_care: Any = 0.0, failing: Any = 0.0) -> Terms:
    return [
        *(Count(stage, lambda c: without_tb) for stage in WITHOUT_TB),
        Count(SEEKING_CARE, lambda c: seeking_care),
        Count(FAILING, lambda c: failing),
    ]


def _cost(c: Care, items: Sequence[str]) -> dict[str, Terms]:
    return {"cost": _per_year(*use_per_person(c, {i: Formula(f"costs.{i}") for i in items}))}


def _attempts(c: Care) -> dict[str, Terms]:
    """What a programme's register shows. Work-ups and courses after a failure are not in it."""

    def of(with_tb: Any = 0.0, without_tb: Any = 0.0) -> Terms:
        return _per_year(c.p.non_tb_attempts_per_year * without_tb, c.attempts_per_year * with_tb)

    starts, confirmed = c.cured + c.failed, c.per_patient(lambda a: a.confirmed)
    return {
        "tested": of(1.0, 1.0),
        "notifications": of(starts, c.treated_without_tb),
        "confirmed": of(confirmed, c.per_person_without_tb(lambda a: a.confirmed_without_tb)),
        "treated_with_tb": of(starts),
        "confirmed_with_tb": of(confirmed),
        "treated_without_tb": of(without_tb=c.treated_without_tb),
        "second_line_starts": of(
            c.per_patient(lambda a: a.cured["second_line"] + a.failed["second_line"]),
            c.per_person_without_tb(lambda a: a.courses_without_tb["second_line"]),
        ),
        "without_resistance_result": of(starts - c.per_patient(lambda a: a.resistance_known)),
    }


def _patients_tested(c: Care) -> Terms:
    """Those who seek care, or return after a default, and are tested before they die or recover."""
    others = (
        background_deaths(c) + TB_DEATHS[SEEKING_CARE].rate(c) + SELF_CURES[SEEKING_CARE].rate(c)
    )
    in_time = ratio(c.attempts_per_year, c.attempts_per_year + others)
    return [
        Count(EARLY, lambda c: (SEEKS_CARE.rate(c) * in_time).sum(axis=-1, keepdims=True)),
        Count(FAILING, lambda c: course_ends(c) * default_share(c) * in_time),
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
_DETAILS: dict[str, Terms] = {
    "reactivations": [Passing(REACTIVATION, EARLY)],
    "on_curing_course": [Count(AWAITING_CURE, _on_curing_course)],
}
_INFECTIOUS: dict[str, Terms] = {f"infectious_{s}": DRIVERS[s] for s in STRAINS}

# Counts of people that show what becomes of patients.
CARE = (
    "tested",
    "patients_tested",
    "notifications",
    "confirmed",
    "treated_with_tb",
    "confirmed_with_tb",
    "treated_without_tb",
    "second_line_starts",
    "without_resistance_result",
)

_system = partial(System, LAYOUT, FLOWS, DRIVERS, NEWCOMERS, POPULATION)
_recent = lru_cache(maxsize=16)


@_recent
def calibration_system(design: Design) -> System:
    return _system(Care(design), _TARGETS | _FITTING | _INFECTIOUS, {})


@_recent
def programme_system(design: Design, adjusted: tuple[str, ...]) -> System:
    """For fitting a programme, whose `adjusted` inputs change at every try."""
    care = Care(design)
    outputs = _TARGETS | _FITTING | _INFECTIOUS | _OUTCOMES | _attempts(care)
    return _system(care, outputs, {}, adjusted)


@_recent
def outcome_system(design: Design, items: tuple[str, ...]) -> System:
    care = Care(design)
    return _system(care, _TARGETS | _OUTCOMES, _cost(care, items), design.reaches)


@_recent
def detailed_system(design: Design, items: tuple[str, ...]) -> System:
    """Also counts CARE, and each item as the output `used.<item>`."""
    care = Care(design)
    used = {f"used.{item}": _per_year(*use_per_person(care, {item: 1.0})) for item in items}
    people = _attempts(care) | {"patients_tested": _patients_tested(care)}
    extras = _cost(care, items) | _FITTING | _DETAILS | people | used
    return _system(care, _TARGETS | _OUTCOMES, extras, design.reaches)
