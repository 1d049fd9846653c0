"""The country box, the figures that it fills in, and where each figure comes from."""

import json
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any

from django.http import HttpRequest
from django.utils.translation import gettext as _

from flexdx.comparison.form.example import example_country
from flexdx.comparison.form.part import Part
from flexdx.comparison.form.start import SMEAR
from flexdx.countries import estimates as countries
from flexdx.countries.loading import may_load
from flexdx.countries.names import country_name, find_code, translated_name
from flexdx.web import formats
from flexdx.web.field_html import options_html
from flexdx.web.fields import Field, Group
from flexdx.web.forms import Errors, as_texts
from models_engine.diagnostics.inputs.estimates import Estimates
from models_engine.diagnostics.inputs.programme import Programme
from models_engine.diagnostics.inputs.setting import PRESETS
from models_engine.errors import InputError

_MOLECULAR = "programme.molecular_percent"
_ESTIMATED = ("setting.incidence", "setting.mdr_percent", "hiv", "setting.population")
_REPORTED = (_MOLECULAR, "programme.notifications", "programme.mortality")


def country_texts(who: Estimates | None) -> dict[str, str]:
    if who is None:
        return {"country": "", "estimates": ""}
    return {"country": country_name(who.code, who.name), "estimates": who.model_dump_json()}


def programme_texts(values: dict[str, Any], who: Estimates | None) -> dict[str, str]:
    """Return a programme's texts. WHO's quotients are shown rounded, and read back whole."""
    given = who.programme_values() if who else {}
    shown = {n: rounded(v) if v is not None and v == given.get(n) else v for n, v in values.items()}
    return as_texts(shown, "programme")


def estimates_texts(who: Estimates, *, follow_trend: bool) -> dict[str, str]:
    """Return every text that a country fills in."""
    texts = as_texts({"setting": who.setting_values(), "follow_trend": follow_trend})
    return texts | country_texts(who) | programme_texts(who.programme_values(), who)


def country_context(http: HttpRequest) -> dict[str, Any]:
    """Return what templates/comparison/country.html needs."""
    names = countries.names()
    return {
        "countries": _country_options(tuple(names)),
        "has_notifications": bool(names) and countries.has_notifications(),
        "may_load_countries": may_load(http),
    }


@lru_cache(maxsize=8)
def _country_options(names: tuple[str, ...]) -> str:
    return options_html((name, "") for name in names)


def who_origin(who: Estimates, name: str) -> tuple[str, bool]:
    """Return what to say under one of a country's figures, and whether it needs checking."""
    year = {"year": formats.year(who.year_of(name) or who.year)}
    if who.is_example:
        return _("Made up"), False
    if name == "gdp_per_head":
        return _("World Bank, %(year)s (CC BY 4.0)") % year, False
    if name == "molecular_percent" and not who.is_among_tested:
        return _("Please check: WHO's figure for %(year)s is among notified patients.") % year, True
    return _("WHO, %(year)s") % year, False


def rounded(value: float) -> float:
    return float(f"{value:.4g}")


def _is_rounded(name: str, shown: Any, given: dict[str, Any]) -> bool:
    return name in Programme.model_fields and name in given and shown == rounded(given[name])


@lru_cache(maxsize=4)
def _read_estimates(text: str) -> Estimates | None:
    with suppress(ValueError, RecursionError):
        return Estimates.parse(json.loads(text))
    return None


class Country(Part):
    """A country's estimates travel with the form as JSON, in `estimates`.

    So a run that is reopened keeps the ones it used, even if a newer edition has been loaded.
    """

    @property
    def estimates(self) -> Estimates | None:
        return _read_estimates(self.text("estimates")) if self.text("country") else None

    @property
    def is_filled_in(self) -> bool:
        """Say whether the box names the country of the estimates, in whatever language."""
        who = self.estimates
        return bool(who and find_code(self.text("country"), {who.code: who.name}))

    def prepare(self) -> None:
        texts, who = self.form.texts, self.estimates
        if who and self.is_filled_in:
            texts |= country_texts(who)
            texts["setting.name"] = translated_name(self.text("setting.name"), who.code, who.name)
        elif not self.text("country") and (earlier := _read_estimates(self.text("estimates"))):
            # The name is folded away, where it would outlive its country unseen.
            names = (self.text("setting.name"), earlier.name)
            if len({translated_name(one, earlier.code, earlier.name) for one in names}) == 1:
                texts["setting.name"] = ""
            texts["estimates"] = ""
        # A figure that the user does not have takes its default.
        for name, declared in Programme.declarations().items():
            if declared.default and not self.text(f"programme.{name}"):
                texts.pop(f"programme.{name}", None)

    def press(self, action: str, argument: str) -> None:
        if action == "country":
            self._fill_in_named()
        elif action == "preset" and (preset := PRESETS.get(argument)):
            self._clear_place()
            self.form.replace("setting", preset.model_dump() | {"name": _(preset.name)})
            self.form.texts |= country_texts(None) | {"start": SMEAR}

    @property
    def is_all_that_was_typed(self) -> bool:
        """Say whether the box names a country, and filling it in would lose no figures."""
        has_figures = any(map(self.text, (*_ESTIMATED, *_REPORTED)))
        return bool(self.text("country")) and not (self.is_filled_in or has_figures)

    def describe(self, tree: Group) -> None:
        tree.hidden["estimates"] = self.text("estimates")
        given = self._given()
        for field in tree.fields():
            if field.declared.is_number and field.path.startswith(("setting.", "programme.")):
                self._give_origin(field, given)

    def read(self, data: dict[str, Any], errors: Errors) -> None:
        who, given = self.estimates, self._given()
        if self.text("country") and not self.is_filled_in:
            # Figures already on the form may be for somewhere else, or may be meant to stay.
            message = _("Press “Fill in” to use this country's figures, or clear this box.")
            errors.setdefault("country", [message])
        if who:
            data |= {"country": who.code, "estimates": who.model_dump()}
        programme = data.get("programme", {})
        for name, value in programme.items():
            if _is_rounded(name, value, given):
                programme[name] = given[name]
        # This catches a count typed as a rate. A country can notify more than its estimate.
        notified, incidence = programme.get("notifications"), data["setting"].get("incidence", 0)
        if notified and notified != given.get("notifications") and 0 < 2 * incidence < notified:
            message = _("This is more than twice the TB incidence. Check both, and their units.")
            errors.setdefault("programme.notifications", [message])
        self._ask_for_molecular_share(errors)

    def _given(self) -> dict[str, Any]:
        who = self.estimates
        return who.setting_values() | who.programme_values() if who else {}

    def _give_origin(self, field: Field, given: dict[str, Any]) -> None:
        name, who = field.path.partition(".")[2], self.estimates
        value = self.form.value_in(field.path, field.declared)
        is_counted = self.text(f"{field.path}_as") == "count"
        is_given = name in given and (value == given[name] or _is_rounded(name, value, given))
        if who and is_given and not is_counted:
            field.origin, field.needs_check = who_origin(who, name)
            field.declared = replace(field.declared, source="")
            if name == "population" and value == round(value):
                field.text = formats.count(value)
        elif field.default is not None and self.form.is_at_default(field) and not is_counted:
            field.origin = _("Default")
        elif field.text.strip() and (who or field.default is not None):
            field.origin = _("Your figure")

    def _fill_in_named(self) -> None:
        is_example = self.is_filled_in and self.estimates and self.estimates.is_example
        try:
            who = example_country() if is_example else countries.estimates_for(self.text("country"))
        except InputError as error:
            # The form offers the download itself, so it need not name the command.
            not_loaded = {"country": [_("To fill in a country, FlexDx needs WHO's estimates.")]}
            self.form.errors |= error.errors if countries.names() else not_loaded
            return
        self._clear_place(who.code)
        self.form.texts |= estimates_texts(who, follow_trend=self.form.from_today)
        for path in _ESTIMATED:
            if not self.text("setting.hiv_among_tb_percent" if path == "hiv" else path):
                self.form.errors[path] = [_("WHO gives no estimate of this. Enter your own.")]
        self._ask_for_molecular_share(self.form.errors)

    def _clear_place(self, next_code: str = "") -> None:
        """Clear the setting and the programme, and another country's GDP and contacts."""
        if (earlier := _read_estimates(self.text("estimates"))) and earlier.code != next_code:
            self.form.texts |= {"gdp_per_head": "", "shown_of_country": ""}
            self.form.replace("case_finding.contacts", {})
        self.form.texts["needs_gdp"] = "true"
        self.form.replace("setting", {})
        self.form.replace("programme", {})
        for path in ("hiv", "follow_trend", "country_trend_percent"):
            self.form.texts.pop(path, None)

    def _ask_for_molecular_share(self, errors: Errors) -> None:
        who = self.estimates
        if who and self.form.from_today and not (who.molecular_percent or self.text(_MOLECULAR)):
            errors[_MOLECULAR] = [countries.why_no_molecular_share(who)]
