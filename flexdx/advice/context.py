"""A run's answer to one question, with the names, dates and units that put it into words."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from flexdx.advice.outcome_names import EFFECTS, MEASURES
from flexdx.advice.question_form import QuestionForm
from flexdx.advice.styles import styles_of
from flexdx.web import formats
from flexdx.web.tables import Named, Ranged
from models_engine.caching import cached_property
from models_engine.diagnostics.inputs.actions import STRATEGY
from models_engine.diagnostics.inputs.case_finding import LESS_TESTING
from models_engine.diagnostics.inputs.estimates import Estimates
from models_engine.diagnostics.inputs.setting import POPULATION
from models_engine.diagnostics.projection.horizon_figures import total_name
from models_engine.diagnostics.result import Interval
from models_engine.model import Array
from models_engine.places.request import EmptyPlace, Place
from models_engine.places.result import PlacesResult
from models_engine.planning import cautions, entries, sampled
from models_engine.planning.areas import Areas
from models_engine.planning.curve import Point, budget_curve
from models_engine.planning.offered import left_out
from models_engine.planning.plan import Plan
from models_engine.planning.prices import AnyResult, with_prices
from models_engine.text import joined

_NAMES_IN_A_SENTENCE = 8
# The budgets, in percent, that the slider and the chart cover unless the plan lies beyond them.
LOWEST, HIGHEST = -30, 80


class Advice:
    """Totals are for whole populations. One place without a population counts as 100,000 people."""

    def __init__(self, stored: AnyResult, query: Mapping[str, str], path: str = "") -> None:
        self.stored, self.query, self.path = stored, query, path
        self.form = QuestionForm(stored, query)
        self.question = self.form.question
        paid = Areas(stored).prices if self.form.prices else {}
        self.changed_prices = {i: p for i, p in self.form.prices.items() if (paid[i] != p).any()}
        self.result = with_prices(stored, self.changed_prices) if self.changed_prices else stored
        self.request, self.areas = self.result.request, Areas(self.result, self.question.comparator)
        self.many = self.result if isinstance(self.result, PlacesResult) else None
        self.styles = styles_of(self.request, self.result.choices)
        self.money = formats.Money(self.request.currency)
        first = self.question.first_year
        self.calendar = range(first, first + self.request.years)
        self.years = list(map(formats.year, self.calendar))
        self.budget_years = self.years[: self.question.budget_years]
        # Without a population in any place, no budget can be spread.
        self.has_plan = bool(self.areas.scales.any())
        # The keys of the whole strategies.
        self.options = [self.areas.keys[row] for row in self.areas.rows_of(STRATEGY)]
        # What the headline counts. Nobody thinks in DALYs, so they are told as lives.
        self.shown_effect = "deaths" if self.question.goal == "dalys" else self.question.goal
        self.who: Estimates | None = getattr(self.request, "estimates", None)
        self.is_example = bool(self.who and self.who.is_example)

    @cached_property
    def plan(self) -> Plan:
        return Plan(self.areas, self.question)

    @cached_property
    def funded(self) -> list[entries.Entry]:
        return entries.funded(self.plan)

    @cached_property
    def next_steps(self) -> list[entries.Entry]:
        return entries.next_steps(self.plan)

    @cached_property
    def budget_percent(self) -> float:
        """Return the budget's change in percent, or without a budget that fits, the plan's."""
        plan = self.plan
        is_met = plan.chosen_by == "budget"
        extra = plan.budget.total if plan.budget and is_met else plan.extra_cost()
        return 100 * extra / plan.cost_now if plan.cost_now else 0.0

    @cached_property
    def curve(self) -> list[Point]:
        """Return what each budget buys, over the slider's range and as far as this plan."""
        unit, here = self.plan.cost_now / 100, self.budget_percent
        lowest, highest = min(LOWEST, here) * unit, max(HIGHEST, 1.05 * here) * unit
        return budget_curve(self.plan, self.shown_effect, lowest, highest)

    @cached_property
    def chances(self) -> dict[str, float]:
        return sampled.chances_of_being_chosen(self.plan)

    @property
    def offered(self) -> list[str]:
        """Return the keys of the plan's choices, and then of the others that it may make."""
        offers = self.plan.offers
        rows = [row for rows in offers.decisions.values() for row in rows[1:]]
        others = (self.areas.keys[row] for row in rows if offers.allowed[row].any())
        return list(dict.fromkeys([*(entry.key for entry in self.funded), *others]))

    @cached_property
    def left_out(self) -> list[str]:
        """Return the keys of the choices that the question leaves out, unless it asks for them."""
        keys = np.array(self.areas.keys)[left_out(self.areas, self.question)].tolist()
        return [key for key in keys if key != self.question.option]

    @property
    def left_out_line(self) -> str:
        """Return the sentence that names what is left out of this plan, if anything is."""
        if not (self.has_plan and self.left_out):
            return ""
        choices, is_whole = self.result.choices, not self.plan.is_of_actions
        names = [
            _("Test fewer people") if choices[key].decision == LESS_TESTING else choices[key].name
            for key in self.left_out
            if (choices[key].decision == STRATEGY) == is_whole
            or choices[key].decision == LESS_TESTING
        ]
        return formats.labelled(_("Left out"), joined(dict.fromkeys(names))) + "." if names else ""

    @cached_property
    def run_cautions(self) -> list[cautions.Caution]:
        return cautions.ranked(cautions.about_the_run(self.result, self.changed_prices))

    @cached_property
    def cautions(self) -> list[cautions.Caution]:
        """Return the one ranked list that the pages, the brief, the workbook and the API read."""
        of_plan = cautions.about_the_plan(self.plan) if self.has_plan else ()
        return cautions.ranked([*self.run_cautions, *of_plan])

    @cached_property
    def _ranges(self) -> dict[str, dict[str, Interval | None]]:
        return sampled.ranges(self.areas)

    @property
    def gain_label(self) -> str:
        effect = self.shown_effect
        return _("Lives saved") if effect == "deaths" else _(EFFECTS[effect].averted)

    def name(self, key: str) -> str:
        return self.styles[key].name

    @cached_property
    def named_choices(self) -> dict[str, Named]:
        """Return each choice's name for a table of totals, with a word if it is left out."""
        return {
            key: replace(style.named, badge=_("Left out") * (key in self.left_out))
            for key, style in self.styles.items()
            if self.has_plan
        }

    def total(self, key: str, quantity: str) -> float:
        """Return a choice's extra `cost`, or what it averts, if every area gets it alone."""
        changes = self.areas.value_cost() if quantity == "cost" else self.areas.averted(quantity)
        return float(changes[self.areas.keys.index(key)] @ self.areas.scales) + 0.0

    def ranged_total(self, key: str, quantity: str, *, per_100k: bool = False) -> float | Ranged:
        sign, whole = 1 if quantity == "cost" else -1, self.areas.scales.sum() if per_100k else 1
        name, factor = total_name(self.request, quantity), sign * self.areas.scales[0] / whole
        return self.ranged(float(self.total(key, quantity) / whole), key, f"{name}_change", factor)

    def cost_per(self, key: str, effect: str) -> float | None:
        """Return the ratio only for a choice that costs more and averts more."""
        cost, averted = self.total(key, "cost"), self.total(key, effect)
        return cost / averted if cost > 0 and averted > 0 else None

    def change_percent(self, key: str, outcome: str) -> float | Ranged | None:
        areas = self.areas
        before = float(areas.stored(outcome)[areas.now] @ areas.scales)
        change = float(areas.change(outcome)[areas.keys.index(key)] @ areas.scales)
        if change and not before:
            return None
        return self.ranged(change and 100 * change / before, key, f"{outcome}_change_percent")

    def ranged(self, value: float, key: str, name: str, factor: float = 1) -> float | Ranged:
        """Add the range of the named sampled figure, times the factor, if the run has one."""
        interval = self._ranges[key][name] if self._ranges else None
        if interval is None:
            return value + 0.0
        low, high = sorted(float(end * factor) + 0.0 for end in (interval.low, interval.high))
        return value + 0.0 if low == high == value else Ranged(value + 0.0, low, high)

    def span(self, years: int | None = None) -> str:
        """Return the horizon or its first years, such as 2027 or 2027–2031."""
        first, last = self.years[0], self.years[:years][-1]
        return first if first == last else f"{first}–{last}"

    def dated(self, label: str, years: int | None = None) -> str:
        return _("%(label)s, %(period)s") % {"label": label, "period": self.span(years)}

    def measure(self, outcome: str) -> str:
        """Return an outcome's name, with the year or years that it is for."""
        if outcome == "net_benefit" or outcome.startswith("cumulative_"):
            return self.dated(_(MEASURES[outcome]))
        return f"{_(MEASURES[outcome])} ({self.years[0 if outcome == 'cost_year_1' else -1]})"

    @property
    def cost_label(self) -> str:
        return _("Extra cost, discounted") if self.request.discount_percent else _("Extra cost")

    @cached_property
    def population(self) -> float | None:
        is_known = any(setting.population for setting in self.result.settings)
        return round(self.result.total_scale * POPULATION, 6) if is_known else None

    @property
    def area(self) -> str:
        if self.population:
            return _("for %(people)s people") % {"people": formats.count(self.population)}
        return _("per 100,000 people")

    @property
    def basis(self) -> str:
        """Return the sentence that says what totals are measured against, and for whom."""
        words = {"comparator": self.name(self.areas.comparator), "area": self.area}
        text = _("Compared with “%(comparator)s”, %(area)s.") % words
        if rate := self.request.discount_percent:
            discounted = _("What is averted is discounted at %(rate)s a year. Cash is not.")
            return f"{text} {discounted % {'rate': formats.percent(rate, 4)}}"
        return text

    @property
    def why_no_ranges(self) -> str:
        if getattr(self.stored, "uncertainty", None):
            return _("Ranges and chances are left out: they were for the run's prices.")
        return _("No ranges were computed for this run, so every figure is a single estimate.")

    def place_name(self, index: int) -> str:
        """Return the name of one of many places, with its province if another has that name."""
        place = self.every_place[index]
        if place.group and self._namesakes[place.name] > 1:
            return f"{place.name} ({place.group})"
        return place.name or _("Place %(number)d") % {"number": index + 1}

    def some_places(self, indices: Sequence[int], most: int = _NAMES_IN_A_SENTENCE) -> str:
        names = [self.place_name(index) for index in indices[:most]]
        if extra := len(indices) - len(names):
            more = ngettext("%(count)s other place", "%(count)s other places", extra)
            names.append(more % {"count": formats.count(extra)})
        return formats.listed(names)

    def some_areas(self, flags: Array, most: int = _NAMES_IN_A_SENTENCE) -> str:
        """Return the names of the flagged areas, starting with those that the plan changes most."""
        assert self.many
        order = np.argsort(-np.abs(self.plan.averted_by_area["dalys"]), kind="stable")
        return self.some_places(np.array(self.many.computed)[order[flags[order]]].tolist(), most)

    @cached_property
    def every_place(self) -> list[Place | EmptyPlace]:
        assert self.many
        return self.many.request.every_place

    @cached_property
    def _namesakes(self) -> Counter[str]:
        return Counter(place.name for place in self.every_place)
