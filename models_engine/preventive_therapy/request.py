"""The inputs of the preventive therapy model."""

from typing import Any, Literal, Self

from pydantic import model_validator

from models_engine.errors import InputError
from models_engine.inputs import MONEY, PEOPLE, PER_100K, PERCENT, Inputs, currency_input, declare
from models_engine.published import QuestionRequest, Source
from models_engine.text import gettext as _
from models_engine.text import gettext_noop, plain_number

PAPER = Source(gettext_noop("Sumner and White, preprint"))
AUTHORS_CODE = Source(gettext_noop("Sumner and White's code"))
MENZIES = Source("Menzies et al. 2018")
RAGONNET = Source("Ragonnet et al. 2017")

SMALLEST_INCIDENCE = 0.01

Convention = Literal["published", "immediate"]
CONVENTIONS = {
    "published": gettext_noop("From year 2, as published"),
    "immediate": gettext_noop("At once"),
}


def _risk(default: float, label: str, help: str) -> Any:
    return PAPER.share(default, label, help, 0.001, 0.9)


def _slow_progression(default: float) -> Any:
    return PAPER.rate(
        default,
        gettext_noop("Slow progression"),
        gettext_noop("How quickly people with a long-standing infection fall ill."),
        low=0.00001,
        high=0.05,
    )


def _fast_progression(default: float) -> Any:
    return PAPER.rate(
        default,
        gettext_noop("Fast progression"),
        gettext_noop("How quickly people in the early, high-risk stage of infection fall ill."),
        low=0.01,
        high=20,
    )


class StagedLatency(Inputs):
    slow_progression_rate: float = _slow_progression(0.000594)
    fast_progression_rate: float = _fast_progression(0.0826)
    stabilisation_rate: float = PAPER.rate(
        0.872,
        gettext_noop("Settling of infection"),
        gettext_noop("How quickly people leave the high-risk stage without falling ill."),
        low=0.01,
        high=20,
    )


class SplitLatency(Inputs):
    slow_progression_rate: float = _slow_progression(0.000594)
    fast_progression_rate: float = _fast_progression(0.955)
    high_risk_share: float = _risk(
        0.0866,
        gettext_noop("Infections that are high-risk"),
        gettext_noop("The share of new infections that enter the early, high-risk stage."),
    )


class SingleLatency(Inputs):
    slow_progression_rate: float = _slow_progression(0.00337)
    immediate_share: float = _risk(
        0.0665,
        gettext_noop("Infections that cause TB at once"),
        gettext_noop("The share of newly infected people who fall ill with no delay."),
    )


def _duration(default: float, label: str) -> Any:
    help = gettext_noop("Five evenly spaced lengths of the high-risk stage are compared.")
    return PAPER.years(default, label, help, 0.1, 20)


class FastLatency(Inputs):
    shortest_years: float = _duration(1.0, gettext_noop("Shortest high-risk stage"))
    longest_years: float = _duration(5.0, gettext_noop("Longest high-risk stage"))
    lifetime_risk: float = _risk(
        0.11,
        gettext_noop("Lifetime risk of TB"),
        gettext_noop("The chance that one infection ever causes TB, the same for every length."),
    )
    slow_progression_rate: float = _slow_progression(0.000594)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.longest_years <= self.shortest_years:
            raise InputError({"longest_years": _("Must be longer than the shortest stage.")})
        return self


STAGED = gettext_noop("Every infection starts in a high-risk stage and may then settle.")
SPLIT = gettext_noop("Some infections enter a high-risk stage; the rest are low-risk at once.")
SINGLE = gettext_noop("Some infections cause TB at once; the rest are low-risk.")


class Parameters(Inputs):
    death_rate: float = AUTHORS_CODE.rate(
        0.02,
        gettext_noop("Deaths from other causes"),
        gettext_noop("One divided by life expectancy: 0.02 means 50 years."),
        low=0.005,
        high=0.2,
    )
    tb_death_rate: float = PAPER.rate(
        0.03,
        gettext_noop("Extra deaths with TB"),
        gettext_noop("How quickly people who are ill with TB die of it."),
        low=0,
        high=2,
    )
    recovery_rate: float = PAPER.rate(
        1.0,
        gettext_noop("Recovery from TB"),
        gettext_noop("By treatment or by itself: 1 means that illness lasts about a year."),
        low=0,
        high=12,
    )
    reinfection_factor: float = PAPER.share(
        0.5,
        gettext_noop("Risk of reinfection"),
        gettext_noop("Compared with someone never infected: 0.5 means half the risk."),
    )
    variant_1m: StagedLatency = MENZIES.declare(
        StagedLatency(), gettext_noop("Version A (1M in the paper)"), STAGED
    )
    variant_1r: StagedLatency = RAGONNET.declare(
        StagedLatency(
            slow_progression_rate=0.00201, fast_progression_rate=0.4015, stabilisation_rate=4.015
        ),
        gettext_noop("Version B (1R in the paper)"),
        STAGED,
    )
    variant_2m: SplitLatency = MENZIES.declare(
        SplitLatency(), gettext_noop("Version C (2M in the paper)"), SPLIT
    )
    variant_2r: SplitLatency = RAGONNET.declare(
        SplitLatency(
            slow_progression_rate=0.00201, fast_progression_rate=4.015, high_risk_share=0.09
        ),
        gettext_noop("Version D (2R in the paper)"),
        SPLIT,
    )
    variant_3m: SingleLatency = MENZIES.declare(
        SingleLatency(), gettext_noop("Version E (3M in the paper)"), SINGLE
    )
    variant_3r: SingleLatency = RAGONNET.declare(
        SingleLatency(slow_progression_rate=0.00329, immediate_share=0.085),
        gettext_noop("Version F (3R in the paper)"),
        SINGLE,
    )
    fast_latency: FastLatency = PAPER.declare(
        FastLatency(),
        gettext_noop("Length of the high-risk stage"),
        gettext_noop("A side analysis of how long infection stays high-risk."),
    )


class PreventiveTherapyRequest(QuestionRequest):
    model: Literal["preventive_therapy"] = "preventive_therapy"
    incidence: float = PAPER.declare(
        500.0,
        gettext_noop("TB incidence"),
        gettext_noop("New and relapse cases today, before any preventive therapy."),
        unit=PER_100K,
        ge=0,
        le=20_000,
    )
    coverage_percent: float = PAPER.declare(
        5.0,
        gettext_noop("Latent infections treated each year"),
        gettext_noop(
            "Courses each year for every 100 people with latent infection, whatever their risk."
        ),
        unit=PERCENT,
        ge=0,
        le=100,
    )
    effective_percent: float = PAPER.declare(
        100.0,
        gettext_noop("Courses that work"),
        gettext_noop(
            "Those that are finished and clear the infection. No real programme reaches 100."
        ),
        unit=PERCENT,
        ge=1,
        le=100,
    )
    years: int = PAPER.years(
        10,
        gettext_noop("Length of the programme"),
        gettext_noop("Courses and cases averted are counted over this many years."),
        low=2,
        high=50,
    )
    convention: Convention = AUTHORS_CODE.declare(
        "published",
        gettext_noop("Start of therapy"),
        gettext_noop(
            "As published, nobody is treated in year 1 and coverage builds up during year 2."
        ),
        choices=CONVENTIONS,
    )
    population: float = PAPER.declare(
        10_000.0,
        gettext_noop("Population"),
        gettext_noop("Scales the courses, cases averted and total cost, and nothing else."),
        unit=PEOPLE,
        ge=1,
        le=10_000_000_000,
    )
    course_price: float | None = declare(
        None,
        gettext_noop("Price of one course"),
        gettext_noop("Needed for a verdict. Include finding and testing each person treated."),
        unit=MONEY,
        ge=0,
        le=1_000_000_000,
    )
    case_value: float | None = declare(
        None,
        gettext_noop("Most you would pay to avert one case"),
        gettext_noop(
            "Needed for a verdict. Add what you would pay for the health gained to the cost of "
            "the TB care that is saved."
        ),
        unit=MONEY,
        ge=0,
        le=1_000_000_000_000,
    )
    currency: str = currency_input()
    parameters: Parameters = declare(
        Parameters(),
        gettext_noop("Model parameters"),
        gettext_noop("The natural history of TB. The defaults are the published values."),
    )

    @model_validator(mode="after")
    def _incidence_is_measurable(self) -> Self:
        if 0 < self.incidence < SMALLEST_INCIDENCE:
            message = _("Enter 0, or %(smallest)s or more.") % {
                "smallest": plain_number(SMALLEST_INCIDENCE)
            }
            raise InputError({"incidence": message})
        return self
