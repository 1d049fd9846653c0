"""The shape of the plan that the API gives, from which OpenAPI describes it."""

from pydantic import Field

from models_engine.model import Outputs
from models_engine.planning.plan import ChosenBy
from models_engine.planning.question import BudgetPeriod, Goal


class Averted(Outputs):
    """What is averted. A loss is below zero."""

    cases: float
    mdr_cases: float
    deaths: float
    dalys: float


class Share(Outputs):
    decision: str
    strategy: str = Field(description="The key of an action or a strategy.")
    share: float = Field(description="Of the population. Each decision's shares add up to 1.")


class PlanEntry(Share):
    name: str
    cost: float = Field(description="The extra cash in the budget's years.")
    extra_cost: float = Field(description="The extra cash over the horizon.")
    averted: Averted
    people: float | None = Field(description="Those reached in an average year of the budget's.")
    places: int = Field(description="How many places get any of it.")


class FundedAction(PlanEntry):
    chance: float | None = Field(
        description="How often a sample's own plan has it. It needs ranges."
    )


class NextStep(PlanEntry):
    replaces: str


class InstrumentCount(Outputs):
    needed: int
    to_buy: int


class Indicator(Outputs):
    without_plan: float
    with_plan: float


class PlanYear(Outputs):
    year: int
    cost: float
    extra_cost: float
    cost_without_plan: float
    new_spending: float
    new_treatment_spending: float
    treatment_savings: float
    instrument_cost: float
    in_unit_costs: float
    cash_if_bought: float = Field(description="The extra cash if instruments are not leased.")
    tests: dict[str, int]
    courses: dict[str, int]
    instruments: dict[str, InstrumentCount]
    indicators: dict[str, Indicator]
    averted: Averted = Field(description="It is not discounted.")


class PlannedPlace(Outputs):
    name: str
    group: str
    code: str
    row: int | None
    strategy: str | None = Field(description="The largest share's. A plan of actions has none.")
    mix: list[Share]
    extra_cost_year_1: float
    extra_cost: float
    averted: Averted


class PlanBudget(Outputs):
    extra: float = Field(description="For each year or for all of them, as `period` says.")
    period: BudgetPeriod
    percent: float | None
    years: int


class PriceSwitch(Outputs):
    price: float
    strategies: list[str]


class BreakEvenPrices(Outputs):
    below: PriceSwitch | None
    above: PriceSwitch | None


class PlanCaution(Outputs):
    code: str
    text: str
    weight: int = Field(description="From 90, the pages show it before the answer.")


class PlanAnswer(Outputs):
    """Figures are for the whole population, or per 100,000 people without one."""

    mix: list[Share]
    funded: list[FundedAction] = Field(description="What they avert adds up to `averted`.")
    next: list[NextStep] = Field(description="The steps that are not funded, in order.")
    averted: Averted
    years: list[PlanYear]
    buffer: dict[str, int] = Field(description="The stock of each test and course to hold.")
    extra_cost: float = Field(description="Over the horizon.")
    places: list[PlannedPlace] = Field(description="It is empty for one place.")
    fits: bool = Field(description="Whether the plan is within the budget, if one was given.")
    shortfall: float = Field(description="The sum still to find in the budget's years.")
    chosen_by: ChosenBy
    budget: PlanBudget | None
    best_single: str | None = Field(description="The best whole strategy for everyone alike.")
    chance_over_budget: float | None = Field(description="It needs an uncertainty analysis.")
    break_even: dict[str, BreakEvenPrices] = Field(description="It is empty for many places.")
    goal: Goal
    comparator: str
    population: float | None
    currency: str
    discount_percent: float
    headline: str
    sentences: list[str]
    cautions: list[PlanCaution] = Field(description="The weightiest comes first.")
    notices: list[str]
