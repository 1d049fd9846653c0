"""The page on which the owner of a run adds, matches, replaces and removes its map."""

import uuid
from typing import Any, NamedTuple

from django.conf import settings
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_http_methods

from flexdx.maps.figure import figure_of, skipped_sentence
from flexdx.maps.models import PlacesMap
from flexdx.maps.storage import NoPlaceFoundError, StoredMap, change_choices, store_map
from flexdx.matching import MatchForm
from flexdx.reading.records import FileError
from flexdx.runs.browsers import Browser
from flexdx.runs.models import Run
from flexdx.runs.storage import light_run
from flexdx.web import formats
from flexdx.web.error_pages import problem
from flexdx.web.tables import Named
from models_engine import places

_MATCHED = "#7fcdbb"
_MOST_NAMED = 300


class SizeLimit(NamedTuple):
    bytes: int
    message: str


def size_limit() -> SizeLimit:
    """Return the limit in whole megabytes, which leaves room for the rest of the form."""
    megabytes = max((settings.MAX_MAP_BYTES - 1) // 1_000_000, 1)
    message = _("A map may be up to %(size)s MB. Use a simplified version of a larger one.")
    return SizeLimit(megabytes * 1_000_000, message % {"size": formats.count(megabytes)})


@require_http_methods(["GET", "HEAD", "POST"])
def change_map(request: HttpRequest, run_id: uuid.UUID) -> HttpResponse:
    run = light_run(run_id)
    if run.model != places.MODEL.name:
        raise Http404
    if not Browser(request).owns(run):
        message = _("Only the browser that made a run can change its map.")
        return problem(request, 403, _("This run is not yours"), message)
    query = request.GET.urlencode()
    back = f"{run.get_absolute_url()}answer/{'?' if query else ''}{query}#map"
    if request.POST.get("action") == "remove":
        PlacesMap.objects.filter(run=run).delete()
        return redirect(back)
    context: dict[str, Any] = {"run": run, "back": back, "limit": size_limit()}
    if request.method == "POST" and request.POST.get("action") != "match":
        try:
            _store_upload(run, request)
        except FileError as error:
            context |= {"errors": [str(error)], "can_keep": isinstance(error, NoPlaceFoundError)}
        else:
            return redirect(back)
    has_errors = "errors" in context

    def posted_form(stored: StoredMap) -> MatchForm:
        return MatchForm(stored.automatic, stored.choices, request.POST.dict())

    if stored := change_choices(run, lambda stored: posted_form(stored).choices):
        form = posted_form(stored)
        has_errors |= bool(form.errors)
        is_done = "match_accept" in request.POST and not form.matches.unmatched
        if is_done and not has_errors:
            return redirect(back)
        context |= _matching_context(stored, form)
    return render(request, "places/map_page.html", context, status=400 if has_errors else 200)


def _store_upload(run: Run, request: HttpRequest) -> None:
    file, limit = request.FILES.get("file"), size_limit()
    if file is None:
        raise FileError(_("Choose a GeoJSON file or a zipped shapefile."))
    if (file.size or 0) > limit.bytes:
        raise FileError(limit.message)
    store_map(run, file.name or "", file.read(), needs_a_match="keep" not in request.POST)


def _matching_context(stored: StoredMap, form: MatchForm) -> dict[str, Any]:
    matches, outlines = form.matches, stored.outlines
    looks = {p: Named(matches.label_of(own), _MATCHED) for p, own in matches.found.items()}
    count = len(matches.places)
    summary = ngettext(
        "On the map: %(found)s of %(count)s place.",
        "On the map: %(found)s of %(count)s places.",
        count,
    ) % {"found": formats.count(len(matches.found)), "count": formats.count(count)}
    file_name = f"{stored.row.file_name} ({outlines.layer})".removesuffix(" ()")
    return {
        "match_form": form,
        "map": figure_of(outlines, summary, matches.places, looks, [Named(_("Matched"), _MATCHED)]),
        "skipped": skipped_sentence(outlines.skipped, _MOST_NAMED),
        "source": _("Map file: %(file)s. Matched by: %(properties)s.")
        % {"file": file_name, "properties": formats.listed(matches.matched_by) or "–"},
    }
