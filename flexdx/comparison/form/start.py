"""The two choices that set a form's defaults: where it starts from, and its currency."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any
from urllib.parse import parse_qsl, urlencode

from django.utils.translation import gettext as _

from flexdx.reading.numbers import NumberError
from flexdx.web.forms import Errors, Field, Form, Group, as_texts
from flexdx.web.typed_numbers import for_address
from models_engine.diagnostics.inputs.options import Options, ProgrammeOptions, converted
from models_engine.inputs import Declaration, Inputs

TODAY, SMEAR = "today", "smear"
_OPTIONS: dict[str, type[Options]] = {TODAY: ProgrammeOptions, SMEAR: Options}
# Inputs whose names or defaults depend on the start.
_OF_A_START = ("costs", "tests", "parameters", "variant", "programme")
_PRICE = Options.declarations()["costs"].kind.declarations()["smear"]


@dataclass
class Figure(Field):
    """A field that says where its value comes from, and may take a count in place of a rate."""

    origin: str = ""
    basis: str = ""
    count_unit: str = ""
    is_count: bool = False


def start_of_link(query: Mapping[str, str], fields: Iterable[str]) -> dict[str, str]:
    """The texts of a form opened by a link. One that sets `fields` of the 2014 form opens that."""
    named = {name.partition(".")[0] for name in query}
    is_older = "programme" not in named and not named.isdisjoint(fields)
    return {"start": SMEAR if is_older else TODAY} | dict(query)


def start_of_run(request: Options) -> dict[str, str]:
    """To go with the request's own texts, when a run is reopened."""
    start = TODAY if request.from_today else SMEAR
    return {"start": start, "shown_start": start} | as_texts(request.exchange_rate, "shown_rate")


class StartForm(Form):
    """`shown_start` and `shown_rate` say which defaults the page was showing.

    When `start` or `exchange_rate` differs from them, whatever is still at those defaults takes
    the new ones, and whatever the user has replaced stays. A post with no start is from smear.
    """

    # What is asked for from today's programme. A form without it always starts from smear.
    today_inputs: type[Inputs] | None = None

    def __init__(
        self, inputs: type[Inputs], texts: Mapping[str, str], omit: tuple[str, ...] = ()
    ) -> None:
        super().__init__(inputs, texts, omit)
        self._smear_inputs = inputs
        has_programme = any(name.startswith("programme.") for name in self.texts)
        start = self.texts.get("start", TODAY if has_programme else SMEAR)
        self.start_from(TODAY if start == TODAY and self.today_inputs else SMEAR)

    @property
    def from_today(self) -> bool:
        return self.texts["start"] == TODAY

    @property
    def options_type(self) -> type[Options]:
        return _OPTIONS[self.texts["start"]]

    @property
    def rate(self) -> float:
        """What the defaults on the form are converted at."""
        return self._rate_in("shown_rate") or 1

    @property
    def lacks_rate(self) -> bool:
        in_dollars = Options.model_construct(currency=self.currency).is_in_dollars
        return not (in_dollars or self.texts.get("exchange_rate", "").strip())

    @property
    def has_new_currency(self) -> bool:
        return self.texts.get("shown_currency", self.currency) != self.currency

    @property
    def own_prices(self) -> str:
        """The sums that are the user's own, so that the next post shows which were left alone."""
        defaults = dict(self.dollar_prices())
        return urlencode(
            {
                field.path: self.value_in(field.path, _PRICE)
                for field in self.tree().fields()
                if field.is_money
                and not self._is_default_price(field.path, defaults.get(field.path, 0), self.rate)
                and self.value_in(field.path, _PRICE)
            }
        )

    def start_from(self, start: str) -> None:
        shown = _OPTIONS.get(self.texts.get("shown_start", ""), _OPTIONS[start])
        if shown is not _OPTIONS[start]:
            self._forget_defaults(shown)
        self.texts |= {"start": start, "shown_start": start}
        self.inputs = (self.from_today and self.today_inputs) or self._smear_inputs
        self.omit = tuple(path for path in self.omit if path != "variant")
        self.omit += ("variant",) if self.from_today else ()
        self._convert_prices()

    def press(self, action: str, argument: str) -> None:
        if action in ("start", "currency"):
            self.focus = f"{action}-choice"
            if action == "currency":
                self._check_rate()
        else:
            super().press(action, argument)

    def tree(self) -> Group:
        tree = super().tree()
        costs = tree["costs"]
        assert isinstance(costs, Group)
        for name, price in zip(costs.children, list(costs.fields()), strict=True):
            is_default = self._is_default_price(price.path, price.default, self.rate)
            origin = _("Default") if is_default else _("Your figure")
            costs.children[name] = Figure(**vars(price), origin=origin, basis=price.source)
        return tree

    def data(self, errors: Errors) -> dict[str, Any]:
        self._check_rate()
        return super().data(errors)

    def unshown_texts(self) -> dict[str, str]:
        """What was typed for the other start, which the page keeps for a change of mind."""
        shown = {field.path for field in self.tree().fields()}
        return {
            path: for_address(text, self.written_in)
            for path, text in self.texts.items()
            if path.partition(".")[0] in _OF_A_START and path.removesuffix("_as") not in shown
        }

    def dollar_prices(self) -> Iterator[tuple[str, float]]:
        """The path and default of each price that has one."""
        for name, dollars in self.options_type.declarations()["costs"].default:
            yield f"costs.{name}", dollars

    def value_in(self, path: str, declared: Declaration) -> Any:
        """None if the field is blank or cannot be read."""
        with suppress(NumberError):
            return self._read_text(self.texts.get(path, "").strip(), declared)
        return None

    def _rate_in(self, path: str) -> float | None:
        declared = Options.declarations()["exchange_rate"]
        rate, (least, most) = self.value_in(path, declared), declared.bounds
        return float(rate) if rate and least <= rate <= most else None

    def _is_default_price(self, path: str, dollars: float, rate: float) -> bool:
        return path not in self.texts or self.value_in(path, _PRICE) == converted(dollars, rate)

    def _forget_defaults(self, shown: type[Options]) -> None:
        for field in Form(shown, {}).tree().fields():
            group = field.path.partition(".")[0]
            default = converted(field.default, self.rate) if group == "costs" else field.default
            if group in _OF_A_START and self.value_in(field.path, field.declared) == default:
                self.texts.pop(field.path, None)
        if self.texts.get("comparator") in {strategy.key for strategy in shown.built_in}:
            del self.texts["comparator"]

    def _convert_prices(self) -> None:
        is_typed = bool(self.texts.get("exchange_rate", "").strip())
        old = self.rate
        new = (self._rate_in("exchange_rate") or old) if is_typed else 1
        for path, dollars in self.dollar_prices():
            is_blank = not self.texts.get(path, "").strip()
            is_default = self._is_default_price(path, dollars, old)
            if path not in self.texts or (new != old and (is_default or is_blank)):
                self.texts |= as_texts(converted(dollars, new), path)
        self.texts |= as_texts(new, "shown_rate")
        if self.has_new_currency and (new != old or self.lacks_rate):
            self._question_own_prices()

    def _question_own_prices(self) -> None:
        """Once only, since the page then comes back in the new currency."""
        message = _("You gave this in %(currency)s, and it was not converted. Check it.")
        for path, shown in parse_qsl(self.texts.get("shown_own_prices", "")):
            if str(self.value_in(path, _PRICE)) == shown:
                self.errors[path] = [message % {"currency": self.texts["shown_currency"]}]

    def _check_rate(self) -> None:
        """A post without the field is from a script that gives only a label, as it always could."""
        if self.texts.get("exchange_rate", "").strip():
            if self._rate_in("exchange_rate") is None:
                self.errors["exchange_rate"] = [
                    _("Enter how much of your currency one US dollar buys, such as 130.")
                ]
        elif "exchange_rate" in self.texts and self.lacks_rate:
            prices = self.dollar_prices()
            if any(self._is_default_price(path, dollars, 1) for path, dollars in prices):
                self.errors["exchange_rate"] = [
                    _("Enter the exchange rate. Until then, the default costs are in US dollars.")
                ]
