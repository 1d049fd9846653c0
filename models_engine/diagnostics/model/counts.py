"""What is counted as the model runs, and the compiled systems that count it."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from models_engine.compartments.declaration import Count, Passing
from models_engine.compartments.formulas import Formula, ratio
from models_engine.compartments.system import System, Terms
from models_engine.diagnostics.inputs.case_finding import SCREENING_PATHWAY
from models_engine.diagnostics.inputs.setting import POPULATION
from models_engine.diagnostics.model.care import (
    Amount,
    Care,
    cures,
    failures,
    nothing,
    starts_without_tb,
    weighted,
)
from models_engine.diagnostics.model.decision_tree import Attempt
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
from models_engine.diagnostics.model.resources import Use, by_screening, use_per_person
from models_engine.diagnostics.model.strata import (
    ACTIVE,
    AWAITING_CURE,
    EARLY,
    EVERYONE,
    FAILING,
    HAS_HIV,
    INH,
    LAYOUT,
    MDR,
    NEWCOMERS,
    PUBLISHED_SIZE,
    SEEKING_CARE,
    STRAINS,
    UNDIAGNOSED,
    WITHOUT_TB,
)
from models_engine.model import Array

COURSE_YEARS = {"first_line": 6 / 12, "retreatment": 8 / 12, "second_line": 20 / 12}


def _new_cases(**levels: int) -> Terms:
    return [Passing(flow, EARLY.at(treated=0, **levels)) for flow in ONSETS]


def _cases(**levels: int) -> Terms:
    """Count onsets, and the ends of failing courses, which are previously treated cases."""
    onsets = [Passing(flow, EARLY.at(**levels)) for flow in ONSETS]
    return [*onsets, Count(FAILING.at(**levels), course_ends)]


def _deaths(hiv: int) -> Terms:
    return [
        Count(flow.source.at(hiv=hiv), lambda c, flow=flow: flow.rate(c)[hiv : hiv + 1])  # type: ignore[misc]
        for flow in TB_DEATHS.values()
    ]


def _per_year(use: Use) -> Terms:
    return [
        *(Count(stage, lambda c: use.without_tb) for stage in WITHOUT_TB),
        Count(EARLY, lambda c: use.early),
        Count(SEEKING_CARE, lambda c: use.seeking_care),
        Count(FAILING, lambda c: use.failing),
    ]


def _cost(c: Care, items: Sequence[str]) -> dict[str, Terms]:
    return {"cost": _per_year(use_per_person(c, {i: Formula(f"costs.{i}") for i in items}))}


def _starts(a: Attempt) -> Any:
    return cures(a) + failures(a)


def _molecular_first(a: Attempt) -> float:
    return float(a.pathway.first != "smear")


def _register(c: Care) -> dict[str, Terms]:
    """Count what a programme's register shows, which omits work-ups and courses after a failure."""

    def at_clinics(with_tb: Any = 0.0, without_tb: Any = 0.0) -> Use:
        return Use(
            without_tb=c.non_tb_attempts_per_year * without_tb,
            seeking_care=c.attempts_per_year * with_tb,
        )

    def everywhere(with_tb: Amount = nothing, without_tb: Amount = nothing) -> Use:
        visits = at_clinics(c.per_patient(with_tb), c.per_person_without_tb(without_tb))
        return visits.plus(by_screening(c, with_tb, without_tb))

    test = SCREENING_PATHWAY.first
    starts = c.cured + c.failed
    after_screening = by_screening(c, lambda a: a.tests[test], lambda a: a.tests_without_tb[test])
    counts = {
        "tested": at_clinics(1.0, 1.0).plus(after_screening),
        "notifications": at_clinics(starts, c.treated_without_tb).plus(
            by_screening(c, _starts, starts_without_tb)
        ),
        "confirmed": everywhere(lambda a: a.confirmed, lambda a: a.confirmed_without_tb),
        "treated_with_tb": at_clinics(starts).plus(by_screening(c, _starts)),
        "confirmed_with_tb": everywhere(lambda a: a.confirmed),
        "treated_without_tb": everywhere(without_tb=starts_without_tb),
        "second_line_starts": everywhere(
            lambda a: a.cured["second_line"] + a.failed["second_line"],
            lambda a: a.courses_without_tb["second_line"],
        ),
        "without_resistance_result": at_clinics(
            starts - c.per_patient(lambda a: a.resistance_known)
        ).plus(by_screening(c, lambda a: a.confirmed - a.resistance_known)),
    }
    if c.design.from_today:
        counts["tested_hiv"] = at_clinics(HAS_HIV, HAS_HIV)
        counts["tested_molecular_first"] = at_clinics(
            c.per_patient(_molecular_first), c.per_person_without_tb(_molecular_first)
        ).plus(after_screening)
    if c.design.has_case_finding:
        counts |= {
            "screened": by_screening(c, lambda a: 1.0, lambda a: 1.0),
            "found_by_screening": by_screening(c, _starts),
            "screened_treated_without_tb": by_screening(c, without_tb=starts_without_tb),
        }
    return {name: _per_year(use) for name, use in counts.items()}


def _patients_tested(c: Care) -> Terms:
    """Count patients who are tested at a clinic or found by screening before they die or recover.

    One who returns after a default is counted again.
    """
    others = (
        background_deaths(c) + TB_DEATHS[SEEKING_CARE].rate(c) + SELF_CURES[SEEKING_CARE].rate(c)
    )
    found = by_screening(c, _starts)
    reached = c.attempts_per_year + found.seeking_care
    in_time = ratio(reached, reached + others)
    seek_care = (SEEKS_CARE.rate(c) * in_time).sum(axis=-1, keepdims=True)
    return _per_year(
        Use(early=seek_care + found.early, failing=course_ends(c) * default_share(c) * in_time)
    )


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
    "undiagnosed_prevalence": [Count(stage) for stage in UNDIAGNOSED],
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
# These are counted too from today's programme, and those after them with case finding.
PROGRAMME_CARE = ("tested_molecular_first", "contacts_seen", "reached")
SCREENING_CARE = ("screened", "found_by_screening", "screened_treated_without_tb")

_recent = lru_cache(maxsize=16)


def _system(care: Care, *counts_and_adjusted: Any) -> System:
    size = LAYOUT.size if care.design.has_recent_infection else PUBLISHED_SIZE
    return System(size, FLOWS, DRIVERS, NEWCOMERS, POPULATION, care, *counts_and_adjusted)


@_recent
def calibration_system(design: Design) -> System:
    return _system(Care(design), _TARGETS | _FITTING | _INFECTIOUS, {})


@_recent
def programme_system(design: Design, adjusted: tuple[str, ...]) -> System:
    """Return the system for fitting a programme, whose `adjusted` inputs change at every try."""
    care = Care(design)
    outputs = _TARGETS | _FITTING | _INFECTIOUS | _OUTCOMES | _register(care)
    return _system(care, outputs, {}, adjusted)


@_recent
def outcome_system(design: Design, items: tuple[str, ...], people: tuple[str, ...] = ()) -> System:
    """Return a system that counts the outcomes, and the named counts of people."""
    care = Care(design)
    register = _register(care) if people else {}
    extras = _cost(care, items) | {name: register[name] for name in people}
    return _system(care, _TARGETS | _OUTCOMES, extras, design.strategy_inputs)


@_recent
def detailed_system(design: Design, items: tuple[str, ...]) -> System:
    """Return a system that also counts CARE, and each item as the output `used.<item>`."""
    care = Care(design)
    used = {f"used.{item}": _per_year(use_per_person(care, {item: 1.0})) for item in items}
    people = _register(care) | {"patients_tested": _patients_tested(care)}
    extras = _cost(care, items) | _FITTING | _DETAILS | people | used
    return _system(care, _TARGETS | _OUTCOMES, extras, design.strategy_inputs)
