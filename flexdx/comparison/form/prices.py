"""The unit costs, whose defaults follow the start, the exchange rate and GDP per head."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any
from urllib.parse import parse_qsl, urlencode

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from flexdx.comparison.form.part import Part
from flexdx.comparison.starters import MATCHED_TESTS
from flexdx.reading.currencies import US_DOLLAR, is_same_currency
from flexdx.reading.numbers import write_number
from flexdx.web.fields import Group
from flexdx.web.forms import Errors, Form, as_texts, money_paths
from models_engine.diagnostics.inputs.catalogue import CATALOGUE
from models_engine.diagnostics.inputs.options import Options, ProgrammeOptions, converted
from models_engine.errors import InputError
from models_engine.planning.question import Question

_PRICE = Options.declarations()["costs"].kind.declarations()["smear"]
_OF_PRICES = ("currency", "exchange_rate", "gdp_per_head", "costs", "case_finding")
_ASKED_SUMS = money_paths(Question)
_GDP_BASIS = gettext_noop("A formula from GDP per head, often out by a factor of two")


def own_tests(form: Form) -> Iterator[tuple[str, str, str]]:
    """Yield the path, key and template of each of the user's own tests."""
    for path in (f"custom_tests.{n}" for n in form.indices("custom_tests")):
        yield path, form.texts.get(f"{path}.key", ""), form.texts.get(f"{path}.template", "")


class Prices(Part):
    """`shown_rate` and `shown_gdp` say which default prices the page was showing.

    A price that is still at that default follows a new rate or GDP. The user's own sums, in
    `shown_sums`, follow only a change from `shown_currency`, and only if they were not retyped.
    """

    @property
    def rate(self) -> float:
        """Return the exchange rate at which the defaults on the form are converted."""
        return self._number("shown_rate", "exchange_rate") or 1

    def prepare(self) -> None:
        texts, old_rate = self.form.texts, self.rate
        texts.setdefault("shown_gdp", self.text("gdp_per_head"))
        old = self._defaults(self.form.shown_inputs)
        for path, price in old.items():
            if self.form.value_in(path, _PRICE) in price:
                texts.pop(path, None)
        self._follow_currency(old_rate)
        rate = (self._number("exchange_rate") or old_rate) if self.text("exchange_rate") else 1
        texts |= as_texts({"shown_rate": rate, "shown_gdp": self._number("gdp_per_head")})
        lacks_rate = not (_is_in_dollars(self.form.currency) or self.text("exchange_rate"))
        for path, price in self._defaults(self.form.inputs).items():
            if path not in texts or (price != old.get(path, price) and not self.text(path)):
                waits = lacks_rate and path.startswith("custom_tests.")
                texts |= as_texts("" if waits else price[0], path)

    def press(self, action: str, argument: str) -> None:
        if action != "currency":
            return
        self.form.focus = "prices"
        # The rest of the form may still be blank, so the prices are checked alone.
        errors: Errors = {}
        data = {name: one for name, one in self.form.data(errors).items() if name in _OF_PRICES}
        try:
            (ProgrammeOptions if self.form.from_today else Options).parse(data)
        except InputError as error:
            errors = error.errors | errors
        self.form.errors |= {path: errors[path] for path in _OF_PRICES if path in errors}

    def describe(self, tree: Group) -> None:
        defaults, from_gdp = self._defaults(self.form.inputs), self._from_gdp(self.form.inputs)
        # Those of the other start, and of the question, are not in the tree.
        sums = [*_ASKED_SUMS, *(path for path in self.form.texts if path.startswith("costs."))]
        for field in (one for one in tree.fields() if one.is_money):
            sums.append(field.path)
            if self.form.value_in(field.path, _PRICE) not in defaults.get(field.path, ()):
                field.origin = _("Your figure") if field.text and field.path in defaults else ""
            elif field.path.removeprefix("costs.") in from_gdp:
                field.origin = _("From GDP")
                field.declared = replace(field.declared, source=_GDP_BASIS)
            else:
                field.origin = _("Default")
        values = {path: value for path in sums if (value := self.form.value_in(path, _PRICE))}
        own = {path: one for path, one in values.items() if one not in defaults.get(path, ())}
        tree.hidden |= {name: self.text(name) for name in ("shown_rate", "shown_gdp")}
        tree.hidden |= {"shown_currency": self.form.currency, "shown_sums": urlencode(own)}

    def read(self, data: dict[str, Any], errors: Errors) -> None:
        """Leave out the rounded prices from GDP, so that the request has its exact defaults."""
        defaults = self._defaults(self.form.inputs)
        for item in self._from_gdp(self.form.inputs):
            if data["costs"].get(item) in defaults[f"costs.{item}"]:
                del data["costs"][item]

    def _number(self, path: str, name: str = "") -> float | None:
        """Return the number at a path, if it is a possible value of the input with this name."""
        declared = Options.declarations()[name or path]
        value, (least, most) = self.form.value_in(path, declared), declared.bounds
        return float(value) if value and least <= value <= most else None

    def _from_gdp(self, inputs: type[Options]) -> dict[str, float]:
        local = inputs.dollar_costs(self._number("shown_gdp", "gdp_per_head"))
        usual = inputs.dollar_costs()
        return {item: dollars for item, dollars in local.items() if dollars != usual[item]}

    def _defaults(self, inputs: type[Options]) -> dict[str, tuple[float, float]]:
        """Return each default price by path, as it is shown and as it is exactly."""
        dollars = {f"costs.{item}": price for item, price in inputs.dollar_costs().items()}
        for path, key, template in own_tests(self.form):
            if matched := MATCHED_TESTS.get(key):
                dollars[f"{path}.price"] = matched.dollars
            elif template in CATALOGUE and "price" in CATALOGUE[template].values:
                dollars[f"{path}.price"] = CATALOGUE[template].values["price"]
        rate = self.rate
        prices = {path: (exact := converted(one, rate), exact) for path, one in dollars.items()}
        for item, price in self._from_gdp(inputs).items():
            exact = converted(price, rate)
            prices[f"costs.{item}"] = round(exact) if exact > 100 else float(f"{exact:.3g}"), exact
        return prices

    def _follow_currency(self, old_rate: float) -> None:
        """Convert the user's sums to a new currency.

        Without both rates, a sum keeps a mark, so that it is refused until it can be converted.
        """
        texts, new = self.form.texts, self.form.currency
        old, texts["shown_currency"] = self.text("shown_currency") or new, new
        if is_same_currency(old, new):
            return
        if _is_in_dollars(new):
            texts["exchange_rate"] = ""
        was_known = _is_in_dollars(old) or old_rate != 1
        old_rate = 1 if _is_in_dollars(old) else old_rate
        before = Form(Options, texts | as_texts({"currency": old, "exchange_rate": old_rate}))
        rate = 1 if _is_in_dollars(new) else self._number("exchange_rate")
        # A rate that was left as it was is most likely still the earlier currency's.
        mark, rate = ("", rate) if rate and rate != old_rate else (US_DOLLAR, 1)
        for path, shown in parse_qsl(self.text("shown_sums")):
            if str(value := before.value_in(path, _PRICE)) == shown:
                number = write_number(converted(value / old_rate, rate if was_known else 1))
                texts[path] = f"{mark if was_known else old} {number}".strip()


def _is_in_dollars(currency: str) -> bool:
    return Options.model_construct(currency=currency).is_in_dollars
