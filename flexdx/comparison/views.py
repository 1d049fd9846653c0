from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from flexdx.comparison import about
from flexdx.comparison.style import looks_of
from flexdx.web.tables import Cell, Table
from models_engine.diagnostics.inputs.request import Options


@require_safe
def methods(request: HttpRequest) -> HttpResponse:
    options = Options()
    looks = looks_of(options.strategy_names())
    rows: list[list[Cell]] = [[looks[s.key].named, _(s.description)] for s in options.strategies]
    context = {
        "strategies": Table(_("The nine strategies"), [_("Strategy"), _("What it does")], rows),
        "citation": about.CITATION,
        "limits": about.LIMITS,
    }
    return render(request, "comparison/methods.html", context)
