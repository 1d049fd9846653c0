"""The inputs of the relapse and reinfection model."""

from typing import Any, Literal, Self

from pydantic import model_validator

from models_engine.errors import InputError
from models_engine.inputs import PEOPLE, PER_100K, REQUIRED, SHARE, TIMES, Inputs, declare, share
from models_engine.published import QuestionRequest, Source
from models_engine.stored_json import Worded
from models_engine.text import gettext as _
from models_engine.text import gettext_noop, ngettext

PAPER = Source("Gomes et al. 2012")

FEWEST_STUDIES = 4
MOST_STUDIES = 200
HIGHEST_REINFECTION_FACTOR = 50
# A proportion printed to two decimals may differ from its counts by this much.
ROUNDING = 0.0051


def _incidence(default: float, help: str, source: str = "") -> Any:
    label = gettext_noop("TB incidence")
    return declare(default, label, help, unit=PER_100K, source=source, ge=0.001, le=20_000)


def _reinfection_factor(default: float, label: str) -> Any:
    help = gettext_noop("A person's risk of infection after a first one, compared with before.")
    return PAPER.declare(default, label, help, unit=TIMES, ge=0, le=HIGHEST_REINFECTION_FACTOR)


class Study(Inputs):
    name: Worded = declare(
        "", gettext_noop("Study"), gettext_noop("A place or an author."), max_length=120
    )
    incidence: float = _incidence(REQUIRED, gettext_noop("At the place and time of the study."))
    reinfections: int | None = declare(
        None,
        gettext_noop("Reinfections"),
        gettext_noop("Patients whose TB came back with a different strain."),
        unit=PEOPLE,
        ge=0,
        le=10_000_000,
    )
    recurrences: int | None = declare(
        None,
        gettext_noop("Recurrences"),
        gettext_noop("All patients whose TB came back and whose strains were compared."),
        unit=PEOPLE,
        ge=1,
        le=10_000_000,
    )
    proportion: float | None = share(
        None,
        gettext_noop("Proportion reinfected"),
        gettext_noop("Reinfections divided by recurrences, if you do not have the counts."),
    )

    @property
    def observed_share(self) -> float:
        if self.reinfections is not None and self.recurrences is not None:
            return self.reinfections / self.recurrences
        assert self.proportion is not None
        return self.proportion

    @model_validator(mode="after")
    def _has_one_finding(self) -> Self:
        if self.reinfections is None:
            if self.proportion is None:
                message = _("Give the reinfections and recurrences, or the proportion.")
                raise InputError({"reinfections": message})
        elif self.recurrences is None:
            raise InputError({"recurrences": _("Give the recurrences as well as reinfections.")})
        elif self.reinfections > self.recurrences:
            raise InputError({"reinfections": _("Cannot be more than the recurrences.")})
        elif self.proportion is not None and abs(self.proportion - self.observed_share) > ROUNDING:
            message = _("This disagrees with the counts. Give one or the other.")
            raise InputError({"proportion": message})
        return self


class Parameters(Inputs):
    homogeneous_reinfection_factor: float = _reinfection_factor(
        3.87, gettext_noop("Risk of reinfection if everyone is alike")
    )
    death_rate: float = PAPER.rate(
        1 / 70,
        gettext_noop("Births and deaths"),
        gettext_noop("One divided by life expectancy: 0.0143 means 70 years."),
        low=0.005,
        high=0.2,
    )
    early_disease_share: float = PAPER.share(
        0.05,
        gettext_noop("Infections that soon cause TB"),
        gettext_noop("The share of newly infected people who fall ill instead of becoming latent."),
        low=0.001,
        high=1,
    )
    early_exit_rate: float = PAPER.rate(
        12.0,
        gettext_noop("Passing of the early stage"),
        gettext_noop("How soon a new infection turns to TB or latency: 12 means a month."),
        low=0.1,
        high=365,
    )
    cure_rate: float = PAPER.rate(
        2.0,
        gettext_noop("Detection and cure"),
        gettext_noop("How soon people with TB are cured: 2 means six months."),
        low=0.05,
        high=52,
    )
    reactivation_rate: float = PAPER.rate(
        0.01,
        gettext_noop("Reactivation and relapse"),
        gettext_noop("How quickly latent and cured people fall ill with no new infection."),
        low=0.00001,
        high=0.2,
    )

    @model_validator(mode="after")
    def _new_infection_is_riskier(self) -> Self:
        # Otherwise reinfection would protect, and one incidence could have two answers.
        if self.reactivation_rate > self.early_disease_share * self.early_exit_rate:
            message = _(
                "Old infections cannot cause TB faster than new ones. Lower this, or raise the "
                "share of infections that soon cause TB."
            )
            raise InputError({"reactivation_rate": message})
        return self


class ReinfectionRequest(QuestionRequest):
    model: Literal["reinfection"] = "reinfection"
    incidence: float = _incidence(
        313.0,
        gettext_noop("Cases of TB of the lungs in your area."),
        gettext_noop("Verver 2005, Cape Town"),
    )
    low_risk_share: float = PAPER.declare(
        0.98,
        gettext_noop("People at low risk"),
        gettext_noop("Everyone else belongs, for life, to a group at high risk of infection."),
        unit=SHARE,
        gt=0,
        lt=1,
    )
    low_risk_factor: float = PAPER.declare(
        0.15,
        gettext_noop("Risk in the low-risk group"),
        gettext_noop("Their risk of infection compared with the average: 1 means no difference."),
        unit=TIMES,
        gt=0,
        le=1,
    )
    reinfection_factor: float = _reinfection_factor(
        0.51, gettext_noop("Risk of reinfection with a high-risk group")
    )
    studies: list[Study] = declare(
        [],
        gettext_noop("Studies of recurrent TB"),
        gettext_noop("Optional. Give four or more to fit both explanations to them."),
        max_length=MOST_STUDIES,
    )
    parameters: Parameters = declare(
        Parameters(),
        gettext_noop("Model parameters"),
        gettext_noop("The course of infection. The defaults are the published values."),
    )

    @model_validator(mode="after")
    def _enough_studies(self) -> Self:
        if 0 < len(self.studies) < FEWEST_STUDIES:
            message = ngettext(
                "Give at least %(count)s study, or none.",
                "Give at least %(count)s studies, or none.",
                FEWEST_STUDIES,
            ) % {"count": FEWEST_STUDIES}
            raise InputError({"studies": message})
        return self
