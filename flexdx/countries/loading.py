"""Loads WHO's and the World Bank's files into this installation, all at once or not at all."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from ipaddress import ip_address

from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.http import HttpRequest
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from flexdx.countries.download import download_file
from flexdx.countries.layouts import GDP, NEEDED, OPTIONAL, Layout
from flexdx.countries.models import Country, ReportedCounts
from flexdx.countries.names import folded
from flexdx.countries.programmes import with_programme
from flexdx.countries.who_files import NamedFile, WhoFile, burden_estimates, read_files
from flexdx.reading.records import FileError
from flexdx.web.forms import Form
from models_engine.diagnostics.inputs.estimates import Estimates
from models_engine.errors import InputError
from models_engine.text import clean_text


@dataclass(frozen=True)
class Loaded:
    countries: list[Estimates]
    skipped: list[str] = field(default_factory=list)  # why an optional download was not used

    @property
    def message(self) -> str:
        count = len(self.countries)
        loaded = ngettext(
            "Loaded WHO's estimates for %(count)d country or area, up to %(year)d.",
            "Loaded WHO's estimates for %(count)d countries and areas, up to %(year)d.",
            count,
        ) % {"count": count, "year": max(one.year for one in self.countries)}
        if reporting := sum(one.notifications is not None for one in self.countries):
            programmes = _("Countries and areas with notifications: %(count)d.")
            programmes %= {"count": reporting}
        else:
            programmes = _("To fill in what each programme does, load the notifications file too.")
        with_gdp = sum(one.gdp_per_head is not None for one in self.countries)
        gdp = _("With GDP per head from the World Bank (CC BY 4.0): %(count)d.")
        return " ".join([loaded, programmes, gdp % {"count": with_gdp}, *self.skipped])


def load(files: Sequence[NamedFile]) -> Loaded:
    """Load these files. A kind of file that is not given stays as it was last loaded."""
    return Loaded(_store(read_files(files)))


def download() -> Loaded:
    files = {layout: _download(layout) for layout in NEEDED}
    skipped = []
    for layout in OPTIONAL:
        try:
            file = _download(layout)
            file.refuse_if_cut(files[NEEDED[0]].current_codes())
            file.recent_years()
            files[layout] = file
        except FileError as error:
            skipped.append(str(error))
    return Loaded(_store(files), skipped)


def _download(layout: Layout) -> WhoFile:
    content = download_file(settings.WORLD_BANK_URL if layout is GDP else settings.WHO_URL, layout)
    return read_files([NamedFile(_(layout.title), content)], [layout])[layout]


def _store(files: Mapping[Layout, WhoFile]) -> list[Estimates]:
    countries = _countries(files)
    newest = max(one.year for one in countries)
    in_order = sorted(countries, key=lambda one: folded(one.name))
    counts = dict(ReportedCounts.objects.values_list("data_set", "counts"))
    for layout in OPTIONAL:
        if file := files.get(layout):
            file.refuse_if_cut([one.code for one in in_order if one.year == newest])
            counts[layout.data_set] = file.recent_years()
    countries = [with_programme(one, counts) for one in countries]
    with transaction.atomic():
        for data_set, by_country in counts.items():
            ReportedCounts(data_set=data_set, counts=by_country).save()
        Country.objects.all().delete()
        Country.objects.bulk_create(
            Country(code=one.code, name=one.name, estimates=one.model_dump()) for one in countries
        )
    return countries


def _countries(files: Mapping[Layout, WhoFile]) -> list[Estimates]:
    """Return the countries of the burden and resistance files, or else those already loaded."""
    missing = [layout for layout in NEEDED if layout not in files]
    if not missing:
        return [Estimates.parse(country) for country in burden_estimates(files)]
    stored = Country.objects.values_list("estimates", flat=True)
    if len(missing) == len(NEEDED) and stored:
        return [Estimates.parse(country) for country in stored]
    message = _(
        "%(file)s: It is missing. The burden and resistance files are loaded together, before "
        "or with the others."
    )
    raise FileError(message % {"file": _(missing[0].title)})


def may_load(http: HttpRequest) -> bool:
    """Say whether the visitor may replace the estimates: only at a local installation's machine."""
    return not settings.IS_SHARED and ip_address(http.META["REMOTE_ADDR"]).is_loopback


def load_from_form(form: Form, how: str, http: HttpRequest) -> None:
    if not may_load(http):
        raise PermissionDenied
    files = [
        NamedFile(clean_text(file.name or "")[:120], file.read())
        for file in http.FILES.getlist("who_files")
    ]
    try:
        if how != "download" and not files:
            raise FileError(_("Choose WHO's files first."))
        form.message = (download() if how == "download" else load(files)).message
    except (FileError, InputError) as error:
        form.errors["who"] = [str(error)]
