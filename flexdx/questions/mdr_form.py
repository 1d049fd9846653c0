"""The MDR-TB form asks for shares of patients, which a programme knows, and stores rates."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from flexdx.reading.numbers import NumberError, parse_number, write_number
from flexdx.web import formats
from flexdx.web.fields import Field, Group
from flexdx.web.forms import Errors, Form
from flexdx.web.typed_numbers import WRITTEN_IN, for_reader
from models_engine.high_burden_mdr.request import HIGHEST_RATE, Parameters
from models_engine.high_burden_mdr.shares import lever_percent, lever_rate
from models_engine.inputs import PERCENT, Inputs

SHARE_LABELS = {
    "detection_rate": gettext_noop("People with drug-susceptible TB who start treatment"),
    "mdr_detection_rate": gettext_noop("People with MDR-TB who start MDR treatment"),
    "treatment_loss_rate": gettext_noop("Patients lost to follow-up"),
    "bcg_coverage_percent": gettext_noop("Newborns given BCG"),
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
_GROUPS = ("parameters.programme_today", "levers")
# Beside each share, the rate that it was rounded from, so that an untouched value does not move.
_EXACT = "exact."


def _share_path(group: str, lever: str) -> str:
    return f"{group}.{lever.removesuffix('_rate')}_percent"


def _levers() -> Iterator[tuple[str, str]]:
    return ((group, lever) for group in _GROUPS for lever in _HELP)


def _rate_in(text: str, language: str = "") -> float | None:
    try:
        rate = parse_number(text, bounds=(0, HIGHEST_RATE), language=language)
    except NumberError:
        return None
    return rate if rate >= 0 else None


class MdrForm(Form):
    """A rate among the texts, from a stored run or a link, is shown as its share."""

    def __init__(
        self, inputs: type[Inputs], texts: Mapping[str, str], omit: tuple[str, ...] = ()
    ) -> None:
        super().__init__(inputs, texts, omit)
        nested = {p.partition(".")[2]: t for p, t in texts.items() if p.startswith("parameters.")}
        nested[WRITTEN_IN] = self.written_in
        self.parameters: Parameters = Form(
            Parameters, nested, ("programme_today", "sensitivity")
        ).parse_what_is_valid()
        for group, lever in _levers():
            path, share_path = f"{group}.{lever}", _share_path(group, lever)
            if group != "levers" and share_path not in texts:
                self.texts.setdefault(path, write_number(self._default_rate(lever)))
            text = self.texts.pop(path, "")
            if (rate := _rate_in(text, self.written_in)) is not None:
                self.texts[_EXACT + path] = write_number(rate)
                self.texts[share_path] = write_number(self._percent(lever, rate))
            elif text:
                self.texts[share_path] = text

    @property
    def exact_rates(self) -> list[tuple[str, str]]:
        paths = (f"{_EXACT}{group}.{lever}" for group, lever in _levers())
        return [(path, self.texts[path]) for path in paths if path in self.texts]

    def tree(self) -> Group:
        tree = super().tree()
        for path in _GROUPS:
            group: Any = tree
            for name in path.split("."):
                group = group[name]
            group.children = {
                lever: self._as_share(path, lever, field) for lever, field in group.children.items()
            }
        return tree

    def data(self, errors: Errors) -> dict[str, Any]:
        data = super().data(errors)
        for group, lever in _levers():
            values = data
            for name in group.split("."):
                values = values[name]
            if (percent := values.pop(lever, None)) is not None:
                values |= self._as_rate(group, lever, percent, errors)
        return data

    def _default_rate(self, lever: str) -> float:
        return float(getattr(self.parameters.programme_today, lever))

    def _percent(self, lever: str, rate: float) -> float:
        return round(lever_percent(lever, rate, self.parameters), 1)

    def _as_share(self, group: str, lever: str, field: Field) -> Field:
        help = "" if group == "levers" else _HELP.get(lever, "")
        declared = replace(field.declared, label=SHARE_LABELS[lever], help=help)
        if lever not in _HELP:
            return replace(field, declared=declared)
        path = _share_path(group, lever)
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
        highest = math.floor(10 * lever_percent(lever, HIGHEST_RATE, self.parameters)) / 10
        if 0 <= percent <= highest:
            return {lever: min(lever_rate(lever, percent, self.parameters), HIGHEST_RATE)}
        message = _("Enter from 0 to %(highest)s, which is the most that this model allows.")
        errors[_share_path(group, lever)] = [message % {"highest": formats.exact(highest)}]
        return {}
