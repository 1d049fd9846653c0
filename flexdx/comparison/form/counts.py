"""Lets the figures of an annual report be typed as counts, in place of rates and shares."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from flexdx.comparison.form.part import Part
from flexdx.web import formats
from flexdx.web.fields import Group, UnitMenu
from flexdx.web.forms import Errors, Form
from models_engine.diagnostics.inputs.counts import OF_PULMONARY, CountError, share_from_count
from models_engine.diagnostics.inputs.programme import Programme
from models_engine.diagnostics.inputs.request import Request
from models_engine.diagnostics.inputs.setting import POPULATION, Setting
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
        rates, faults, _waiting = _to_rates(data, self._counted())
        data["typed_as_counts"] = " ".join(rates)
        for path, messages in (dict(self._too_large(data, rates)) | faults).items():
            errors.setdefault(path, messages)

    def _too_large(self, data: dict[str, Any], rates: list[str]) -> Iterator[tuple[str, list[str]]]:
        """Yield an error for each rate or share that can only be a count."""
        for path in (path for path in COUNT_UNITS if path not in rates):
            group, name = path.split(".")
            most = (Setting if group == "setting" else Programme).declarations()[name].bounds[1]
            if (data.get(group, {}).get(name) or 0) > most:
                limit = _("Must be %(le)s or less.") % {"le": formats.count(most)}
                hint = _("If this is a count, choose “%(unit)s” in the menu beside it.")
                yield path, [limit + " " + hint % {"unit": _(COUNT_UNITS[path])}]

    def explain(self, errors: Errors) -> Errors:
        data = Form.data(self.form, {})
        rates, _errors, waiting = _to_rates(data, self._counted())
        is_alone = len(errors | self.form.errors) == 1
        explained = {path: errors[path] for path in errors if is_alone or path not in waiting}
        for path in explained.keys() & rates:
            group, name = path.split(".")
            value = formats.number(data[group][name])
            lead = _("Your count works out at %(value)s.") % {"value": value}
            explained[path] = [f"{lead} {message}" for message in errors[path]]
        return explained

    def _counted(self) -> list[str]:
        texts = self.form.texts
        return [p for p in COUNT_UNITS if texts.get(f"{p}_as") == "count" and self.text(p)]


def counts_of(request: Request) -> dict[str, int]:
    """Return the counts that were typed for a run, by path, worked back from its rates."""
    data, counts = request.model_dump(include={"setting", "programme"}), {}
    for path in COUNT_UNITS.keys() & request.typed_as_counts.split():
        group, name = path.split(".")
        if (rate := data.get(group, {}).get(name)) is not None and (whole := _whole_of(path, data)):
            counts[path] = round(rate * whole / (100 if name.endswith("_percent") else 1))
    return counts


def _to_rates(data: dict[str, Any], counted: list[str]) -> tuple[list[str], Errors, list[str]]:
    """Replace the counts in a request's `data` with rates and shares.

    Return the paths of those replaced, the errors, and the paths of the counts that must wait
    until the figure that divides them is given or mended.
    """
    rates, errors, waiting = [], {}, []
    for path in counted:
        group, name = path.split(".")
        if (count := data.get(group, {}).get(name)) is None:
            continue
        del data[group][name]
        whole, population = _whole_of(path, data), data["setting"].get("population")
        if not population:
            errors["setting.population"] = [_("Give the population, to turn counts into rates.")]
            waiting.append(path)
        elif not whole:
            # A blank figure is None, and an unreadable one is absent.
            if path not in _RATES and data["programme"].get("notifications", 0) is None:
                message = _("Give the cases notified, to turn the other counts into shares.")
                errors["programme.notifications"] = [message]
            waiting.append(path)
        elif path in _RATES and count > population:
            message = _("This is more than the population of %(population)s.")
            errors[path] = [message % {"population": formats.count(population)}]
        else:
            try:
                rate = count / whole if path in _RATES else share_from_count(name, count, whole)
            except CountError as error:
                errors[path] = [str(error)]
            else:
                # Twelve digits give back any count, and drop the noise of binary fractions.
                data[group][name] = float(f"{rate or 0:.12g}")
                rates.append(path)
    return rates, errors, waiting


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
