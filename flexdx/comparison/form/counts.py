"""Lets the figures of an annual report be typed as counts, in place of rates and shares."""

from dataclasses import replace
from typing import Any, NamedTuple

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from flexdx.comparison.form.part import Part
from flexdx.web import formats
from flexdx.web.fields import Group, UnitMenu
from flexdx.web.forms import Errors, Form
from models_engine.diagnostics.inputs.counts import OF_PULMONARY, CountError, share_from_count
from models_engine.diagnostics.inputs.setting import POPULATION
from models_engine.inputs import PEOPLE

_A_YEAR = gettext_noop("people a year")
_RATES = (
    "setting.incidence",
    "programme.notifications",
    "programme.mortality",
    "programme.mortality_hiv",
)
# What a count of each is, in the order in which they are worked out.
COUNT_UNITS = dict.fromkeys(_RATES, _A_YEAR) | {
    "programme.molecular_percent": gettext_noop("notified patients"),
    "programme.extrapulmonary_percent": gettext_noop("notified patients"),
    "programme.confirmed_percent": gettext_noop("notified patients"),
    "programme.tested_per_notified": gettext_noop("people tested a year"),
}


class Counts(Part):
    """A figure is a count of people if the text at its path with `_as` added is `count`."""

    def describe(self, tree: Group) -> None:
        counted = self._counted()
        for field in (one for one in tree.fields() if one.path in COUNT_UNITS):
            rate = _("per 100,000") if field.path in _RATES else field.unit or _("per case")
            units = {"": rate, "count": _(COUNT_UNITS[field.path])}
            field.unit_menu = UnitMenu(f"{field.path}_as", units, "")
            if field.path in counted:
                field.unit_menu = field.unit_menu._replace(chosen="count")
                field.declared = replace(field.declared, unit=PEOPLE, limits={"ge": 0, "le": 1e10})
                field.text = self.form.text_for_reader(field.path, field.declared)

    def read(self, data: dict[str, Any], errors: Errors) -> None:
        for path, messages in _to_rates(data, self._counted()).errors.items():
            errors.setdefault(path, messages)

    def explain(self, errors: Errors) -> Errors:
        rates, _errors, waiting = _to_rates(Form.data(self.form, {}), self._counted())
        is_alone = len(errors | self.form.errors) == 1
        explained = {path: errors[path] for path in errors if is_alone or path not in waiting}
        for path in explained.keys() & rates:
            lead = _("Your count works out at %(value)s.") % {"value": formats.number(rates[path])}
            explained[path] = [f"{lead} {message}" for message in errors[path]]
        return explained

    def _counted(self) -> list[str]:
        texts = self.form.texts
        return [p for p in COUNT_UNITS if texts.get(f"{p}_as") == "count" and self.text(p)]


class _Conversion(NamedTuple):
    """What became of each count, by path."""

    rates: dict[str, float]
    errors: dict[str, list[str]]
    # Counts that cannot be worked out until the figure that divides them is given or mended.
    waiting: list[str]


def _to_rates(data: dict[str, Any], counted: list[str]) -> _Conversion:
    """Replace the counts in a request's `data` with rates and shares."""
    rates, errors, waiting = conversion = _Conversion({}, {}, [])
    for path in counted:
        group, _dot, name = path.partition(".")
        if (count := data.get(group, {}).get(name)) is None:
            continue
        del data[group][name]
        whole = _whole_of(path, data)
        if not data["setting"].get("population"):
            errors["setting.population"] = [_("Give the population, to turn counts into rates.")]
            waiting.append(path)
        elif not whole:
            if path not in _RATES and _is_blank(data, "notifications"):
                message = _("Give the cases notified, to turn the other counts into shares.")
                errors["programme.notifications"] = [message]
            waiting.append(path)
        elif path in _RATES:
            data[group][name] = rates[path] = _rounded(count / whole)
        else:
            try:
                data[group][name] = rates[path] = _rounded(
                    share_from_count(name, count, whole) or 0
                )
            except CountError as error:
                errors[path] = [str(error)]
    return conversion


def _is_blank(data: dict[str, Any], name: str) -> bool:
    """Return whether a figure was left blank. An unreadable one is absent from `data`."""
    return name in data["programme"] and data["programme"][name] is None


def _whole_of(path: str, data: dict[str, Any]) -> float:
    """Return what a count is divided by, or 0 if that is not known."""
    hundred_thousands = max(float(data["setting"].get("population") or 0), 0) / POPULATION
    if path in _RATES:
        return hundred_thousands
    notified = max(hundred_thousands * float(data["programme"].get("notifications") or 0), 0)
    if path.partition(".")[2] in OF_PULMONARY:
        return notified * max(
            1 - float(data["programme"].get("extrapulmonary_percent", 0)) / 100, 0
        )
    return notified


def _rounded(value: float) -> float:
    """Round a rate, so that it is short enough to read when the run is reopened."""
    return float(f"{value:.8g}")
