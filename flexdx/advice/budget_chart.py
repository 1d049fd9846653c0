"""The chart of what each budget buys, with the plan marked."""

from itertools import groupby, pairwise

import numpy as np
from django.utils.translation import gettext as _

from flexdx.advice.context import Advice
from flexdx.web import charts, formats
from flexdx.web.charts import INK, Axis, Chart, Figure, Label, Series
from flexdx.web.tables import Cell, Column, Table
from models_engine.diagnostics.inputs.case_finding import LESS_TESTING


def budget_chart(advice: Advice) -> Chart | None:
    plan, effect = advice.plan, advice.shown_effect
    if not plan.cost_now:
        return None
    unit, here = plan.cost_now / 100, (advice.budget_percent, plan.averted(effect))
    points = advice.curve
    low, high = min(points[0].budget / unit, here[0], 0), points[-1].budget / unit
    data: list[Figure] = []
    labels = []
    for (name, colour), stretch in groupby(pairwise(points), lambda p: _style(advice, p[1].key)):
        pairs = list(stretch)
        corners = [pairs[0][0], *(after for _before, after in pairs)]
        xs, ys = [one.budget / unit for one in corners], [one.averted for one in corners]
        shading = {"fill": "tozeroy", "fillcolor": charts.faint(colour)}
        data.append(charts.line_trace(xs, Series("", ys, colour)) | shading | charts.BACKDROP)
        if name and xs[-1] - xs[0] > (high - low) / 8:
            middle = (xs[0] + xs[-1]) / 2
            height = float(np.interp(middle, xs, ys))
            side = "under" if height > 0 else "below"
            labels.append(Label(middle, height, name, colour, side=side, is_optional=True))
    data.append(charts.marker_trace(*here, INK))
    mark = formats.labelled(_("Your plan"), formats.about(here[1]))
    # From the right, so that labels which hang below the axis do not block the others' lines.
    labels = [Label(*here, mark, INK, side="above"), *reversed(labels)]
    ticks = charts.round_numbers(low, high, 6)
    ticked = {
        "range": [min(low, -2) - 2, high + 2],
        "tickvals": ticks,
        "ticktext": [formats.rough_change(tick) if tick else _("Today") for tick in ticks],
        "ticksuffix": "",
        "showgrid": False,
        "zeroline": False,
    }
    x = Axis(_("Change in the budget"), formats.rough_change, ticked)
    y, title = Axis(advice.dated(advice.gain_label)), _("What each budget buys")
    layouts = x.layout(is_titled=False), y.layout(is_titled=False)
    rows: list[list[Cell]] = [
        [formats.rough_change(one.budget / unit), one.averted] for one in points
    ]
    table = Table(title, [x.column, Column(y.label, formats.about)], rows)
    return Chart(title, charts.figure(data, *layouts, 380, labels=labels), table, subtitle=y.label)


def _style(advice: Advice, key: str) -> tuple[str, str]:
    """Return the name and colour of a stretch of the curve. Every depth of cut has the same."""
    if not key:
        return "", charts.GREY
    is_cut = advice.result.choices[key].decision == LESS_TESTING
    return _("Test fewer people") if is_cut else advice.name(key), advice.styles[key].colour
