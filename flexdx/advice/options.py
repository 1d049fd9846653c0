"""The testing options side by side, each used everywhere."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from django.utils.translation import gettext as _

from flexdx.advice.cautions import harm_flag
from flexdx.advice.context import Advice
from flexdx.advice.outcome_names import EFFECTS, ratio_or_words
from flexdx.advice.rows import explanation
from flexdx.web import charts, formats
from flexdx.web.charts import GREY, Axis, Chart, Label, Series, error_bars
from flexdx.web.tables import Cell, Column, Named, Table, centre
from models_engine.analysis.frontier import Standing, efficient, standings
from models_engine.planning.harms import harms_everywhere

_OWN_STRATEGIES_IN_WORDS = 3
ALL_FIGURES = ("cost", *EFFECTS, "ratio", "cost_change", "incidence_change")


def standings_of(advice: Advice, effect: str) -> dict[str, Standing]:
    """Return the value for money of the options that are left in, and add no cases or deaths."""
    total = advice.total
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
    averted = {key: advice.total(key, goal) for key in advice.options}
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
    value = min(gaining, key=lambda key: advice.total(key, "cost") / averted[key])
    names = {"most": advice.name(most), "value": advice.name(value)}
    if most == value:
        return _("Of the harmless options, “%(most)s” does the most good") % names
    return _("“%(most)s” does the most good, and “%(value)s” the most for its cost") % names


def cost_and_impact(advice: Advice) -> Chart:
    goal = advice.question.goal
    keys = dict.fromkeys([*advice.options, advice.areas.comparator])
    spots = {
        key: (advice.ranged_total(key, goal), advice.ranged_total(key, "cost")) for key in keys
    }
    x, y = Axis(_(EFFECTS[goal].averted)), Axis(advice.money.heading(advice.cost_label))
    xs, ys = ([advice.total(key, name) for key in _efficient(advice)] for name in (goal, "cost"))
    data = [charts.line_trace(xs, Series("", ys, GREY, "dot")) | charts.BACKDROP]
    labels = []
    for key, (averted, cost) in spots.items():
        style, at = advice.styles[key], (advice.total(key, goal), advice.total(key, "cost"))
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


def _column(advice: Advice, figure: str, is_dated: bool = False) -> Column:
    money, first, last = advice.money, advice.calendar[0], advice.calendar[-1]
    if figure == "cost_change":
        return Column(_("Change in cost in %(year)d (%%)") % {"year": first}, formats.change)
    if figure == "incidence_change":
        label = _("Change in incidence by the end of %(year)d (%%)")
        return Column(label % {"year": last}, formats.change)
    # A sheet shows no title, so there each total says its own years.
    dated = advice.dated if is_dated else str
    labels = {effect: dated(_(names.averted)) for effect, names in EFFECTS.items()} | {
        "cost": money.heading(dated(advice.cost_label)),
        "cost_year_1": money.heading(advice.dated(_("Extra cost"), 1)),
        "ratio": money.heading(_(EFFECTS[advice.question.goal].ratio)),
    }
    return Column(labels[figure], formats.about)


def _cell(advice: Advice, key: str, figure: str) -> Cell:
    areas, goal = advice.areas, advice.question.goal
    if figure == "ratio" and key == areas.comparator:
        return _("what you do now")
    if figure == "ratio":
        return ratio_or_words(advice.total(key, "cost"), advice.total(key, goal), goal)
    if figure == "cost_year_1":
        return float(areas.change(figure)[areas.keys.index(key)] @ areas.scales)
    if outcome := {"cost_change": "cost_year_1", "incidence_change": "incidence"}.get(figure):
        return advice.change_percent(key, outcome)
    return advice.ranged_total(key, figure)


def strategies_table(
    advice: Advice,
    names: dict[str, Named],
    figures: Iterable[str],
    title: str = "",
    *,
    is_dated: bool = False,
) -> Table:
    figures = dict.fromkeys(figures)
    notes = [
        advice.basis,
        _("MDR is multidrug-resistant TB. A DALY is one year of healthy life lost."),
    ]
    if advice.areas.uncertainty:
        notes.append(_("Ranges hold the middle 95 in 100 results."))
    return Table(
        title or advice.dated(_("Each option, used everywhere")),
        [_("Strategy"), *(_column(advice, figure, is_dated) for figure in figures)],
        [[name, *(_cell(advice, key, f) for f in figures)] for key, name in names.items()],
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
    return replace(table, rows=[list(map(centre, row)) for row in table.rows], note=advice.basis)


def own_strategies(advice: Advice) -> Iterator[str]:
    """Yield a sentence for each of the user's first own strategies. The table has the others."""
    own = [one.key for one in advice.request.custom_strategies]
    for key in [key for key in own if key != advice.areas.comparator][:_OWN_STRATEGIES_IN_WORDS]:
        figures = [
            formats.labelled(_("Verdict"), value)
            if isinstance(value := centre(_cell(advice, key, figure)), str)
            else formats.labelled(_column(advice, figure).label, formats.about(value))
            for figure in (advice.question.goal, "cost", "ratio")
        ]
        figures += filter(None, [harm_flag(harms_everywhere(advice.areas, key))])
        words = {"name": advice.name(key), "period": advice.span(), "figures": ". ".join(figures)}
        yield _("Your strategy “%(name)s”, %(period)s. %(figures)s.") % words
