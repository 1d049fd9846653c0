"""The plan as the API gives it. OpenAPI describes it from these types."""

from dataclasses import asdict
from typing import Any

from django.utils.translation import gettext as _
from pydantic import Field

from flexdx.advice import headline
from flexdx.advice.cash import cash_rows
from flexdx.advice.cautions import harm_flag, worded
from flexdx.advice.context import Advice
from flexdx.advice.outcome_names import EFFECTS
from flexdx.advice.run_notices import run_notices
from models_engine.model import Outputs
from models_engine.planning.plan import ChosenBy, Plan
from models_engine.planning.prices import Switch, break_evens
from models_engine.planning.question import BudgetPeriod, Goal


class Averted(Outputs):
    """What is averted. A loss is below zero."""

    cases: float
    mdr_cases: float
    deaths: float
    dalys: float


class Share(Outputs):
    strategy: str
    share: float = Field(description="Of the population. The shares add up to 1.")


class InstrumentCount(Outputs):
    needed: int
    to_buy: int


class PlanYear(Outputs):
    year: int
    cost: float
    extra_cost: float
    cost_without_plan: float
    new_spending: float
    new_treatment_spending: float
    treatment_savings: float
    instrument_cost: float
    cash_if_bought: float = Field(description="The extra cash if instruments are not leased.")
    tests: dict[str, int]
    courses: dict[str, int]
    instruments: dict[str, InstrumentCount]
    averted: Averted = Field(description="It is not discounted.")


class PlannedPlace(Outputs):
    name: str
    group: str
    code: str
    row: int | None
    strategy: str
    extra_cost_year_1: float
    extra_cost: float
    averted: Averted


class PlanBudget(Outputs):
    extra: float
    period: BudgetPeriod
    percent: float | None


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
    averted: Averted
    years: list[PlanYear]
    extra_cost: float = Field(description="For all years together.")
    places: list[PlannedPlace] = Field(description="It is empty for one place.")
    fits: bool = Field(description="Whether the plan is within the budget, if one was given.")
    shortfall: float = Field(description="The sum still to find, if it does not fit.")
    chosen_by: ChosenBy
    budget: PlanBudget | None
    best_single: str | None = Field(description="The best strategy for everyone alike.")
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


def flagged_headline(advice: Advice) -> str:
    """Return the headline with any harm, for a reader who may take nothing else."""
    flags = []
    for caution in advice.cautions:
        if caution.code == "harm":
            flags.append(harm_flag(k for k in caution.values["rises"] if k in ("deaths", "cases")))
        elif caution.code == "harm_in_some_areas":
            flags.append(harm_flag(caution.values["kinds"], _("Harm in some areas")))
        elif caution.code == "resistance_harm" and caution.comes_first:
            flags.append(harm_flag(caution.values["rises"]))
    return " · ".join([headline.headline(advice), *flags])


def plan_answer(advice: Advice) -> dict[str, Any]:
    plan, request, cautions = advice.plan, advice.request, worded(advice)

    def switch(one: Switch | None) -> dict[str, Any] | None:
        return {"price": one.price, "strategies": sorted(one.to)} if one else None

    answer = {
        "mix": [{"strategy": key, "share": share} for key, share in mix(advice).items()],
        "averted": {effect: plan.averted(effect) for effect in EFFECTS},
        "years": _years(plan),
        "extra_cost": plan.extra_cost("horizon"),
        "places": _places(advice),
        "fits": plan.fits,
        "shortfall": plan.shortfall,
        "chosen_by": plan.chosen_by,
        "budget": asdict(plan.budget) if plan.budget else None,
        "best_single": plan.best_single,
        "chance_over_budget": plan.chance_over_budget,
        "break_even": {
            item: {"below": switch(found.below), "above": switch(found.above)}
            for item, found in break_evens(plan).items()
        },
        "goal": plan.question.goal,
        "comparator": plan.areas.comparator,
        "population": advice.population,
        "currency": request.currency,
        "discount_percent": request.discount_percent,
        "headline": flagged_headline(advice),
        "sentences": [
            *headline.in_sentences(headline.answer(advice)),
            *headline.background(advice),
            *headline.chances(advice),
        ],
        "cautions": [{"code": c.code, "text": c.full_text, "weight": c.weight} for c in cautions],
        "notices": run_notices(advice),
    }
    return PlanAnswer.model_validate(answer).model_dump()


def mix(advice: Advice) -> dict[str, float]:
    """Return each strategy's share of the people. Places with no cases stay as they are."""
    plan, areas = advice.plan, advice.areas
    if advice.many is None:
        rows = sorted(plan.shares[:, 0].nonzero()[0], key=lambda row: -plan.menu.gains[row, 0])
        return {areas.keys[row]: float(plan.shares[row, 0]) for row in rows}
    people = plan.shares @ [place.population or 0 for place in advice.many.places]
    people[areas.now] += sum(place.population or 0 for place in advice.many.request.empty_places)
    return {key: float(n / people.sum()) for key, n in zip(areas.keys, people, strict=True) if n}


def _years(plan: Plan) -> list[dict[str, Any]]:
    first = plan.question.first_year
    bought, cash = plan.purchases, cash_rows(plan)
    averted = {effect: plan.averted_by_year(effect) for effect in EFFECTS}
    return [
        {
            "year": first + n,
            **{name: yearly[n] for name, (_label, yearly) in cash.items()},
            "tests": {item: yearly[n] for item, yearly in bought.tests.items()},
            "courses": {item: yearly[n] for item, yearly in bought.courses.items()},
            "instruments": {
                kind: {"needed": one.needed[n], "to_buy": one.to_buy[n]}
                for kind, one in bought.instruments.items()
            },
            "averted": {effect: yearly[n] for effect, yearly in averted.items()},
        }
        for n in range(plan.ledger.years)
    ]


def _places(advice: Advice) -> list[dict[str, Any]]:
    if advice.many is None:
        return []
    plan, areas = advice.plan, advice.plan.areas
    first, total = (plan.by_area(areas.extra_cost(period)) for period in ("year_1", "horizon"))
    choices = plan.shares.argmax(axis=0)

    def about(place: Any, area: int | None) -> dict[str, Any]:
        return place.model_dump(include={"group", "code", "row"}) | {
            "name": place.name,
            "strategy": areas.comparator if area is None else areas.keys[choices[area]],
            "extra_cost_year_1": 0 if area is None else first[area],
            "extra_cost": 0 if area is None else total[area],
            "averted": {e: 0 if area is None else v[area] for e, v in plan.averted_by_area.items()},
        }

    planned = [about(place, n) for n, place in enumerate(advice.many.places) if place.population]
    return planned + [about(place, None) for place in advice.many.request.empty_places]
