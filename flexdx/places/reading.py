"""One reading of a result for many places: the question, the tables and the chart."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Literal

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from flexdx.comparison.reading import basis, extra_cost_label, goal_input, period_input
from flexdx.comparison.style import EFFECTS, effect_words, looks_of
from flexdx.comparison.tables import glossary
from flexdx.comparison.verdicts import ratio_or_words
from flexdx.web import formats
from flexdx.web.forms import Form
from flexdx.web.tables import Cell, Column, Named, Table
from models_engine.diagnostics.decision.choices import BudgetPeriod
from models_engine.diagnostics.inputs.request import Options
from models_engine.inputs import MONEY, Declaration, Inputs, declare
from models_engine.places import PlacesResult
from models_engine.places.budget import Plan, spread_budget


class Question(Inputs):
    budget: float | None = declare(
        None,
        gettext_noop("Extra budget"),
        gettext_noop("For all places together, on top of what they spend now."),
        unit=MONEY,
        ge=0,
        le=1e18,
    )
    period: BudgetPeriod = period_input("horizon")
    goal: Literal["cases", "deaths", "dalys"] = goal_input("cases", "deaths", "dalys")
    among: str = declare("all", gettext_noop("Choose from"))


class QuestionForm(Form):
    """Before there is a result, only the built-in strategies are known."""

    def __init__(self, texts: Mapping[str, str], options: Options | None = None) -> None:
        super().__init__(Question, texts)
        self.options = options or Options()

    def choices_for(self, path: str, declared: Declaration) -> Mapping[str, str]:
        return self.among() if path == "among" else super().choices_for(path, declared)

    def among(self) -> dict[str, str]:
        singly = {
            f"only-{key}": _("only %(name)s") % {"name": name}
            for key, name in self.options.strategy_names().items()
        }
        return {"all": _("all strategies"), "xpert": _("strategies with Xpert"), **singly}


class PlacesReading:
    def __init__(self, result: PlacesResult, question: Question, path: str) -> None:
        self.result, self.question, self.path = result, question, path
        self.request, self.places = result.request, result.places
        self.looks = looks_of(self.request.strategy_names())
        self.keys = list(self.looks)
        self.money = formats.Money(self.request.currency)
        self.words = effect_words(question.goal)
        self.scales = result.scales()
        self.extra_cost = result.extra_cost()
        self.averted = {effect: result.averted(effect) for effect in EFFECTS}

    @cached_property
    def with_xpert(self) -> list[str]:
        tests = {"xpert", "same_day_xpert"}
        tests |= {test.key for test in self.request.custom_tests if test.template == "xpert_ultra"}
        return [
            strategy.key
            for strategy in self.request.strategies
            if any(key in tests for pathway in strategy.pathways.values() for _step, key in pathway)
        ]

    @property
    def allowed(self) -> list[str]:
        among = self.question.among
        return {"all": [], "xpert": self.with_xpert}.get(among, [among.removeprefix("only-")])

    @cached_property
    def plan(self) -> Plan | None:
        question = self.question
        if question.budget is None or not self.scales.any():
            return None
        return spread_budget(
            self.result, question.budget, question.period, question.goal, self.allowed
        )

    def basis(self, area: str = "") -> str:
        people = formats.exact(round(self.scales.sum() * 100_000))
        area = area or _("for %(people)s people") % {"people": people}
        return basis(self.request, self.looks[self.request.comparator].name, area)

    def place_name(self, column: int) -> Named:
        index = self.result.computed[column]
        name = self.places[column].setting.name or _("Place %(number)d") % {"number": index + 1}
        return Named(name, link=f"{self.path}places/{index}/")

    def totals(self) -> Table:
        """Each strategy in every place whose population is known."""
        cost = self.extra_cost @ self.scales
        averted = {effect: values @ self.scales for effect, values in self.averted.items()}
        first_year = self.result.change("cost_year_1") @ self.scales
        rows: list[list[Cell]] = [
            [
                self.looks[key].named,
                *(values[n] for values in averted.values()),
                cost[n],
                first_year[n],
                self._verdict(key, cost[n], averted[self.question.goal][n]),
            ]
            for n, key in enumerate(self.keys)
        ]
        columns = [
            _("Strategy"),
            *(_(effect.averted) for effect in EFFECTS.values()),
            self.money.heading(extra_cost_label(self.request)),
            self.money.heading(_("Extra cost in the first year")),
            self.money.heading(_("Extra cost per %(one)s averted") % self.words),
        ]
        return Table(
            _("Totals with one strategy everywhere"),
            columns,
            rows if self.scales.any() else [],
            f"{self.basis()} {glossary()}",
            sortable=True,
        )

    def _verdict(self, key: str, cost: float, averted: float) -> float | str:
        if key == self.request.comparator:
            return _("what you do now")
        return ratio_or_words(cost, averted, self.question.goal)

    def ranked(self, column: int) -> list[int]:
        """A place's strategies from best value to worst.

        First those that avert something at no extra cost, most averted first; then the others
        that avert something, by cost per unit averted; then the rest.
        """
        cost, averted = self.extra_cost[:, column], self.averted[self.question.goal][:, column]

        def rank(n: int) -> tuple[int, float, float]:
            if averted[n] <= 0:
                return (
                    2,
                    -averted[n],
                    abs(cost[n]) if self.keys[n] != self.request.comparator else -1,
                )
            return (0, -averted[n], cost[n]) if cost[n] <= 0 else (1, cost[n] / averted[n], 0)

        return sorted(range(len(self.keys)), key=rank)

    def ranking(self, columns: Sequence[int]) -> Table:
        averted = self.averted[self.question.goal]
        rows: list[list[Cell]] = []
        for column in columns:
            order = self.ranked(column)
            best, most = order[0], max(order, key=lambda n: averted[n, column])
            rows.append(
                [
                    self.place_name(column),
                    self.places[column].setting.incidence,
                    self.looks[self.keys[best]].named,
                    self._verdict(
                        self.keys[best], self.extra_cost[best, column], averted[best, column]
                    ),
                    self.looks[self.keys[most]].named,
                    ", ".join(str(n + 1) for n in order),
                ]
            )
        return Table(
            _("Strategies ranked in each place"),
            [
                _("Place"),
                _("Incidence per 100,000"),
                _("Best value"),
                self.money.heading(_("Its extra cost per %(one)s averted") % self.words),
                _("Averts the most"),
                _("All, by number, from best value to worst"),
            ],
            rows,
            _("A place's name leads to its full result."),
            sortable=True,
        )

    def every_figure(self) -> Table:
        def rows() -> Iterator[list[Cell]]:
            outcomes = np.array([self.result.per_100k(name) for name in self.result.outcomes])
            changes = np.array([*self.averted.values(), self.extra_cost])
            for column, place in enumerate(self.places):
                for rank, n in enumerate(self.ranked(column), 1):
                    figures = [*changes[:, n, column].tolist(), *outcomes[:, n, column].tolist()]
                    name = self.looks[self.keys[n]].label
                    yield [place.setting.name, place.setting.population, name, rank, *figures]

        changes = [
            *(_(e.averted) for e in EFFECTS.values()),
            self.money.heading(extra_cost_label(self.request)),
        ]
        per_100k = [
            _("%(label)s, per 100,000") % {"label": label}
            for label in (*changes, *self.result.outcomes)
        ]
        columns = [_("Place"), _("Population"), _("Strategy"), _("Rank by value"), *per_100k]
        return Table(_("Every place and strategy"), columns, list(rows()))

    def budget_label(self) -> str:
        in_first_year = self.question.period == "year_1"
        label = _("Budget used in the first year") if in_first_year else _("Budget used, all years")
        return self.money.heading(label)

    def plan_by_strategy(self, plan: Plan) -> Table:
        chosen = np.array(plan.strategies)
        rows: list[list[Cell]] = [
            [look.named, int(mask.sum()), plan.extra_costs[mask].sum(), plan.averted[mask].sum()]
            for key, look in self.looks.items()
            if (mask := chosen == key).any()
        ]
        averted = _(EFFECTS[self.question.goal].averted)
        columns: list[Column | str] = [_("Strategy"), Column(_("Places"), formats.exact)]
        return Table(_("The plan"), [*columns, self.budget_label(), averted], rows, self.basis())

    def plan_by_place(self, plan: Plan, part: slice = slice(None)) -> Table:
        rows: list[list[Cell]] = [
            [
                self.place_name(plan.places[n]),
                self.looks[plan.strategies[n]].named,
                self.places[plan.places[n]].setting.incidence,
                plan.extra_costs[n],
                plan.averted[n],
            ]
            for n in np.argsort(-plan.averted, kind="stable")[part]
        ]
        averted = _(EFFECTS[self.question.goal].averted)
        columns = [
            _("Place"),
            _("Strategy"),
            _("Incidence per 100,000"),
            self.budget_label(),
            averted,
        ]
        note = _("Places that gain most come first. A place's name leads to its full result.")
        return Table(_("What each place gets"), columns, rows, note, sortable=True)

    def problems(self, most: int | None = None) -> Table:
        return Table(
            _("Rows that were left out"),
            [Column(_("Row"), formats.exact), _("Name"), _("Column"), _("Problem")],
            [[p.row, p.name, p.column, p.message] for p in self.result.problems[:most]],
        )
