"""The model beside the programme's own figures, which is read before any advice."""

from collections.abc import Iterator
from dataclasses import dataclass

from django.utils.translation import gettext as _

from flexdx.comparison.reading import Reading
from flexdx.web import charts, formats
from flexdx.web.charts import FROM_ZERO, Axis, Chart, Series, Show
from flexdx.web.report import Fit, Section, Stat
from flexdx.web.tables import Cell, Column, Ranged, Table
from models_engine.diagnostics.inputs.estimates import PastYear
from models_engine.diagnostics.inputs.programme import Programme
from models_engine.diagnostics.inputs.request import ProgrammeRequest
from models_engine.diagnostics.inputs.setting import POPULATION
from models_engine.diagnostics.notices import TARGET_LABELS, about_estimates, about_targets
from models_engine.diagnostics.result import ProgrammeToday

# A fitted figure that is further off than this share is missed badly.
_BADLY = 0.1
_ASSUMPTION = "clinical_with_tb_percent"


@dataclass(frozen=True)
class _Check:
    """A figure that the model was not fitted to."""

    label: str
    given: float
    modelled: float
    year: int | None
    show: Show = formats.number


def pulmonary_share(reading: Reading) -> float:
    request = reading.result.request
    return request.programme.pulmonary_share if isinstance(request, ProgrammeRequest) else 1.0


def fit(reading: Reading, named: str) -> Fit | None:
    """`named` is the option to draw beside the comparator."""
    if not reading.result.targets:
        return None
    targets = [t for name, t in reading.result.targets.items() if name != _ASSUMPTION]
    if bad_misses(reading):
        title = _("The model does not match all of your programme's figures")
    elif all(target.is_met for target in targets):
        title = _("The model matches the figures that it was fitted to")
    else:
        title = _("The model comes close to the figures that it was fitted to")
    history = list(history_charts(reading, named))
    more = _("The trend since 2015, and the whole fit") if history else _("The whole fit")
    details = Section("fit", more, [*history, *tables(reading)])
    note = _("Figures are for one year. This is FlexDx's own extension of the published model.")
    # The first is about WHO's figures in general. Any others are checks that failed.
    failed_checks = list(about_estimates(reading.result.request, reading.result.today))[1:]
    return Fit(title, note, list(_tiles(reading)), bad_misses(reading) + failed_checks, details)


def bad_misses(reading: Reading) -> list[str]:
    missed = {
        name: target
        for name, target in reading.result.targets.items()
        if name != _ASSUMPTION and abs(target.modelled - target.given) > _BADLY * target.given
    }
    return list(about_targets(missed))


def _tiles(reading: Reading) -> Iterator[Stat]:
    targets, has_people = reading.result.targets, reading.result.request.setting.population

    def tile(label: str, given: float, modelled: float, show: Show) -> Stat:
        return Stat(show(given), label, formats.labelled(_("Model"), show(modelled)))

    def people(rate: float) -> str:
        return formats.number(rate * reading.scale)

    if target := targets.get("notifications"):
        label = _("Pulmonary cases notified") if has_people else _(TARGET_LABELS["notifications"])
        yield tile(label, target.given, target.modelled, people)
    if target := targets.get("mortality"):
        label = _("Pulmonary TB deaths") if has_people else _(TARGET_LABELS["mortality"])
        yield tile(label, target.given, target.modelled, people)
    for name, label, show in (
        ("confirmed_percent", _("Confirmed by a test"), formats.percent),
        ("tested_per_notified", _("People tested per case"), formats.number),
    ):
        if target := targets.get(name):
            if _is_a_default(reading, name):
                label = _("%(label)s (a default)") % {"label": label}
            yield tile(label, target.given, target.modelled, show)
    for check in _checks(reading):
        label = _("%(label)s (not fitted)") % {"label": check.label}
        yield tile(label, check.given, check.modelled, check.show)


def _is_a_default(reading: Reading, name: str) -> bool:
    request = reading.result.request
    assert isinstance(request, ProgrammeRequest)
    value, usual = getattr(request.programme, name, None), Programme.declarations().get(name)
    return usual is not None and value == usual.default and _whos_year(reading, name) is None


def _whos_year(reading: Reading, name: str) -> int | None:
    """None unless the programme's figure is still WHO's."""
    request, name = reading.result.request, "mortality" if name.startswith("mortality") else name
    assert isinstance(request, ProgrammeRequest)
    who = request.estimates
    is_whos = who and who.programme_values().get(name, -1) == getattr(request.programme, name)
    return who.year_of(name) if who and is_whos else None


def _checks(reading: Reading) -> Iterator[_Check]:
    today, who = reading.result.today, reading.result.request.estimates
    if who is None:
        return
    if who.mortality is not None and "mortality" not in reading.result.targets:
        label = (
            _(TARGET_LABELS["mortality"]) if reading.result.targets else _("TB deaths per 100,000")
        )
        yield _Check(label, who.mortality * pulmonary_share(reading), today.mortality, who.year)
    if isinstance(today, ProgrammeToday) and who.resistant_reported is not None and who.population:
        starts = today.second_line_starts * who.population / POPULATION
        year = who.year_of("resistant_reported")
        yield _Check(_("Resistant cases"), who.resistant_reported, starts, year)
    if (share := who.mdr_percent_previously_treated) is not None:
        modelled = today.mdr_percent_previously_treated
        label = _("MDR if treated before")
        yield _Check(label, share, modelled, who.resistance_year, formats.percent)


def tables(reading: Reading) -> Iterator[Table]:
    if reading.result.targets:
        yield _fitted(reading)
    rows: list[list[Cell]] = [
        [
            f"{check.label} (%)" if check.show is formats.percent else check.label,
            check.given,
            check.modelled,
            _whos(check.year),
        ]
        for check in _checks(reading)
    ]
    notes = [_("Source: World Health Organization, Global TB database.")]
    if reading.result.targets:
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


def _fitted(reading: Reading) -> Table:
    def source(name: str) -> str:
        if year := _whos_year(reading, name):
            return _whos(year)
        return _("Default") if _is_a_default(reading, name) else _("Your figure")

    return Table(
        _("The figures that the model was fitted to"),
        [_("Measure"), _("Programme"), _("Model"), _("Met?"), _("Source")],
        [
            [_(TARGET_LABELS[n]), t.given, t.modelled, _("Yes") if t.is_met else _("No"), source(n)]
            for n, t in reading.result.targets.items()
        ],
        _("Notifications and deaths are a year's, and %(share)s of those for all forms of TB.")
        % {"share": formats.percent(100 * pulmonary_share(reading), 3)},
    )


def history_charts(reading: Reading, named: str) -> Iterator[Chart]:
    who = reading.result.request.estimates
    for rate, title in (
        ("incidence", _("Pulmonary TB incidence: WHO's estimates, then the model")),
        ("mortality", _("Pulmonary TB deaths: WHO's estimates, then the model")),
    ):
        past = [one for one in who.history if getattr(one, rate) is not None] if who else []
        if past:
            yield _history(reading, named, rate, title, past)


def _history(reading: Reading, named: str, rate: str, title: str, past: list[PastYear]) -> Chart:
    def estimate(one: PastYear) -> Ranged:
        value = getattr(one, rate)
        ends = (getattr(one, f"{rate}_{end}") for end in ("low", "high"))
        figures = (value, *(value if end is None else end for end in ends))
        return Ranged(*(figure * pulmonary_share(reading) for figure in figures))

    known = {one.year: estimate(one) for one in past}
    ahead = reading.year_ends
    keys = dict.fromkeys((reading.decision.comparator, named))
    projected = [reading.series(key, reading.result.strategies[key].rates[rate]) for key in keys]
    whos = Series(_("WHO, with its range"), [one.value for one in known.values()], "#0077BB")
    data = [
        charts.band_trace(list(known), list(known.values()), "rgba(0,119,187,0.13)"),
        charts.line_trace(list(known), whos),
        *(charts.line_trace(ahead, one) for one in projected),
    ]
    if (last := max(known)) < ahead[0]:
        gap = Series("", [known[last].value, projected[0].values[0]], charts.GREY, "dot")
        data.append(charts.line_trace([last, ahead[0]], gap) | charts.BACKDROP)
    x, y = charts.calendar_axis(_("Year")), Axis(_("Per 100,000 people a year"), options=FROM_ZERO)
    rows: list[list[Cell]] = [
        [
            year,
            known.get(year),
            *(one.values[ahead.index(year)] if year in ahead else None for one in projected),
        ]
        for year in sorted({*known, *ahead})
    ]
    note = _("The model takes this run's figures to hold at the start of %(year)d.") % {
        "year": reading.start_year
    }
    if reading.result.request.setting.incidence_change_percent is None:
        note += " " + _("To carry a trend forward, enter it under “Change inputs”.")
    columns: list[Column | str] = [x.column, whos.name, *(one.name for one in projected)]
    drawn = charts.figure(data, x.layout(), y.layout(), 270, showlegend=True)
    return Chart(title, drawn, Table(title, columns, rows), note, is_half_width=True)
