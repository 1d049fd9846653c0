"""The plan as the API gives it, in the shape of `api_types.PlanAnswer`."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from flexdx.advice import headline
from flexdx.advice.cash import cash_rows
from flexdx.advice.cautions import harm_flag, worded
from flexdx.advice.context import Advice
from flexdx.advice.outcome_names import EFFECTS
from flexdx.advice.run_notices import run_notices
from models_engine.diagnostics.inputs.actions import STRATEGY
from models_engine.model import Array
from models_engine.planning.break_even import Switch, break_evens
from models_engine.planning.entries import Entry, shares_by_decision
from models_engine.planning.indicators import indicators
from models_engine.planning.plan import Plan
from models_engine.planning.sampled import chance_over_budget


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
    plan, request, period = advice.plan, advice.request, advice.question.period
    budget = plan.budget and {
        "extra": plan.budget.yearly if period == "year_1" else plan.budget.total,
        "period": period,
        "percent": plan.budget.percent,
        "years": plan.budget.years,
    }

    def switch(one: Switch | None) -> dict[str, Any] | None:
        return {"price": one.price, "strategies": sorted(one.to)} if one else None

    # The last column is a place with no cases, which stays as it is.
    choices, shares = shares_by_decision(plan)
    people = np.append(
        plan.areas.scales, max(advice.result.total_scale - plan.areas.scales.sum(), 0)
    )
    return {
        "mix": _mix(choices, shares @ people / people.sum()),
        "funded": [
            _entry(advice, e) | {"chance": advice.chances.get(e.key)} for e in advice.funded
        ],
        "next": [_entry(advice, one) | {"replaces": one.replaces} for one in advice.next_steps],
        "averted": {effect: plan.averted(effect) for effect in EFFECTS},
        "years": _years(plan),
        "buffer": {item: int(count) for item, count in plan.purchases.buffer.items()},
        "extra_cost": plan.extra_cost(request.years),
        "places": _places(advice, choices, shares),
        "fits": plan.fits,
        "shortfall": plan.shortfall,
        "chosen_by": plan.chosen_by,
        "budget": budget,
        "best_single": plan.best_single,
        "chance_over_budget": chance_over_budget(plan),
        "break_even": {
            item: {"below": switch(below), "above": switch(above)}
            for item, (below, above) in break_evens(plan).items()
        },
        "goal": plan.question.goal,
        "comparator": plan.areas.comparator,
        "population": advice.population,
        "currency": request.currency,
        "discount_percent": request.discount_percent,
        "headline": flagged_headline(advice),
        "sentences": [*headline.in_sentences(advice), *headline.background(advice)],
        "cautions": [
            {"code": c.code, "text": c.full_text, "weight": c.weight} for c in worded(advice)
        ],
        "notices": run_notices(advice),
    }


def _mix(choices: Sequence[tuple[str, str]], shares: Array) -> list[dict[str, Any]]:
    return [
        {"decision": decision, "strategy": key, "share": share}
        for (decision, key), share in zip(choices, shares.tolist(), strict=True)
        if share
    ]


def _entry(advice: Advice, entry: Entry) -> dict[str, Any]:
    return {
        "decision": entry.decision,
        "strategy": entry.key,
        "share": entry.share,
        "name": advice.name(entry.key),
        "cost": entry.cost,
        "extra_cost": entry.horizon_cost,
        "averted": entry.averted,
        "people": entry.people,
        "places": int(np.count_nonzero(entry.shares)),
    }


def _years(plan: Plan) -> list[dict[str, Any]]:
    bought, cash, targets = plan.purchases, cash_rows(plan), indicators(plan)
    averted = {effect: plan.averted_by_year(effect) for effect in EFFECTS}
    return [
        {
            "year": plan.question.first_year + n,
            **{name: float(yearly[n]) for name, (_label, yearly) in cash.items()},
            "tests": {item: int(yearly[n]) for item, yearly in bought.tests.items()},
            "courses": {item: int(yearly[n]) for item, yearly in bought.courses.items()},
            "instruments": {
                kind: {"needed": int(one.needed[n]), "to_buy": int(one.to_buy[n])}
                for kind, one in bought.instruments.items()
            },
            "indicators": {
                name: {"without_plan": float(before[n]), "with_plan": float(planned[n])}
                for name, (before, planned) in targets.items()
            },
            "averted": {effect: float(yearly[n]) for effect, yearly in averted.items()},
        }
        for n in range(plan.request.years)
    ]


def _places(advice: Advice, choices: Sequence[tuple[str, str]], shares: Array) -> list[dict]:
    if advice.many is None:
        return []
    plan, cash = advice.plan, advice.plan.extra_cost_by_area
    figures = np.array([cash[:, 0], cash.sum(axis=1), *plan.averted_by_area.values()])
    figures = np.pad(figures, [(0, 0), (0, 1)]).T.tolist()
    # Thousands of places have only a few different mixes.
    mixes: dict[bytes, dict[str, Any]] = {}
    columns = np.ascontiguousarray(shares.T)

    def about(place: Any, area: int) -> dict[str, Any]:
        if (key := columns[area].tobytes()) not in mixes:
            mix = _mix(choices, columns[area])
            whole = [(one["share"], one["strategy"]) for one in mix if one["decision"] == STRATEGY]
            mixes[key] = {"strategy": max(whole)[1] if whole else None, "mix": mix}
        first, total, *averted = figures[area]
        return {
            "name": place.name,
            "group": place.group,
            "code": place.code,
            "row": place.row,
            **mixes[key],
            "extra_cost_year_1": first,
            "extra_cost": total,
            "averted": dict(zip(EFFECTS, averted, strict=True)),
        }

    planned = [about(place, n) for n, place in enumerate(advice.many.places) if place.population]
    return planned + [about(place, -1) for place in advice.many.request.empty_places]
