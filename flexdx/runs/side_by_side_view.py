"""The page that shows two runs side by side."""

from urllib.parse import parse_qsl, urlencode, urlsplit

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.text import Truncator
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from flexdx.reading.currencies import is_same_currency
from flexdx.runs.models import Run
from flexdx.runs.result_context import RunReport, link_to, with_defaults
from flexdx.runs.storage import light_run, request_of
from flexdx.web import formats
from flexdx.web import side_by_side as beside
from flexdx.web.error_pages import problem
from flexdx.web.forms import money_paths
from models_engine.planning.question import Question

_NAME_IN_A_HEADING = 30


def _without_sums(link: str) -> str:
    """Return the link without its sums of money, which do not say what currency they are in."""
    address, sums = urlsplit(link), money_paths(Question)
    asked = parse_qsl(address.query)
    kept = [(name, text) for name, text in asked if not (name in sums or name.startswith("costs."))]
    return address._replace(query=urlencode(kept)).geturl()


@require_safe
def side_by_side(request: HttpRequest) -> HttpResponse:
    runs = [light_run(run_id) for run_id in request.GET.getlist("run")[:3]]
    if len(runs) != 2 or {(r.model, r.status) for r in runs} != {(runs[0].model, Run.Status.DONE)}:
        message = _("Go back and choose exactly two finished runs of the same question.")
        return problem(request, 400, _("Choose two runs"), message)
    runs.sort(key=lambda run: run.created)
    # Both take the later run's calendar, so that last year's run can stand beside this year's.
    calendar = with_defaults(runs[1], {})
    links = asked = [link_to(run, request, **calendar) for run in runs]
    if not is_same_currency(*(getattr(request_of(run), "currency", "") for run in runs)):
        links = list(map(_without_sums, links))
    first, second = map(RunReport, runs, links)
    pair = [(_("Run A"), first), (_("Run B"), second)]
    names = [Truncator(shown.viewing.title).chars(_NAME_IN_A_HEADING) for _label, shown in pair]
    if names[0] == names[1]:
        names = [_("the older"), _("the newer")]
    headings = list(map(formats.labelled, dict(pair), names))
    differing, same = beside.compare_inputs(first.inputs, second.inputs, headings)
    tables = first.report.table, second.report.table
    requests = first.result.request, second.result.request
    places = [
        one.model_dump(include={"setting", "programme"}, exclude={"setting": {"name"}})
        for one in requests
    ]
    why_not = beside.why_not_subtracted(first.page, requests, tables, first.viewing.query)
    notes = [formats.labelled(label, shown.report.table.note) for label, shown in pair]
    by_column = [] if why_not else beside.subtracted(*tables, headings)
    context = {
        "pair": pair,
        "sums_left_out": links != asked,
        "differing": differing,
        "same": same,
        "why_not": why_not,
        "starts_differ": places[0] != places[1],
        "apart": beside.apart(tables, headings),
        "changed": [table for table in by_column if not beside.is_unchanged(table)],
        "unchanged": [table for table in by_column if beside.is_unchanged(table)],
        "notes": [tables[0].note] if tables[0].note == tables[1].note else notes,
    }
    return render(request, "runs/side_by_side.html", context)
