"""The MDR-TB result's tables and charts."""

import math
from collections.abc import Container
from dataclasses import replace

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from flexdx.questions.mdr_form import SHARE_LABELS
from flexdx.questions.shared import correlation_note, yearly_rates
from flexdx.web import charts, formats
from flexdx.web.charts import FROM_ZERO, GREY, PALETTE, Axis, Chart, Series
from flexdx.web.tables import Cell, Column, Named, Table
from models_engine.high_burden_mdr.long_run import CURVE_LABELS
from models_engine.high_burden_mdr.result import HighBurdenMdrResult

MOST_DIGITS = 3
OUTCOMES = {
    "ds_incidence": gettext_noop("Drug-susceptible incidence"),
    "mdr_incidence": gettext_noop("MDR incidence"),
    "mortality": gettext_noop("TB deaths"),
}


def lever_text(
    result: HighBurdenMdrResult, lever: str, scenario: str = "no_change", digits: int = 2
) -> str:
    value = getattr(result.scenarios[scenario].programme, lever)
    return formats.percent(result.request.parameters.lever_percent(lever, value), digits)


def is_moved(result: HighBurdenMdrResult, lever: str) -> bool:
    """Say whether a lever's own scenario differs from today, by a step that can be shown.

    An example must differ in its first two digits, or it is no example of anything.
    """
    digits = 2 if result.scenarios[lever].is_example else MOST_DIGITS
    return lever_text(result, lever, lever, digits) != lever_text(result, lever, digits=digits)


def changed_levers(result: HighBurdenMdrResult) -> list[str]:
    """Return the levers that the user has moved."""
    given = (lever for lever in SHARE_LABELS if not result.scenarios[lever].is_example)
    return [lever for lever in given if is_moved(result, lever)]


def lever_change(result: HighBurdenMdrResult, lever: str) -> str:
    """Return how a lever was moved, such as "from 0% to 68%", in digits that tell the two apart."""
    text = (
        _("from %(before)s to %(after)s (example)")
        if result.scenarios[lever].is_example
        else _("from %(before)s to %(after)s")
    )
    for digits in range(3 - result.scenarios[lever].is_example, MOST_DIGITS + 1):
        before, after = (lever_text(result, lever, key, digits) for key in ("no_change", lever))
        if before != after:
            break
    return text % {"before": before, "after": after}


def scenario_names(result: HighBurdenMdrResult) -> dict[str, Named]:
    """Return each scenario's name, which says how its lever was set. Repeats are left out."""
    names = {"no_change": _(CURVE_LABELS["no_change"])}
    for lever, label in SHARE_LABELS.items():
        if is_moved(result, lever):
            names[lever] = formats.labelled(_(label), lever_change(result, lever))
    if len(changed_levers(result)) > 1:
        names["chosen"] = _(CURVE_LABELS["chosen"])
    colours = dict(zip(result.scenarios, (GREY, *PALETTE), strict=False))
    return {key: Named(name, colours[key]) for key, name in names.items()}


def levers(result: HighBurdenMdrResult) -> Table:
    labels = [_(label) for label in OUTCOMES.values()]
    rows: list[list[Cell]] = []
    for key, name in scenario_names(result).items():
        parts = result.scenarios[key].end, result.scenarios[key].change_percent
        rows.append([name, *(getattr(part, outcome) for part in parts for outcome in OUTCOMES)])
    changes = [Column(_("%(label)s, change (%%)") % {"label": t}, formats.change) for t in labels]
    title = _("After %(years)s, per 100,000 people a year")
    title %= {"years": formats.years(result.request.years)}
    note = _(
        "Changes are against carrying on as now, in the same year. Treating more drug-susceptible "
        "TB can raise MDR-TB, which then has less competition."
    )
    return Table(title, [_("Programme"), *labels, *changes], rows, note, sortable=True)


def featured(result: HighBurdenMdrResult) -> str:
    """Return the one scenario that the answer, its figures and its chart are all about.

    That is the user's own, or else the example that leaves least MDR-TB, or else no change.
    """
    if changed := changed_levers(result):
        return changed[0] if len(changed) == 1 else "chosen"
    return min(scenario_names(result), key=lambda key: result.scenarios[key].end.mdr_incidence)


def main_chart(result: HighBurdenMdrResult) -> Chart:
    """Return MDR incidence with no change, and in the featured scenario."""
    key = featured(result)
    chart = over_time(result, "mdr_incidence", only=("no_change", key))
    if not (result.scenarios[key].is_example and result.today.mdr_share):
        return chart
    title = _("%(lever)s makes the most difference") % {"lever": _(SHARE_LABELS[key])}
    return replace(chart, title=title, subtitle=chart.title)


def over_time(result: HighBurdenMdrResult, outcome: str, only: Container[str] = ()) -> Chart:
    series = [
        Series(
            _(SHARE_LABELS[key]) if key in SHARE_LABELS else name.text,
            [getattr(m, outcome) for m in result.scenarios[key].yearly],
            name.colour,
        )
        for key, name in scenario_names(result).items()
        if key in only or not only
    ]
    years = [moment.year for moment in result.scenarios["no_change"].yearly]
    return yearly_rates(_(OUTCOMES[outcome]), years, series)


def sources(result: HighBurdenMdrResult) -> list[Chart | Table]:
    today, spread = result.today, result.reproduction
    rows: list[list[Cell]] = [
        [_("Drug-susceptible incidence per 100,000"), today.ds_incidence],
        [_("MDR incidence per 100,000"), today.mdr_incidence],
        [
            _("MDR-TB created by interrupted treatment (%)"),
            None if today.acquired_share is None else 100 * today.acquired_share,
        ],
    ]
    # A real place has no history. Its other figures were not fitted, and would pass for its own.
    history = [] if result.request.is_real_place else [_history(result)]
    if history:
        rows += [
            [_("TB deaths per 100,000"), today.mortality],
            [_("People infected a year by one infectious patient"), result.contact_rate],
            [_("Cases that one case causes with no treatment or BCG (R0)"), spread.r0],
            [_("Cases that one MDR-TB case causes with no treatment or BCG"), spread.mdr_r0],
        ]
    return [*history, Table(_("The epidemic today"), [_("Measure"), _("Value")], rows)]


def _history(result: HighBurdenMdrResult) -> Chart:
    history = result.history
    note = ""
    if result.crossover:
        note = _("Transmission became the main source within %(years)s of MDR-TB arising.")
        note %= {"years": formats.years(math.ceil(result.crossover.years_after_mdr_arose))}
    title = _("MDR-TB caught from others, and created by interrupted treatment")
    series = [
        Series(_("Caught from others"), [m.mdr_transmitted_incidence for m in history]),
        Series(_("Created by interrupted treatment"), [m.mdr_acquired_incidence for m in history]),
    ]
    return yearly_rates(title, [moment.year for moment in history], series, note)


def long_run(result: HighBurdenMdrResult) -> list[Chart | Table]:
    fitness, reinfection = result.fitness, result.reinfection
    curves = dict(fitness.curves)
    if not changed_levers(result):
        del curves["chosen"]
    if result.mdr_fitness is None:
        own = _("The rest of this result puts how well MDR-TB spreads at %(fitness)s.")
        own %= {"fitness": formats.number(result.request.parameters.mdr_fitness)}
    else:
        own = _(
            "To keep your resistant share level, the model puts how well MDR-TB spreads at "
            "%(fitness)s. That is fitted and not measured, so it is no margin of safety."
        ) % {"fitness": formats.number(result.mdr_fitness)}
    return [
        charts.lines(
            _("How well must MDR-TB spread to take over?"),
            Axis(_("How well MDR-TB spreads, against 1 for other TB")),
            fitness.fitness,
            Axis(_("MDR share of cases in the end"), formats.share),
            [
                Series(
                    _(CURVE_LABELS[key]),
                    curve.mdr_share,
                    dash="dot" if key in result.scenarios else "solid",
                )
                for key, curve in curves.items()
            ],
            own,
        ),
        Table(
            _("MDR-TB ends as most cases if it spreads at least this well"),
            [_("Programme"), _("How well MDR-TB spreads, against 1 for other TB")],
            [
                [_(CURVE_LABELS[key]), _("never") if c.threshold is None else c.threshold]
                for key, c in curves.items()
            ],
        ),
        charts.lines(
            _("How much does reinfection add?"),
            Axis(_("People infected a year by one infectious patient")),
            reinfection.contact_rate,
            Axis(_("Incidence per 100,000 in the end"), options=FROM_ZERO),
            [
                Series(_("With reinfection"), reinfection.with_reinfection),
                Series(_("Without reinfection"), reinfection.without_reinfection),
            ],
        ),
    ]


def together(result: HighBurdenMdrResult) -> Chart:
    found = result.sensitivity
    note = correlation_note(found.samples, found.noise_band)
    if result.request.is_real_place:
        note += " " + _("Each lever is varied around today's value.")
    return charts.grouped_bars(
        _("How strongly each lever affects each outcome"),
        _("Lever"),
        [Named(_(label)) for label in SHARE_LABELS.values()],
        charts.correlation_axis(),
        [
            Series(_(label), [found.outcomes[outcome].prcc[lever] for lever in SHARE_LABELS])
            for outcome, label in OUTCOMES.items()
        ],
        note,
    )
