"""Lists a request's values with their labels, and says how each input is read from text."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from flexdx.web import formats
from models_engine.inputs import DAYS, MONEY, PEOPLE, PERCENT, SHARE, YEARS, Declaration, Inputs
from models_engine.text import gettext

_NO_INPUTS = ("model", "typed_as_counts", "from_who")


def unit_text(declared: Declaration, currency: str) -> str:
    return currency if declared.unit == MONEY else gettext(declared.unit)


def reading_rules(declared: Declaration) -> dict[str, Any]:
    """Return the arguments of `parse_number` that read this input from typed or uploaded text."""
    units = {PERCENT: "percent", SHARE: "share", MONEY: "money"}
    return {
        "bounds": declared.bounds,
        "whole": declared.kind is int or declared.unit == PEOPLE,
        "unit": units.get(declared.unit, "plain"),
    }


@dataclass(frozen=True)
class InputValue:
    path: str
    label: str
    value: float | str
    unit: str
    source: str
    is_default: bool

    @property
    def text(self) -> str:
        return self.rounded(6)

    def rounded(self, significant: int) -> str:
        """Return the value with its unit. Only its decimals are ever rounded away."""
        if isinstance(self.value, str):
            return self.value
        if self.path.endswith("year"):
            digits = formats.year(self.value)
        else:
            digits = formats.number(self.value, max(significant, len(f"{self.value:.0f}")))
        if self.unit == gettext(SHARE):
            return digits
        counted = {gettext(YEARS): formats.years, gettext(DAYS): formats.days}.get(self.unit)
        if counted and self.value == int(self.value):
            return counted(int(self.value))
        if self.unit == PERCENT:
            return formats.with_percent_sign(digits)
        return f"{digits} {self.unit}".rstrip()


def input_values(request: Inputs, omit: tuple[str, ...] = ()) -> list[InputValue]:
    """Return every input that has a value, with the source that is declared for its default."""
    shown = {name: value for name, value in request if name not in (*_NO_INPUTS, *omit)}
    return list(_walk(type(request), shown, {}, "", "", getattr(request, "currency", "")))


def _walk(
    group: type[Inputs],
    values: Mapping[str, Any],
    defaults: Mapping[str, Any],
    prefix: str,
    heading: str,
    currency: str,
) -> Iterator[InputValue]:
    for name, value in values.items():
        declared = group.declarations()[name]
        default = defaults.get(name, declared.default)
        label = f"{heading}{gettext(declared.label)}"
        if value is None or value == "":
            continue
        if declared.is_list and declared.is_number:
            shown = f"{'; '.join(map(formats.exact, value))} {unit_text(declared, currency)}"
            yield InputValue(prefix + name, label, shown.strip(), "", "", value == default)
        elif declared.is_list:
            for n, item in enumerate(value):
                title = f"{getattr(item, 'name', '') or f'{label} {n + 1}'} › "
                path = f"{prefix}{name}.{n}."
                yield from _walk(declared.kind, dict(item), {}, path, title, currency)
        elif declared.is_group:
            path, title = (
                f"{prefix}{name}.",
                "" if name == "setting" and not prefix else f"{label} › ",
            )
            yield from _walk(declared.kind, dict(value), dict(default or {}), path, title, currency)
        else:
            shown = gettext(declared.choices[value]) if value in declared.choices else value
            shown = (_("Yes") if value else _("No")) if declared.kind is bool else shown
            unit, source = unit_text(declared, currency), gettext(declared.source)
            yield InputValue(prefix + name, label, shown, unit, source, value == default)
