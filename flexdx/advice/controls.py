"""The controls by which a result's pages change the question."""

from dataclasses import replace
from urllib.parse import parse_qs, urlencode, urlsplit

from django.utils.translation import gettext as _

from flexdx.advice.context import HIGHEST, LOWEST, Advice
from flexdx.advice.question_form import ASKING, PERCENT, PRICE, QuestionForm
from flexdx.web import formats
from flexdx.web.forms import Field, Group
from flexdx.web.page import Viewing
from models_engine.caching import cached_property
from models_engine.diagnostics.inputs.case_finding import LESS_TESTING

# The fields of the fold under the slider, in its order.
_FURTHER = ("budget_change", "period", "goal", "among", "option", "reach_by", "per_daly")
_RARER = ("comparator",)
_SUPPLY = ("instruments.", "sites", "repeat_percent")
# What each form asks, by how the names start.
_FORMS = {
    "slider": (*ASKING, "budget_years", "start_year"),
    "further": (*_FURTHER, *_RARER, "without"),
    "buffer": ("buffer_percent",),
    "supply": _SUPPLY,
    "prices": (PRICE,),
    "focus": ("focus", "measure"),
}


def stated_query(advice: Advice, viewing: Viewing) -> dict[str, str]:
    """Return the question as the page's links and forms state it."""
    in_address = parse_qs(urlsplit(viewing.link).query)
    unstated = {"open", "page"} | ({"start_year"} - in_address.keys())
    return {name: text for name, text in advice.form.stated().items() if name not in unstated}


class Controls:
    """Each form asks a part of the question, and keeps the rest in hidden fields."""

    def __init__(self, advice: Advice, stated: dict[str, str], typed: QuestionForm) -> None:
        self._advice, self._stated, self._typed = advice, stated, typed
        self.kept_by = {form: self._kept(*asked) for form, asked in _FORMS.items()}
        earlier = "".join(f"{name}," for name in advice.question.left_out)
        # This query ends ready for one more name to leave out.
        kept = [*self._kept("without", "option"), ("without", earlier)]
        self.query_leaving_out = urlencode(kept, safe=",")
        self.query_leaving_nothing_out = urlencode(self._kept("without"), safe=",")
        # The folds that start open.
        self.further_is_open = bool(typed.errors.keys() & _FORMS["further"])
        self.supply_is_open = any(path.startswith(_SUPPLY) for path in typed.errors)
        self.prices_are_open = any(name.startswith(PRICE) for name in advice.query)

    @cached_property
    def _tree(self) -> Group:
        return self._typed.tree()

    @cached_property
    def _fields(self) -> dict[str, Field]:
        return {field.path: field for field in self._tree.fields()}

    def _kept(self, *asked: str) -> list[tuple[str, str]]:
        return [(name, text) for name, text in self._stated.items() if not name.startswith(asked)]

    @property
    def budget_label(self) -> str:
        advice = self._advice
        yearly = advice.money(advice.plan.cost_now / advice.plan.years)
        return _("What if our %(sum)s a year changes by") % {"sum": yearly}

    @property
    def year_menus(self) -> list[Field]:
        """Return the menus of the budget's years and of its first year."""
        plan, first = self._advice.plan, self._advice.calendar[0]
        spans = {str(n): formats.years(n) for n in range(1, plan.request.years + 1)}
        starts = {str(year): formats.year(year) for year in range(first - 3, first + 4)}
        return [
            replace(self._fields["budget_years"], choices=spans, text=str(plan.years)),
            replace(self._fields["start_year"], choices=starts, text=str(first)),
        ]

    @cached_property
    def percent(self) -> float:
        given = self._advice.question.budget_change_percent
        return round(self._advice.budget_percent, 1) if given is None else given

    @property
    def percent_text(self) -> str:
        if PERCENT in self._typed.errors:
            return self._typed.texts[PERCENT]
        digits = formats.fixed(self.percent, 0 if self.percent == round(self.percent) else 1)
        typed = self._fields[PERCENT].text if self.percent != round(self.percent, 1) else digits
        return f"+{typed.lstrip('+')}" if self.percent > 0 else typed

    @property
    def slider(self) -> dict[str, int]:
        value = round(self.percent)
        return {"min": min(LOWEST, value), "max": max(HIGHEST, value), "value": value}

    @property
    def further_fields(self) -> list[Field]:
        return [self._fields[name] for name in (*_FURTHER, *_RARER)]

    @property
    def leave_out(self) -> list[tuple[str, str, bool]]:
        """Return each tick box's key and label, and whether it is ticked."""
        advice, offers = self._advice, self._advice.plan.offers
        keys = [advice.areas.keys[row] for rows in offers.decisions.values() for row in rows[1:]]
        boxes = [(key, advice.name(key), key in advice.left_out) for key in keys]
        if advice.areas.cut_percents.any():
            boxes.append((LESS_TESTING, _("Test fewer people"), not offers.cuts))
        return boxes

    @property
    def buffer_field(self) -> Field:
        return self._fields["buffer_percent"]

    @property
    def supply_fields(self) -> list[Field]:
        return [self._fields[name] for name in ("sites", "repeat_percent")]

    @property
    def instrument_groups(self) -> list[Group]:
        kinds = self._advice.plan.purchases.instruments
        return [self._tree.group("instruments").group(n) for n, kind in kinds.items() if kind.items]

    @property
    def price_fields(self) -> list[Field]:
        return self._typed.price_fields()

    @property
    def focus_fields(self) -> list[Field]:
        """Offer what the plan may choose."""
        focus = self._fields["focus"]
        keys = {"", focus.text, *self._advice.offered}
        choices = {key: label for key, label in focus.choices.items() if key in keys}
        return [replace(focus, choices=choices), self._fields["measure"]]
