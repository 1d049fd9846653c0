"""The chart of what each budget buys, with the plan marked."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from django.utils.translation import gettext as _

from flexdx.advice.actions import LEVEL_ACTIONS
from flexdx.advice.context import Advice
from flexdx.advice.looks import LEVEL_COLOURS
from flexdx.advice.outcome_names import plain_name
from flexdx.advice.steps import step_name
from flexdx.web import charts, formats
from flexdx.web.charts import ACCENT, INK, Axis, Chart, Figure, Label, Series
from flexdx.web.tables import Table
from models_engine.diagnostics.inputs.case_finding import LESS_TESTING
from models_engine.planning.ladder import Corner

# The budgets, in percent, that the slider and the chart cover unless the plan lies beyond them.
LOWEST, HIGHEST = -30, 80


@dataclass(frozen=True)
class _Stretch:
    """Holds a part of the curve that has one colour."""

    start: float
    end: float
    corners: Sequence[Corner]
    colour: str
    name: str = ""


def budget_percent(advice: Advice) -> float:
    """Return the budget's change in percent, or without a budget that fits, the plan's."""
    plan = advice.plan
    extra = plan.budget.extra if plan.budget and plan.chosen_by == "budget" else plan.extra_cost()
    return 100 * extra / plan.cost_now if plan.cost_now else 0.0


def budget_chart(advice: Advice) -> Chart | None:
    plan, effect = advice.plan, advice.shown_effect
    if not plan.cost_now:
        return None
    unit, here = plan.cost_now / 100, (budget_percent(advice), plan.averted(effect))
    low = min(max(advice.ladder.falling[0].cost / unit, LOWEST), here[0], 0)
    high = max(HIGHEST, 1.05 * here[0])
    data: list[Figure] = []
    labels, points = [], dict[float, float]()
    for part in _stretches(advice):
        start, end = max(part.start / unit, low), min(part.end / unit, high)
        if start >= end:
            continue
        costs = [corner.cost / unit for corner in part.corners]
        xs = [start, *(cost for cost in costs if start < cost < end), end]
        ys = np.interp(xs, costs, [corner.averted[effect] for corner in part.corners]).tolist()
        shading = {"fill": "tozeroy", "fillcolor": charts.faint(part.colour)}
        data.append(charts.line_trace(xs, Series("", ys, part.colour)) | shading | charts.BACKDROP)
        points |= dict(zip(xs, ys, strict=True))
        # A step that mostly lies beyond the chart is named only if there is plenty of room.
        if part.name and end - start > (high - low) / (6 if end == high else 25):
            middle = (start + end) / 2
            height = float(np.interp(middle, xs, ys))
            side = "under" if height > 0 else "below"
            labels.append(
                Label(middle, height, part.name, part.colour, side=side, is_optional=True)
            )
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
    x_label = _("Change in the whole budget")
    if advice.question.period == "year_1":
        is_level = plan.areas.phases == 1
        x_label = _("Change in the yearly budget") if is_level else _("Change in the first year")
    x, y = Axis(x_label, formats.rough_change, ticked), Axis(advice.dated(plain_name(effect)))
    title = _("What each budget buys")
    drawn = charts.figure(data, x.layout(), y.layout(is_titled=False), 430, labels=labels)
    table = Table(
        title, [x.column, y.column], [[formats.rough_change(x), y] for x, y in points.items()]
    )
    return Chart(title, drawn, table, subtitle=y.label)


def _stretches(advice: Advice) -> Iterator[_Stretch]:
    ladder = advice.ladder
    may_test_less = any(one.level == LESS_TESTING for one in advice.areas.packages)
    name = _(LEVEL_ACTIONS[LESS_TESTING]) if may_test_less else ""
    is_loss = ladder.falling[0].averted[advice.shown_effect] < 0
    colour = LEVEL_COLOURS[LESS_TESTING] if is_loss else ACCENT
    yield _Stretch(ladder.falling[0].cost, 0, ladder.falling, colour, name * is_loss)
    start, colour = 0.0, ACCENT
    for number, step in enumerate(() if advice.many else ladder.steps):
        named = step_name(advice, step, number == 0)
        yield _Stretch(start, step.after.cost, ladder.rising, named.colour, named.short)
        start, colour = max(step.after.cost, 0), charts.GREY
    yield _Stretch(start, np.inf, ladder.rising, colour)
