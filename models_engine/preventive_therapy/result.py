"""The figures of the preventive therapy model. Incidence is per 100,000 a year."""

from models_engine.model import Outputs, Result
from models_engine.preventive_therapy.request import Convention, PreventiveTherapyRequest
from models_engine.stored_json import Worded

Series = list[float | None]


class Impact(Outputs):
    """What the programme does in the request's population, over all its years."""

    reduction_percent: float | None  # of incidence, in the last year
    courses: float
    cases_averted: float
    nnt: float | None  # courses for each case averted
    cost: float | None
    cost_per_case_averted: float | None


class Variant(Impact):
    label: Worded
    lifetime_risk: float
    fast_share: float  # of the lifetime risk
    immediate_share: float  # of infections; derived in the matched variants
    contact_rate: float | None
    latent_share: float  # of the population, before therapy
    yearly_incidence: list[float]  # from year 0


class Span(Outputs):
    low: float
    high: float
    low_variant: str
    high_variant: str


class Ranges(Outputs):
    """Across all eight variants; None unless every one of them has the figure."""

    reduction_percent: Span | None
    courses: Span | None
    cases_averted: Span | None
    nnt: Span | None
    cost: Span | None
    cost_per_case_averted: Span | None


class Verdict(Outputs):
    """Against the request's `case_value`."""

    break_even_price: Span  # of one course
    # Those whose cost per case averted is within it. None without a `course_price`.
    worthwhile_variants: list[str] | None


class OtherConvention(Outputs):
    convention: Convention
    variants: dict[str, Impact]
    range: Ranges


class IncidenceCurves(Outputs):
    """Each variant's figures against the incidence before therapy."""

    incidence: list[float]
    reduction_percent: dict[str, Series]
    nnt: dict[str, Series]


class ContactCurves(Outputs):
    """Each variant's steady incidence, without therapy, against the contact rate."""

    contact_rate: list[float]
    incidence: dict[str, Series]


class RiskCurves(Outputs):
    """Each variant's chance of having had TB, by years since one untreated infection."""

    years: list[float]
    risk: dict[str, list[float]]


class FastLatencyCurve(Outputs):
    duration_years: float
    incidence: list[float]
    nnt: Series
    # None where the curve has no turning point.
    lowest_nnt: float | None
    incidence_at_lowest_nnt: float | None


class PreventiveTherapyResult(Result):
    request: PreventiveTherapyRequest
    convention: Convention
    variants: dict[str, Variant]
    range: Ranges
    other_convention: OtherConvention
    by_incidence: IncidenceCurves
    by_contact_rate: ContactCurves
    cumulative_risk: RiskCurves
    fast_latency: list[FastLatencyCurve]
    verdict: Verdict | None = None
