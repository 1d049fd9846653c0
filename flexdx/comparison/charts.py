"""The comparison's charts."""

from dataclasses import replace

from django.utils.translation import gettext as _

from flexdx.comparison.reading import MEASURES, Reading, extra_cost_label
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
from flexdx.web.tables import Table
from models_engine.diagnostics.model.strata import REGIMENS

CHANGES = ("incidence", "mdr_incidence", "mortality", "cost_year_1", "cost_rate_end")
# Shades that no strategy has.
_SPENDING_COLOURS = ("#C9D1DA", "#1C2430", "#8C99A8", "#5B6B7D", "#B5651D", "#E8C9A0")


def cost_and_impact(reading: Reading, effect: str, recommended: str = "") -> Chart:
    x = Axis(_(EFFECTS[effect].averted))
    y = Axis(reading.money.heading(extra_cost_label(reading.result.request)))
    spots = {key: (reading.averted(key, effect), reading.extra_cost(key)) for key in reading.keys}
    efficient = [spots[key] for key in reading.result.frontier[effect]]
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
        amounts = formats.number(centre(averted) or 0), reading.money(centre(cost) or 0)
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
                    "size": 16 if key == recommended else 11,
                    "line": {"color": "#1c2430", "width": 2.5 if key == recommended else 0.7},
                },
                "hovertext": "<br>".join(map(label, (look.label, " · ".join(amounts)))),
                "hoverinfo": "text",
                # The page's script places these labels, once it knows the chart's size.
                "meta": {"label": label(look.label, 32), "short": str(look.number)},
            }
        )
    title = _("Extra cost and %(many)s averted") % {"many": _(EFFECTS[effect].plural)}
    rows = [[reading.named(key), *spot] for key, spot in spots.items()]
    return Chart(
        title,
        charts.figure(data, x.layout(), y.layout(), 410),
        Table(title, [_("Strategy"), x.column, y.column], rows, reading.basis),
        _("Lower and further right is better. The dotted line joins the best buys."),
    )


def percent_changes(reading: Reading) -> list[Chart]:
    others = [key for key in reading.keys if key != reading.decision.comparator]
    return [
        charts.bars(
            _(MEASURES[outcome]),
            _("Strategy"),
            Axis(_("Change"), formats.change),
            [(reading.named(key), reading.change_percent(key, outcome)) for key in others],
            is_half_width=True,
        )
        for outcome in CHANGES
    ]


def over_time(reading: Reading) -> list[Chart]:
    strategies, years = reading.result.strategies, range(reading.years + 1)
    whole_years = {"dtick": 1 if reading.years <= 10 else 2}

    def series(values: dict[str, list[float]]) -> list[Series]:
        return [Series(k.label, values[key], k.colour, k.dash) for key, k in reading.looks.items()]

    def rate_chart(title: str, rate: str) -> Chart:
        chart = charts.lines(
            title,
            Axis(_("Years from today"), charts.year, whole_years),
            years,
            Axis(_("Per 100,000 people a year")),
            series({key: strategy.rates[rate] for key, strategy in strategies.items()}),
        )
        if not reading.result.uncertainty:
            return chart
        # Side by side just past the last year, since on top of each other they could not be read.
        for look, key in zip(reading.looks.values(), reading.keys, strict=True):
            end = reading.value(key, rate)
            place = reading.years * (1 + 0.12 * look.number / len(reading.keys))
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
            Axis(_("Year"), charts.year, whole_years),
            years[1:],
            Axis(reading.money.heading(_("Cost"))),
            series(costs),
        ),
    ]


def spending(reading: Reading) -> Chart:
    items = reading.result.request.item_names()
    groups = {
        _("Clinic visits"): ["visit"],
        _("Tests"): [item for item in items if item not in ("visit", *REGIMENS)],
        **{items[regimen]: [regimen] for regimen in REGIMENS if regimen in items},
        _("Start-up"): ["start_up"],
    }
    spent = [strategy.spending for strategy in reading.result.strategies.values()]
    series = [
        Series(name, [reading.scale * sum(s[item] for item in group) for s in spent], colour)
        for (name, group), colour in zip(groups.items(), _SPENDING_COLOURS, strict=False)
    ]
    return charts.grouped_bars(
        _("Total cost over %(years)s, %(area)s")
        % {"years": formats.years(reading.years), "area": reading.area},
        _("Strategy"),
        [reading.named(key) for key in reading.keys],
        Axis(reading.money.heading(_("Undiscounted cost"))),
        [one for one in series if any(one.values)],
        mode="relative",
    )
