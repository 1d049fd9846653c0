"""The model beside the programme's own figures, and beside some that it was not fitted to."""

from collections.abc import Iterator
from dataclasses import dataclass

from django.utils.translation import gettext as _

from flexdx.comparison.context import OnePlace
from flexdx.web import formats
from flexdx.web.charts import Show
from flexdx.web.tables import Cell, Table
from models_engine.diagnostics.inputs.programme import Programme
from models_engine.diagnostics.inputs.request import ProgrammeRequest
from models_engine.diagnostics.inputs.setting import POPULATION
from models_engine.diagnostics.notice_texts import TARGET_LABELS
from models_engine.diagnostics.notices import ASSUMED_FIGURE
from models_engine.diagnostics.result import ProgrammeToday


@dataclass(frozen=True)
class _Check:
    """Holds a figure that the model was not fitted to."""

    label: str
    given: float
    modelled: float
    year: int | None
    show: Show = formats.number


def pulmonary_share(advice: OnePlace) -> float:
    request = advice.request
    return request.programme.pulmonary_share if isinstance(request, ProgrammeRequest) else 1.0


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


def _is_a_default(advice: OnePlace, name: str) -> bool:
    request = advice.request
    assert isinstance(request, ProgrammeRequest)
    value, usual = getattr(request.programme, name, None), Programme.declarations().get(name)
    return usual is not None and value == usual.default and _whos_year(advice, name) is None


def _whos_year(advice: OnePlace, name: str) -> int | None:
    """Return the year of a programme's figure, if it is still WHO's."""
    request, name = advice.request, "mortality" if name.startswith("mortality") else name
    assert isinstance(request, ProgrammeRequest)
    who = request.estimates
    is_whos = (
        who
        and not who.is_example
        and who.programme_values().get(name, -1) == getattr(request.programme, name)
    )
    return who.year_of(name) if who and is_whos else None


def _checks(advice: OnePlace) -> Iterator[_Check]:
    today, who = advice.result.today, advice.request.estimates
    if who is None or who.is_example:
        return
    if who.mortality is not None and "mortality" not in advice.result.targets:
        label = (
            _(TARGET_LABELS["mortality"]) if advice.result.targets else _("TB deaths per 100,000")
        )
        yield _Check(label, who.mortality * pulmonary_share(advice), today.mortality, who.year)
    if isinstance(today, ProgrammeToday) and who.resistant_reported is not None and who.population:
        starts = today.second_line_starts * who.population / POPULATION
        year = who.year_of("resistant_reported")
        yield _Check(_("Resistant cases"), who.resistant_reported, starts, year)
    if (share := who.mdr_percent_previously_treated) is not None:
        modelled = today.mdr_percent_previously_treated
        label = _("MDR if treated before")
        yield _Check(label, share, modelled, who.resistance_year, formats.percent)


def tables(advice: OnePlace) -> Iterator[Table]:
    if advice.result.targets:
        yield _fitted(advice)
    rows: list[list[Cell]] = [
        [
            f"{check.label} (%)" if check.show is formats.percent else check.label,
            check.given,
            check.modelled,
            _whos(check.year),
        ]
        for check in _checks(advice)
    ]
    notes = [_("Source: World Health Organization, Global TB database.")]
    if advice.result.targets:
        resistant = _(
            "Rifampicin-resistant cases reported to WHO in a year stand beside the model's "
            "second-line starts."
        )
        notes.insert(0, resistant)
    if rows:
        title = _("A check against figures that the model was not fitted to")
        yield Table(title, [_("Measure"), _("WHO"), _("Model"), _("Source")], rows, " ".join(notes))


def _whos(year: int | None) -> str:
    return _("WHO, %(year)d") % {"year": year} if year else _("WHO")


def _fitted(advice: OnePlace) -> Table:
    def source(name: str) -> str:
        if year := _whos_year(advice, name):
            return _whos(year)
        return _("Default") if _is_a_default(advice, name) else _("Your figure")

    return Table(
        _("The figures that the model was fitted to"),
        [_("Measure"), _("Programme"), _("Model"), _("Met?"), _("Source")],
        [
            [_(TARGET_LABELS[n]), t.given, t.modelled, _("Yes") if t.is_met else _("No"), source(n)]
            for n, t in advice.result.targets.items()
        ],
        _("Notifications and deaths are a year's, and %(share)s of those for all forms of TB.")
        % {"share": formats.percent(100 * pulmonary_share(advice), 3)},
    )
