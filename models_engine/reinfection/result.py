"""The figures of the relapse and reinfection model. Shares run from 0 to 1."""

from models_engine.model import Outputs, Result
from models_engine.reinfection.request import ReinfectionRequest
from models_engine.stored_json import Worded


class Group(Outputs):
    """One risk group's compartments, as shares of the whole population."""

    never_infected: float
    just_infected: float
    ill: float
    latent: float
    cured: float


class Equilibrium(Outputs):
    incidence: float  # per 100,000 a year
    force_of_infection: float  # the population's average, per year
    reinfection_share: float  # of recurrences
    relapse_share: float
    rate_ratio: float  # reinfection_rate over new_tb_rate
    reinfection_rate: float  # TB from reinfection, per 100,000 former patients a year
    new_tb_rate: float  # TB from a first infection, per 100,000 never infected a year
    # None when everyone is at the same risk.
    high_risk_share_of_former_patients: float | None
    low_risk: Group
    high_risk: Group


class Curve(Outputs):
    """Against incidence, as far as the variant can reach."""

    incidence: list[float]
    force_of_infection: list[float]
    reinfection_share: list[float]
    rate_ratio: list[float]
    reinfection_rate: list[float]
    new_tb_rate: list[float]
    high_risk_share_of_former_patients: list[float | None]


class Explanation(Outputs):
    """The values that set a variant apart, and what they give across incidence."""

    low_risk_share: float | None  # None when everyone is at the same risk
    low_risk_factor: float
    high_risk_factor: float
    reinfection_factor: float
    curve: Curve


class Variant(Equilibrium, Explanation):
    """With the request's values, at the request's incidence."""


class FittedVariant(Explanation):
    rss: float
    rss_before_fit: float  # with the request's values
    standard_error: float
    at_incidence: Equilibrium | None  # at the request's incidence, if it can be reached


class Prediction(Outputs):
    reinfection_share: float
    residual: float  # observed less fitted


class FittedStudy(Outputs):
    name: Worded
    incidence: float
    recurrences: int | None
    observed_share: float
    heterogeneous: Prediction
    homogeneous: Prediction


class Significance(Outputs):
    statistic: float | None  # None stands for infinity
    p_value: float


class StudiesFit(Outputs):
    heterogeneous: FittedVariant
    homogeneous: FittedVariant
    studies: list[FittedStudy]
    f_test: Significance
    likelihood_ratio_test: Significance


class ReinfectionResult(Result):
    request: ReinfectionRequest
    heterogeneous: Variant
    homogeneous: Variant
    fit: StudiesFit | None
