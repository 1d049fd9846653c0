"""The flows between compartments, per person per year. In each rate, `c` is the Care."""

from typing import Any

from models_engine.compartments.declaration import Compartments, Count, Flow, Rate
from models_engine.compartments.formulas import ratio
from models_engine.diagnostics.model.care import Care, starts_without_tb
from models_engine.diagnostics.model.decision_tree import failure_by_regimen
from models_engine.diagnostics.model.strata import (
    ACTIVE,
    AWAITING_CURE,
    EARLY,
    EVERYONE,
    FAILING,
    HAS_HIV,
    INFECTABLE,
    INH,
    LATENT,
    MDR,
    NEWCOMERS,
    RECENT,
    SEEKING_CARE,
    STRAINS,
    SUSCEPTIBLE,
    UNDIAGNOSED,
    WITHOUT_TB,
    by_history,
    by_hiv,
    by_smear,
    by_strain,
)
from models_engine.model import Array

DAYS_PER_YEAR = 365


def by_severity(stage: Compartments, low: Any, high: Any) -> Any:
    """Return `high` for smear-positive patients who are not yet on any course, else `low`."""
    return by_smear(low, high) if stage in (SEEKING_CARE, AWAITING_CURE) else low


def background_deaths(c: Care) -> Array:
    return 1 / c.p.adult_life_expectancy + HAS_HIV * c.p.hiv_death_rate


def course_ends(c: Care) -> Array:
    return 12 / c.p.months_on_failing_course


def default_share(c: Care) -> Array:
    return by_strain(c.p.default_share_susceptible, c.p.default_share_inh, c.p.default_share_mdr)


def _tb_deaths(stage: Compartments) -> Flow:
    def rate(c: Care) -> Array:
        without_hiv = by_severity(stage, c.p.tb_death_rate_low, c.p.tb_death_rate_high)
        from_tb = (1 - HAS_HIV) * without_hiv * c.p.death_factor
        from_tb = from_tb + HAS_HIV * c.p.tb_death_rate_hiv * c.p.death_factor_hiv
        return from_tb if c.design.corrected else from_tb + background_deaths(c)

    return Flow(stage, NEWCOMERS, rate)


def _self_cure(stage: Compartments) -> Flow:
    def rate(c: Care) -> Array:
        without_hiv = by_severity(stage, c.p.self_cure_low, c.p.self_cure_high)
        return by_hiv(1.0, c.p.self_cure_hiv_share) * without_hiv

    return Flow(stage, LATENT, rate)


def _infections(target: Compartments) -> list[Flow]:
    """Return the infections that lead to a stage: latency, or disease at once or after months."""

    def flow(stage: Compartments, strain: int) -> Flow:
        def rate(c: Care) -> Any:
            protection = c.p.latent_protection if stage is LATENT else 0
            falls_ill = by_hiv(c.p.rapid_progression * (1 - protection), c.p.rapid_progression_hiv)
            if target is LATENT:
                return 1 - falls_ill
            return falls_ill if (target is RECENT) == c.design.has_recent_infection else 0.0

        return Flow(stage, target.at(strain=strain), rate, STRAINS[strain])

    return [flow(stage, strain) for stage in INFECTABLE for strain in range(3)]


def _seeking_care(c: Care) -> Array:
    leaves = by_hiv(
        12 / c.p.months_before_care - c.p.self_cure_low, 12 / c.p.months_before_care_hiv
    )
    positive = by_hiv(c.p.smear_positive_share, c.p.smear_positive_share_hiv)
    return c.p.access * leaves * (positive * by_smear(-1.0, 1.0) + by_smear(1.0, 0.0))


def _acquires(c: Care, strain: int) -> Array:
    """Return the share of this strain's failing courses that end with a more resistant one."""
    if strain == SUSCEPTIBLE:
        return ratio(c.p.acquired_from_susceptible, c.p.failure_susceptible)
    return by_history(
        ratio(c.p.acquired_from_inh_new, c.p.failure_inh_first_line),
        ratio(c.p.acquired_from_inh_treated, c.p.failure_inh_other),
    )


def _treatment_starts(stage: Compartments) -> list[Flow]:
    """Return the flows from an undiagnosed stage to a course, which may create resistance."""

    def failing(before: int, after: int, share: Rate) -> Flow:
        return Flow(
            stage.at(strain=before),
            FAILING.at(strain=after),
            lambda c: c.failing_starts[stage][:, :, before : before + 1] * share(c),
        )

    return [
        Flow(stage, AWAITING_CURE, lambda c: c.curing_starts[stage]),
        failing(SUSCEPTIBLE, SUSCEPTIBLE, lambda c: 1 - _acquires(c, SUSCEPTIBLE)),
        failing(
            SUSCEPTIBLE, INH, lambda c: _acquires(c, SUSCEPTIBLE) * (1 - c.p.acquired_mdr_share)
        ),
        failing(SUSCEPTIBLE, MDR, lambda c: _acquires(c, SUSCEPTIBLE) * c.p.acquired_mdr_share),
        failing(INH, INH, lambda c: 1 - _acquires(c, INH)),
        failing(INH, MDR, lambda c: _acquires(c, INH)),
        failing(MDR, MDR, lambda c: 1.0),
    ]


def _false_starts(c: Care) -> Array:
    at_clinics = c.non_tb_attempts_per_year * c.treated_without_tb
    return at_clinics + c.screening_without_tb(starts_without_tb)


def _retreated(c: Care, *, cured: bool) -> Array:
    fails_again = failure_by_regimen(c.design)["second_line"]
    return course_ends(c) * (1 - default_share(c)) * (1 - fails_again if cured else fails_again)


TB_DEATHS = {stage: _tb_deaths(stage) for stage in ACTIVE}
SELF_CURES = {stage: _self_cure(stage) for stage in ACTIVE}
SEEKS_CARE = Flow(EARLY, SEEKING_CARE, _seeking_care)
REACTIVATION = Flow(
    LATENT, EARLY, lambda c: by_hiv(c.p.reactivation_rate, c.p.reactivation_rate_hiv)
)
ONSETS = [
    REACTIVATION,
    *_infections(EARLY),
    Flow(RECENT, EARLY, lambda c: 12 / by_hiv(c.p.months_to_disease, c.p.months_to_disease_hiv)),
]
CURE = Flow(AWAITING_CURE, LATENT.at(treated=1), lambda c: DAYS_PER_YEAR / c.days_to_cure)
FAILING_COURSE_ENDS = [
    Flow(FAILING, SEEKING_CARE.at(treated=1), lambda c: course_ends(c) * default_share(c)),
    Flow(FAILING, LATENT.at(treated=1), lambda c: _retreated(c, cured=True)),
    Flow(FAILING, FAILING.at(treated=1), lambda c: _retreated(c, cured=False)),
]

FLOWS = [
    *(Flow(stage, NEWCOMERS, background_deaths) for stage in EVERYONE),
    *TB_DEATHS.values(),
    *(Flow(stage.at(hiv=0), stage.at(hiv=1), lambda c: 1.0, "hiv") for stage in EVERYONE),
    *ONSETS,
    *_infections(RECENT),
    *_infections(LATENT),
    *(
        Flow(
            stage.at(treated=0),
            stage.at(treated=1),
            lambda c: _false_starts(c)[:, :1],
        )
        for stage in WITHOUT_TB
    ),
    *SELF_CURES.values(),
    SEEKS_CARE,
    *(flow for stage in UNDIAGNOSED for flow in _treatment_starts(stage)),
    CURE,
    *FAILING_COURSE_ENDS,
]


def _infectious(stage: Compartments, strain: int) -> Count:
    def weight(c: Care) -> Any:
        low = c.p.low_infectiousness
        if stage is EARLY:
            return low + c.p.early_smear_positive_share * (1 - low)
        return by_severity(stage, low, 1.0)

    return Count(stage.at(strain=strain), weight)


# A strain's dial is the transmission rate × its fitness / the population; HIV's is its incidence.
DRIVERS = {
    **{
        name: [_infectious(stage, strain) for stage in ACTIVE]
        for strain, name in enumerate(STRAINS)
    },
    "hiv": [],
}
