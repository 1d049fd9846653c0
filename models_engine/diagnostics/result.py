"""The result of a comparison. Figures are per 100,000 people; rates are per year."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from pydantic import SkipValidation, computed_field

from models_engine.analysis.frontier import Standing, efficient, standings
from models_engine.diagnostics.inputs.actions import STRATEGY, Action
from models_engine.diagnostics.inputs.options import Options
from models_engine.diagnostics.inputs.request import ProgrammeRequest, Request, either_start
from models_engine.diagnostics.inputs.setting import Setting
from models_engine.diagnostics.inputs.strategies import Strategy
from models_engine.diagnostics.projection.horizon_figures import EFFECTS, total_name
from models_engine.model import Array, Outputs, Result
from models_engine.stored_json import Worded

# This item's price is 1, and its quantity is a sum of money.
START_UP = "start_up"


class Calibration(Outputs):
    transmission_rate: float
    inh_fitness: float
    mdr_fitness: float
    hiv_incidence: float


class ProgrammeCalibration(Calibration):
    access: float
    empiric_treatment: float
    empiric_treatment_without_tb: float
    non_tb_attempts_per_year: float
    death_factor: float
    death_factor_hiv: float


class Today(Outputs):
    """The fitted epidemic under the baseline, before any strategy or trend begins."""

    incidence: float
    prevalence: float
    mortality: float
    mdr_percent: float
    inh_percent: float
    mdr_percent_previously_treated: float
    hiv_percent: float
    hiv_among_tb_percent: float
    previously_treated_percent: float
    reactivation_percent: float
    duration_years: float
    # People with TB who are not yet diagnosed.
    undiagnosed_prevalence: float


class ProgrammeToday(Today):
    notifications: float
    confirmed_percent: float
    tested_per_notified: float
    treated_without_tb_percent: float  # of notifications
    clinical_with_tb_percent: float
    second_line_starts: float
    mortality_without_hiv: float
    mortality_with_hiv: float


class Target(Outputs):
    """One of a programme's figures, on the pulmonary scale, beside the model's."""

    given: float
    modelled: float
    is_met: bool


class Outcomes(Outputs):
    """A strategy's outcomes. Rates are those at the horizon; `cumulative_*` are totals over it."""

    incidence: float
    incidence_new: float
    mdr_incidence: float
    mdr_incidence_new: float
    hiv_tb_incidence: float
    mortality: float
    cost_year_1: float
    cost_rate_end: float
    cumulative_cases: float
    cumulative_mdr_cases: float
    cumulative_deaths: float
    cumulative_dalys: float
    cumulative_cost: float
    # Given only when the request has a discount rate.
    discounted_cases: float | None = None
    discounted_mdr_cases: float | None = None
    discounted_deaths: float | None = None
    discounted_dalys: float | None = None
    discounted_cost: float | None = None


class Choice(Outputs):
    """A strategy or an action, as a result names it."""

    name: Worded
    # For an action, the decision that it is a choice of.
    decision: str = STRATEGY
    # The option whose key stands for it too, in `rollouts` and `without`.
    option: str

    @classmethod
    def of(cls, options: Options, choice: Strategy) -> dict[str, Any]:
        """Return the fields for one of a request's choices."""
        name = options.name_of(choice)
        if isinstance(choice, Action):
            return {"name": name, "decision": choice.decision, "option": choice.option}
        return {"name": name, "option": choice.key}


class StrategyResult(Outcomes, Choice):
    # Today (the same for all strategies), then the end of each year.
    rates: dict[str, list[float]]
    # Each year's cases, MDR cases, deaths, DALYs and cost, undiscounted.
    yearly: dict[str, list[float]]
    # Each year's visits, tests, courses and people treated without having TB.
    resources: dict[str, list[float]]
    # Each year's people in each of the counts of care that the request's model has.
    care: dict[str, list[float]]
    # The cumulative cost, by item.
    spending: dict[str, float]

    def series(self, name: str) -> list[float] | None:
        if name == f"used.{START_UP}":
            return [self.spending[START_UP], *[0.0] * (len(self.yearly["cost"]) - 1)]
        if name.startswith("used."):
            return self.resources.get(name.removeprefix("used."))
        return self.yearly.get(name) or self.care.get(name)


class Interval(Outputs):
    """The 2.5th, 50th and 97.5th percentiles."""

    low: float
    median: float
    high: float


class Acceptability(Outputs):
    willingness_to_pay: list[float]  # per DALY averted
    chance_best: dict[str, list[float]]  # by strategy
    value_of_perfect_information: list[float]


class VariedInput(Outputs):
    paths: list[str]  # the request's fields that share this draw
    label: Worded
    low: float
    high: float
    # The two values of the one-way analysis, and each strategy's outcomes at them. An outcome is
    # None where the model cannot be calibrated. They are too many to check each time.
    one_way_values: tuple[float, float]
    one_way: SkipValidation[dict[str, dict[str, list[float | None]]]]
    # By strategy and outcome; None for an outcome that does not vary.
    prcc: dict[str, dict[str, float | None]]


class UncertaintyResult(Outputs):
    samples: int
    failed: int
    # By strategy: each outcome, `<outcome>_change` and `<outcome>_change_percent`, against the
    # comparator within each sample. A percentage of nothing is None.
    strategies: dict[str, dict[str, Interval | None]]
    actions: dict[str, dict[str, Interval | None]] = {}
    acceptability: Acceptability
    inputs: list[VariedInput]
    prcc_noise: float | None  # None when there are too few samples for PRCC


if TYPE_CHECKING:
    AnyRequest = Request
else:
    AnyRequest = either_start(Request, ProgrammeRequest)


class DiagnosticsResult(Result):
    """The result for one place or for many. Both give the same arrays, with an area for a place."""

    if TYPE_CHECKING:
        request: Options
        actions: Mapping[str, Choice]

    @property
    @abstractmethod
    def choices(self) -> Mapping[str, Choice]:
        """Return the strategies and then the actions that were run. Today it may be others."""

    @abstractmethod
    def applies(self) -> Array:
        """Return whether each (choice, area) changes anything."""

    @property
    @abstractmethod
    def settings(self) -> list[Setting]:
        """Return each area's setting."""

    @abstractmethod
    def per_100k(self, outcome: str) -> Array:
        """Return an outcome by (choice, area)."""

    @abstractmethod
    def yearly(self, name: str) -> tuple[Array, Array] | None:
        """Return an effect, a count of people or `used.<item>`, or None if it was not counted.

        The first array is the comparator's, by (area, year). The second is the change from it, by
        (choice, area, year).
        """

    @abstractmethod
    def scales(self) -> Array:
        """Return each area's population in hundreds of thousands."""

    @property
    def total_scale(self) -> float:
        """Return the whole population in hundreds of thousands."""
        return float(self.scales().sum())

    @abstractmethod
    def local_prices(self) -> list[dict[str, float]]:
        """Return each area's own prices, which replace the request's."""

    @abstractmethod
    def programme_figure(self, name: str) -> Array:
        """Return a figure of each area's programme, or NaN where it has none."""

    @abstractmethod
    def undiagnosed(self) -> Array:
        """Return each area's people with undiagnosed TB today, per 100,000."""


class Comparison(DiagnosticsResult):
    request: AnyRequest
    calibration: ProgrammeCalibration | Calibration
    # What replaces the calibration from today onwards, when the setting has a trend.
    trend: Calibration | None = None
    today: ProgrammeToday | Today
    # With a programme: each figure that the model was fitted to, by its name in `today`.
    targets: dict[str, Target] = {}
    strategies: dict[str, StrategyResult]
    # With a programme: each action that changes something here, taken alone.
    actions: dict[str, StrategyResult] = {}
    # For each effect, the standing of every strategy, from cheapest to dearest.
    efficiency: dict[str, dict[str, Standing]]
    uncertainty: UncertaintyResult | None = None

    @computed_field  # type: ignore[prop-decorator]
    @property
    def frontier(self) -> dict[str, list[str]]:
        return {effect: efficient(found) for effect, found in self.efficiency.items()}

    @property
    def choices(self) -> dict[str, StrategyResult]:
        return self.strategies | self.actions

    def applies(self) -> Array:
        return np.ones((len(self.choices), 1), bool)

    @property
    def settings(self) -> list[Setting]:
        return [self.request.setting]

    def per_100k(self, outcome: str) -> Array:
        return np.array([[getattr(one, outcome)] for one in self.choices.values()])

    def yearly(self, name: str) -> tuple[Array, Array] | None:
        if self.strategies[self.request.comparator].series(name) is None:
            return None
        series = np.array([[one.series(name)] for one in self.choices.values()])
        before = series[list(self.strategies).index(self.request.comparator)]
        return before, series - before

    def scales(self) -> Array:
        """Count a place without a population as 100,000 people."""
        return np.array([self.request.setting.scale])

    def local_prices(self) -> list[dict[str, float]]:
        return [{}]

    def programme_figure(self, name: str) -> Array:
        return np.array([getattr(getattr(self.request, "programme", None), name, None)], float)

    def undiagnosed(self) -> Array:
        return np.array([self.today.undiagnosed_prevalence])


def efficiency_of(
    request: Options, strategies: Mapping[str, StrategyResult]
) -> dict[str, dict[str, Standing]]:
    """Return each effect's standings."""

    def totals(quantity: str, sign: int) -> dict[str, float]:
        name = total_name(request, quantity)
        return {key: sign * getattr(strategy, name) for key, strategy in strategies.items()}

    return {effect: standings(totals("cost", 1), totals(effect, -1)) for effect in EFFECTS}
