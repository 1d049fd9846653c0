"""The model beside the programme's own figures, and beside some that it was not fitted to."""

from collections.abc import Iterator, Mapping
from typing import Any

from django.utils.translation import gettext as _

from flexdx.comparison.context import OnePlace
from flexdx.web import formats
from flexdx.web.tables import Table
from models_engine.diagnostics.inputs.defaults import is_default
from models_engine.diagnostics.inputs.request import ProgrammeRequest
from models_engine.diagnostics.notice_texts import TARGET_LABELS
from models_engine.diagnostics.notices import ASSUMED_FIGURE, unfitted_figures
from models_engine.diagnostics.result import Target


def fit_line(advice: OnePlace) -> str:
    targets = {name: one for name, one in advice.result.targets.items() if name != ASSUMED_FIGURE}
    if not targets:
        return ""
    if any(caution.code == "bad_fit" for caution in advice.run_cautions):
        return _("Does not match all of your figures")
    if not all(target.is_met for target in targets.values()):
        return _("Comes close to your figures")
    if {"notifications", "mortality"} <= targets.keys():
        return _("Matches your notifications and deaths")
    return _("Matches the figures that you gave")


def tables(advice: OnePlace) -> Iterator[Table]:
    request, targets, who = advice.request, advice.result.targets, advice.who
    if isinstance(request, ProgrammeRequest):
        yield _fitted(request, targets)
    if not (who and (figures := unfitted_figures(request, advice.result.today))):
        return
    deaths = _(TARGET_LABELS["mortality"]) if targets else _("TB deaths per 100,000")
    checks = {
        "mortality": (deaths, who.year),
        "second_line": (_("Resistant cases"), who.notifications_year),
        "mdr": (_("MDR if treated before") + " (%)", who.resistance_year),
    }
    rows: list[Any] = [
        [text, *figures[n], _whos(year)] for n, (text, year) in checks.items() if n in figures
    ]
    resistant = _(
        "Rifampicin-resistant cases reported to WHO in a year stand beside the model's "
        "second-line starts."
    )
    source = _("Source: World Health Organization, Global TB database.")
    title = _("A check against figures that the model was not fitted to")
    columns = [_("Measure"), _("WHO"), _("Model"), _("Source")]
    yield Table(title, columns, rows, f"{resistant} {source}" if targets else source)


def _whos(year: int | None) -> str:
    return _("WHO, %(year)d") % {"year": year} if year else _("WHO")


def _fitted(request: ProgrammeRequest, targets: Mapping[str, Target]) -> Table:
    who = request.estimates
    from_who = who.programme_values() if who and not who.is_example else {}

    def source(target: str) -> str:
        name = "mortality" if target.startswith("mortality") else target
        if who and from_who.get(name) == getattr(request.programme, name):
            return _whos(who.year_of(name))
        return _("Default") if is_default(request, f"programme.{name}") else _("Your figure")

    return Table(
        _("The figures that the model was fitted to"),
        [_("Measure"), _("Programme"), _("Model"), _("Met?"), _("Source")],
        [
            [_(TARGET_LABELS[n]), t.given, t.modelled, _("Yes") if t.is_met else _("No"), source(n)]
            for n, t in targets.items()
        ],
        _("Notifications and deaths are a year's, and %(share)s of those for all forms of TB.")
        % {"share": formats.percent(100 * request.programme.pulmonary_share, 3)},
    )
