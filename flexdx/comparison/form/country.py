"""The part of a form that a country fills in, and where each of its figures comes from."""

import json
from contextlib import suppress
from functools import lru_cache
from typing import Any

from django.http import HttpRequest
from django.utils.translation import gettext as _

from flexdx.comparison.form.options import OptionsForm
from flexdx.comparison.form.start import Figure
from flexdx.countries import estimates as countries
from flexdx.countries.loading import may_load
from flexdx.countries.names import country_name, find_code
from flexdx.web import formats
from flexdx.web.forms import Errors, Field, Group, as_texts
from models_engine.diagnostics.inputs.estimates import Estimates
from models_engine.diagnostics.inputs.programme import Programme
from models_engine.errors import InputError

_MOLECULAR = "programme.molecular_percent"


def country_texts(who: Estimates | None) -> dict[str, str]:
    if who is None:
        return {"country": "", "estimates": ""}
    return {"country": country_name(who.code, who.name), "estimates": who.model_dump_json()}


def programme_texts(values: dict[str, Any], who: Estimates | None) -> dict[str, str]:
    """WHO's shares and rates are quotients, which the form shows rounded and reads back whole."""
    given = who.programme_values() if who else {}
    shown = {
        n: _rounded(v) if v is not None and v == given.get(n) else v for n, v in values.items()
    }
    return as_texts(shown, "programme")


def country_context(http: HttpRequest) -> dict[str, Any]:
    return {
        "countries": countries.names(),
        "has_notifications": countries.has_notifications(),
        "may_load_countries": may_load(http),
    }


def _rounded(value: float) -> float:
    return float(f"{value:.4g}")


@lru_cache(maxsize=4)
def _read_estimates(text: str) -> Estimates | None:
    with suppress(ValueError, RecursionError):
        return Estimates.parse(json.loads(text))
    return None


class CountryForm(OptionsForm):
    """A country's estimates travel with the form as JSON, in `estimates`.

    So a run that is reopened keeps the ones it used, even if a newer edition has been loaded.
    """

    @property
    def estimates(self) -> Estimates | None:
        return _read_estimates(self.texts.get("estimates", ""))

    @property
    def is_country_filled_in(self) -> bool:
        """Whether the box names the country of the estimates, in whatever language."""
        who = self.estimates
        return bool(who and find_code(self.texts.get("country", ""), {who.code: who.name}))

    @property
    def country_name(self) -> str:
        return country_texts(self.estimates)["country"]

    def press(self, action: str, argument: str) -> None:
        if action == "country":
            self.take_country()
        else:
            super().press(action, argument)

    def take_country(self) -> Estimates | None:
        """Replaces the setting and the programme, so that nothing of another place is left."""
        try:
            who = countries.estimates_for(self.texts.get("country", ""))
        except InputError as error:
            self.add_errors(error)
            return None
        self.replace("setting", who.setting_values())
        self.replace("programme", {})
        self.texts |= country_texts(who) | programme_texts(who.programme_values(), who)
        self._ask_for_molecular_share()
        return who

    def tree(self) -> Group:
        # A figure that the user does not have takes its default.
        if self.from_today and (programme := self.inputs.declarations().get("programme")):
            for name, declared in programme.kind.declarations().items():
                if declared.default and not self.texts.get(f"programme.{name}", "").strip():
                    self.texts.pop(f"programme.{name}", None)
        tree = super().tree()
        for group in map(tree.children.get, ("setting", "programme")):
            if isinstance(group, Group):
                for name, field in zip(group.children, list(group.fields()), strict=True):
                    group.children[name] = self.figure(field)
        return tree

    def figure(self, field: Field) -> Figure:
        value = (
            self.value_in(field.path, field.declared) if field.path in self.texts else field.default
        )
        name, who = field.path.partition(".")[2], self.estimates
        origin = basis = ""
        if who and self._whos_value(name, value) is not None:
            origin = _("WHO, %(year)s") % {"year": formats.year(who.year_of(name) or who.year)}
        elif field.default is not None and value == field.default:
            origin, basis = _("Default"), field.source
        elif field.text.strip() and (who or field.default is not None):
            origin = _("Your figure")
        return Figure(**vars(field), origin=origin if field.declared.is_number else "", basis=basis)

    def data(self, errors: Errors) -> dict[str, Any]:
        data = super().data(errors)
        for name, value in data.get("programme", {}).items():
            data["programme"][name] = self._whos_value(name, value) or value
        self._ask_for_molecular_share()
        return data

    def labels(self) -> dict[str, str]:
        return super().labels() | {"country": _("Country")}

    def _whos_value(self, name: str, shown: Any) -> float | None:
        """WHO's own value, if that is what the form shows."""
        who = self.estimates
        value = (who.setting_values() | who.programme_values()).get(name) if who else None
        if not isinstance(value, float):
            return None
        is_rounded = name in Programme.model_fields and shown == _rounded(value)
        return value if is_rounded or shown == value else None

    def _ask_for_molecular_share(self) -> None:
        who = self.estimates
        is_blank = self.from_today and not self.texts.get(_MOLECULAR, "").strip()
        if is_blank and who and not who.molecular_percent:
            self.errors[_MOLECULAR] = [countries.why_no_molecular_share(who)]
