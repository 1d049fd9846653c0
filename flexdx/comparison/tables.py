"""The comparison's tables."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from flexdx.comparison.reading import Reading, extra_cost_label
from flexdx.comparison.style import EFFECTS, effect_words
from flexdx.comparison.verdicts import ratio_or_words
from flexdx.web import formats
from flexdx.web.report import Section
from flexdx.web.tables import Cell, Column, Table
from models_engine.analysis.frontier import Standing
from models_engine.diagnostics.inputs.strategies import GROUPS, CustomStrategy, Pathway, Strategy


def summary(reading: Reading) -> Table:
    decision, goal = reading.decision, reading.question.goal
    columns: list[Column | str] = [
        _("Strategy"),
        *(_(effect.averted) for effect in EFFECTS.values()),
        reading.money.heading(extra_cost_label(reading.result.request)),
        reading.money.heading(_("Extra cost per %(one)s averted") % effect_words(goal)),
        Column(_("Change in first-year cost (%)"), formats.change),
        Column(_("Change in final incidence (%)"), formats.change),
    ]
    rows = [
        [
            reading.named(key),
            *(reading.averted(key, effect) for effect in EFFECTS),
            reading.extra_cost(key),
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
        notes.append(_("Ranges hold the middle 95 in 100 samples."))
    return Table(_("All strategies"), columns, rows, " ".join(notes), sortable=True)


def for_the_brief(reading: Reading, full: Table) -> Table:
    """The summary with fewer columns and fewer digits."""
    goal = reading.question.goal
    effects = [
        1 + list(EFFECTS).index(e) for e in (goal, "cases" if goal == "deaths" else "deaths")
    ]
    kept = [0, *effects, len(EFFECTS) + 1, len(EFFECTS) + 2]
    columns = [Column(full.labels[n], formats.about) for n in kept]
    return Table(full.title, columns, [[row[n] for n in kept] for row in full.rows], full.note)


def glossary() -> str:
    return _("MDR is multidrug-resistant TB. A DALY is one year of healthy life lost.")


def frontier(reading: Reading, effect: str) -> Table:
    words = effect_words(effect)
    return Table(
        _("Value for money in averting %(many)s, from cheapest to dearest") % words,
        [
            _("Strategy"),
            reading.money.heading(_("Cost per further %(one)s averted") % words),
            _("Verdict"),
        ],
        [
            [reading.named(key), standing.ratio, _standing_in_words(reading, standing, effect)]
            for key, standing in reading.result.efficiency[effect].items()
        ],
    )


def _standing_in_words(reading: Reading, standing: Standing, effect: str) -> str:
    others = dict(zip(("other", "dearer"), map(reading.name, standing.versus), strict=False))
    if not others:
        return _("Best buy: the cheapest.")
    return {
        "efficient": _("Best buy: the next step up from %(other)s."),
        "tied": _("Left out: it does exactly the same as %(other)s."),
        "dominated": _("Left out: %(other)s costs no more and averts at least as many %(many)s."),
        "extendedly_dominated": _(
            "Left out: a mix of %(other)s and %(dearer)s averts as many %(many)s for less."
        ),
    }[standing.status] % (effect_words(effect) | others)


def resource_names(reading: Reading) -> dict[str, str]:
    treated = {"treated_without_tb": _("People treated without having TB")}
    return reading.result.request.item_names() | treated


def strategy_details(reading: Reading) -> Iterator[Section]:
    request, names = reading.result.request, resource_names(reading)
    years = range(reading.years)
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
            [_("Number"), *(_("Year %(year)d") % {"year": y + 1} for y in years), _("Total")],
            rows,
        )
        about = [_(strategy.description)] if strategy.description else _pathways(strategy, names)
        yield Section(f"strategy-{strategy.key}", look.label, [*about, table], look.colour)


def _pathways(strategy: Strategy, names: dict[str, str]) -> list[str]:
    def in_words(pathway: Pathway) -> str:
        labels = Pathway.declarations()
        return "; ".join(
            f"{_(labels[step].label)}: {names[key]}" for step, key in pathway if key is not None
        )

    if len(set(strategy.pathways.values())) == 1:
        return [in_words(strategy.pathways["new"])]
    groups = CustomStrategy.declarations()
    return [f"{_(groups[g].label)} – {in_words(strategy.pathways[g])}" for g in GROUPS]


def baseline(reading: Reading) -> Table:
    today = reading.result.today
    per_100k = _("per 100,000 a year")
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
    rows = [[text, *(getattr(fit, name) for fit in fits.values())] for name, text in labels.items()]
    return Table(_("What was adjusted to match your setting"), [_("Measure"), *fits], rows)


def beside_who(reading: Reading) -> list[Table]:
    today, who = reading.result.today, reading.result.request.estimates
    if who is None:
        return []
    return [
        Table(
            _("A check against figures that the model was not fitted to"),
            [_("Measure"), _("Model"), _("WHO, %(year)d") % {"year": who.year}],
            [
                [_("TB deaths per 100,000 a year"), today.mortality, who.mortality],
                [
                    _("MDR share of previously treated cases (%)"),
                    today.mdr_percent_previously_treated,
                    who.mdr_percent_previously_treated,
                ],
            ],
            _("Estimates: World Health Organization, Global TB database."),
        )
    ]
