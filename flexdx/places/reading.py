"""One reading of a result for many places: the question, and the plan that answers it."""

from collections import Counter
from functools import cached_property

import numpy as np
from django.utils.translation import gettext as _

from flexdx.comparison.plan.funding import Funding
from flexdx.comparison.reading import first_year
from flexdx.comparison.style import EFFECTS, Look, looks_of
from flexdx.places.question import Question, with_xpert
from flexdx.web import formats
from flexdx.web.tables import Named
from models_engine.diagnostics.decision.choices import BudgetPeriod
from models_engine.diagnostics.decision.ledger import Budget
from models_engine.model import Array, Arrays
from models_engine.places import PlacesResult
from models_engine.places.budget import at_price, cost_now, everywhere, within_budget
from models_engine.places.plan import Plan
from models_engine.places.request import EmptyPlace, Place


class PlacesReading:
    """An `index` is a position in `every_place`, and a `column` one among the computed places."""

    def __init__(self, result: PlacesResult, question: Question, path: str = "") -> None:
        self.result, self.question, self.path = result, question, path
        self.request, self.places = result.request, result.places
        self.every_place = self.request.every_place
        self.empty = range(len(self.request.places), len(self.every_place))
        self.looks = looks_of(self.request.strategy_names())
        self.keys = list(self.looks)
        self.money = formats.Money(self.request.currency)
        self.start_year = first_year(question.start_year)
        self.scales = result.scales()
        self.extra_cost = result.extra_cost()
        self.averted = {effect: result.averted(effect) for effect in EFFECTS}

    @property
    def now(self) -> Look:
        return self.looks[self.request.comparator]

    @property
    def barred(self) -> Array | bool:
        among = self.question.among
        if among in ("all", "harmless"):
            return among == "harmless" and self.result.leaves_worse_off()
        allowed = with_xpert(self.request) if among == "xpert" else [among.removeprefix("only-")]
        return ~np.isin(self.keys, allowed)[:, None]

    @property
    def budget(self) -> Budget | None:
        amount, percent = self.question.budget, self.question.budget_change_percent
        if percent is not None:
            amount = cost_now(self.result, self.question.period) * percent / 100
        return None if amount is None else Budget(amount, self.question.period, percent)

    @cached_property
    def plan(self) -> Plan | None:
        question = self.question
        if not self.scales.any():
            return None
        if question.option:
            return everywhere(self.result, question.option, self.budget)
        if budget := self.budget:
            return within_budget(self.result, budget, question.goal, self.barred)
        if question.per_daly is not None:
            return at_price(self.result, question.per_daly, self.barred)
        return None

    @cached_property
    def gains(self) -> Arrays:
        """What the plan averts in each of its places."""
        assert self.plan
        return {effect: self.plan.averted(effect) for effect in EFFECTS}

    @cached_property
    def planned(self) -> list[int]:
        """The index of each of the plan's places."""
        assert self.plan
        return [self.result.computed[column] for column in self.plan.places.tolist()]

    @cached_property
    def worse_off(self) -> list[int]:
        """The indices of the places to which the plan gives more cases or deaths."""
        worse = (self.gains["cases"] < 0) | (self.gains["deaths"] < 0)
        return [self.planned[n] for n in np.flatnonzero(worse)]

    @cached_property
    def people_by_strategy(self) -> dict[str, float]:
        """Places with no cases stay as they are."""
        assert self.plan
        people = dict.fromkeys(self.keys, 0.0)
        for index, key in zip(self.planned, self.plan.strategies, strict=True):
            people[key] += self.every_place[index].population or 0
        people[self.request.comparator] += sum(p.population or 0 for p in self.request.empty_places)
        return {key: count for key, count in people.items() if count}

    @cached_property
    def changes(self) -> dict[str, int]:
        """How many places change to each strategy, commonest first."""
        assert self.plan
        counts = Counter(self.plan.strategies).most_common()
        return {key: count for key, count in counts if key != self.request.comparator}

    @cached_property
    def funding(self) -> Funding | None:
        if not (self.plan and self.plan.ledger):
            return None
        # When nothing fits, the headline says so, and no year needs a warning of its own.
        budget = None if self.plan.chosen_by == "cheapest" else self.plan.budget
        return Funding(
            self.plan.ledger, self.request, self.question, self.start_year, self.area, budget
        )

    @cached_property
    def population(self) -> float:
        counted: list[Place | EmptyPlace] = [*self.places, *self.request.empty_places]
        return sum(place.population or 0 for place in counted)

    @property
    def area(self) -> str:
        return _("for %(people)s people") % {"people": formats.count(self.population)}

    @property
    def periods(self) -> tuple[BudgetPeriod, ...]:
        return ("year_1", "horizon") if self.request.years > 1 else ("year_1",)

    def span(self, period: BudgetPeriod = "horizon") -> str:
        """2027, or 2027–2031."""
        last = self.start_year + (self.request.years - 1 if period == "horizon" else 0)
        return "–".join(map(formats.year, sorted({self.start_year, last})))

    def dated(self, label: str, period: BudgetPeriod = "horizon") -> str:
        return _("%(label)s, %(period)s") % {"label": label, "period": self.span(period)}

    def averted_label(self, effect: str) -> str:
        return self.dated(_(EFFECTS[effect].averted))

    def cost_label(self, period: BudgetPeriod) -> str:
        return self.money.heading(self.dated(_("Extra cost"), period))

    def basis(self) -> str:
        words = {"comparator": self.now.name, "area": self.area}
        text = _("Compared with “%(comparator)s”, %(area)s.") % words
        if rate := self.request.discount_percent:
            discounted = _("What is averted is discounted at %(rate)s a year. Cash is not.")
            return f"{text} {discounted % {'rate': formats.percent(rate, 4)}}"
        return text

    def name(self, index: int) -> str:
        """With its province, if another place has the same name."""
        place = self.every_place[index]
        if place.group and self._namesakes[place.name] > 1:
            return f"{place.name} ({place.group})"
        return place.name or _("Place %(number)d") % {"number": index + 1}

    def named(self, index: int) -> Named:
        link = "" if index in self.empty else f"{self.path}places/{index}/"
        return Named(self.name(index), link=link)

    @cached_property
    def _namesakes(self) -> Counter[str]:
        return Counter(place.name for place in self.every_place)

    @cached_property
    def has_groups(self) -> bool:
        return any(place.group for place in self.every_place)

    def incidence(self, index: int) -> float:
        return 0.0 if index in self.empty else self.request.places[index].setting.incidence

    @cached_property
    def ranks(self) -> Array:
        """Each place's strategies from the lowest cost per unit averted, shaped (rank, place).

        First those that avert something at no extra cost, most averted first; then the others
        that avert something, by cost per unit averted; then the rest, the comparator leading.
        """
        cost, averted = self.extra_cost, self.averted[self.question.goal]
        tier = np.where(averted > 0, cost > 0, 2)
        within = np.divide(cost, averted, out=-averted, where=tier == 1)
        ties = np.where(tier == 2, np.abs(cost), cost)
        ties[self.keys.index(self.request.comparator)] = -1
        return np.lexsort((ties, within, tier), axis=0)
