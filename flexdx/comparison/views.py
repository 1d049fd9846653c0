from collections.abc import Sequence

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from flexdx.advice import limits
from flexdx.advice.glossary import GLOSSARY
from flexdx.advice.styles import styles_of
from flexdx.web.tables import Cell, Table
from models_engine.diagnostics.inputs.case_finding import CaseFinding
from models_engine.diagnostics.inputs.request import Options, ProgrammeOptions
from models_engine.diagnostics.inputs.strategies import Strategy
from models_engine.diagnostics.result import Choice


def _choices(title: str, options: Options, listed: Sequence[Strategy]) -> Table:
    styles = styles_of(options, {one.key: Choice(**Choice.of(options, one)) for one in listed})
    rows: list[list[Cell]] = [[styles[one.key].named, _(one.description)] for one in listed]
    return Table(title, [_("Action or strategy"), _("What it does")], rows)


@require_safe
def methods(request: HttpRequest) -> HttpResponse:
    today, paper = ProgrammeOptions(case_finding=CaseFinding(less_testing=None)), Options()
    context = {
        "actions": _choices(_("The actions that a plan is made of"), today, today.actions),
        "options": _choices(_("The nine options today"), today, today.strategies),
        "strategies": _choices(_("The paper's nine strategies"), paper, paper.strategies),
        "glossary": GLOSSARY.items(),
        "citation": limits.CITATION,
        "limits": limits.LIMITS,
        "limits_from_today": limits.FROM_TODAY,
        "limits_from_smear": limits.FROM_SMEAR,
    }
    return render(request, "comparison/methods.html", context)
