"""The figures of the MDR-TB model. Shares run from 0 to 1; the rest are per 100,000 people."""

from models_engine.high_burden_mdr.request import HighBurdenMdrRequest, Programme
from models_engine.model import Outputs, Result
from models_engine.stored_json import Worded


class Snapshot(Outputs):
    """The epidemic at one moment. A share of next to no cases is None."""

    year: float  # from today
    incidence: float
    ds_incidence: float
    mdr_incidence: float
    mdr_transmitted_incidence: float
    mdr_acquired_incidence: float
    mdr_share: float | None  # of incidence
    acquired_share: float | None  # of MDR incidence
    ds_prevalence: float
    mdr_prevalence: float
    mortality: float
    ds_latent_share: float
    unprotected_share: float  # never vaccinated and never infected


class Crossover(Outputs):
    """When transmission overtakes interrupted treatment as the source of MDR-TB."""

    years_after_mdr_arose: float
    mdr_share: float | None


class Changes(Outputs):
    """In the last year, as a percentage of the figure with no change to the programme."""

    incidence: float | None
    ds_incidence: float | None
    mdr_incidence: float | None
    mortality: float | None


class Scenario(Outputs):
    label: Worded
    programme: Programme
    # True for a lever that the request left empty, shown at an example value.
    is_example: bool
    end: Snapshot
    change_percent: Changes
    yearly: list[Snapshot]


class Reproduction(Outputs):
    """In a population with no treatment or vaccination."""

    disease_years_per_infection: float
    r0: float
    mdr_r0: float


class FitnessCurve(Outputs):
    label: Worded
    programme: Programme
    mdr_share: list[float | None]  # at each fitness
    # The lowest fitness at which MDR-TB ends as half of incidence; None if it never does.
    threshold: float | None
    mdr_share_at_own_fitness: float | None


class FitnessCurves(Outputs):
    """MDR-TB's share of incidence at the end of the long run."""

    fitness: list[float]
    curves: dict[str, FitnessCurve]


class ReinfectionCurves(Outputs):
    """Incidence at the end of the long run, without MDR-TB."""

    contact_rate: list[float]
    with_reinfection: list[float]
    without_reinfection: list[float]


class OutcomeSensitivity(Outputs):
    prcc: dict[str, float | None]  # by lever; None if the outcome does not vary
    low: float  # 2.5th percentile
    median: float
    high: float  # 97.5th percentile


class LeverSensitivity(Outputs):
    samples: int
    noise_band: float  # a smaller coefficient could be chance
    outcomes: dict[str, OutcomeSensitivity]
    points: dict[str, list[float]]  # the first samples, by lever and by outcome, to scatter


class HighBurdenMdrResult(Result):
    request: HighBurdenMdrRequest
    contact_rate: float
    mdr_fitness: float | None = None  # as fitted to a real place
    reproduction: Reproduction
    # A real place has no history, so these three are empty for it.
    before_mdr: Snapshot | None
    history: list[Snapshot]  # yearly, from when MDR-TB arose to today
    crossover: Crossover | None
    today: Snapshot
    end: Snapshot
    # "no_change", "chosen", and each lever alone under its own name.
    scenarios: dict[str, Scenario]
    fitness: FitnessCurves
    reinfection: ReinfectionCurves
    sensitivity: LeverSensitivity
