"""The plan for the API, and as a workbook. Both read the same address as the result page."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict
from typing import IO, Any

import numpy as np
from django.utils.translation import gettext as _

from flexdx.comparison.plan.funding import Funding, years_json
from flexdx.comparison.plan.workbook import Cover, write_plan_workbook
from flexdx.comparison.style import EFFECTS
from flexdx.places import cautions, downloads, plan_tables, tables
from flexdx.places.answer import answer
from flexdx.places.form_page import FROM_THE_FILE
from flexdx.places.question import Question, QuestionForm
from flexdx.places.reading import PlacesReading
from flexdx.web import formats
from flexdx.web.declared import input_values
from flexdx.web.downloads import LongTable, write_workbook
from flexdx.web.page import Viewing
from flexdx.web.tables import Table
from flexdx.web.typed_numbers import WRITTEN_IN
from models_engine.errors import InputError
from models_engine.inputs import clean_text
from models_engine.model import Progress
from models_engine.places import PlacesRequest, PlacesResult
from models_engine.places.budget import cost_now
from models_engine.places.plan import Plan

# What the page's address may hold beside the question.
_ALSO_IN_ADDRESSES = ("budget_change", "page", "open", "colour", WRITTEN_IN)
_ALWAYS_LISTED = ("programme.", "dalys.", "years", "discount_percent", "exchange_rate")
_NEVER_LISTED = ("costs", "custom_strategies", "comparator", "name", *FROM_THE_FILE)


def _read(result: PlacesResult, query: Mapping[str, str]) -> tuple[PlacesReading, Plan]:
    """With nothing to choose by, the plan is to stay as now."""
    form = QuestionForm({**query, "currency": result.request.currency}, result.request)
    question = form.parse()
    if question is None:
        raise InputError(form.errors)
    reading = PlacesReading(result, question)
    if reading.plan is None:
        as_now = question.model_copy(update={"option": result.request.comparator})
        reading = PlacesReading(result, as_now)
    if reading.plan is None:
        raise InputError(
            {"places": _("Add a population column to get totals and to spread a budget.")}
        )
    return reading, reading.plan


def _said(reading: PlacesReading) -> tuple[str, list[str]]:
    """The headline and the sentences. Staying as now for want of a question is no advice."""
    if reading.question.option == reading.request.comparator:
        ask = _("Enter a budget or a price per DALY to see which strategy each place should get.")
        return _("No change is planned"), [ask]
    first = answer(reading)
    return f"{first.headline}. {first.flag}" if first.flag else first.headline, list(
        first.sentences
    )


def plan_json(result: PlacesResult, query: Mapping[str, str]) -> dict[str, Any]:
    known = {*Question.model_fields, *_ALSO_IN_ADDRESSES}
    if unknown := [clean_text(name)[:80] for name in query if name not in known]:
        raise InputError(dict.fromkeys(unknown, _("There is no input with this name.")))
    reading, plan = _read(result, query)
    headline, sentences = _said(reading)
    first, total = plan.extra_costs("year_1"), plan.extra_costs("horizon")
    budget = plan.budget
    over = float(plan.extra_costs(budget.period).sum() - budget.extra) if budget else 0.0
    fits = plan.chosen_by == "budget" or over <= 0

    def place(n: int, index: int, key: str) -> dict[str, Any]:
        has_cases = index not in reading.empty
        return reading.every_place[index].model_dump(include={"group", "code", "row"}) | {
            "name": reading.every_place[index].name,
            "strategy": key,
            "extra_cost_year_1": float(first[n]) if has_cases else 0.0,
            "extra_cost": float(total[n]) if has_cases else 0.0,
            "averted": {e: float(one[n]) if has_cases else 0.0 for e, one in reading.gains.items()},
        }

    return {
        "mix": [
            {"strategy": key, "share": people / reading.population}
            for key, people in reading.people_by_strategy.items()
        ],
        "averted": {effect: float(gains.sum()) for effect, gains in reading.gains.items()},
        "years": _years(reading, plan),
        "extra_cost": float(total.sum()),
        "places": [place(n, *one) for n, one in enumerate(plan_tables.members(reading, plan))],
        "fits": fits,
        "shortfall": 0.0 if fits else over,
        "chosen_by": plan.chosen_by,
        "budget": asdict(budget) if budget else None,
        "best_single": plan.best_single,
        "goal": reading.question.goal,
        "comparator": result.request.comparator,
        "population": reading.population,
        "currency": result.request.currency,
        "discount_percent": result.request.discount_percent,
        "headline": headline,
        "sentences": sentences,
        "warnings": [
            *cautions.alerts(reading),
            *cautions.warnings(reading),
            *[cautions.without_series()] * (not result.draws),
        ],
        "notices": list(cautions.notices(reading)),
    }


def _years(reading: PlacesReading, plan: Plan) -> list[dict[str, Any]]:
    if reading.funding is None:
        extra = float(plan.extra_costs("year_1").sum())
        cost = cost_now(reading.result, "year_1") + extra
        return [{"year": reading.start_year, "cost": cost, "extra_cost": extra}]
    averted = {effect: 0.0 - plan.yearly(effect)[1].sum(axis=1) for effect in EFFECTS}
    return [
        year | {"averted": {effect: float(yearly[n]) for effect, yearly in averted.items()}}
        for n, year in enumerate(years_json(reading.funding))
    ]


def write_plan(result: PlacesResult, viewing: Viewing, file: IO[bytes], progress: Progress) -> None:
    reading, plan = _read(result, viewing.query)
    headline, sentences = _said(reading)
    summary, funding = plan_tables.by_strategy(reading, plan), reading.funding
    sheets: dict[str, list[Table | LongTable]] = {
        _("By place"): [
            _cash_by_place(reading, plan, funding)
            if funding
            else plan_tables.by_place(reading, plan)
        ]
    }
    if funding:
        sheets[_("Tests by place")] = [_tests_by_place(reading, plan, funding)]
    if reading.has_groups:
        sheets[_("By province")] = [plan_tables.by_group(reading, plan)]
    sheets[_("Places")] = [downloads.as_read(result.request)]
    notes = list(cautions.notices(reading))
    if funding is None:
        said = [*sentences, *cautions.warnings(reading), cautions.without_series(), *notes]
        words = Table(viewing.title, [headline], [[text] for text in (*said, viewing.link)])
        write_workbook({_("Plan"): [summary, words], **sheets}, file, progress)
        return
    cover = Cover(
        title=viewing.title,
        headline=headline,
        sentences=[" ".join([*sentences, reading.basis()])],
        warnings=[*cautions.alerts(reading), *cautions.other_warnings(reading)],
        tables=[summary],
        notes=[_("The sheets by place hold fixed figures."), *notes],
        link=viewing.link,
        assumptions=list(_assumptions(result.request)),
    )
    write_plan_workbook(file, funding, cover, sheets, progress)


def _place(reading: PlacesReading, index: int, key: str) -> list[str]:
    group = [reading.every_place[index].group] * reading.has_groups
    return [reading.name(index), *group, reading.looks[key].name]


def _cash_by_place(reading: PlacesReading, plan: Plan, funding: Funding) -> LongTable:
    yearly = plan.extra_cost_by_year()
    figures = np.array([*yearly, yearly.sum(axis=0), *reading.gains.values()]).T
    figures = np.pad(figures, ((0, len(reading.empty)), (0, 0)))
    members = plan_tables.members(reading, plan)

    def rows() -> Iterator[list[Any]]:
        for n in plan_tables.ranked(reading, plan):
            people = reading.every_place[members[n][0]].population
            yield [*_place(reading, *members[n]), people, *figures[n].tolist()]
        blanks = [None] * (1 + reading.has_groups)
        yield [_("All places"), *blanks, reading.population, *figures.sum(axis=0).tolist()]

    cash = [
        reading.money.heading(
            _("%(label)s, %(period)s") % {"label": _("Extra cost"), "period": span}
        )
        for span in (*funding.years, funding.span())
    ]
    labels = [*tables.place_columns(reading), _("Strategy"), _("Population"), *cash]
    labels += map(reading.averted_label, EFFECTS)
    return LongTable(_("What each place gets"), labels, rows(), len(members) + 1)


def _tests_by_place(reading: PlacesReading, plan: Plan, funding: Funding) -> LongTable:
    """A row for each place and year. Rounding each up would overstate the total."""
    bought = funding.purchases
    items = list(bought.tests | bought.courses)
    repeats = 1 + funding.supply.repeat_percent / 100
    used = np.array([np.add(*plan.yearly(f"used.{item}")) for item in items])
    used *= np.array([repeats if item in bought.tests else 1 for item in items])[:, None, None]
    order = plan_tables.ranked(reading, plan)[: len(plan.places)]

    def rows() -> Iterator[list[Any]]:
        for n in order:
            place = _place(reading, reading.planned[n], plan.strategies[n])
            for year, quantities in enumerate(used[..., n].T.round().tolist(), reading.start_year):
                yield [*place, year, *map(int, quantities)]

    with_repeats = _("%(name)s, with %(percent)s for repeats")
    percent = formats.percent(funding.supply.repeat_percent, 4)
    names = [
        with_repeats % {"name": funding.names[item], "percent": percent}
        if item in bought.tests
        else funding.names[item]
        for item in items
    ]
    labels = [*tables.place_columns(reading), _("Strategy"), _("Year"), *names]
    return LongTable(_("Tests by place"), labels, rows(), len(order) * reading.request.years)


def _assumptions(request: PlacesRequest) -> Iterator[list[str | float]]:
    local = {f"programme.{name}" for place in request.places for name in place.local_programme()}
    for one in input_values(request, _NEVER_LISTED):
        is_listed = one.path.startswith(_ALWAYS_LISTED) or not one.is_default
        if not is_listed or one.path.endswith((".name", ".key", ".price", ".strategy")):
            continue
        source = (
            (one.source or _("FlexDx's default")) if one.is_default else _("Entered for this plan")
        )
        yield [
            one.label,
            one.value,
            one.unit,
            _("Differs by place") if one.path in local else source,
        ]
