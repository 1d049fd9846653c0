"""Finds a country among the WHO estimates that this installation has loaded."""

from functools import lru_cache
from typing import Any

from django.utils.translation import get_language
from django.utils.translation import gettext as _

from flexdx.countries.layouts import NOTIFICATIONS
from flexdx.countries.models import Country, ReportedCounts
from flexdx.countries.names import country_name, find_code, folded, similar_codes
from models_engine.diagnostics.inputs.estimates import Estimates
from models_engine.errors import InputError


def names() -> list[str]:
    """Return the names of the loaded countries, in the visitor's language and in order."""
    return _sorted_names(tuple(Country.objects.values_list("code", "name")), get_language())


@lru_cache(maxsize=8)
def _sorted_names(loaded: tuple[tuple[str, str], ...], language: str) -> list[str]:
    return sorted((country_name(code, name, language) for code, name in loaded), key=folded)


def has_notifications() -> bool:
    return ReportedCounts.objects.filter(data_set=NOTIFICATIONS.data_set).exists()


def estimates_for(text: str) -> Estimates:
    """Find a country by ISO code, or by name in any language. A near miss gets suggestions."""
    everyone = dict(Country.objects.values_list("code", "name"))
    if not everyone:
        message = _(
            "No WHO estimates are loaded. Run `flexdx who download` or `flexdx who import`."
        )
        raise InputError({"country": message})
    if code := find_code(text, everyone):
        return Estimates.parse(Country.objects.get(code=code).estimates)
    message = _("WHO's estimates have no country with this name or code.")
    if similar := [country_name(code, everyone[code]) for code in similar_codes(text, everyone)]:
        message += " " + _("Did you mean: %(names)s?") % {"names": "; ".join(similar)}
    raise InputError({"country": message})


def why_no_molecular_share(country: Estimates) -> str:
    """Return what to do about estimates with no molecular share, which may be an earlier run's."""
    loaded = Country.objects.filter(code=country.code).values_list("estimates", flat=True).first()
    if loaded and loaded.get("molecular_percent"):
        return _("Press “Fill in” to use WHO's latest figures, or enter your own.")
    if has_notifications():
        return _("WHO has no figure for this in the last three years. Enter your own.")
    return _(
        "WHO's notifications file is not loaded. Enter your own figure, or load the file with "
        "`flexdx who download` or `flexdx who import`."
    )


def names_a_country(request: Any) -> bool:
    """Say whether a request names a country and does not yet carry its estimates."""
    is_object = isinstance(request, dict)
    return is_object and isinstance(request.get("country"), str) and not request.get("estimates")


def with_estimates(request: Any) -> Any:
    if not names_a_country(request):
        return request
    estimates = estimates_for(request["country"])
    programme = request.get("programme")
    is_comparison = request.get("model", "diagnostics") == "diagnostics"
    if is_comparison and isinstance(programme, dict):
        known = estimates.programme_values() | programme
        if "molecular_percent" not in known:
            raise InputError({"programme.molecular_percent": why_no_molecular_share(estimates)})
    return request | {"country": estimates.code, "estimates": estimates.model_dump()}
