"""Will MDR-TB take over, and which lever helps?"""

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from flexdx.web import charts, formats
from flexdx.web.charts import FROM_ZERO, GREY, PALETTE, Axis, Chart, Series
from flexdx.web.page import Page, Viewing
from flexdx.web.report import Answer, Report, Section, Stat
from flexdx.web.tables import Cell, Column, Named, Table
from models_engine import high_burden_mdr
from models_engine.high_burden_mdr.request import LEVER_LABELS
from models_engine.high_burden_mdr.result import HighBurdenMdrResult, Scenario
from models_engine.inputs import PER_100K

_OUTCOMES = {
    "ds_incidence": gettext_noop("Drug-susceptible incidence"),
    "mdr_incidence": gettext_noop("MDR incidence"),
    "mortality": gettext_noop("TB deaths"),
}


class HighBurdenMdrPage(Page):
    model = high_burden_mdr.MODEL
    path = "questions/mdr/"
    title = gettext_lazy("Will MDR-TB take over, and which lever helps?")
    introduction = gettext_lazy(
        "For a place with much TB and little HIV: see where multidrug-resistant (MDR) TB is "
        "heading, and what better detection, MDR treatment, fewer losses or BCG would change."
    )
    citation = (
        "Trauer JM, Denholm JT, McBryde ES. Construction of a mathematical model for tuberculosis "
        "transmission in highly endemic regions of the Asia-Pacific. J Theor Biol 2014;358:74–84."
    )
    open_groups = ("levers",)
    main_inputs = ("parameters.mdr_fitness", "parameters.programme_today")

    def report(self, result: HighBurdenMdrResult, viewing: Viewing) -> Report:
        table = _levers(result)
        return Report(
            answer=_answer(result),
            chart=_over_time(result, "mdr_incidence"),
            table=table,
            sections=[
                Section(
                    "levers",
                    _("Each lever beside no change"),
                    [table, _over_time(result, "ds_incidence"), _over_time(result, "mortality")],
                ),
                Section("sources", _("Where MDR-TB comes from"), _sources(result)),
                Section("long-run", _("The very long run"), _long_run(result)),
                Section("together", _("All four levers varied together"), _sensitivity(result)),
            ],
            setting=_("Modelled incidence today: %(rate)s per 100,000")
            % {"rate": formats.number(result.today.incidence)},
            notices=result.notices,
        )


def _scenarios(result: HighBurdenMdrResult) -> list[tuple[Named, Scenario]]:
    """Each lever's name says how it was set, since some are set only as examples."""
    unchanged = result.scenarios["no_change"].programme
    found = []
    for (key, scenario), colour in zip(result.scenarios.items(), (GREY, *PALETTE), strict=False):
        name = scenario.label
        if key in LEVER_LABELS:
            before, after = (
                formats.number(getattr(p, key)) for p in (unchanged, scenario.programme)
            )
            text = _("%(lever)s from %(before)s to %(after)s")
            name = text % {"lever": name, "before": before, "after": after}
            name += " " + _("(example)") if scenario.is_example else ""
        if key != "chosen" or scenario.programme != unchanged:
            found.append((Named(name, colour), scenario))
    return found


def _answer(result: HighBurdenMdrResult) -> Answer:
    unchanged, years = result.scenarios["no_change"], formats.years(result.request.years)
    today, end = result.today.mdr_share, unchanged.end.mdr_share
    if not today or end is None:
        return Answer(_("With these inputs there is next to no MDR-TB"), [])
    headline = _("With no change, MDR-TB goes from %(today)s to %(end)s of cases in %(years)s") % {
        "today": formats.share(today),
        "end": formats.share(end),
        "years": years,
    }
    sentences = []
    if (final := result.fitness.curves["no_change"].mdr_share_at_own_fitness) is not None:
        sentences.append(
            _("In the very long run it takes over.")
            if final >= 0.5
            else _("Even in the very long run it does not take over.")
        )
    levers = [pair for pair in _scenarios(result) if pair[1] is not result.scenarios["chosen"]]
    name, best = min(levers, key=lambda pair: pair[1].end.mdr_incidence)
    if best is not unchanged and best.change_percent.mdr_incidence is not None:
        sentences.append(
            _(
                "Of the levers as set here, this does most against it: %(lever)s. MDR incidence is "
                "then %(cut)s lower."
            )
            % {"lever": name.text, "cut": formats.percent(-best.change_percent.mdr_incidence)}
        )
    chosen = result.scenarios["chosen"]
    is_own = chosen.programme != unchanged.programme
    changes = dict((chosen if is_own else best).change_percent)
    stats = [
        Stat(formats.rough_change(changes[o]), _(t))
        for o, t in _OUTCOMES.items()
        if changes[o] is not None
    ]
    basis = (
        _("Your changes together, against no change, after %(years)s.")
        if is_own
        else _("That lever alone, against no change, after %(years)s.")
    )
    return Answer(headline, sentences, stats, basis=basis % {"years": years})


def _levers(result: HighBurdenMdrResult) -> Table:
    labels = [_(label) for label in _OUTCOMES.values()]
    rows: list[list[Cell]] = [
        [name, *(getattr(part, o) for part in (one.end, one.change_percent) for o in _OUTCOMES)]
        for name, one in _scenarios(result)
    ]
    changes = [Column(_("%(label)s, change (%%)") % {"label": t}, formats.change) for t in labels]
    title = _("After %(years)s, per 100,000 people a year") % {
        "years": formats.years(result.request.years)
    }
    return Table(title, [_("Programme"), *labels, *changes], rows, sortable=True)


def _over_time(result: HighBurdenMdrResult, outcome: str) -> Chart:
    return charts.lines(
        _(_OUTCOMES[outcome]),
        Axis(_("Years from today"), charts.year),
        [moment.year for moment in result.scenarios["no_change"].yearly],
        Axis(_("Per 100,000 people a year"), options=FROM_ZERO),
        [
            Series(name.text, [getattr(moment, outcome) for moment in one.yearly], name.colour)
            for name, one in _scenarios(result)
        ],
    )


def _sources(result: HighBurdenMdrResult) -> list[Chart | Table]:
    history, spread, today = result.history, result.reproduction, result.today
    note = ""
    if result.crossover:
        note = _(
            "Transmission became the main source %(years)s years after MDR-TB first arose."
        ) % {"years": formats.about(result.crossover.years_after_mdr_arose)}
    return [
        charts.lines(
            _("MDR-TB caught from others, and created by interrupted treatment"),
            Axis(_("Years from today"), charts.year),
            [moment.year for moment in history],
            Axis(_("Per 100,000 people a year"), options=FROM_ZERO),
            [
                Series(_("Caught from others"), [m.mdr_transmitted_incidence for m in history]),
                Series(
                    _("Created by interrupted treatment"),
                    [m.mdr_acquired_incidence for m in history],
                ),
            ],
            note,
        ),
        Table(
            _("The epidemic today"),
            [_("Measure"), _("Value")],
            [
                *(
                    [f"{_(label)}, {_(PER_100K)}", getattr(today, o)]
                    for o, label in _OUTCOMES.items()
                ),
                [
                    _("Share of MDR-TB created by interrupted treatment, 0 to 1"),
                    today.acquired_share,
                ],
                [_("People infected a year by one infectious patient"), result.contact_rate],
                [_("Cases that one case causes with no treatment or BCG (R0)"), spread.r0],
                [_("The same for MDR-TB"), spread.mdr_r0],
            ],
        ),
    ]


def _long_run(result: HighBurdenMdrResult) -> list[Chart | Table]:
    fitness, reinfection = result.fitness, result.reinfection
    curves = list(fitness.curves.values())
    return [
        charts.lines(
            _("How fit must MDR-TB be to take over?"),
            Axis(_("How well MDR-TB spreads, against 1 for other TB")),
            fitness.fitness,
            Axis(_("MDR share of cases in the end"), formats.share),
            [
                Series(
                    curve.label, curve.mdr_share, dash="dot" if key in result.scenarios else "solid"
                )
                for key, curve in fitness.curves.items()
            ],
        ),
        Table(
            _("The fitness at which MDR-TB ends as half of all cases"),
            [_("Programme"), _("Fitness")],
            [[c.label, _("never") if c.threshold is None else c.threshold] for c in curves],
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


def _sensitivity(result: HighBurdenMdrResult) -> list[str | Chart]:
    found = result.sensitivity
    return [
        _(
            "The four levers were set at random %(samples)s times. A correlation near −1 "
            "means that "
            "raising the lever lowers the outcome. Less than %(noise)s either way could be chance."
        )
        % {"samples": formats.exact(found.samples), "noise": formats.coefficient(found.noise_band)},
        charts.grouped_bars(
            _("How closely each lever moves with each outcome (partial rank correlation)"),
            _("Lever"),
            [Named(_(label)) for label in LEVER_LABELS.values()],
            charts.correlation_axis(),
            [
                Series(_(label), [found.outcomes[outcome].prcc[lever] for lever in LEVER_LABELS])
                for outcome, label in _OUTCOMES.items()
            ],
        ),
        *(
            charts.points(
                _(label),
                Axis(_(label)),
                found.points[lever],
                Axis(_("MDR incidence per 100,000")),
                found.points["mdr_incidence"],
            )
            for lever, label in LEVER_LABELS.items()
        ),
    ]
