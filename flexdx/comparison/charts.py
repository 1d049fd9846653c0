"""The charts of each option over time, which only one place has."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from django.utils.translation import gettext as _

from flexdx.comparison.context import OnePlace
from flexdx.web import charts, formats
from flexdx.web.charts import Axis, Chart, Series, error_bars
from flexdx.web.tables import centre
from models_engine.diagnostics.inputs.case_finding import PREVENTIVE_COURSE
from models_engine.diagnostics.model.strata import REGIMENS

CHANGES = ("incidence", "mdr_incidence", "mortality", "cost_year_1", "cost_rate_end")
# Shades that no strategy has.
_SPENDING_COLOURS = ("#C9D1DA", "#1C2430", "#8C99A8", "#5B6B7D", "#B5651D", "#7FA68A", "#E8C9A0")


def percent_changes(advice: OnePlace) -> list[Chart]:
    others = [key for key in advice.options if key != advice.areas.comparator]
    return [
        charts.bars(
            advice.measure(outcome),
            _("Strategy"),
            Axis(_("Change"), formats.change),
            [(advice.named(key), advice.change_percent(key, outcome)) for key in others],
            is_half_width=True,
        )
        for outcome in CHANGES
    ]


def over_time(advice: OnePlace) -> list[Chart]:
    strategies = advice.result.strategies.items()

    def rate_chart(title: str, rate: str) -> Chart:
        chart = charts.lines(
            title,
            charts.calendar_axis(_("End of the year"), advice.request.years),
            advice.year_ends,
            Axis(_("Per 100,000 people a year")),
            [advice.series(key, one.rates[rate]) for key, one in strategies],
        )
        if not advice.result.uncertainty:
            return chart
        # Side by side just past the last year, since on top of each other they could not be read.
        gap = 0.12 * advice.request.years / len(advice.options)
        for key in advice.options:
            style, end = advice.styles[key], advice.value(key, rate)
            place = advice.calendar[-1] + style.number * gap
            chart.figure["data"].append(
                charts.point_trace([place], [centre(end)])
                | {
                    "marker": {"color": style.colour, "size": 5},
                    "error_y": error_bars([end]) | {"color": style.colour, "width": 0},
                    "showlegend": False,
                    "hoverinfo": "skip",
                }
            )
        note = _("The upright lines show each strategy's range in the final year.")
        return replace(chart, note=note)

    costs = {key: advice.scale * np.array(one.yearly["cost"]) for key, one in strategies}
    return [
        rate_chart(_("TB incidence"), "incidence"),
        rate_chart(_("TB deaths"), "mortality"),
        charts.lines(
            _("Cost in each year, %(area)s") % {"area": advice.area},
            charts.calendar_axis(_("Year"), advice.request.years),
            advice.calendar,
            Axis(advice.money.heading(_("Cost"))),
            [advice.series(key, cost.tolist()) for key, cost in costs.items()],
        ),
    ]


def spending(advice: OnePlace, keys: Sequence[str]) -> Chart:
    items = advice.request.item_names()
    tests = [item for item in items if item not in ("visit", PREVENTIVE_COURSE, *REGIMENS)]
    groups = [
        (_("Clinic visits"), ["visit"]),
        (_("Tests"), tests),
        *((items.get(regimen, ""), [regimen]) for regimen in (*REGIMENS, PREVENTIVE_COURSE)),
        (_("Start-up"), ["start_up"]),
    ]
    spent = [advice.result.choices[key].spending for key in keys]
    series = [
        Series(name, [advice.scale * sum(s.get(i, 0) for i in group) for s in spent], colour)
        for (name, group), colour in zip(groups, _SPENDING_COLOURS, strict=True)
    ]
    return charts.grouped_bars(
        _("Total cost in %(period)s, %(area)s") % {"period": advice.span(), "area": advice.area},
        _("Strategy"),
        [advice.named(key) for key in keys],
        Axis(advice.money.heading(_("Undiscounted cost"))),
        [one for one in series if any(one.values)],
        mode="relative",
    )
