"""The disease and care parameters of one group of people, and their two sets of defaults."""

from typing import Any, Self

from models_engine.inputs import Inputs
from models_engine.published import ASSUMPTION, Source
from models_engine.text import gettext_noop

PAPER = Source(gettext_noop("Hickson, Mercer and Lokuge 2012"))
_AFTER_PAPER = Source(
    gettext_noop("assumption, within the range in Hickson, Mercer and Lokuge 2012")
)
_AFTER_TRAUER = Source(gettext_noop("assumption, partly after Trauer, Denholm and McBryde 2014"))


def _rate(label: str, help: str, most: float, source: Source = ASSUMPTION) -> Any:
    return source.rate(None, label, help, high=most)


class Parameters(Inputs):
    """A value left out comes from the region's profile or, for visitors, from their care rule."""

    birth_rate: float | None = _rate(
        gettext_noop("Birth rate"),
        gettext_noop("Births per person: 0.031 means 31 for every 1,000 people."),
        0.1,
        _AFTER_TRAUER,
    )
    background_death_rate: float | None = _rate(
        gettext_noop("Death rate from other causes"),
        gettext_noop("One divided by the life expectancy in years."),
        0.1,
        _AFTER_TRAUER,
    )
    fast_progression_share: float | None = _AFTER_PAPER.share(
        None,
        gettext_noop("Infections that become TB at once"),
        gettext_noop("The rest stay latent and may become TB later."),
    )
    reactivation_rate: float | None = _rate(
        gettext_noop("Reactivation of latent infection"),
        gettext_noop("The yearly chance that someone with latent infection falls ill."),
        0.1,
        _AFTER_PAPER,
    )
    pulmonary_share: float | None = ASSUMPTION.share(
        None,
        gettext_noop("TB that is pulmonary"),
        gettext_noop("Only TB of the lungs infects others."),
    )
    self_cure_rate: float | None = _rate(
        gettext_noop("Recovery without treatment"),
        gettext_noop("How fast untreated TB clears: 0.2 means after five years on average."),
        5,
        _AFTER_TRAUER,
    )
    tb_death_rate: float | None = _rate(
        gettext_noop("Death rate from TB"),
        gettext_noop("Extra deaths for each year that one person spends ill with TB."),
        2,
        _AFTER_TRAUER,
    )
    detection_rate: float | None = _rate(
        gettext_noop("Case finding"),
        gettext_noop(
            "How fast TB is found in the year of your figures: 2 means after half a year."
        ),
        52,
    )
    programme_start_year: int | None = PAPER.declare(
        None,
        gettext_noop("First year of the TB programme"),
        gettext_noop("Nobody is found or treated before this year; case finding grows from it."),
        ge=1900,
        le=2099,
    )
    treatment_start_rate: float | None = _rate(
        gettext_noop("Speed of starting treatment"),
        gettext_noop("12 means a wait of one month after diagnosis; 52 means one week."),
        365,
    )
    treatment_dropout_rate: float | None = _rate(
        gettext_noop("Dropping out of treatment"),
        gettext_noop("How fast people who are still infectious stop their treatment."),
        12,
        _AFTER_TRAUER,
    )
    treatment_response_rate: float | None = _rate(
        gettext_noop("Speed of becoming non-infectious on treatment"),
        gettext_noop("6 means that people stay infectious for two months; 12 means one month."),
        365,
    )
    cure_share: float | None = _AFTER_TRAUER.share(
        None,
        gettext_noop("Pulmonary TB cured by treatment"),
        gettext_noop("The treatment success rate for TB of the lungs."),
    )
    extrapulmonary_completion_share: float | None = ASSUMPTION.share(
        None,
        gettext_noop("Extrapulmonary treatment completed"),
        gettext_noop("The share who finish treatment for TB outside the lungs."),
    )

    def over(self, defaults: Self) -> Self:
        """These values, with the gaps filled from `defaults`."""
        return defaults.model_copy(update=self.model_dump(exclude_none=True))


_PAPUA_NEW_GUINEA = Parameters(
    birth_rate=0.031,
    background_death_rate=1 / 63,
    fast_progression_share=0.075,
    reactivation_rate=0.0039,
    pulmonary_share=0.7,
    self_cure_rate=0.21,
    tb_death_rate=0.12,
    detection_rate=0.17,
    programme_start_year=1997,
    treatment_start_rate=12,
    treatment_dropout_rate=0.25,
    treatment_response_rate=6,
    cure_share=0.69,
    extrapulmonary_completion_share=0.69,
)
_AUSTRALIA = Parameters(
    birth_rate=0.0125,
    background_death_rate=0.0125,
    tb_death_rate=0.06,
    detection_rate=1.0,
    programme_start_year=1990,
    treatment_start_rate=52,
    treatment_dropout_rate=0.05,
    treatment_response_rate=12,
    cure_share=0.85,
    extrapulmonary_completion_share=0.85,
).over(_PAPUA_NEW_GUINEA)

PROFILES = {"high_burden": _PAPUA_NEW_GUINEA, "low_burden": _AUSTRALIA}


def under_host_care(home: Parameters, host: Parameters) -> Parameters:
    """The paper's rule for visitors who use the clinics of the region that they visit."""
    own, local = home.model_dump(), host.model_dump()
    halved = ("detection_rate", "treatment_start_rate", "extrapulmonary_completion_share")
    adopted = ("treatment_response_rate", "cure_share", "programme_start_year")
    return home.model_copy(
        update={name: own[name] / 2 for name in ("tb_death_rate", "treatment_dropout_rate")}
        | {name: local[name] / 2 for name in halved}
        | {name: local[name] for name in adopted}
    )
