"""Deaths or cases since 2015, leading into the plan, with the End TB Strategy's target for 2030."""

from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from flexdx.advice.context import Advice
from flexdx.web import charts, formats
from flexdx.web.charts import ACCENT, FROM_ZERO, GREY, INK, Axis, Chart, Figure, Label, Series
from flexdx.web.tables import Cell, Table
from models_engine.diagnostics.inputs.setting import POPULATION

_BASE_YEAR, _TARGET_YEAR = 2015, 2030
# The target is a fall of 90% in the number of deaths, and of 80% in incidence.
_TARGET_SHARES = {"deaths": 0.1, "cases": 0.2}


@dataclass(frozen=True)
class _Line:
    name: str
    by_year: dict[int, float]
    colour: str = GREY
    dash: str = "solid"
    is_past: bool = False

    def trace(self) -> Figure:
        values = list(self.by_year.values())
        return charts.line_trace(
            list(self.by_year), Series(self.name, values, self.colour, self.dash)
        )

    def label(self) -> Label:
        years = sorted(self.by_year)
        year, side = (years[len(years) // 3], "below") if self.is_past else (years[-1], "right")
        return Label(year, self.by_year[year], self.name, self.colour, side=side)


def trend_chart(advice: Advice, effect: str) -> Chart:
    """Return the chart of `deaths` as a number, or of `cases` as a rate."""
    scale, title = 1, _("Deaths with and without the plan")
    unit = _("Deaths from pulmonary TB each year")
    if effect == "cases":
        scale, title = advice.areas.scales.sum(), _("TB incidence")
        unit = _("Pulmonary TB cases per 100,000 people")
    before, planned = (
        dict(zip(advice.calendar, (one / scale).tolist(), strict=True))
        for one in advice.plan.series(effect)
    )
    past = _estimates(advice, effect)
    source = _("Made-up estimates") if advice.is_example else _("WHO's estimates")
    lines = [_Line(source, past, is_past=True)] if past else []
    lines.append(_Line(_("As now"), before, dash="dash"))
    lines += [_Line(_("Your plan"), planned, ACCENT)] if advice.plan.mix.rows else []
    data, note = [line.trace() for line in lines], ""
    if target := past.get(_BASE_YEAR, 0) * _TARGET_SHARES[effect]:
        lines.append(_Line(_("End TB target"), {_TARGET_YEAR: target}))
        data.append(charts.marker_trace(_TARGET_YEAR, target, INK, is_open=True))
        title = _verdict(planned[_TARGET_YEAR] / target) if _TARGET_YEAR in planned else title
        note = _("End TB's targets are 90% fewer deaths and 80% lower incidence than in 2015.")
    years = sorted({year for line in lines for year in line.by_year})
    span = [years[0] - 0.3, years[-1] + 0.3]
    x = charts.calendar_axis(_("Year"), len(years), range=span, showgrid=False)
    layouts = x.layout(is_titled=False), Axis(unit, options=FROM_ZERO).layout(is_titled=False)
    drawn = charts.figure(data, *layouts, 300, labels=[line.label() for line in lines])
    rows: list[list[Cell]] = [
        [formats.year(year), *(line.by_year.get(year) for line in lines)] for year in years
    ]
    table = Table(unit, [x.label, *(line.name for line in lines)], rows)
    return Chart(title, drawn, table, note, subtitle=unit)


def _verdict(times_the_target: float) -> str:
    if times_the_target <= 1:
        return _("The plan reaches the 2030 target")
    if times_the_target <= 1.5:
        return _("The plan falls short of the 2030 target")
    return _("The plan is far from the 2030 target")


def _estimates(advice: Advice, effect: str) -> dict[int, float]:
    """Return the country's past estimates, for pulmonary TB and this run's population."""
    who: Any = advice.who
    programme = getattr(advice.request, "programme", None)
    found = {}
    for past in who.history if who else ():
        if (rate := past.mortality if effect == "deaths" else past.incidence) is None:
            continue
        if effect == "deaths":
            growth = past.population / who.population if past.population and who.population else 1
            rate *= (advice.population * growth if advice.population else POPULATION) / POPULATION
        found[past.year] = rate * (programme.pulmonary_share if programme else 1)
    return found
