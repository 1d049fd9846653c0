from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from flexdx.advice import limits
from flexdx.advice.glossary import GLOSSARY
from flexdx.advice.looks import looks_of
from flexdx.web.tables import Cell, Table
from models_engine.diagnostics.inputs.request import Options, ProgrammeOptions


def _strategies(title: str, options: Options) -> Table:
    looks = looks_of(options, options.option_names())
    rows: list[list[Cell]] = [[looks[s.key].named, _(s.description)] for s in options.strategies]
    return Table(title, [_("Strategy"), _("What it does")], rows)


@require_safe
def methods(request: HttpRequest) -> HttpResponse:
    context = {
        "options": _strategies(_("The nine options today"), ProgrammeOptions()),
        "strategies": _strategies(_("The paper's nine strategies"), Options()),
        "glossary": GLOSSARY,
        "citation": limits.CITATION,
        "limits": limits.LIMITS,
        "limits_from_today": limits.FROM_TODAY,
        "limits_from_smear": limits.FROM_SMEAR,
    }
    return render(request, "comparison/methods.html", context)
