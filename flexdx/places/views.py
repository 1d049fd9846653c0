import uuid
from contextlib import suppress

from django.db import IntegrityError
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from flexdx.runs import lifecycle
from flexdx.runs.browsers import address_of
from flexdx.runs.models import Run
from flexdx.runs.storage import light_run, request_of
from flexdx.uploads.table import TEMPLATE_ROWS
from flexdx.web import downloads
from flexdx.web.error_pages import problem, too_many
from flexdx.web.tables import Table
from models_engine import diagnostics, places
from models_engine.diagnostics.inputs.programme import Programme
from models_engine.errors import InputError


@require_safe
def template(request: HttpRequest, suffix: str) -> HttpResponse:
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
def one_place(request: HttpRequest, run_id: uuid.UUID, index: int) -> HttpResponse:
    """Open one place's own run, which is made when its link is first followed."""
    parent = light_run(run_id)
    # The id is a hash, so a place's link does not lead back to the others.
    child_id = uuid.uuid5(parent.pk, str(index))
    if not Run.objects.filter(pk=child_id).exists():
        whole = request_of(parent)
        if parent.model != places.MODEL.name or index >= len(whole.places):
            raise Http404
        single, client = (
            whole.request_for(whole.places[index]),
            lifecycle.Client(address_of(request)),
        )
        try:
            with suppress(IntegrityError):  # someone else followed the link at the same moment
                lifecycle.submit(
                    diagnostics.MODEL,
                    single,
                    client,
                    id=child_id,
                    parent=parent,
                    owner=parent.owner,
                )
        except lifecycle.TooManyJobsError as error:
            return too_many(request, str(error))
        except InputError as error:
            return problem(request, 400, _("This place has no result"), str(error))
    return redirect("run", child_id)
