"""Adds, replaces and removes the map of a run."""

import threading
import uuid
from typing import NamedTuple

from django.conf import settings
from django.core.files.uploadedfile import UploadedFile
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods

from flexdx.places.maps.outlines import outlines_of
from flexdx.places.models import PlacesMap
from flexdx.reading.records import FileError
from flexdx.runs.browsers import Browser
from flexdx.runs.models import Run
from flexdx.runs.storage import light_run, request_of
from flexdx.web import formats
from flexdx.web.error_pages import problem
from models_engine import places
from models_engine.inputs import clean_text

# The largest file takes several times its size in memory, so one is read at a time.
_reading = threading.Lock()


class SizeLimit(NamedTuple):
    bytes: int
    message: str


def size_limit() -> SizeLimit:
    """In whole megabytes, which leaves room for the rest of the form."""
    megabytes = max((settings.MAX_MAP_BYTES - 1) // 1_000_000, 1)
    message = _("A map may be up to %(size)s MB. Use a simplified version of a larger one.")
    return SizeLimit(megabytes * 1_000_000, message % {"size": formats.count(megabytes)})


@require_http_methods(["GET", "POST"])
def change_map(request: HttpRequest, run_id: uuid.UUID) -> HttpResponse:
    run = light_run(run_id)
    if run.model != places.MODEL.name:
        raise Http404
    if not Browser(request).owns(run):
        message = _("Only the browser that made a run can change its map.")
        return problem(request, 403, _("This run is not yours"), message)
    query = request.GET.urlencode()
    back, errors = f"{run.get_absolute_url()}{'?' if query else ''}{query}#map", []
    if request.POST.get("action") == "remove":
        PlacesMap.objects.filter(run=run).delete()
        return redirect(back)
    if request.method == "POST":
        try:
            _store(run, request.FILES.get("file"))
        except FileError as error:
            errors = [str(error)]
        else:
            return redirect(back)
    context = {"run": run, "back": back, "errors": errors, "limit": size_limit()}
    context["map"] = PlacesMap.objects.filter(run=run).exists()
    return render(request, "places/map_page.html", context, status=400 if errors else 200)


def _store(run: Run, file: UploadedFile | None) -> None:
    if file is None:
        raise FileError(_("Choose a GeoJSON file."))
    limit = size_limit()
    if (file.size or 0) > limit.bytes:
        raise FileError(limit.message)
    with _reading:
        outlines = outlines_of(file.read(), request_of(run).every_place)
    kept = {"file_name": clean_text(file.name or "")[:120], "outlines": outlines.model_dump_json()}
    PlacesMap.objects.update_or_create(run=run, defaults=kept)
