"""What a cross-border run reports. Rates are per 100,000 and go by people's home region."""

from models_engine.cross_border.parameters import Parameters
from models_engine.cross_border.request import CrossBorderRequest
from models_engine.model import Outputs, Result
from models_engine.stored_json import Worded


class Yearly(Outputs):
    """One value for the start of each of the result's `years`. Totals run from the first."""

    population: list[float]
    incidence: list[float]
    prevalence: list[float]
    mortality: list[float]
    latent_share: list[float]
    cumulative_cases: list[float]
    cumulative_deaths: list[float]
    cumulative_person_years: list[float]


class Comparison(Outputs):
    baseline: float
    scenario: float
    change: float
    change_percent: float | None


class Effect(Outputs):
    """A scenario beside the baseline. Totals run from the scenario's start to the last year."""

    end_incidence: Comparison
    cases: Comparison
    deaths: Comparison
    person_years: Comparison
    yearly: Yearly
    yearly_change: Yearly


class ScenarioResult(Outputs):
    name: Worded
    start_year: int
    regions: list[Effect]
    everyone: Effect


class TravelBurden(Outputs):
    """The sources in the calibration year, and the cases that follow from travel after it."""

    # Where residents' new infections come from. None when there are none.
    abroad_percent: float | None
    from_visitors_percent: float | None
    from_residents_percent: float | None
    travel_percent: float | None  # abroad and from visitors together
    yearly_travel_percent: list[float | None]
    # From the calibration year to the last, with travel as it is and with none.
    cases_with_travel: float
    cases_without_travel: float
    cases_due_to_travel: float  # negative where travel protects a region's residents
    cases_due_to_travel_percent: float | None


class Residents(Outputs):
    """Figures in the calibration year, and in every year."""

    population: float
    incidence: float
    prevalence: float
    mortality: float
    latent_share: float
    yearly: Yearly
    travel: TravelBurden


class RegionResult(Residents):
    name: Worded
    transmission_rate: float
    population_in_1800: float


class RouteResult(Outputs):
    """A route that has trips, in the calibration year. Regions count from 1."""

    home: int
    destination: int
    trips: float  # a year
    trips_with_active_tb: float  # a year
    visitors: float  # at any one time
    hosts_infected: float  # a year: the destination's residents, by these visitors
    visitors_infected: float  # a year, during the visit
    parameters: Parameters


class SampledInput(Outputs):
    parameter: str
    home: int | None  # None for a transmission rate, which belongs to a place
    place: int
    label: Worded
    baseline: float
    low: float
    high: float


class Influence(SampledInput):
    prcc: float | None
    beyond_noise: bool
    # Against the person-years up to each of the analysis's `years`.
    prcc_over_time: list[float | None]


class Ranking(Outputs):
    """Person-years with active TB across the samples, and the inputs from strongest to weakest."""

    low: float
    median: float
    high: float
    inputs: list[Influence]


class SensitivityResult(Outputs):
    samples: int  # used
    failed: int
    noise_band: float
    years: list[int]
    everyone: Ranking
    regions: list[Ranking]


class CrossBorderResult(Result):
    request: CrossBorderRequest
    years: list[int]
    regions: list[RegionResult]
    everyone: Residents
    routes: list[RouteResult]
    scenarios: list[ScenarioResult]
    sensitivity: SensitivityResult | None = None
