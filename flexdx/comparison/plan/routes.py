"""The plan for the API, and as a workbook. Both read the same address as the result page."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict
from typing import IO, Any

from django.utils.translation import gettext as _

from flexdx.comparison import cautions
from flexdx.comparison.plan import sections, words
from flexdx.comparison.plan.funding import years_json
from flexdx.comparison.plan.plan import Plan
from flexdx.comparison.plan.prices import PriceForm
from flexdx.comparison.plan.workbook import Cover, write_plan_workbook
from flexdx.comparison.reading import Question, QuestionForm, Reading
from flexdx.comparison.style import EFFECTS
from flexdx.web import formats
from flexdx.web.declared import InputValue, input_values
from flexdx.web.page import Viewing
from flexdx.web.report import Answer
from flexdx.web.typed_numbers import WRITTEN_IN
from models_engine.diagnostics.decision.prices import Switch
from models_engine.diagnostics.inputs.request import Request
from models_engine.diagnostics.result import Comparison
from models_engine.errors import InputError
from models_engine.inputs import clean_text
from models_engine.model import Progress

# What the page's address may hold beside the question.
_ALSO_IN_ADDRESSES = ("rise", "open", WRITTEN_IN)
_ALWAYS_LISTED = ("setting.", "programme.", "dalys.", "years", "discount_percent", "exchange_rate")
_NEVER_LISTED = ("costs", "estimates", "uncertainty", "custom_strategies", "comparator", "country")


def _read(result: Comparison, query: Mapping[str, str]) -> tuple[Plan, PriceForm]:
    prices = PriceForm(result, query)
    form = QuestionForm(prices.result, query)
    question = form.parse()
    if errors := form.errors | prices.errors:
        raise InputError(errors)
    return Plan.of(Reading.of(prices.result, question)), prices


def _headline(answer: Answer) -> str:
    return " · ".join(filter(None, [answer.headline, answer.flag]))


def _warnings(plan: Plan, prices: PriceForm) -> list[str]:
    about_the_run = cautions.warnings_for(plan.reading, plan.shares)
    return [*words.warnings(plan), *prices.warnings, *about_the_run]


def _notes(plan: Plan) -> list[str]:
    return [*cautions.about_the_start(plan.reading), *cautions.notes(plan.reading)]


def plan_json(result: Comparison, query: Mapping[str, str]) -> dict[str, Any]:
    known = {*Question.model_fields, *_ALSO_IN_ADDRESSES}
    known |= {f"costs.{item}" for item in result.request.prices()}
    if unknown := [clean_text(name)[:80] for name in query if name not in known]:
        raise InputError(dict.fromkeys(unknown, _("There is no input with this name.")))
    plan, prices = _read(result, query)
    request, answer = plan.reading.result.request, words.answer(plan)
    averted = {effect: plan.planner.averted_by_year(plan.shares, effect) for effect in EFFECTS}

    def switch(one: Switch | None) -> dict[str, Any] | None:
        return {"price": one.price, "strategies": sorted(one.to)} if one else None

    return {
        "mix": [{"strategy": key, "share": share} for key, share in plan.shares.items()],
        "averted": {effect: plan.averted(effect) for effect in EFFECTS},
        "years": [
            year | {"averted": {effect: float(yearly[n]) for effect, yearly in averted.items()}}
            for n, year in enumerate(years_json(plan.funding))
        ],
        "fits": plan.fits,
        "shortfall": plan.shortfall,
        "chosen_by": plan.chosen_by,
        "budget": asdict(plan.budget) if plan.budget else None,
        "best_single": plan.best_single,
        "chance_over_budget": plan.chance_over_budget,
        "break_even": {
            item: {"below": switch(found.below), "above": switch(found.above)}
            for item, found in plan.break_evens.items()
        },
        "goal": plan.reading.question.goal,
        "comparator": plan.reading.decision.comparator,
        "population": request.setting.population,
        "currency": request.currency,
        "discount_percent": request.discount_percent,
        "headline": _headline(answer),
        "sentences": [*answer.sentences, *words.assumptions(plan)],
        "warnings": _warnings(plan, prices),
        "notices": _notes(plan),
    }


def write_plan(
    result: Comparison, viewing: Viewing, file: IO[bytes], progress: Progress, setting: str
) -> None:
    plan, prices = _read(result, viewing.query)
    answer = words.answer(plan)
    cover = Cover(
        title=viewing.title,
        headline=_headline(answer),
        sentences=[setting, " ".join([*answer.sentences, answer.basis])],
        warnings=_warnings(plan, prices),
        tables=[sections.shares_table(plan), sections.health_table(plan)],
        notes=[*words.assumptions(plan), *_notes(plan)],
        link=viewing.link,
        assumptions=list(_assumptions(plan.reading.result.request)),
    )
    write_plan_workbook(file, plan.funding, cover, progress=progress)


def _assumptions(request: Request) -> Iterator[list[str | float]]:
    from_who: dict[str, Any] = {}
    if who := request.estimates:
        from_who = {f"setting.{name}": value for name, value in who.setting_values().items()}
        from_who |= {f"programme.{name}": value for name, value in who.programme_values().items()}

    def source(one: InputValue) -> str:
        if who and from_who.get(one.path) == one.value:
            year = formats.year(who.year_of(one.path.partition(".")[2]) or who.year)
            return _("World Health Organization, Global TB database, %(year)s") % {"year": year}
        if one.is_default:
            return one.source or _("FlexDx's default")
        return _("Entered for this plan")

    for one in input_values(request, _NEVER_LISTED):
        is_listed = one.path.startswith(_ALWAYS_LISTED) or not one.is_default
        if is_listed and not one.path.endswith((".name", ".key", ".price", ".strategy")):
            yield [one.label, one.value, one.unit, source(one)]
