"""The tables that only one place has: its frontier, its care, and its fitted epidemic."""

from django.utils.translation import gettext as _

from flexdx.advice.cautions import harm_flag
from flexdx.advice.options import standings_of
from flexdx.advice.outcome_names import EFFECTS
from flexdx.comparison.context import OnePlace
from flexdx.web.tables import Cell, Table
from models_engine.analysis.frontier import Standing
from models_engine.diagnostics.result import ProgrammeCalibration, ProgrammeToday
from models_engine.planning.harms import harms_everywhere


def frontier(advice: OnePlace, effect: str) -> Table:
    title = _("Value for money in %(period)s, from cheapest to dearest. %(effect)s.")
    found = standings_of(advice, effect)
    ratios = {key: standing.ratio for key, standing in found.items()}
    return Table(
        title % {"period": advice.span(), "effect": _(EFFECTS[effect].averted)},
        [_("Strategy"), advice.money.heading(_(EFFECTS[effect].further)), _("Verdict")],
        [
            [advice.named(key), ratios.get(key), _verdict(advice, key, found.get(key))]
            for key in advice.result.efficiency[effect]
        ],
    )


def _verdict(advice: OnePlace, key: str, standing: Standing | None) -> str:
    if key in advice.left_out:
        return _("Left out") + "."
    harm = harm_flag(harms_everywhere(advice.areas, key))
    if standing is None or (harm and standing.status == "efficient"):
        return f"{harm}."
    others = dict(zip(("other", "dearer"), map(advice.name, standing.versus), strict=False))
    if not others:
        return _("Best buy: the cheapest.")
    return {
        "efficient": _("Best buy: the next step up from %(other)s."),
        "tied": _("Not a best buy: it does exactly the same as %(other)s."),
        "dominated": _("Not a best buy: %(other)s costs no more and averts at least as many."),
        "extendedly_dominated": _(
            "Not a best buy: a mix of %(other)s and %(dearer)s averts as many for less."
        ),
    }[standing.status] % others


def care_cascade(advice: OnePlace) -> Table:
    """Return the final year's counts, since earlier a better test also clears waiting patients."""
    stages = {
        "cases": _("Fell ill with TB"),
        "patients_tested": _("Had TB and were tested"),
        "confirmed_with_tb": _("Had TB, confirmed and treated"),
        "treated_with_tb": _("Had TB and were treated"),
        "treated_without_tb": _("Treated without having TB"),
    }
    counts = {stage: advice.areas.series(stage)[:, 0, -1] * advice.scale for stage in stages}
    rows: list[list[Cell]] = [[stages[stage], *one.tolist()] for stage, one in counts.items()]
    treated = 100 * counts["treated_with_tb"] / counts["cases"]
    rows.append([_("Treated, of every 100 who fell ill"), *treated.tolist()])
    title = _("The care cascade in %(year)d, %(area)s")
    columns = [_("Stage"), *(style.label for style in advice.styles.values())]
    return Table(title % {"year": advice.calendar[-1], "area": advice.area}, columns, rows)


def baseline(advice: OnePlace) -> Table:
    today = advice.result.today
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


def calibration(advice: OnePlace) -> Table:
    fits = {_("Fitted"): advice.result.calibration}
    if advice.result.trend:
        fits[_("From today, to follow your trend")] = advice.result.trend
    labels = {
        "transmission_rate": _("People infected a year by one smear-positive patient"),
        "inh_fitness": _("Spread of isoniazid-resistant TB, against 1 for susceptible TB"),
        "mdr_fitness": _("Spread of MDR-TB, against 1 for susceptible TB"),
        "hiv_incidence": _("New HIV infections a year per adult without HIV"),
    }
    if isinstance(advice.result.calibration, ProgrammeCalibration):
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
