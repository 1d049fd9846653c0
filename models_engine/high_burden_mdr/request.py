"""The inputs of the high-burden MDR-TB model."""

from typing import Any, Literal, Self

from pydantic import model_validator

from models_engine.errors import InputError
from models_engine.inputs import PER_100K, PERCENT, TIMES, Inputs, declare
from models_engine.published import ASSUMPTION, QuestionRequest, Sampling, Source
from models_engine.text import gettext as _
from models_engine.text import gettext_noop

PAPER = Source("Trauer et al. 2014")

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
    label, help, unit = LEVER_LABELS[name], _LEVER_HELP[name], _LEVER_UNITS[name]
    highest = 100 if unit == PERCENT else HIGHEST_RATE
    source = "" if default is None else PAPER.credit
    return declare(default, label, help, unit=unit, source=source, ge=0, le=highest)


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


class Sensitivity(Sampling):
    samples: int = ASSUMPTION.declare(
        1000,
        gettext_noop("Programmes to try"),
        gettext_noop("How many random settings of the four levers are compared."),
        ge=20,
        le=10_000,
    )
    highest_rate: float = PAPER.rate(
        1.0,
        gettext_noop("Highest rate to try"),
        gettext_noop(
            "Detection and loss from treatment are drawn between 0 and this. With a resistant "
            "share, that holds only for a rate that is 0 today."
        ),
        low=0.1,
    )


class Parameters(Inputs):
    programme_today: Programme = PAPER.declare(
        Programme(),
        gettext_noop("The programme today"),
        gettext_noop("The four levers as they have stood up to now."),
    )
    contact_rate: float = PAPER.rate(
        24.0,
        gettext_noop("People infected by one patient"),
        gettext_noop("This is ignored if you give an incidence."),
        low=LOWEST_CONTACT_RATE,
        high=HIGHEST_CONTACT_RATE,
    )
    mdr_fitness: float = PAPER.declare(
        0.7,
        gettext_noop("How well MDR-TB spreads"),
        gettext_noop("1 is as well as other TB. This is ignored if you give a resistant share."),
        unit=TIMES,
        ge=0,
        le=HIGHEST_FITNESS,
    )
    resistance_share: float = PAPER.share(
        0.035,
        gettext_noop("Resistance after interrupted treatment"),
        gettext_noop("The share of patients lost from first-line treatment who develop MDR-TB."),
    )
    fast_progression_rate: float = PAPER.rate(
        0.129 * 12 / 23,
        gettext_noop("Fast progression"),
        gettext_noop("How quickly recently infected people fall ill."),
        high=2,
    )
    stabilisation_rate: float = PAPER.rate(
        0.821 * 12 / 23,
        gettext_noop("Settling of infection"),
        gettext_noop("How quickly a recent infection becomes an old, low-risk one."),
    )
    slow_progression_rate: float = PAPER.rate(
        0.075 / 20,
        gettext_noop("Slow progression"),
        gettext_noop("How quickly people with an old infection fall ill."),
        high=0.05,
    )
    self_cure_rate: float = PAPER.rate(
        0.63 / 3,
        gettext_noop("Recovery without treatment"),
        gettext_noop("How quickly untreated patients get better by themselves."),
        high=2,
    )
    untreated_death_rate: float = PAPER.rate(
        0.37 / 3,
        gettext_noop("Deaths without treatment"),
        gettext_noop("How quickly untreated patients die, of any cause."),
        low=0.01,
        high=2,
    )
    treated_death_rate: float = PAPER.rate(
        0.37 / 6,
        gettext_noop("Deaths during treatment"),
        gettext_noop("How quickly patients on treatment die, of any cause."),
        high=2,
    )
    death_rate: float = PAPER.rate(
        0.016,
        gettext_noop("Deaths of people without TB"),
        gettext_noop("One divided by life expectancy: 0.016 means about 63 years."),
        low=0.005,
        high=0.1,
    )
    birth_rate: float = PAPER.rate(
        0.025,
        gettext_noop("Births"),
        gettext_noop("Births per person from today. Until today, births equal deaths."),
        high=0.1,
    )
    completion_rate: float = PAPER.rate(
        2.0,
        gettext_noop("Completion of first-line treatment"),
        gettext_noop("One divided by the length of treatment: 2 means six months."),
        low=0.1,
    )
    mdr_completion_rate: float = PAPER.rate(
        0.5,
        gettext_noop("Completion of MDR treatment"),
        gettext_noop("One divided by the length of treatment: 0.5 means two years."),
        low=0.1,
    )
    infectious_share: float = PAPER.share(
        0.35,
        gettext_noop("Patients who are infectious"),
        gettext_noop("The share of people with TB who can pass it on."),
    )
    treated_infectiousness: float = PAPER.share(
        0.21,
        gettext_noop("Infectiousness during treatment"),
        gettext_noop("Compared with an untreated patient."),
    )
    partial_susceptibility: float = PAPER.share(
        0.49,
        gettext_noop("Risk of infection with partial immunity"),
        gettext_noop("After BCG, cure or an old infection, compared with no immunity."),
    )
    latent_reinfection: bool = PAPER.declare(
        True,
        gettext_noop("Allow reinfection"),
        gettext_noop("Whether people with an old infection can be infected again."),
    )
    starting_prevalence: float = ASSUMPTION.share(
        0.01,
        gettext_noop("People ill at the very start"),
        gettext_noop("The share with TB when the simulated history begins."),
        low=0.00001,
        high=0.2,
    )
    years_before_mdr: int = PAPER.years(
        100,
        gettext_noop("History before MDR-TB"),
        gettext_noop("How long drug-susceptible TB spreads alone."),
        low=10,
        high=500,
    )
    years_with_mdr: int = PAPER.years(
        25,
        gettext_noop("History with MDR-TB"),
        gettext_noop("How long ago resistance began to arise."),
        low=1,
        high=100,
    )
    long_run_years: int = ASSUMPTION.years(
        5000,
        gettext_noop("Length of the long run"),
        gettext_noop("How long the two strains compete in the fitness and reinfection curves."),
        low=100,
        high=5000,
    )
    sensitivity: Sensitivity = declare(
        Sensitivity(),
        gettext_noop("Which lever matters most"),
        gettext_noop("All four levers are varied together at random."),
    )

    def lever_percent(self, lever: str, value: float) -> float:
        """Return a lever as programmes report it: the share of patients whose stage it ends."""
        if lever == "bcg_coverage_percent":
            return value
        return 100 * value / (value + self._other_exits(lever))

    def lever_rate(self, lever: str, percent: float) -> float:
        return self._other_exits(lever) * percent / (100 - percent)

    def _other_exits(self, lever: str) -> float:
        if lever == "treatment_loss_rate":
            return self.completion_rate + self.treated_death_rate
        return self.self_cure_rate + self.untreated_death_rate


class HighBurdenMdrRequest(QuestionRequest):
    model: Literal["high_burden_mdr"] = "high_burden_mdr"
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
    years: int = PAPER.years(
        10,
        gettext_noop("Years ahead"),
        gettext_noop("How far from today the programmes are compared."),
        low=1,
        high=50,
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

    @property
    def chosen_programme(self) -> Programme:
        given = self.levers.model_dump(exclude_none=True)
        return self.parameters.programme_today.model_copy(update=given)

    @model_validator(mode="after")
    def _share_has_incidence(self) -> Self:
        if self.is_real_place and self.incidence is None:
            raise InputError({"incidence": _("Give the incidence as well as the resistant share.")})
        return self
