"""One reading of a comparison: the manager's question, and the figures in their units."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from flexdx.comparison.plan.question import (
    PlanQuestion,
    modern_query,
    reach_choices,
)
from flexdx.comparison.style import EFFECTS, Look, looks_of
from flexdx.web import formats
from flexdx.web.charts import Series
from flexdx.web.forms import Form
from flexdx.web.tables import Named, Ranged
from models_engine.diagnostics.decision.choices import Decision
from models_engine.diagnostics.inputs.request import Options
from models_engine.diagnostics.result import Comparison
from models_engine.inputs import MONEY, Declaration, Inputs, declare

MEASURES = {
    "net_benefit": gettext_noop("Net benefit"),
    "incidence": gettext_noop("Incidence in the final year"),
    "incidence_new": gettext_noop("Incidence of new cases in the final year"),
    "mdr_incidence": gettext_noop("MDR incidence in the final year"),
    "mdr_incidence_new": gettext_noop("Incidence of new MDR cases in the final year"),
    "hiv_tb_incidence": gettext_noop("Incidence of TB with HIV in the final year"),
    "mortality": gettext_noop("TB mortality in the final year"),
    "cost_year_1": gettext_noop("Cost in the first year"),
    "cost_rate_end": gettext_noop("Yearly cost in the final year"),
    "cumulative_cases": gettext_noop("Total cases"),
    "cumulative_mdr_cases": gettext_noop("Total MDR cases"),
    "cumulative_deaths": gettext_noop("Total deaths"),
    "cumulative_dalys": gettext_noop("Total DALYs"),
    "cumulative_cost": gettext_noop("Total cost"),
}


def goal_input(*effects: str) -> Any:
    choices = {effect: EFFECTS[effect].choice for effect in effects}
    return declare("cases", gettext_noop("I most want to avert"), choices=choices)


def start_year_input() -> Any:
    return declare(None, gettext_noop("First year of the plan"), ge=2000, le=2100)


def first_year(given: int | None) -> int:
    """A run's pages give the year after it was made, unless the address has another."""
    return given or timezone.now().year + 1


class Question(PlanQuestion):
    """Asked of a finished run, in its address."""

    start_year: int | None = start_year_input()
    per_daly: float | None = declare(
        None,
        gettext_noop("I would pay, per DALY averted"),
        gettext_noop("A DALY is one year of healthy life lost to illness or early death."),
        unit=MONEY,
        ge=0,
        le=1e12,
    )
    comparator: str = declare("", gettext_noop("What I do now"))
    goal: Literal["cases", "mdr_cases", "deaths", "dalys"] = goal_input(*EFFECTS)
    focus: str | None = declare(None, gettext_noop("Strategy"))
    measure: Literal[tuple(MEASURES)] = declare(  # type: ignore[valid-type]
        "net_benefit", gettext_noop("Outcome"), choices=MEASURES
    )


class _Start(Inputs):
    start_year: int | None = start_year_input()


class QuestionForm(Form):
    def __init__(self, result: Comparison, query: Mapping[str, str]) -> None:
        self.strategies = {key: strategy.name for key, strategy in result.strategies.items()}
        texts = {"comparator": result.request.comparator, **modern_query(query)}
        texts["currency"] = result.request.currency
        start = Form(_Start, texts).parse_what_is_valid().start_year
        self._reach = reach_choices(first_year(start), result.request.years)
        super().__init__(Question, texts)

    def choices_for(self, path: str, declared: Declaration) -> Mapping[str, str]:
        if path == "reach_by":
            return self._reach
        if path == "option":
            return {"": _("The best one"), **self.strategies}
        if path == "focus":
            return {"": _("The one named above"), **self.strategies}
        return self.strategies if path == "comparator" else super().choices_for(path, declared)


@dataclass(frozen=True)
class Reading:
    """Totals are for the whole area if its population is known, and else per 100,000 people."""

    result: Comparison
    question: Question
    decision: Decision
    looks: dict[str, Look]

    @classmethod
    def of(cls, result: Comparison, question: Question) -> "Reading":
        decision = Decision(result, question.comparator or result.request.comparator)
        names = {key: strategy.name for key, strategy in result.strategies.items()}
        return cls(result, question, decision, looks_of(names))

    @property
    def keys(self) -> list[str]:
        return self.decision.keys

    @property
    def scale(self) -> float:
        return self.result.request.setting.scale

    @property
    def years(self) -> int:
        return self.result.request.years

    @property
    def start_year(self) -> int:
        return first_year(self.question.start_year)

    @property
    def calendar(self) -> range:
        return range(self.start_year, self.start_year + self.years)

    @property
    def year_ends(self) -> range:
        """The years at whose ends a result's rates fall. The first is the starting point."""
        return range(self.start_year - 1, self.start_year + self.years)

    @property
    def period(self) -> str:
        """2027–2031, or 2027."""
        return "–".join(map(formats.year, sorted({self.calendar[0], self.calendar[-1]})))

    @property
    def currency(self) -> str:
        return self.result.request.currency

    @property
    def money(self) -> formats.Money:
        return formats.Money(self.currency)

    @property
    def comparator_name(self) -> str:
        return self.name(self.decision.comparator)

    @property
    def area(self) -> str:
        if population := self.result.request.setting.population:
            return _("for %(people)s people") % {"people": formats.exact(population)}
        return _("per 100,000 people")

    @property
    def basis(self) -> str:
        """What totals are measured against, for whom and over how long."""
        words = {"comparator": self.comparator_name, "area": self.area, "period": self.period}
        text = _("Compared with “%(comparator)s”, %(area)s, in %(period)s.") % words
        return f"{text} {self.discounting}".strip()

    @property
    def discounting(self) -> str:
        if not (rate := self.result.request.discount_percent):
            return ""
        return _(
            "What is averted is discounted at %(rate)s%% a year, as are extra costs. Budgets "
            "are not."
        ) % {"rate": formats.exact(rate)}

    def dated(self, label: str) -> str:
        return _("%(label)s, %(period)s") % {"label": label, "period": self.period}

    def measure(self, outcome: str) -> str:
        """An outcome's name, with the year or years that it is for."""
        if outcome == "net_benefit" or outcome.startswith("cumulative_"):
            return self.dated(_(MEASURES[outcome]))
        year = self.calendar[0 if outcome == "cost_year_1" else -1]
        return f"{_(MEASURES[outcome])} ({formats.year(year)})"

    def series(self, key: str, values: Sequence[float]) -> Series:
        look = self.looks[key]
        return Series(look.label, values, look.colour, look.dash)

    def name(self, key: str) -> str:
        return self.looks[key].name

    def named(self, key: str) -> Named:
        return self.looks[key].named

    def value(self, key: str, outcome: str) -> float | Ranged:
        """Per 100,000 people."""
        return self._ranged(self.decision.value(key, outcome), key, outcome, 1)

    def averted(self, key: str, effect: str) -> float | Ranged:
        name = f"{self.decision.total(effect)}_change"
        return self._ranged(-self.decision.averted(key, effect), key, name, -self.scale)

    def extra_cost(self, key: str) -> float | Ranged:
        name = f"{self.decision.total('cost')}_change"
        return self._ranged(self.decision.extra_cost(key), key, name, self.scale)

    def change_percent(self, key: str, outcome: str) -> float | Ranged | None:
        change = self.decision.change_percent(key, outcome)
        return None if change is None else self._ranged(change, key, f"{outcome}_change_percent", 1)

    def _ranged(self, value: float, key: str, name: str, factor: float) -> float | Ranged:
        interval = self.decision.interval(key, name)
        if interval is None or interval.low == interval.high == value:
            return value * factor + 0.0
        low, high = sorted((interval.low * factor + 0.0, interval.high * factor + 0.0))
        return Ranged(value * factor + 0.0, low, high)


def extra_cost_label(options: Options, is_saving: bool = False) -> str:
    if is_saving:
        return _("Saving, discounted") if options.discount_percent else _("Saving")
    return _("Extra cost, discounted") if options.discount_percent else _("Extra cost")
