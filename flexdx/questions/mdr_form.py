"""The MDR-TB form asks for shares of patients, which a programme knows, and stores rates."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import reduce
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from flexdx.questions.page import QuestionForm
from flexdx.reading.numbers import NumberError, parse_number, write_number
from flexdx.web import formats
from flexdx.web.declared import InputValue
from flexdx.web.fields import Field, Group
from flexdx.web.forms import Errors, Form
from flexdx.web.typed_numbers import WRITTEN_IN, for_reader
from models_engine.high_burden_mdr.request import HIGHEST_RATE, HighBurdenMdrRequest, Parameters
from models_engine.inputs import PERCENT, Inputs

SHARE_LABELS = {
    "detection_rate": gettext_noop("First-line treatment coverage"),
    "mdr_detection_rate": gettext_noop("MDR treatment coverage"),
    "treatment_loss_rate": gettext_noop("Loss to follow-up"),
    "bcg_coverage_percent": gettext_noop("BCG coverage"),
}
_HELP = {
    "detection_rate": gettext_noop("Of all who fall ill, found or not: your treatment coverage."),
    "mdr_detection_rate": gettext_noop(
        "Of all who fall ill with MDR-TB, found or not. 0 means that nobody is treated for it."
    ),
    "treatment_loss_rate": gettext_noop(
        "Of those who start first-line treatment. MDR treatment is longer, so it loses more."
    ),
}
TODAY, CHANGED = _GROUPS = ("parameters.programme_today", "levers")
_PLACE = ("incidence", "mdr_percent")
# Beside each share, the rate that it was rounded from, so that an untouched value does not move.
_EXACT = "exact."


def share_path(group: str, lever: str) -> str:
    return f"{group}.{lever.removesuffix('_rate').removesuffix('_percent')}_percent"


def _levers() -> Iterator[tuple[str, str]]:
    return ((group, lever) for group in _GROUPS for lever in _HELP)


def highest_percent(lever: str, parameters: Parameters) -> float:
    """Return the largest share, to one decimal, whose rate the model accepts."""
    return math.floor(10 * parameters.lever_percent(lever, HIGHEST_RATE)) / 10


# A country's coverage above these is filled in as these, and is then not credited to WHO.
CAPS = {
    share_path(TODAY, lever): highest_percent(lever, Parameters())
    for lever in ("detection_rate", "mdr_detection_rate")
}
CAPPED = gettext_noop("The most that the model allows")


def _rate_in(text: str, language: str = "") -> float | None:
    try:
        rate = parse_number(text, bounds=(0, HIGHEST_RATE), language=language)
    except NumberError:
        return None
    return rate if rate >= 0 else None


def listed_inputs(inputs: list[InputValue], request: HighBurdenMdrRequest) -> list[InputValue]:
    """List the levers as the form asks for them, and leave out what a fit has replaced."""
    unused = ["contact_rate"] if request.incidence else []
    if request.is_real_place:
        unused += ["mdr_fitness", "years_before_mdr", "years_with_mdr"]
    used = (one for one in inputs if one.path.removeprefix("parameters.") not in unused)
    return [_listed_as_share(one, request.parameters) for one in used]


def _listed_as_share(one: InputValue, parameters: Parameters) -> InputValue:
    group, _dot, lever = one.path.rpartition(".")
    if lever not in _HELP:
        return one
    return replace(
        one,
        path=share_path(group, lever),
        label=f"{one.label.rpartition(' › ')[0]} › {_(SHARE_LABELS[lever])}",
        value=round(parameters.lever_percent(lever, float(one.value)), 1),
        unit=PERCENT,
    )


class MdrForm(QuestionForm):
    """A form that shows each rate among its texts, from a stored run or a link, as a share."""

    def __init__(
        self, inputs: type[Inputs], texts: Mapping[str, str], omit: tuple[str, ...] = ()
    ) -> None:
        super().__init__(inputs, texts, omit)
        nested = {p.partition(".")[2]: t for p, t in texts.items() if p.startswith("parameters.")}
        nested[WRITTEN_IN] = self.written_in
        self.parameters: Parameters = Form(
            Parameters, nested, ("programme_today", "sensitivity")
        ).parse_what_is_valid()
        usual = dict(self.parameters.programme_today)
        for group, lever in _levers():
            path, shown = f"{group}.{lever}", share_path(group, lever)
            if group == TODAY and shown not in texts:
                self.texts.setdefault(path, write_number(usual[lever]))
            text = self.texts.pop(path, "")
            if (rate := _rate_in(text, self.written_in)) is not None:
                self.texts[_EXACT + path] = write_number(rate)
                self.texts[shown] = write_number(self._percent(lever, rate))
            elif text:
                self.texts[shown] = text

    def tree(self) -> Group:
        tree = super().tree()
        exact = (f"{_EXACT}{group}.{lever}" for group, lever in _levers())
        share = tree["mdr_percent"]
        if isinstance(share, Field) and not share.text.strip():
            share.origin = _("Needed with an incidence.")
            share.needs_check = bool(self.texts.get("incidence", "").strip())
        tree.hidden |= {path: self.texts[path] for path in exact if path in self.texts}
        for path in _GROUPS:
            group = reduce(Group.group, path.split("."), tree)
            for lever, field in zip(group.children, group.fields(), strict=True):
                group.children[lever] = self._as_share(path, lever, field)
        return tree

    def data(self, errors: Errors) -> dict[str, Any]:
        data = super().data(errors)
        # The paper's history, which the API still offers, is far out for any real place.
        if any(self.texts.get(path, "").strip() for path in ("country", *_PLACE)):
            message = _("Enter your own figure. Only the published example runs without it.")
            errors |= {path: [message] for path in _PLACE if not self.texts.get(path, "").strip()}
        for group, lever in _levers():
            values = data["parameters"]["programme_today"] if group == TODAY else data[group]
            if (percent := values.pop(lever, None)) is not None:
                values |= self._as_rate(group, lever, percent, errors)
        return data

    def _percent(self, lever: str, rate: float) -> float:
        return round(self.parameters.lever_percent(lever, rate), 1)

    def _as_share(self, group: str, lever: str, field: Field) -> Field:
        help = _HELP.get(lever, field.declared.help)
        declared = replace(field.declared, label=SHARE_LABELS[lever], help=help)
        if group == CHANGED:
            field.placeholder = _("No change")
        elif lever == "mdr_detection_rate" and self.texts.get(share_path(group, lever)) == "0":
            field.origin, field.needs_check = _("Please check: 0 is the paper's example."), True
        if lever not in _HELP:
            return replace(field, declared=declared)
        path = share_path(group, lever)
        if path in CAPS and self.texts.get(path) == write_number(CAPS[path]):
            field.origin = _(CAPPED)
        declared = replace(declared, unit=PERCENT, limits={"ge": 0, "le": 100})
        return replace(
            field,
            path=path,
            declared=declared,
            default=None if field.default is None else self._percent(lever, field.default),
            text=for_reader(self.texts.get(path, ""), **self._rules(declared)),
            unit=PERCENT,
            errors=self.errors.get(path, []),
        )

    def _as_rate(self, group: str, lever: str, percent: float, errors: Errors) -> dict[str, float]:
        exact = _rate_in(self.texts.get(f"{_EXACT}{group}.{lever}", ""))
        if exact is not None and exact <= HIGHEST_RATE and self._percent(lever, exact) == percent:
            return {lever: exact}
        highest = highest_percent(lever, self.parameters)
        if 0 <= percent <= highest:
            return {lever: min(self.parameters.lever_rate(lever, percent), HIGHEST_RATE)}
        message = _("Enter from 0 to %(highest)s, which is the most that this model allows.")
        errors[share_path(group, lever)] = [message % {"highest": formats.exact(highest)}]
        return {}
