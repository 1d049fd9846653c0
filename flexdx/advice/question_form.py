"""Reads the question from the address of a finished run."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Literal
from urllib.parse import parse_qsl

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from flexdx.advice.outcome_names import MEASURES
from flexdx.web import formats
from flexdx.web.fields import Field
from flexdx.web.forms import Errors, Form, as_texts
from flexdx.web.typed_numbers import WRITTEN_IN
from models_engine.caching import cached_property
from models_engine.diagnostics.inputs.actions import STRATEGY
from models_engine.diagnostics.inputs.parameters import Costs
from models_engine.diagnostics.result import DiagnosticsResult
from models_engine.errors import InputError
from models_engine.inputs import MONEY, Declaration, Inputs, declare
from models_engine.planning.areas import Areas
from models_engine.planning.offered import names_to_leave_out
from models_engine.planning.question import Question
from models_engine.text import clean_text

# Names that only say how a page is shown.
_FOR_DISPLAY = ("open", "page", "colour", WRITTEN_IN)
# Any of these asks for a plan.
ASKING = ("budget_change_percent", "budget_change", "option", "per_daly")
PERCENT, _WHAT_IF = ASKING[0], "10"
PRICE = "costs."
_OF_MONEY = {"currency", "exchange_rate"}


class PageQuestion(Question):
    """Adds the choices of the chart that shows which inputs matter most."""

    focus: str | None = declare(None, gettext_noop("Action or strategy"))
    measure: Literal[tuple(MEASURES)] = declare(  # type: ignore[valid-type]
        "net_benefit", gettext_noop("Outcome"), choices=MEASURES
    )


class _Price(Inputs):
    price: float | None = declare(None, "", unit=MONEY, **Costs.declarations()["visit"].limits)  # type: ignore[arg-type]


def asks_for_a_plan(query: Mapping[str, str]) -> bool:
    return any(name in query for name in ASKING)


def earlier_query(query: Mapping[str, str]) -> dict[str, str]:
    """Return the question of the page whose form sent this one."""
    return dict(parse_qsl(query.get("earlier", "")))


def page_query(query: Mapping[str, str]) -> dict[str, str]:
    """Return a page's question. If none is asked, it is the earlier percentage, or 10% more."""
    texts = {name: text for name, text in query.items() if name != "earlier"}
    percent = earlier_query(query).get(PERCENT, _WHAT_IF)
    return texts if asks_for_a_plan(texts) else {PERCENT: percent} | texts


class QuestionForm(Form):
    def __init__(self, result: DiagnosticsResult, query: Mapping[str, str]) -> None:
        options = self._options = result.request
        self._result, self._query = result, query
        self._priced = [item for item in options.prices() if result.yearly(f"used.{item}")]
        self.names = {
            key: one.name for key, one in result.choices.items() if one.decision == STRATEGY
        }
        texts = {"comparator": options.comparator} | dict(query)
        super().__init__(PageQuestion, texts | as_texts(options.model_dump(include=_OF_MONEY)))
        self.prices: dict[str, float] = {}
        self.question = self._read_what_is_valid()

    def choices_for(self, path: str, declared: Declaration) -> Mapping[str, str]:
        if path == "reach_by":
            start = self.value_in("start_year", Question.declarations()["start_year"])
            first = int(start or Question().first_year)
            years = range(first, first + self._options.years)
            return {"": _("At once"), **{str(year): formats.year(year) for year in years}}
        if path == "among":
            named = {self.texts.get("among", "").removeprefix("only-")} & self.names.keys()
            return {
                "harmless": _("what is recommended"),
                "all": _("everything, even what does harm"),
                "xpert": _("strategies with Xpert"),
                **{f"only-{k}": _("only %(name)s") % {"name": self.names[k]} for k in named},
            }
        if path == "option":
            return {"": _("The best one"), **self.names}
        if path == "focus":
            return {"": _("The plan's"), **{k: one.name for k, one in self._result.choices.items()}}
        return self.names if path == "comparator" else super().choices_for(path, declared)

    def data(self, errors: Errors) -> dict[str, Any]:
        """Read only what the address gives, since every other input has its default."""
        absent = self.inputs.model_fields.keys() - {name.partition(".")[0] for name in self.texts}
        data: dict[str, Any] = self._read(self.tree_without(absent), errors)
        return data

    @property
    def unread_budget(self) -> str:
        """Return why what was asked for cannot be read, if it cannot."""
        return " ".join(message for name in ASKING for message in self.errors.get(name, ()))

    def raise_errors(self) -> None:
        """Raise InputError for anything that was not read, or has an unknown name."""
        errors, known = dict(self.errors), {*self.paths, *_FOR_DISPLAY}
        for name in self._query:
            if name not in known:
                errors[clean_text(name)[:80]] = [_("There is no input with this name.")]
        if errors:
            raise InputError(errors)

    @cached_property
    def paths(self) -> list[str]:
        prices = (PRICE + item for item in self._priced)
        return [*(field.path for field in self.tree().fields()), *prices]

    def stated(self) -> dict[str, str]:
        """Return the query's usable texts, written so that a link means the same to all."""
        usable = {*self.paths, *_FOR_DISPLAY} - {*self.errors, WRITTEN_IN}
        return self.address_texts(name for name in self._query if name in usable)

    def price_fields(self) -> list[Field]:
        return [self._price_field(item) for item in self._priced]

    def _price_field(self, item: str) -> Field:
        (field,) = self._price_form(item).tree().fields()
        declared = replace(field.declared, label=self.price_label(item))
        errors = self.errors.get(PRICE + item, [])
        return replace(field, path=PRICE + item, declared=declared, errors=errors)

    def price_label(self, item: str) -> str:
        price = self._options.prices()[item]
        return _("%(item)s (in the run: %(price)s)") % {
            "item": self._options.item_names()[item],
            "price": formats.Money(self.currency).exactly(round(price, 2 if price >= 1 else 4)),
        }

    def _price_form(self, item: str) -> Form:
        shared = {name: self.texts.get(name, "") for name in (*_OF_MONEY, WRITTEN_IN)}
        return Form(_Price, shared | {"price": self.texts.get(PRICE + item, "")})

    def _read_what_is_valid(self) -> PageQuestion:
        """Read the question, giving its default to any input that has an error."""
        question = self.parse()
        for item in self._priced:
            if self.texts.get(PRICE + item, "").strip():
                form = self._price_form(item)
                if typed := form.parse():
                    self.prices[item] = typed.price
                else:
                    self.errors[PRICE + item] = form.errors["price"]
        if question is None:
            valid = {path: text for path, text in self.texts.items() if path not in self.errors}
            question = Form(PageQuestion, valid).parse_what_is_valid()
        if (question.budget_years or 0) > (most := self._options.years):
            message = _("The run covers only %(years)s.") % {"years": formats.years(most)}
            self.errors["budget_years"] = [message]
            question = question.model_copy(update={"budget_years": None})
        known = (
            names_to_leave_out(Areas(self._result, question.comparator))
            if question.left_out
            else {}
        )
        if unknown := [name[:80] for name in question.left_out if name not in known]:
            message = _(
                "“%(name)s” cannot be left out. Name an action, a decision, an option, or a test "
                "that is not in use now."
            )
            self.errors["without"] = [message % {"name": unknown[0]}]
        return question
