"""Turns the counts of an annual report into the rates and shares that a request takes."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any, NamedTuple

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from flexdx.web import formats
from models_engine.diagnostics.inputs.setting import POPULATION
from models_engine.inputs import PEOPLE, Declaration

_A_YEAR = gettext_noop("people a year")
_RATES = (
    "setting.incidence",
    "programme.notifications",
    "programme.mortality",
    "programme.mortality_hiv",
)
_EXTRAPULMONARY = "programme.extrapulmonary_percent"
_CONFIRMED, _TESTED = "programme.confirmed_percent", "programme.tested_per_notified"
# What a count of each is, in the order in which they are worked out.
COUNT_UNITS = dict.fromkeys(_RATES, _A_YEAR) | {
    "programme.molecular_percent": gettext_noop("notified patients"),
    _EXTRAPULMONARY: gettext_noop("notified patients"),
    _CONFIRMED: gettext_noop("notified patients"),
    _TESTED: gettext_noop("people tested a year"),
}


def as_count(declared: Declaration) -> Declaration:
    return replace(declared, unit=PEOPLE, limits={"ge": 0, "le": 1e10})


class Worked(NamedTuple):
    """By path."""

    rates: dict[str, float]
    errors: dict[str, list[str]]
    # Counts that cannot be worked out until the figure that divides them is given or mended.
    waiting: list[str]


def to_rates(data: dict[str, Any], counted: Collection[str]) -> Worked:
    """Changes the request's `data` at the paths that were counted."""
    rates, errors, waiting = worked = Worked({}, {}, [])
    for path in (path for path in COUNT_UNITS if path in counted):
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
        elif path.endswith("percent") and count > round(whole):
            message = (
                _("This is more than the pulmonary cases notified (%(count)s).")
                if path == _CONFIRMED
                else _("This is more than all the cases notified (%(count)s).")
            )
            errors[path] = [message % {"count": formats.count(whole)}]
        elif path.endswith("percent"):
            data[group][name] = rates[path] = min(_rounded(100 * count / whole), 100)
        else:
            data[group][name] = rates[path] = _rounded(count / whole)
    return worked


def _is_blank(data: dict[str, Any], name: str) -> bool:
    """A figure that could not be read is absent instead, and has its own error."""
    return name in data["programme"] and data["programme"][name] is None


def _whole_of(path: str, data: dict[str, Any]) -> float:
    """What a count is divided by; 0 if that is not known."""
    hundred_thousands = max(float(data["setting"].get("population") or 0), 0) / POPULATION
    if path in _RATES:
        return hundred_thousands
    notified = max(hundred_thousands * float(data["programme"].get("notifications") or 0), 0)
    if path in (_CONFIRMED, _TESTED):
        return notified * max(
            1 - float(data["programme"].get("extrapulmonary_percent", 0)) / 100, 0
        )
    return notified


def _rounded(value: float) -> float:
    """Short enough to read when the run is reopened."""
    return float(f"{value:.8g}")
