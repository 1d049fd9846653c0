"""The inputs of the high-burden MDR-TB model."""

from typing import Any, Literal, Self

from pydantic import model_validator

from models_engine.errors import InputError
from models_engine.inputs import (
    PER_100K,
    PER_YEAR,
    PERCENT,
    SHARE,
    YEARS,
    Inputs,
    WhoFigure,
    declare,
    from_who_input,
    name_input,
    share,
)
from models_engine.text import gettext as _
from models_engine.text import gettext_noop

PAPER = "Trauer et al. 2014"
ASSUMPTION = gettext_noop("assumption")

LOWEST_CONTACT_RATE = 0.1
# The solver's steps shrink as this grows, so it also limits the longest run.
HIGHEST_CONTACT_RATE = 100.0
HIGHEST_RATE = 6.0
HIGHEST_FITNESS = 1.5

LEVER_LABELS = {
    "detection_rate": gettext_noop("Detection of drug-susceptible TB"),
    "mdr_detection_rate": gettext_noop("Detection of MDR-TB"),
    "treatment_loss_rate": gettext_noop("Loss from treatment"),
    "bcg_coverage_percent": gettext_noop("BCG coverage"),
}
_STARTS = gettext_noop("treatment starts a year per untreated patient")
_LEVER_UNITS = {
    "detection_rate": _STARTS,
    "mdr_detection_rate": _STARTS,
    "treatment_loss_rate": gettext_noop("losses a year per patient on treatment"),
    "bcg_coverage_percent": PERCENT,
}
_LEVER_HELP = {
    "detection_rate": gettext_noop("A rate: at 0.72, about 68 in 100 patients start treatment."),
    "mdr_detection_rate": gettext_noop("A rate: at 0, nobody gets MDR treatment."),
    "treatment_loss_rate": gettext_noop(
        "A rate: at 0.25, about 11 in 100 first-line patients are lost to follow-up."
    ),
    "bcg_coverage_percent": gettext_noop("Newborn babies who are given the BCG vaccine."),
}


def _lever(name: str, default: float | None) -> Any:
    unit = _LEVER_UNITS[name]
    highest, source = 100 if unit == PERCENT else HIGHEST_RATE, "" if default is None else PAPER
    return declare(
        default, LEVER_LABELS[name], _LEVER_HELP[name], unit=unit, source=source, ge=0, le=highest
    )


def _rate(default: float, label: str, help: str, low: float = 0, high: float = HIGHEST_RATE) -> Any:
    return declare(default, label, help, unit=PER_YEAR, source=PAPER, ge=low, le=high)


def _years(default: int, label: str, help: str, low: int, high: int, source: str = PAPER) -> Any:
    return declare(default, label, help, unit=YEARS, source=source, ge=low, le=high)


class Levers(Inputs):
    """The programme from today. A lever left empty stays as it is."""

    detection_rate: float | None = _lever("detection_rate", None)
    mdr_detection_rate: float | None = _lever("mdr_detection_rate", None)
    treatment_loss_rate: float | None = _lever("treatment_loss_rate", None)
    bcg_coverage_percent: float | None = _lever("bcg_coverage_percent", None)


class Programme(Inputs):
    detection_rate: float = _lever("detection_rate", 0.72)
    mdr_detection_rate: float = _lever("mdr_detection_rate", 0.0)
    treatment_loss_rate: float = _lever("treatment_loss_rate", 0.25)
    bcg_coverage_percent: float = _lever("bcg_coverage_percent", 65.0)


class Sensitivity(Inputs):
    samples: int = declare(
        1000,
        gettext_noop("Programmes to try"),
        gettext_noop("How many random settings of the four levers are compared."),
        source=ASSUMPTION,
        ge=20,
        le=10_000,
    )
    seed: int = declare(
        1,
        gettext_noop("Starting number for the random draws"),
        gettext_noop("The same number gives the same draws again."),
        source=ASSUMPTION,
        ge=0,
        le=2**32 - 1,
    )
    highest_rate: float = _rate(
        1.0,
        gettext_noop("Highest rate to try"),
        gettext_noop(
            "Detection and loss from treatment are drawn between 0 and this. With a resistant "
            "share, that holds only for a rate that is 0 today."
        ),
        low=0.1,
    )


class Parameters(Inputs):
    programme_today: Programme = declare(
        Programme(),
        gettext_noop("The programme today"),
        gettext_noop("The four levers as they have stood up to now."),
        source=PAPER,
    )
    contact_rate: float = _rate(
        24.0,
        gettext_noop("People infected by one patient"),
        gettext_noop("This is ignored if you give an incidence."),
        LOWEST_CONTACT_RATE,
        HIGHEST_CONTACT_RATE,
    )
    mdr_fitness: float = declare(
        0.7,
        gettext_noop("How well MDR-TB spreads"),
        gettext_noop("1 is as well as other TB. This is ignored if you give a resistant share."),
        unit=gettext_noop("times"),
        source=PAPER,
        ge=0,
        le=HIGHEST_FITNESS,
    )
    resistance_share: float = share(
        0.035,
        gettext_noop("Resistance after interrupted treatment"),
        gettext_noop("The share of patients lost from first-line treatment who develop MDR-TB."),
        source=PAPER,
    )
    fast_progression_rate: float = _rate(
        0.129 * 12 / 23,
        gettext_noop("Fast progression"),
        gettext_noop("How quickly recently infected people fall ill."),
        high=2,
    )
    stabilisation_rate: float = _rate(
        0.821 * 12 / 23,
        gettext_noop("Settling of infection"),
        gettext_noop("How quickly a recent infection becomes an old, low-risk one."),
    )
    slow_progression_rate: float = _rate(
        0.075 / 20,
        gettext_noop("Slow progression"),
        gettext_noop("How quickly people with an old infection fall ill."),
        high=0.05,
    )
    self_cure_rate: float = _rate(
        0.63 / 3,
        gettext_noop("Recovery without treatment"),
        gettext_noop("How quickly untreated patients get better by themselves."),
        high=2,
    )
    untreated_death_rate: float = _rate(
        0.37 / 3,
        gettext_noop("Deaths without treatment"),
        gettext_noop("How quickly untreated patients die, of any cause."),
        0.01,
        2,
    )
    treated_death_rate: float = _rate(
        0.37 / 6,
        gettext_noop("Deaths during treatment"),
        gettext_noop("How quickly patients on treatment die, of any cause."),
        high=2,
    )
    death_rate: float = _rate(
        0.016,
        gettext_noop("Deaths of people without TB"),
        gettext_noop("One divided by life expectancy: 0.016 means about 63 years."),
        0.005,
        0.1,
    )
    birth_rate: float = _rate(
        0.025,
        gettext_noop("Births"),
        gettext_noop("Births per person from today. Until today, births equal deaths."),
        high=0.1,
    )
    completion_rate: float = _rate(
        2.0,
        gettext_noop("Completion of first-line treatment"),
        gettext_noop("One divided by the length of treatment: 2 means six months."),
        low=0.1,
    )
    mdr_completion_rate: float = _rate(
        0.5,
        gettext_noop("Completion of MDR treatment"),
        gettext_noop("One divided by the length of treatment: 0.5 means two years."),
        low=0.1,
    )
    infectious_share: float = share(
        0.35,
        gettext_noop("Patients who are infectious"),
        gettext_noop("The share of people with TB who can pass it on."),
        source=PAPER,
    )
    treated_infectiousness: float = share(
        0.21,
        gettext_noop("Infectiousness during treatment"),
        gettext_noop("Compared with an untreated patient."),
        source=PAPER,
    )
    partial_susceptibility: float = share(
        0.49,
        gettext_noop("Risk of infection with partial immunity"),
        gettext_noop("After BCG, cure or an old infection, compared with no immunity."),
        source=PAPER,
    )
    latent_reinfection: bool = declare(
        True,
        gettext_noop("Allow reinfection"),
        gettext_noop("Whether people with an old infection can be infected again."),
        source=PAPER,
    )
    starting_prevalence: float = declare(
        0.01,
        gettext_noop("People ill at the very start"),
        gettext_noop("The share with TB when the simulated history begins."),
        unit=SHARE,
        source=ASSUMPTION,
        ge=0.00001,
        le=0.2,
    )
    years_before_mdr: int = _years(
        100,
        gettext_noop("History before MDR-TB"),
        gettext_noop("How long drug-susceptible TB spreads alone."),
        10,
        500,
    )
    years_with_mdr: int = _years(
        25,
        gettext_noop("History with MDR-TB"),
        gettext_noop("How long ago resistance began to arise."),
        1,
        100,
    )
    long_run_years: int = _years(
        5000,
        gettext_noop("Length of the long run"),
        gettext_noop("How long the two strains compete in the fitness and reinfection curves."),
        100,
        5000,
        ASSUMPTION,
    )
    sensitivity: Sensitivity = declare(
        Sensitivity(),
        gettext_noop("Which lever matters most"),
        gettext_noop("All four levers are varied together at random."),
    )


class HighBurdenMdrRequest(Inputs):
    model: Literal["high_burden_mdr"] = "high_burden_mdr"
    name: str = name_input()
    from_who: list[WhoFigure] | None = from_who_input()
    incidence: float | None = declare(
        None,
        gettext_noop("TB incidence"),
        gettext_noop("All forms of TB, resistant or not. Empty is the published example."),
        unit=PER_100K,
        gt=0,
        le=20_000,
    )
    mdr_percent: float | None = declare(
        None,
        gettext_noop("Resistant share of all TB"),
        gettext_noop(
            "MDR or rifampicin-resistant cases, among new and previously treated cases together. "
            "The model is fitted to this and the incidence."
        ),
        unit=PERCENT,
        ge=0,
        le=99,
    )
    years: int = _years(
        10,
        gettext_noop("Years ahead"),
        gettext_noop("How far from today the programmes are compared."),
        1,
        50,
    )
    levers: Levers = declare(
        Levers(),
        gettext_noop("Changes to the programme"),
        gettext_noop("New values from today. A lever left empty stays as it is."),
    )
    parameters: Parameters = declare(
        Parameters(),
        gettext_noop("Model parameters"),
        gettext_noop("The defaults are averages over seven Asia-Pacific countries."),
    )

    @property
    def is_real_place(self) -> bool:
        """Say whether today is fitted to a place, and does not follow the paper's history."""
        return self.mdr_percent is not None

    @model_validator(mode="after")
    def _share_has_incidence(self) -> Self:
        if self.is_real_place and self.incidence is None:
            raise InputError({"incidence": _("Give the incidence as well as the resistant share.")})
        return self
