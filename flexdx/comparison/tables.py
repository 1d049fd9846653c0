"""The comparison's tables."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from flexdx.comparison.cautions import harm_flag, harm_sentences
from flexdx.comparison.reading import Reading, extra_cost_label
from flexdx.comparison.style import EFFECTS
from flexdx.comparison.verdicts import ratio_or_words
from flexdx.web import formats
from flexdx.web.report import Section
from flexdx.web.tables import Cell, Column, Table
from models_engine.analysis.frontier import Standing
from models_engine.diagnostics.inputs.strategies import GROUPS, CustomStrategy, Pathway, Strategy
from models_engine.diagnostics.result import ProgrammeCalibration, ProgrammeToday
from models_engine.text import joined


def summary(reading: Reading) -> Table:
    """Cost comes first, so that a phone shows it without scrolling."""
    decision, goal = reading.decision, reading.question.goal
    effects = dict.fromkeys([goal, "deaths", *EFFECTS])
    first, last = ({"year": reading.calendar[n]} for n in (0, -1))
    columns: list[Column | str] = [
        _("Strategy"),
        reading.money.heading(extra_cost_label(reading.result.request)),
        *(_(EFFECTS[effect].averted) for effect in effects),
        reading.money.heading(_(EFFECTS[goal].ratio)),
        Column(_("Change in cost in %(year)d (%%)") % first, formats.change),
        Column(_("Change in incidence by the end of %(year)d (%%)") % last, formats.change),
    ]
    rows = [
        [
            reading.named(key),
            reading.extra_cost(key),
            *(reading.averted(key, effect) for effect in effects),
            _("what you do now")
            if key == decision.comparator
            else ratio_or_words(decision.extra_cost(key), decision.averted(key, goal), goal),
            reading.change_percent(key, "cost_year_1"),
            reading.change_percent(key, "incidence"),
        ]
        for key in reading.keys
    ]
    notes = [reading.basis, glossary()]
    if reading.result.uncertainty:
        notes.append(_("Ranges hold the middle 95 in 100 results."))
    return Table(reading.dated(_("All strategies")), columns, rows, " ".join(notes), sortable=True)


def for_the_brief(full: Table) -> Table:
    """The summary with fewer columns and fewer digits."""
    kept = [0, 1, 2, 3, len(EFFECTS) + 2]
    columns = [Column(full.labels[n], formats.about) for n in kept]
    return Table(full.title, columns, [[row[n] for n in kept] for row in full.rows], full.note)


def glossary() -> str:
    return _("MDR is multidrug-resistant TB. A DALY is one year of healthy life lost.")


def frontier(reading: Reading, effect: str) -> Table:
    title = _("Value for money in %(period)s, from cheapest to dearest. %(effect)s.")
    return Table(
        title % {"period": reading.period, "effect": _(EFFECTS[effect].averted)},
        [_("Strategy"), reading.money.heading(_(EFFECTS[effect].further)), _("Verdict")],
        [
            [reading.named(key), standing.ratio, _verdict(reading, key, standing)]
            for key, standing in reading.result.efficiency[effect].items()
        ],
    )


def _verdict(reading: Reading, key: str, standing: Standing) -> str:
    harm = harm_flag(reading, [key]) if standing.status == "efficient" else ""
    return _standing_in_words(reading, standing) + (f" {harm}." if harm else "")


def _standing_in_words(reading: Reading, standing: Standing) -> str:
    others = dict(zip(("other", "dearer"), map(reading.name, standing.versus), strict=False))
    if not others:
        return _("Best buy: the cheapest.")
    return {
        "efficient": _("Best buy: the next step up from %(other)s."),
        "tied": _("Left out: it does exactly the same as %(other)s."),
        "dominated": _("Left out: %(other)s costs no more and averts at least as many."),
        "extendedly_dominated": _(
            "Left out: a mix of %(other)s and %(dearer)s averts as many for less."
        ),
    }[standing.status] % others


def resource_names(reading: Reading) -> dict[str, str]:
    treated = {"treated_without_tb": _("People treated without having TB")}
    return reading.result.request.item_names() | treated


def strategy_details(reading: Reading) -> Iterator[Section]:
    request, names = reading.result.request, resource_names(reading)
    for strategy in request.strategies:
        found, look = reading.result.strategies[strategy.key], reading.looks[strategy.key]
        totals = {_(EFFECTS[e].choice): found.yearly[e] for e in EFFECTS}
        totals[reading.money.heading(_("Cost"))] = found.yearly["cost"]
        totals |= {names[item]: used for item, used in found.resources.items() if any(used)}
        rows: list[list[Cell]] = [
            [name[:1].upper() + name[1:], *(v * reading.scale for v in [*series, sum(series)])]
            for name, series in totals.items()
        ]
        table = Table(
            _("%(name)s, year by year, %(area)s") % {"name": look.name, "area": reading.area},
            [_("Number"), *map(formats.year, reading.calendar), _("Total")],
            rows,
        )
        about = [_(strategy.description)] if strategy.description else _pathways(strategy, names)
        if not strategy.description and strategy.molecular_pathways != strategy.pathways:
            about.append(_("Those who get a molecular test now keep it."))
        about += harm_sentences(reading, [strategy.key])
        yield Section(f"strategy-{strategy.key}", look.label, [*about, table], look.colour)


def _pathways(strategy: Strategy, names: dict[str, str]) -> list[str]:
    def in_words(pathway: Pathway) -> str:
        labels = Pathway.declarations()
        return joined(
            formats.labelled(_(labels[step].label), names[key])
            for step, key in pathway
            if key is not None
        )

    if len(set(strategy.pathways.values())) == 1:
        return [in_words(strategy.pathways["new"])]
    groups = CustomStrategy.declarations()
    return [f"{_(groups[g].label)} – {in_words(strategy.pathways[g])}" for g in GROUPS]


def baseline(reading: Reading) -> Table:
    today = reading.result.today
    per_100k = _("per 100,000 a year")
    care: list[list[Cell]] = []
    if isinstance(today, ProgrammeToday):
        care = [
            [_("Cases notified"), today.notifications, per_100k],
            [_("Second-line starts"), today.second_line_starts, per_100k],
            [_("Notified patients who do not have TB"), today.treated_without_tb_percent, "%"],
        ]
    return Table(
        _("The epidemic today, as the model has it"),
        [_("Measure"), _("Value"), _("Unit")],
        [
            [_("TB incidence"), today.incidence, per_100k],
            [_("TB deaths"), today.mortality, per_100k],
            [_("People with active TB"), today.prevalence, _("per 100,000")],
            [_("MDR share of new cases"), today.mdr_percent, "%"],
            [_("MDR share of previously treated cases"), today.mdr_percent_previously_treated, "%"],
            [_("Isoniazid-resistant share of new cases"), today.inh_percent, "%"],
            [_("HIV among adults"), today.hiv_percent, "%"],
            [_("HIV among TB patients"), today.hiv_among_tb_percent, "%"],
            [_("Cases in previously treated people"), today.previously_treated_percent, "%"],
            [_("Cases from old infections (reactivation)"), today.reactivation_percent, "%"],
            [_("Time from falling ill to cure or death"), today.duration_years, _("years")],
            *care,
        ],
    )


def calibration(reading: Reading) -> Table:
    fits = {_("Fitted"): reading.result.calibration}
    if reading.result.trend:
        fits[_("From today, to follow your trend")] = reading.result.trend
    labels = {
        "transmission_rate": _("People infected a year by one smear-positive patient"),
        "inh_fitness": _("Spread of isoniazid-resistant TB, against 1 for susceptible TB"),
        "mdr_fitness": _("Spread of MDR-TB, against 1 for susceptible TB"),
        "hiv_incidence": _("New HIV infections a year per adult without HIV"),
    }
    if isinstance(reading.result.calibration, ProgrammeCalibration):
        labels |= {
            "access": _("Speed of seeking care, against 1 in the 2014 paper"),
            "empiric_treatment": _("Chance of a clinical diagnosis, with TB"),
            "empiric_treatment_without_tb": _("Chance of a clinical diagnosis, without TB"),
            "non_tb_attempts_per_year": _("Times tested a year, per adult without TB"),
            "death_factor": _("TB death rate without HIV, against 1 in the 2014 paper"),
            "death_factor_hiv": _("TB death rate with HIV, against 1 in the 2014 paper"),
        }
    rows = [
        [text, *(getattr(fit, name, None) for fit in fits.values())]
        for name, text in labels.items()
    ]
    return Table(_("What was adjusted to match your setting"), [_("Measure"), *fits], rows)
