"""Prices changed on the result, and the prices at which its answer changes."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from django.utils.translation import gettext as _

from flexdx.comparison.plan.plan import Plan
from flexdx.reading.numbers import NumberError, parse_number
from flexdx.web import formats
from flexdx.web.declared import reading_rules
from flexdx.web.fields import Field
from flexdx.web.tables import Cell, Column, Table
from flexdx.web.typed_numbers import WRITTEN_IN, for_reader, known_language
from models_engine.diagnostics.decision.ledger import COURSES, VISIT
from models_engine.diagnostics.decision.prices import FURTHEST, Choice, Switch, with_prices
from models_engine.diagnostics.result import Comparison
from models_engine.text import joined


class PriceForm:
    """Each price is `costs.<item>` in the address. A blank one keeps the run's price."""

    def __init__(self, result: Comparison, query: Mapping[str, str]) -> None:
        request = result.request
        self._stored, self._money = result, formats.Money(request.currency)
        self._names, self._prices = request.item_names(), request.prices()
        self._declared = request.costs.declarations()[VISIT]
        self._texts = {item: query.get(f"costs.{item}", "").strip() for item in self._prices}
        self._rules: dict[str, Any] = reading_rules(self._declared) | {
            "currency": request.currency,
            "language": known_language(query.get(WRITTEN_IN, "")),
        }
        self.errors: dict[str, list[str]] = {}
        typed = {item: self._read(item, text) for item, text in self._texts.items() if text}
        self.changed = {item: p for item, p in typed.items() if p != self._prices[item]}
        self.result = with_prices(result, self.changed) if self.changed else result

    def _read(self, item: str, text: str) -> float:
        low, high = self._declared.bounds
        try:
            price = parse_number(text, **self._rules)
        except NumberError as error:
            message = str(error)
        else:
            if low <= price <= high:
                return price
            ends = {"low": formats.exact(low), "high": formats.exact(high)}
            message = _("Must be between %(low)s and %(high)s.") % ends
        self.errors[f"costs.{item}"] = [message]
        return self._prices[item]

    @property
    def fields(self) -> list[Field]:
        return [
            Field(
                f"costs.{item}",
                replace(self._declared, label=self._label(item), help="", source=""),
                None,
                for_reader(text, **self._rules),
                self._money.currency,
                {},
                self.errors.get(f"costs.{item}", []),
                may_be_blank=True,
            )
            for item, text in self._texts.items()
        ]

    def _label(self, item: str) -> str:
        return _("%(item)s (in the run: %(price)s)") % {
            "item": self._names[item],
            "price": self._money.exactly(self._prices[item]),
        }

    @property
    def warnings(self) -> list[str]:
        found = []
        if self.errors:
            found.append(_("A price that you typed could not be used, so the run's price stands."))
        if self.changed:
            changes = [
                formats.labelled(self._label(item), self._money.exactly(price))
                for item, price in self.changed.items()
            ]
            text = _("These figures use prices changed after the run. %(changes)s.")
            found.append(text % {"changes": joined(changes)})
        if self.changed and self._stored.uncertainty:
            found.append(_("Ranges and chances are left out: they were for the run's prices."))
        return found


def _choice_name(plan: Plan, choice: Choice) -> str:
    names = [plan.reading.name(key) for key in plan.reading.keys if key in choice]
    return " + ".join(names) or _("No option fits")


def _price(plan: Plan, price: float) -> str:
    return plan.reading.money.exactly(float(f"{price:.3g}"))


def limits(plan: Plan) -> Iterator[str]:
    """How dear the tests that the best choice needs more of may become."""
    planner, name = plan.planner, _choice_name(plan, plan.best_choice)
    for item, found in plan.break_evens.items():
        used = dict(zip(planner.keys, planner.quantities[item].sum(axis=1), strict=True))
        is_needed = any(used[key] > 1.001 * used[planner.keys[0]] for key in plan.best_choice)
        if item in (VISIT, *COURSES) or not is_needed or not found.above:
            continue
        if len(plan.best_choice) > 1:
            text = _(
                "%(test)s: the same options stay best up to %(price)s a test, in other shares."
            )
        elif plan.has_a_best:
            text = _("%(test)s: “%(name)s” stays the best buy up to %(price)s a test.")
        else:
            text = _("%(test)s: “%(name)s” stays the first step up to %(price)s a test.")
        yield text % {
            "name": name,
            "test": plan.funding.names[item],
            "price": _price(plan, found.above.price),
        }


def break_even_table(plan: Plan) -> Table:
    money, prices = plan.reading.money, plan.planner.prices

    def cells(switch: Switch | None) -> list[Cell]:
        return [switch.price, _choice_name(plan, switch.to)] if switch else [None, None]

    rows: list[list[Cell]] = [
        [plan.funding.names[item], prices[item], *cells(found.below), *cells(found.above)]
        for item, found in plan.break_evens.items()
    ]
    note = _(
        "One price changes at a time. A dash means no change, down to nothing or up to %(times)d "
        "times the price."
    ) % {"times": FURTHEST}
    if plan.budget:
        note += " " + _("Within these prices the options stay, but their shares move.")
    name = _choice_name(plan, plan.best_choice)
    title = (
        _("The best buy now: %(name)s") if plan.has_a_best else _("The first step now: %(name)s")
    )
    return Table(
        title % {"name": name} if plan.best_choice else name,
        [
            _("Item"),
            Column(money.heading(_("Price")), formats.exact),
            money.heading(_("If it falls below")),
            _("Answer when cheaper"),
            money.heading(_("If it rises above")),
            _("Answer when dearer"),
        ],
        rows,
        note,
    )
