"""The testing options side by side, each used everywhere."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from django.utils.translation import gettext as _

from flexdx.advice.cautions import harm_flag
from flexdx.advice.context import Advice
from flexdx.advice.outcome_names import EFFECTS, ratio_or_words
from flexdx.advice.rows import explanation
from flexdx.web import charts, formats
from flexdx.web.charts import GREY, Axis, Chart, Label, Series, centre, error_bars
from flexdx.web.tables import Cell, Column, Named, Ranged, Table
from models_engine.analysis.frontier import Standing, efficient, standings
from models_engine.planning.harms import harms_everywhere

_OWN_STRATEGIES_IN_WORDS = 3
ALL_FIGURES = ("cost", *EFFECTS, "ratio", "cost_change", "incidence_change")


def standings_of(advice: Advice, effect: str) -> dict[str, Standing]:
    """Return the value for money of the options that are left in, and add no cases or deaths."""

    def total(key: str, quantity: str) -> float:
        return centre(advice.total(key, quantity)) or 0

    keys = [
        key
        for key in dict.fromkeys([advice.areas.comparator, *advice.options])
        if key not in advice.left_out and min(total(key, "cases"), total(key, "deaths")) >= 0
    ]
    figures = ({key: total(key, name) for key in keys} for name in ("cost", effect))
    return standings(*figures)


def _efficient(advice: Advice) -> list[str]:
    return efficient(standings_of(advice, advice.plan.goal))


def options_headline(advice: Advice) -> str:
    if set(advice.options).isdisjoint(advice.left_out):
        return _best_options(advice)
    return formats.labelled(_("Of what is not left out"), _best_options(advice))


def _best_options(advice: Advice) -> str:
    goal = advice.question.goal
    averted = {key: centre(advice.total(key, goal)) or 0 for key in advice.options}
    gaining = [
        key
        for key in advice.options
        if averted[key] > 0 and key not in advice.left_out
        if not harms_everywhere(advice.areas, key)
    ]
    if not gaining:
        return _("No option gains health over “%(name)s” without harm") % {
            "name": advice.name(advice.areas.comparator)
        }
    most = max(gaining, key=averted.__getitem__)
    value = min(gaining, key=lambda key: (centre(advice.total(key, "cost")) or 0) / averted[key])
    names = {"most": advice.name(most), "value": advice.name(value)}
    if most == value:
        return _("Of the harmless options, “%(most)s” does the most good") % names
    return _("“%(most)s” does the most good, and “%(value)s” the most for its cost") % names


def cost_and_impact(advice: Advice) -> Chart:
    goal = advice.question.goal
    keys = dict.fromkeys([*advice.options, advice.areas.comparator])
    spots = {key: (advice.total(key, goal), advice.total(key, "cost")) for key in keys}
    x, y = Axis(_(EFFECTS[goal].averted)), Axis(advice.money.heading(advice.cost_label))
    xs, ys = ([centre(spots[key][n]) or 0 for key in _efficient(advice)] for n in (0, 1))
    data = [charts.line_trace(xs, Series("", ys, GREY, "dot")) | charts.BACKDROP]
    labels = []
    for key, (averted, cost) in spots.items():
        style, at = advice.styles[key], (centre(averted) or 0, centre(cost) or 0)
        faint = {"color": charts.faint(style.colour, 0.45), "width": 0}
        amounts = f"{formats.about(at[0])} · {advice.money(at[1])}"
        data.append(
            charts.marker_trace(*at, style.colour, style.symbol)
            | {
                "error_x": error_bars([averted]) | faint,
                "error_y": error_bars([cost]) | faint,
                "hovertext": "<br>".join(map(charts.label, (style.label, amounts))),
                "hoverinfo": "text",
            }
        )
        labels.append(Label(*at, style.label, style.colour, short=str(style.number)))
    title = advice.dated(_(EFFECTS[goal].chart))
    rows = [[advice.styles[key].named, *spot] for key, spot in spots.items()]
    columns = (Column(axis.label, formats.about) for axis in (x, y))
    return Chart(
        title,
        charts.figure(data, x.layout(), y.layout(), 500, labels=labels),
        Table(title, [_("Strategy"), *columns], rows, advice.basis),
        subtitle=_("Lower and further right is better. The dotted line joins the best value."),
    )


def figure_columns(
    advice: Advice, *, is_dated: bool = False
) -> dict[str, tuple[Column, Callable[[str], Cell]]]:
    """Return every column that a table of strategies may have, with its cell for a strategy."""
    goal, money = advice.question.goal, advice.money
    first, last = ({"year": advice.calendar[n]} for n in (0, -1))

    def total(quantity: str) -> Callable[[str], Cell]:
        return lambda key: advice.total(key, quantity)

    def ratio(key: str) -> Cell:
        if key == advice.areas.comparator:
            return _("what you do now")
        cost, averted = (centre(advice.total(key, name)) or 0 for name in ("cost", goal))
        return ratio_or_words(cost, averted, goal)

    def first_year(key: str) -> Cell:
        return float(advice.areas.cash(1)[1][advice.areas.keys.index(key)] @ advice.areas.scales)

    # A sheet shows no title, so there each total says its own years.
    dated = advice.dated if is_dated else str
    return {
        "cost": (Column(money.heading(dated(advice.cost_label)), formats.about), total("cost")),
        **{
            e: (Column(dated(_(names.averted)), formats.about), total(e))
            for e, names in EFFECTS.items()
        },
        "ratio": (Column(money.heading(_(EFFECTS[goal].ratio)), formats.about), ratio),
        "cost_year_1": (
            Column(money.heading(advice.dated(_("Extra cost"), 1)), formats.about),
            first_year,
        ),
        "cost_change": (
            Column(_("Change in cost in %(year)d (%%)") % first, formats.change),
            lambda key: advice.change_percent(key, "cost_year_1"),
        ),
        "incidence_change": (
            Column(_("Change in incidence by the end of %(year)d (%%)") % last, formats.change),
            lambda key: advice.change_percent(key, "incidence"),
        ),
    }


def strategies_table(
    advice: Advice,
    names: dict[str, Named],
    figures: Iterable[str],
    title: str = "",
    *,
    is_dated: bool = False,
) -> Table:
    columns = list(
        map(figure_columns(advice, is_dated=is_dated).__getitem__, dict.fromkeys(figures))
    )
    notes = [
        advice.basis,
        _("MDR is multidrug-resistant TB. A DALY is one year of healthy life lost."),
    ]
    if getattr(advice.result, "uncertainty", None):
        notes.append(_("Ranges hold the middle 95 in 100 results."))
    return Table(
        title or advice.dated(_("Each option, used everywhere")),
        [_("Strategy"), *(column for column, _cell in columns)],
        [[name, *(cell(key) for _column, cell in columns)] for key, name in names.items()],
        " ".join(notes),
        sortable=True,
    )


def options_table(advice: Advice, *, is_brief: bool = False) -> Table:
    """Return the options' figures. Cost comes first, so that a phone shows it without scrolling."""
    best, names = _efficient(advice), {}
    for key in advice.options:
        warning = harm_flag(harms_everywhere(advice.areas, key))
        is_best = key in best and key != advice.areas.comparator and not warning
        names[key] = replace(
            advice.styles[key].named,
            warning=warning,
            badge=_("Best buy") if is_best else advice.named_choices[key].badge,
            detail="" if is_brief else explanation(advice, key),
        )
    figures = ["cost", advice.question.goal, "deaths"]
    figures += ["ratio"] if is_brief else ALL_FIGURES
    table = strategies_table(advice, names, figures)
    if not is_brief:
        return table
    rows = [
        [cell.value if isinstance(cell, Ranged) else cell for cell in row] for row in table.rows
    ]
    return replace(table, rows=rows, note=advice.basis)


def own_strategies(advice: Advice) -> list[str]:
    """Return a sentence for each of the user's first own strategies. The table has the others."""
    columns, sentences = figure_columns(advice), []
    own = [
        one.key for one in advice.request.custom_strategies if one.key != advice.areas.comparator
    ]
    for key in own[:_OWN_STRATEGIES_IN_WORDS] if advice.has_plan else ():
        figures = []
        for column, cell in map(columns.__getitem__, (advice.question.goal, "cost", "ratio")):
            value = centre(cell(key))  # type: ignore[arg-type]
            label = _("Verdict") if isinstance(value, str) else column.label
            figures.append(
                formats.labelled(
                    label, value if isinstance(value, str) else column.show(value or 0)
                )
            )
        figures += filter(None, [harm_flag(harms_everywhere(advice.areas, key))])
        words = {"name": advice.name(key), "period": advice.span(), "figures": ". ".join(figures)}
        sentences.append(_("Your strategy “%(name)s”, %(period)s. %(figures)s.") % words)
    return sentences
