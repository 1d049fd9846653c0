"""Plotly figures, each with the table that holds the same numbers.

Figures are plain dictionaries: plotly.py's objects take longer to build than the model does to
run. The tests pass every figure through plotly.py's validation instead.
"""

import math
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field, replace
from html import escape
from itertools import cycle
from typing import Any

from django.utils.translation import gettext as _

from flexdx.web import formats
from flexdx.web.tables import Cell, Column, Named, Ranged, Table, centre
from models_engine.text import active_language, number_marks

# Paul Tol's "muted" scheme, which readers with colour blindness can tell apart.
PALETTE = (
    "#332288",
    "#CC6677",
    "#44AA99",
    "#999933",
    "#882255",
    "#88CCEE",
    "#117733",
    "#DDCC77",
    "#AA4499",
)
GREY, INK, ACCENT = "#5A6470", "#17212B", "#0B5563"
# More lines than this cannot each have a name at their end.
_MOST_NAMED_LINES = 5

Figure = dict[str, Any]
Show = Callable[[float], str]


@dataclass(frozen=True)
class Chart:
    title: str
    figure: Figure
    table: Table
    note: str = ""
    is_half_width: bool = False
    subtitle: str = ""

    kind = "chart"


@dataclass(frozen=True)
class Label:
    """Holds a name for a point or a line. The page's script finds it a free place nearby."""

    x: float
    y: float
    text: str
    colour: str
    # `above`, `below` or `right` is the better side. `under` allows no move to either side.
    side: str = ""
    short: str = ""  # stands in for the text where there is no room
    is_optional: bool = False


@dataclass(frozen=True)
class Series:
    name: str
    values: Sequence[float | None]
    colour: str = ""
    dash: str = "solid"


@dataclass(frozen=True)
class Axis:
    label: str
    show: Show = formats.number
    options: dict[str, Any] = field(default_factory=dict)  # Plotly's

    @property
    def column(self) -> Column:
        return Column(self.label, self.show)

    def layout(self, *, is_titled: bool = True) -> dict[str, Any]:
        is_percent = self.show in (formats.percent, formats.change)
        is_share = self.show in (formats.share, formats.chance)
        return {
            "title": {
                "text": label(self.label * is_titled, 44),
                "standoff": 8,
                "font": {"size": 13},
            },
            "automargin": True,
            "fixedrange": True,
            "ticklabelstandoff": 5,
            "gridcolor": "#eef0f2",
            "zerolinecolor": "#8a919a",
            "ticksuffix": formats.with_percent_sign("") if is_percent else "",
            "tickformat": ".0%" if is_share else "",
            # Plotly's k, M and B are English.
            "exponentformat": "none",
            "separatethousands": self.show is not formats.year,
            **self.options,
        }


def correlation_axis() -> Axis:
    return Axis(_("Correlation"), formats.coefficient, {"range": [-1, 1], "dtick": 0.5})


def calendar_axis(text: str, span: int = 20, **options: Any) -> Axis:
    """Return an axis of years. Plotly would put ticks between the years of a short span."""
    options |= {"tickformat": "d", "ticklabeloverflow": "allow"}
    return Axis(text, formats.year, options | ({"dtick": 1} if span <= 7 else {}))


LOG = {"type": "log"}
FROM_ZERO = {"rangemode": "tozero"}
BACKDROP = {"hoverinfo": "skip", "hovertemplate": "", "showlegend": False}


def label(text: str, width: int = 200) -> str:
    """Escape and wrap text for Plotly, which reads markup, and %{...} as a template."""
    lines = textwrap.wrap(text, width)
    return "<br>".join(escape(line, quote=False).replace("%{", "%&#123;") for line in lines)


def faint(colour: str, opacity: float = 0.1) -> str:
    red, green, blue = bytes.fromhex(colour.removeprefix("#"))
    return f"rgba({red},{green},{blue},{opacity})"


def round_numbers(low: float, high: float, most: int) -> list[float]:
    """Return evenly spaced round numbers within a span, with at most so many gaps."""
    power = 10 ** math.floor(math.log10((high - low) / most))
    step = next(n * power for n in (1, 2, 2.5, 5, 10) if n * power * most >= high - low)
    return [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _with_millions_in_words(
    axis: Figure, data: list[Figure], name: str, is_stacked: bool
) -> Figure:
    """Return the axis with ticks such as "30 million", if its numbers are that large."""
    traces = [[(value or 0) + one.get("base", 0) for value in one[name]] for one in data]
    values = (
        [*map(sum, zip(*traces, strict=True))] if is_stacked else [v for t in traces for v in t]
    )
    is_plain = "tickvals" not in axis and axis.get("type") != "log" and not axis.get("ticksuffix")
    if not is_plain or max(map(abs, values), default=0) < 1e6:
        return axis
    has_zero = axis.get("rangemode") == "tozero" or data[0]["type"] == "bar"
    low, high = (end([*values, *[0] * has_zero]) for end in (min, max))
    margin = (high - low or abs(high)) / 2
    ticks = round_numbers(low - margin, high + margin, 9 if name == "x" else 12)
    return axis | {"tickvals": ticks, "ticktext": [formats.about(tick, 4) for tick in ticks]}


def figure(
    data: list[Figure],
    x: Figure,
    y: Figure,
    height: int = 340,
    labels: Sequence[Label] = (),
    **more: Any,
) -> Figure:
    is_stacked = more.get("barmode") == "relative"
    named = [asdict(one) | {"text": label(one.text, 24)} for one in labels]
    layout = {
        "xaxis": _with_millions_in_words(x, data, "x", is_stacked),
        "yaxis": _with_millions_in_words(y, data, "y", is_stacked=False),
        "meta": {"labels": named},
        "height": height,
        "margin": {"l": 8, "r": 20, "t": 28, "b": 8},
        "font": {"family": "system-ui, sans-serif", "size": 13, "color": "#525c69"},
        "legend": {
            "orientation": "h",
            "yref": "container",
            "y": 0,
            "yanchor": "bottom",
            "traceorder": "normal",
        },
        "showlegend": False,
        "hovermode": "closest",
        "dragmode": False,
        "separators": "".join(number_marks(active_language())),
    }
    return {"data": data, "layout": layout | more}


def error_bars(cells: Sequence[float | Ranged | None]) -> Figure:
    ranges = [cell if isinstance(cell, Ranged) else Ranged(0, 0, 0) for cell in cells]
    return {
        "visible": any(isinstance(cell, Ranged) for cell in cells),
        "array": [r.high - r.value for r in ranges],
        "arrayminus": [r.value - r.low for r in ranges],
        "thickness": 1.2,
        "width": 3,
        "color": "#1c2430",
    }


def line_trace(xs: Sequence[float], one: Series) -> Figure:
    return {
        "type": "scatter",
        "mode": "lines" if len(xs) > 1 else "markers",
        "name": label(one.name, 40),
        "x": list(xs),
        "y": list(one.values),
        "line": {"color": one.colour, "dash": one.dash, "width": 2.2},
        "hovertemplate": "%{x:.4~r}: %{y:,.3~r}",
    }


def marker_trace(
    x: float, y: float, colour: str, symbol: str = "circle", *, is_open: bool = False
) -> Figure:
    fill, edge = ("#ffffff", colour) if is_open else (colour, "#ffffff")
    marker = {"color": fill, "symbol": symbol, "size": 13, "line": {"color": edge, "width": 2}}
    return point_trace([x], [y]) | BACKDROP | {"marker": marker}


def _named_lines(pairs: Sequence[tuple[Sequence[float], Series]], x: Axis, y: Axis) -> Figure:
    """Return lines that are named at their ends, or in a legend if there are too many."""
    data = [line_trace(xs, one) for xs, one in pairs]
    if len(pairs) > _MOST_NAMED_LINES:
        return figure(data, x.layout(), y.layout(), showlegend=True)
    labels = []
    for xs, one in pairs if len(pairs) > 1 else ():
        if points := [p for p in zip(xs, one.values, strict=True) if p[1] is not None]:
            labels.append(Label(*max(points), one.name, INK, side="right"))  # type: ignore[arg-type]
    return figure(data, x.layout(), y.layout(), labels=labels)


def _coloured(series: Sequence[Series]) -> list[Series]:
    colours = zip(series, cycle(PALETTE))
    return [replace(one, colour=one.colour or colour) for one, colour in colours]


def lines(
    title: str, x: Axis, xs: Sequence[float], y: Axis, series: Sequence[Series], note: str = ""
) -> Chart:
    drawn = _named_lines([(xs, one) for one in _coloured(series)], x, y)
    return Chart(title, drawn, _series_table(title, (x.column, xs), y, series), note)


def _series_table(
    title: str, first: tuple[Column | str, Sequence[Cell]], axis: Axis, series: Sequence[Series]
) -> Table:
    columns = ((Column(one.name, axis.show), one.values) for one in series)
    return Table.from_columns(formats.labelled(title, axis.label), first, *columns)


def curves(title: str, x: Axis, y: Axis, each: Sequence[tuple[Sequence[float], Series]]) -> Chart:
    """Return a chart of lines that each have their own x values."""
    pairs = list(zip((xs for xs, _one in each), _coloured([one for _xs, one in each]), strict=True))
    rows = [[one.name, *point] for xs, one in pairs for point in zip(xs, one.values, strict=True)]
    table = Table(title, [_("Curve"), x.column, y.column], rows)
    return Chart(title, _named_lines(pairs, x, y), table)


def point_trace(xs: Sequence[float], ys: Sequence[float]) -> Figure:
    marker = {"color": PALETTE[0], "size": 5, "opacity": 0.7}
    return {"type": "scatter", "mode": "markers", "x": list(xs), "y": list(ys), "marker": marker}


def bars(
    title: str,
    heading: str,
    x: Axis,
    rows: Sequence[tuple[Named, float | Ranged | None]],
    *,
    is_half_width: bool = False,
) -> Chart:
    """Return a chart with a horizontal bar for each row, and its range if it has one."""
    names, cells = [name for name, _cell in rows], [cell for _name, cell in rows]
    trace = _bar_trace(names, list(map(centre, cells)), x.show) | {
        "marker": {"color": [name.colour or GREY for name in names]},
        "error_x": error_bars(cells),
    }
    table = Table(title, [heading, x.column], rows)
    return Chart(title, _bar_figure([trace], names, x), table, is_half_width=is_half_width)


def grouped_bars(
    title: str,
    heading: str,
    names: Sequence[Named],
    x: Axis,
    series: Sequence[Series],
    note: str = "",
    *,
    mode: str = "group",
    base: float | None = None,
) -> Chart:
    """Return a chart with several bars a row from `base`, side by side or ("relative") stacked."""
    data = []
    for one in _coloured(series):
        trace = _bar_trace(names, one.values, x.show)
        if base is not None:
            trace |= {"base": base, "x": [None if v is None else v - base for v in one.values]}
        marker = {"color": one.colour, "line": {"color": "#ffffff", "width": 0.5}}
        data.append(trace | {"name": label(one.name, 40), "marker": marker})
    layout = _bar_figure(data, names, x, barmode=mode, showlegend=True)
    if mode == "group":
        layout["layout"]["height"] = 100 + len(names) * max(28, 12 * len(series))
    return Chart(title, layout, _series_table(title, (heading, names), x, series), note)


def _bar_trace(names: Sequence[Named], values: Sequence[float | None], show: Show) -> Figure:
    return {
        "type": "bar",
        "orientation": "h",
        "x": list(values),
        # By position, so that two rows with the same name stay two bars.
        "y": list(range(len(names))),
        "hovertext": [
            "" if value is None else label(formats.labelled(name.text, show(value)), 40)
            for name, value in zip(names, values, strict=True)
        ],
        "hoverinfo": "text",
    }


def _bar_figure(data: list[Figure], names: Sequence[Named], x: Axis, **more: Any) -> Figure:
    y = {
        "tickvals": list(range(len(names))),
        "ticktext": [label(name.text) for name in names],
        "range": [len(names) - 0.5, -0.5],
        "automargin": True,
        "fixedrange": True,
        "showgrid": False,
        "zeroline": False,
        "ticklabelstandoff": 6,
        "tickfont": {"size": 12},
    }
    return figure(data, x.layout(), y, 100 + 28 * len(names), **more)
