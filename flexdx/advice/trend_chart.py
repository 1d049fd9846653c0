"""Deaths or cases since 2015, leading into the plan, with the End TB Strategy's target for 2030."""

from typing import Any

from django.utils.translation import gettext as _

from flexdx.advice.context import Advice
from flexdx.web import charts, formats
from flexdx.web.charts import ACCENT, FROM_ZERO, GREY, INK, Axis, Chart, Label, Series
from flexdx.web.tables import Cell, Table
from models_engine.diagnostics.inputs.setting import POPULATION

_BASE_YEAR, _TARGET_YEAR = 2015, 2030
# The target is a fall of 90% in the number of deaths, and of 80% in incidence.
_TARGET_SHARES = {"deaths": 0.1, "cases": 0.2}


def trend_chart(advice: Advice, effect: str) -> Chart | None:
    """Return the chart of `deaths` as a number, or of `cases` as a rate."""
    if not advice.areas.has_series():
        return None
    scale = 1 if effect == "deaths" else advice.areas.scales.sum()
    before, planned = (
        dict(zip(advice.calendar, (one / scale).tolist(), strict=True))
        for one in advice.plan.series(effect)
    )
    past = _estimates(advice, effect)
    who = getattr(advice.request, "estimates", None)
    source = _("Made-up estimates") if who and who.is_example else _("WHO's estimates")
    lines = [(past, Series(source, [], GREY)), (before, Series(_("As now"), [], GREY, "dash"))]
    if advice.plan.changes:
        lines.append((planned, Series(_("Your plan"), [], ACCENT)))
    lines = [(values, one) for values, one in lines if values]
    data, labels = [], []
    for values, one in lines:
        data.append(
            charts.line_trace(
                list(values), Series(one.name, list(values.values()), one.colour, one.dash)
            )
        )
        year = sorted(values)[len(values) // 3] if values is past else max(values)
        side = "below" if values is past else "right"
        labels.append(Label(year, values[year], one.name, one.colour, side=side))
    title = _("Deaths with and without the plan") if effect == "deaths" else _("TB incidence")
    target = {}
    if base := past.get(_BASE_YEAR):
        target = {_TARGET_YEAR: base * _TARGET_SHARES[effect]}
        data.append(charts.marker_trace(_TARGET_YEAR, target[_TARGET_YEAR], INK, is_open=True))
        lines.append((target, Series(_("End TB target"), [])))
        labels.append(
            Label(_TARGET_YEAR, target[_TARGET_YEAR], _("End TB target"), GREY, side="right")
        )
    if target and _TARGET_YEAR in planned:
        title = _verdict(planned[_TARGET_YEAR] / target[_TARGET_YEAR])
    unit = (
        _("Deaths from pulmonary TB each year")
        if effect == "deaths"
        else _("Pulmonary TB cases per 100,000 people")
    )
    years = sorted({*past, *planned, *target})
    ends = {"range": [years[0] - 0.3, years[-1] + 0.3], "showgrid": False}
    x = charts.calendar_axis(_("Year"), len(years), **ends)
    y = Axis(unit, options=FROM_ZERO)
    layouts = x.layout(is_titled=False), y.layout(is_titled=False)
    drawn = charts.figure(data, *layouts, 300, labels=labels)
    rows: list[list[Cell]] = [
        [formats.year(year), *(one.get(year) for one, _look in lines)] for year in years
    ]
    table = Table(unit, [x.label, *(one.name for _values, one in lines)], rows)
    return Chart(title, drawn, table, _targets(advice) if target else "", subtitle=unit)


def _targets(advice: Advice) -> str:
    text = _("End TB's targets are 90% fewer deaths and 80% lower incidence than in 2015.")
    base = _estimates(advice, "cases").get(_BASE_YEAR)
    if not base or _TARGET_YEAR not in advice.calendar:
        return text
    cases = advice.plan.series("cases")[1][advice.calendar.index(_TARGET_YEAR)]
    change = formats.rough_change(100 * (cases / advice.areas.scales.sum() / base - 1))
    return f"{text} {formats.labelled(_('Incidence with the plan'), change)}."


def _verdict(times_the_target: float) -> str:
    if times_the_target <= 1:
        return _("The plan reaches the 2030 target")
    if times_the_target <= 1.5:
        return _("The plan falls short of the 2030 target")
    return _("The plan is far from the 2030 target")


def _estimates(advice: Advice, effect: str) -> dict[int, float]:
    """Return the country's past estimates, for pulmonary TB and this run's population."""
    who: Any = getattr(advice.request, "estimates", None)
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


def treated_share(advice: Advice) -> str:
    """Return the share of people with TB who start treatment, without the plan and with it.

    It is for the final year, since at first a better plan also finds patients who were waiting.
    """
    plan = advice.plan
    if not plan.changes or not plan.areas.has_series("treated_with_tb"):
        return ""
    shares = [
        formats.percent(100 * share) if (share := treated[-1] / ill[-1]) < 0.95 else _("nearly all")
        for treated, ill in zip(plan.series("treated_with_tb"), plan.series("cases"), strict=True)
    ]
    text = _(
        "Of people who really have TB, %(now)s are treated in %(year)s as now, and %(plan)s with "
        "the plan."
    )
    return text % {"year": advice.years[-1], "now": shares[0], "plan": shares[1]}
