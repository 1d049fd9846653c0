"""The comparison's charts."""

from collections.abc import Collection, Iterable
from dataclasses import replace

from django.utils.translation import gettext as _

from flexdx.comparison.reading import Reading, extra_cost_label
from flexdx.comparison.style import EFFECTS
from flexdx.web import charts, formats
from flexdx.web.charts import (
    GREY,
    Axis,
    Chart,
    Figure,
    Series,
    centre,
    error_bars,
    label,
)
from flexdx.web.tables import Named, Ranged, Table
from models_engine.diagnostics.model.strata import REGIMENS

CHANGES = ("incidence", "mdr_incidence", "mortality", "cost_year_1", "cost_rate_end")
# Shades that no strategy has.
_SPENDING_COLOURS = ("#C9D1DA", "#1C2430", "#8C99A8", "#5B6B7D", "#B5651D", "#E8C9A0")


def cost_and_impact(
    reading: Reading, effect: str, named: Collection[str] = (), as_ladder: bool = False
) -> Chart:
    x = Axis(_(EFFECTS[effect].averted))
    cost_label = extra_cost_label(reading.result.request)
    spots = {key: (reading.averted(key, effect), reading.extra_cost(key)) for key in reading.keys}
    size, unit = reading.money.unit_for(max(abs(centre(cost) or 0) for _x, cost in spots.values()))
    y = Axis(formats.Money(unit).heading(cost_label))
    spots = {key: (averted, _divided(cost, size)) for key, (averted, cost) in spots.items()}
    joined = [reading.decision.comparator, *named] if as_ladder else reading.result.frontier[effect]
    efficient = [spots[key] for key in joined]
    data: list[Figure] = [
        {
            "type": "scatter",
            "mode": "lines",
            "x": [centre(averted) for averted, _cost in efficient],
            "y": [centre(cost) for _averted, cost in efficient],
            "line": {"color": GREY, "dash": "dot", "width": 1.5},
            "hoverinfo": "skip",
            "showlegend": False,
        }
    ]
    for key, (averted, cost) in spots.items():
        look = reading.looks[key]
        amounts = formats.number(centre(averted) or 0), reading.money(size * (centre(cost) or 0))
        faint = {"color": look.colour, "width": 0}
        data.append(
            {
                "type": "scatter",
                "mode": "markers",
                "name": label(look.label, 40),
                "x": [centre(averted)],
                "y": [centre(cost)],
                "error_x": error_bars([averted]) | faint,
                "error_y": error_bars([cost]) | faint,
                "marker": {
                    "color": look.colour,
                    "symbol": look.symbol,
                    "size": 16 if key in named else 11,
                    "line": {"color": "#1c2430", "width": 2.5 if key in named else 0.7},
                },
                "hovertext": "<br>".join(map(label, (look.label, " · ".join(amounts)))),
                "hoverinfo": "text",
                # The page's script places these labels, once it knows the chart's size.
                "meta": {"label": label(look.label, 32), "short": str(look.number)},
            }
        )
    title = reading.dated(_(EFFECTS[effect].chart))
    rows = [[reading.named(key), *spot] for key, spot in spots.items()]
    return Chart(
        title,
        charts.figure(data, x.layout(), y.layout(), 410),
        Table(title, [_("Strategy"), x.column, y.column], rows, reading.basis),
        _("Lower and further right is better. The dotted line joins the steps.")
        if as_ladder
        else _("Lower and further right is better. The dotted line joins the best buys."),
    )


def _divided(figure: float | Ranged, size: float) -> float | Ranged:
    if isinstance(figure, Ranged):
        return Ranged(figure.value / size, figure.low / size, figure.high / size)
    return figure / size


def cascade(reading: Reading, named: Iterable[str]) -> Chart | None:
    """In the final year: earlier, a better test also clears patients who were already waiting."""
    keys = dict.fromkeys([reading.decision.comparator, *named])
    strategies = {key: reading.result.strategies[key] for key in keys}
    if not all(one.care for one in strategies.values()):
        return None
    stages = {
        "cases": _("Fell ill with TB"),
        "patients_tested": _("Had TB and were tested"),
        "confirmed_with_tb": _("Had TB, confirmed and treated"),
        "treated_with_tb": _("Had TB and were treated"),
        "treated_without_tb": _("Treated without having TB"),
    }
    series = [
        reading.series(key, [(one.yearly | one.care)[s][-1] * reading.scale for s in stages])
        for key, one in strategies.items()
    ]
    return charts.grouped_bars(
        _("The care cascade in %(year)d, %(area)s")
        % {"year": reading.calendar[-1], "area": reading.area},
        _("Stage"),
        [Named(stage) for stage in stages.values()],
        Axis(_("People")),
        series,
        _(
            "“Treated” includes clinical diagnoses. A better test also means that fewer people "
            "fall ill, so read each bar against its option's first."
        ),
    )


def percent_changes(reading: Reading) -> list[Chart]:
    others = [key for key in reading.keys if key != reading.decision.comparator]
    return [
        charts.bars(
            reading.measure(outcome),
            _("Strategy"),
            Axis(_("Change"), formats.change),
            [(reading.named(key), reading.change_percent(key, outcome)) for key in others],
            is_half_width=True,
        )
        for outcome in CHANGES
    ]


def over_time(reading: Reading) -> list[Chart]:
    strategies = reading.result.strategies

    def series(values: dict[str, list[float]]) -> list[Series]:
        return [reading.series(key, values[key]) for key in reading.keys]

    def rate_chart(title: str, rate: str) -> Chart:
        chart = charts.lines(
            title,
            charts.calendar_axis(_("End of the year"), reading.years),
            reading.year_ends,
            Axis(_("Per 100,000 people a year")),
            series({key: strategy.rates[rate] for key, strategy in strategies.items()}),
        )
        if not reading.result.uncertainty:
            return chart
        # Side by side just past the last year, since on top of each other they could not be read.
        for look, key in zip(reading.looks.values(), reading.keys, strict=True):
            end = reading.value(key, rate)
            place = reading.calendar[-1] + 0.12 * reading.years * look.number / len(reading.keys)
            chart.figure["data"].append(
                charts.point_trace([place], [centre(end) or 0])
                | {
                    "marker": {"color": look.colour, "size": 5},
                    "error_y": error_bars([end]) | {"color": look.colour, "width": 0},
                    "showlegend": False,
                    "hoverinfo": "skip",
                }
            )
        return replace(
            chart, note=_("The upright lines show each strategy's range in the final year.")
        )

    costs = {
        key: [cost * reading.scale for cost in strategy.yearly["cost"]]
        for key, strategy in strategies.items()
    }
    return [
        rate_chart(_("TB incidence"), "incidence"),
        rate_chart(_("TB deaths"), "mortality"),
        charts.lines(
            _("Cost in each year, %(area)s") % {"area": reading.area},
            charts.calendar_axis(_("Year"), reading.years),
            reading.calendar,
            Axis(reading.money.heading(_("Cost"))),
            series(costs),
        ),
    ]


def spending(reading: Reading) -> Chart:
    items = reading.result.request.item_names()
    tests = [item for item in items if item not in ("visit", *REGIMENS)]
    groups = [
        (_("Clinic visits"), ["visit"]),
        (_("Tests"), tests),
        *((items.get(regimen, ""), [regimen]) for regimen in REGIMENS),
        (_("Start-up"), ["start_up"]),
    ]
    spent = [strategy.spending for strategy in reading.result.strategies.values()]
    series = [
        Series(name, [reading.scale * sum(s.get(i, 0) for i in group) for s in spent], colour)
        for (name, group), colour in zip(groups, _SPENDING_COLOURS, strict=True)
    ]
    return charts.grouped_bars(
        _("Total cost in %(period)s, %(area)s") % {"period": reading.period, "area": reading.area},
        _("Strategy"),
        [reading.named(key) for key in reading.keys],
        Axis(reading.money.heading(_("Undiscounted cost"))),
        [one for one in series if any(one.values)],
        mode="relative",
    )
