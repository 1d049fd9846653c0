"""The WHO estimates that this installation has loaded."""

from ipaddress import ip_address
from typing import Any

from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.http import HttpRequest
from django.utils.text import slugify
from django.utils.translation import gettext as _

from flexdx.countries.models import Country
from flexdx.countries.who_files import download_files, read_estimates
from flexdx.reading.tables import FileError
from flexdx.web.forms import Form
from models_engine.diagnostics.inputs.estimates import Estimates
from models_engine.errors import InputError


def load(burden: bytes, resistance: bytes) -> list[Estimates]:
    """Replaces the loaded estimates, all at once or not at all."""
    found = [Estimates.parse(country) for country in read_estimates(burden, resistance)]
    with transaction.atomic():
        Country.objects.all().delete()
        Country.objects.bulk_create(
            Country(code=one.code, name=one.name, estimates=one.model_dump()) for one in found
        )
    return found


def download() -> list[Estimates]:
    return load(*download_files(settings.WHO_URL))


def loaded_message(found: list[Estimates]) -> str:
    return _("Loaded WHO's estimates for %(count)d countries and areas, up to %(year)d.") % {
        "count": len(found),
        "year": max(one.year for one in found),
    }


def may_load(http: HttpRequest) -> bool:
    """Only someone at the machine of a local installation may replace the estimates."""
    return not settings.IS_SHARED and ip_address(http.META["REMOTE_ADDR"]).is_loopback


def load_from_form(form: Form, how: str, http: HttpRequest) -> None:
    if not may_load(http):
        raise PermissionDenied
    files = [file.read() for name in ("burden", "resistance") for file in http.FILES.getlist(name)]
    try:
        if how != "download" and len(files) != 2:
            raise FileError(_("Choose both of WHO's files."))
        form.message = loaded_message(download() if how == "download" else load(*files))
    except (FileError, InputError) as error:
        form.errors["who"] = [str(error)]


def names() -> list[str]:
    return sorted(Country.objects.values_list("name", flat=True), key=slugify)


def estimates_for(text: str) -> Estimates:
    """By ISO code or name. Anything less gets suggestions, never a guess."""
    wanted, everyone = slugify(text), dict(Country.objects.values_list("code", "name"))
    if not everyone:
        message = _(
            "No WHO estimates are loaded. Run `flexdx who download` or `flexdx who import`."
        )
        raise InputError({"country": message})
    for code, name in everyone.items():
        if wanted in (code.lower(), slugify(name)):
            return Estimates.parse(Country.objects.get(code=code).estimates)
    message = _("WHO's estimates have no country with this name or code.")
    if similar := [name for name in everyone.values() if wanted and wanted in slugify(name)]:
        message += " " + _("Did you mean: %(names)s?") % {"names": "; ".join(similar[:5])}
    raise InputError({"country": message})


def names_a_country(request: Any) -> bool:
    """A request that already carries estimates keeps them."""
    is_object = isinstance(request, dict)
    return is_object and isinstance(request.get("country"), str) and not request.get("estimates")


def with_estimates(request: Any) -> Any:
    if not names_a_country(request):
        return request
    estimates = estimates_for(request["country"])
    return request | {"country": estimates.code, "estimates": estimates.model_dump()}
