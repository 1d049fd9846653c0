"""The unit costs, whose defaults follow the start, the exchange rate and GDP per head."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any
from urllib.parse import parse_qsl, urlencode

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from flexdx.comparison.form.part import Part
from flexdx.comparison.form.start import Start
from flexdx.comparison.starters import MATCHED_TESTS
from flexdx.web.fields import Field, Group
from flexdx.web.forms import Errors, Form, as_texts
from models_engine.diagnostics.inputs.catalogue import CATALOGUE
from models_engine.diagnostics.inputs.options import Options, converted

_PRICE = Options.declarations()["costs"].kind.declarations()["smear"]
_GDP_BASIS = gettext_noop("A formula from GDP per head, often out by a factor of two")


def own_tests(form: Form) -> Iterator[tuple[str, str, str]]:
    """Yield the path, key and template of each of the user's own tests."""
    for path in (f"custom_tests.{n}" for n in form.indices("custom_tests")):
        yield path, form.texts.get(f"{path}.key", ""), form.texts.get(f"{path}.template", "")


class Prices(Part):
    """`shown_rate` and `shown_gdp` say which default prices the page was showing.

    A price that is still at that default follows a new rate or GDP, and any other stays.
    """

    def __init__(self, start: Start) -> None:
        super().__init__(start.form)
        self.start = start

    @property
    def rate(self) -> float:
        """Return the exchange rate at which the defaults on the form are converted."""
        return self._number("shown_rate", "exchange_rate") or 1

    @property
    def lacks_rate(self) -> bool:
        in_dollars = Options.model_construct(currency=self.form.currency).is_in_dollars
        return not (in_dollars or self.text("exchange_rate"))

    @property
    def has_new_currency(self) -> bool:
        return self.form.texts.get("shown_currency", self.form.currency) != self.form.currency

    def prepare(self) -> None:
        texts, old_rate = self.form.texts, self.rate
        texts.setdefault("shown_gdp", self.text("gdp_per_head"))
        old = self._defaults(self.start.shown_inputs)
        for path, price in old.items():
            if self._is_at(path, *price):
                texts.pop(path, None)
        rate = (self._number("exchange_rate") or old_rate) if self.text("exchange_rate") else 1
        texts |= as_texts({"shown_rate": rate, "shown_gdp": self._number("gdp_per_head")})
        for path, price in self._defaults(self.form.inputs).items():
            if path not in texts or (price != old.get(path, price) and not self.text(path)):
                texts |= as_texts(price[0], path)
        if self.has_new_currency and (rate != old_rate or self.lacks_rate):
            self._question_own_prices()

    def press(self, action: str, argument: str) -> None:
        if action == "currency":
            self.form.focus = "prices"
            self._check_rate(self.form.errors)

    def describe(self, tree: Group) -> None:
        defaults, from_gdp = self._defaults(self.form.inputs), self._from_gdp(self.form.inputs)
        own = {}
        for field in (one for one in tree.fields() if one.is_money):
            price = self.form.value_in(field.path, _PRICE)
            if price not in defaults.get(field.path, ()):
                own[field.path] = price
                field.origin = _("Your figure") if field.text and field.path in defaults else ""
            elif field.path.removeprefix("costs.") in from_gdp:
                field.origin = _("From GDP")
                field.declared = replace(field.declared, source=_GDP_BASIS)
            else:
                field.origin = _("Default")
        if self.form.from_today and isinstance(gdp := tree["gdp_per_head"], Field):
            gdp.origin = _("Sets local prices")
        tree.hidden |= {name: self.text(name) for name in ("shown_rate", "shown_gdp")}
        own_prices = urlencode({path: price for path, price in own.items() if price})
        tree.hidden |= {"shown_currency": self.form.currency, "shown_own_prices": own_prices}

    def read(self, data: dict[str, Any], errors: Errors) -> None:
        """Leave out the rounded prices from GDP, so that the request has its exact defaults."""
        self._check_rate(errors)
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
        local, usual = (
            inputs.dollar_costs(self._number("shown_gdp", "gdp_per_head")),
            inputs.dollar_costs(),
        )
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

    def _is_at(self, path: str, *prices: float) -> bool:
        return self.form.value_in(path, _PRICE) in prices

    def _question_own_prices(self) -> None:
        """Ask about the user's prices in the earlier currency. The next post no longer asks."""
        message = _("You gave this in %(currency)s, and it was not converted. Check it.")
        for path, shown in parse_qsl(self.text("shown_own_prices")):
            if str(self.form.value_in(path, _PRICE)) == shown:
                self.form.errors[path] = [message % {"currency": self.text("shown_currency")}]

    def _check_rate(self, errors: Errors) -> None:
        """Report a bad rate, or a missing one that a default price needs."""
        if self.text("exchange_rate"):
            if self._number("exchange_rate") is None:
                errors["exchange_rate"] = [
                    _("Enter how much of your currency one US dollar buys, such as 130.")
                ]
        elif self.lacks_rate:
            defaults = self._defaults(self.form.inputs)
            if any(self._is_at(path, *price) for path, price in defaults.items()):
                errors["exchange_rate"] = [
                    _("Enter the exchange rate. Until then, the default costs are in US dollars.")
                ]
