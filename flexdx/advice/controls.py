"""The controls by which a result's pages change the question."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from urllib.parse import parse_qs, urlencode, urlsplit

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from flexdx.advice.budget_chart import HIGHEST, LOWEST, budget_percent
from flexdx.advice.context import Advice
from flexdx.advice.question_form import ASKING, PRICE
from flexdx.web import formats
from flexdx.web.forms import Field, Group
from flexdx.web.page import Viewing
from models_engine.caching import cached_property
from models_engine.diagnostics.inputs.case_finding import LESS_TESTING, LEVEL_NAMES
from models_engine.planning.offered import SCREENING, left_out
from models_engine.planning.purchases import instrument_kinds

# The fields of the fold under the slider, in its order.
_FURTHER = ("budget_change", "period", "goal", "among", "option", "reach_by", "per_daly")
_RARER = ("start_year", "comparator")
_SUPPLY = ("instruments.", "sites", "repeat_percent")
_PERCENT = "budget_change_percent"


@dataclass(frozen=True)
class Checkbox:
    value: str
    label: str
    is_checked: bool


def stated_query(advice: Advice, viewing: Viewing) -> dict[str, str]:
    """Return the question as the page's links and forms state it."""
    in_address = parse_qs(urlsplit(viewing.link).query)
    unstated = {"open", "page"} | ({"start_year"} - in_address.keys())
    return {name: text for name, text in advice.form.stated().items() if name not in unstated}


def _offering(field: Field, keys: Sequence[str]) -> Field:
    """Return a menu with only these of its choices, and the one that was made."""
    offered = {key: label for key, label in field.choices.items() if key in (*keys, field.text)}
    return replace(field, choices=offered)


class Controls:
    """Each form asks a part of the question, and keeps the rest in hidden fields."""

    def __init__(self, advice: Advice, stated: dict[str, str]) -> None:
        self._advice, self._stated = advice, stated

    @cached_property
    def _tree(self) -> Group:
        return self._advice.form.tree()

    @cached_property
    def _fields(self) -> dict[str, Field]:
        return {field.path: field for field in self._tree.fields()}

    def _kept(self, *asked: str) -> list[tuple[str, str]]:
        return [(name, text) for name, text in self._stated.items() if not name.startswith(asked)]

    @property
    def budget_label(self) -> str:
        advice = self._advice
        words = {"sum": advice.money(advice.plan.cost_now), "period": advice.span()}
        if advice.question.period == "horizon":
            return _("What if our %(sum)s for %(period)s changes by") % words
        return _("What if our %(sum)s a year changes by") % words

    @cached_property
    def percent(self) -> float:
        given = self._advice.question.budget_change_percent
        return round(budget_percent(self._advice), 1) if given is None else given

    @property
    def percent_text(self) -> str:
        if _PERCENT in self._advice.form.errors:
            return self._advice.form.texts[_PERCENT]
        digits = formats.fixed(self.percent, 0 if self.percent == round(self.percent) else 1)
        typed = self._fields[_PERCENT].text if self.percent != round(self.percent, 1) else digits
        return f"+{typed.lstrip('+')}" if self.percent > 0 else typed

    @property
    def slider(self) -> dict[str, int]:
        value = round(self.percent)
        return {"min": min(LOWEST, value), "max": max(HIGHEST, value), "value": value}

    @property
    def kept_by_slider(self) -> list[tuple[str, str]]:
        return self._kept(*ASKING)

    @property
    def further_fields(self) -> list[Field]:
        options = self._advice.options
        fields = {name: [self._fields[name]] for name in (*_FURTHER, *_RARER)} | {
            "among": [_offering(self._fields["among"], ["harmless", "all", "xpert"])],
            "comparator": [_offering(self._fields["comparator"], options)],
            "option": self._option_and_level(),
        }
        return [field for part in fields.values() for field in part]

    def _option_and_level(self) -> list[Field]:
        """Offer a package as two choices, so that no menu lists them all."""
        advice, option, level = self._advice, self._fields["option"], ""
        screened = {one.key: one for one in advice.areas.packages if one.level in SCREENING}
        if chosen := screened.get(option.text):
            option, level = replace(option, text=chosen.option), str(chosen.level)
        option = _offering(option, ["", *advice.options])
        if not screened:
            return [option]
        levels = {str(one.level): _(LEVEL_NAMES[str(one.level)]) for one in screened.values()}
        declared = replace(option.declared, label=gettext_noop("together with"))
        choices = {"": _("no screening"), **levels}
        return [
            option,
            replace(
                option, path="screening", declared=declared, choices=choices, text=level, errors=[]
            ),
        ]

    @property
    def leave_out(self) -> list[Checkbox]:
        advice, areas = self._advice, self._advice.areas
        is_out = dict(zip(areas.keys, left_out(areas, advice.question).tolist(), strict=True))
        boxes = [
            Checkbox(k, advice.name(k), is_out[k]) for k in advice.options if k != areas.comparator
        ]
        for level in (*SCREENING, LESS_TESTING):
            if flags := [is_out[one.key] for one in areas.packages if one.level == level]:
                boxes.append(Checkbox(level, _(LEVEL_NAMES[level]), all(flags)))
        return boxes

    @property
    def left_out_names(self) -> str:
        names = [box.label for box in self.leave_out if box.is_checked]
        return formats.labelled(_("Left out"), formats.listed(names)) if names else ""

    @property
    def further_is_open(self) -> bool:
        return bool(self._advice.form.errors.keys() & {*_FURTHER, *_RARER, "without"})

    @property
    def kept_by_further(self) -> list[tuple[str, str]]:
        last = self._stated.get(_PERCENT) or str(round(self.percent))
        return [*self._kept(*_FURTHER, *_RARER, "without"), ("last_percent", last)]

    @property
    def query_leaving_out(self) -> str:
        """Return a query that ends ready for one more name to leave out."""
        earlier = "".join(f"{name}," for name in self._advice.question.left_out)
        return urlencode([*self._kept("without", "option"), ("without", earlier)], safe=",")

    @property
    def supply_fields(self) -> list[Field]:
        return [self._fields[name] for name in ("sites", "repeat_percent")]

    @property
    def instrument_groups(self) -> list[Group]:
        kinds = instrument_kinds(self._advice.request, self._advice.question)
        return [self._tree.group("instruments").group(n) for n, kind in kinds.items() if kind.items]

    @property
    def supply_is_open(self) -> bool:
        return any(path.startswith(_SUPPLY) for path in self._advice.form.errors)

    @property
    def kept_by_supply(self) -> list[tuple[str, str]]:
        return self._kept(*_SUPPLY)

    @property
    def price_fields(self) -> list[Field]:
        return self._advice.form.price_fields()

    @property
    def prices_are_open(self) -> bool:
        return any(name.startswith(PRICE) for name in self._advice.query)

    @property
    def kept_by_prices(self) -> list[tuple[str, str]]:
        return self._kept(PRICE)

    @property
    def focus_fields(self) -> list[Field]:
        """Offer the options and the plan's own strategies."""
        keys = ["", *self._advice.options, *(one.key for one in self._advice.plan.changes)]
        return [_offering(self._fields["focus"], keys), self._fields["measure"]]

    @property
    def kept_by_focus(self) -> list[tuple[str, str]]:
        return self._kept("focus", "measure")

    @property
    def query_for_colour(self) -> str:
        return urlencode([*self._kept("colour"), ("colour", "")], safe=",")
