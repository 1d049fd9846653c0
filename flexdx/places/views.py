import uuid
from urllib.parse import urlencode

from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from django.views.decorators.cache import cache_control
from django.views.decorators.http import require_safe

from flexdx.advice import funding, headline, purchases
from flexdx.advice.cautions import worded
from flexdx.advice.controls import stated_query
from flexdx.places.one_place import OnePlace
from flexdx.places.page import PlacesPage
from flexdx.runs.models import Run
from flexdx.runs.result_context import link_to, render_result, viewing_of
from flexdx.runs.storage import light_run, result_of
from flexdx.uploads.table import TEMPLATE_ROWS
from flexdx.web import downloads, formats
from flexdx.web.tables import Table
from models_engine import places
from models_engine.diagnostics.inputs.programme import Programme


@require_safe
def template(request: HttpRequest, suffix: str) -> HttpResponseBase:
    molecular = _(Programme.declarations()["molecular_percent"].label)
    table = Table(
        _("Places"),
        [_("District"), _("Province"), _("Population"), _("Cases notified"), f"{molecular} (%)"],
        [[_(name), _("Example province"), *figures] for name, *figures in TEMPLATE_ROWS],
    )
    if suffix == "csv":
        return downloads.attachment(downloads.csv_file(table.plain_rows()), "places", suffix)
    if suffix == "xlsx":
        return downloads.attachment(downloads.workbook({table.title: [table]}), "places", suffix)
    raise Http404


@require_safe
@cache_control(private=True, no_cache=True)
def one_place(request: HttpRequest, run_id: uuid.UUID, index: int) -> HttpResponse:
    """Show a place's part of the plan that the address asks for."""
    run = light_run(run_id)
    if (run.model, run.status) != (places.MODEL.name, Run.Status.DONE):
        raise Http404
    viewing = viewing_of(run, link_to(run, request))
    whole = PlacesPage().page_advice(result_of(run), viewing)
    if whole.form.errors:
        return redirect(viewing.link)
    if index not in whole.with_a_part:
        raise Http404
    part, place = OnePlace(whole, index), whole.every_place[index]
    people = _("%(value)s people") % {"value": formats.about(place.population or 0, 3)}
    context = {
        "run": run,
        "viewing": viewing,
        "query": urlencode(stated_query(whole, viewing), safe=","),
        "name": whole.place_name(index),
        "subtitle": list(filter(None, [viewing.title, place.group, people, whole.span()])),
        "whole_headline": headline.headline(whole),
        "alerts": [one.full_text for one in worded(whole, None) if one.comes_first],
        "answer": headline.answer(part),
        "items": [purchases.quantities_table(part), funding.targets(part)],
    }
    return render_result(request, "places/one_place.html", context)
