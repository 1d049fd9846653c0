"""The names of what a plan averts, and of a result's other outcomes."""

from dataclasses import dataclass

from django.utils.translation import gettext
from django.utils.translation import gettext_noop as _

MEASURES = {
    "net_benefit": _("Net benefit"),
    "incidence": _("Incidence in the final year"),
    "incidence_new": _("Incidence of new cases in the final year"),
    "mdr_incidence": _("MDR incidence in the final year"),
    "mdr_incidence_new": _("Incidence of new MDR cases in the final year"),
    "hiv_tb_incidence": _("Incidence of TB with HIV in the final year"),
    "mortality": _("TB mortality in the final year"),
    "cost_year_1": _("Cost in the first year"),
    "cost_rate_end": _("Yearly cost in the final year"),
    "cumulative_cases": _("Total cases"),
    "cumulative_mdr_cases": _("Total MDR cases"),
    "cumulative_deaths": _("Total deaths"),
    "cumulative_dalys": _("Total DALYs"),
    "cumulative_cost": _("Total cost"),
}


@dataclass(frozen=True)
class EffectNames:
    """Holds the untranslated words for one kind of harm that a plan can avert."""

    averted: str
    ratio: str
    further: str
    chart: str
    saves: str


EFFECTS = {
    "cases": EffectNames(
        _("Cases averted"),
        _("Extra cost per case averted"),
        _("Cost per further case averted"),
        _("Extra cost and cases averted"),
        _("saves money and averts cases"),
    ),
    "mdr_cases": EffectNames(
        _("MDR cases averted"),
        _("Extra cost per MDR case averted"),
        _("Cost per further MDR case averted"),
        _("Extra cost and MDR cases averted"),
        _("saves money and averts MDR cases"),
    ),
    "deaths": EffectNames(
        _("Deaths averted"),
        _("Extra cost per death averted"),
        _("Cost per further death averted"),
        _("Extra cost and deaths averted"),
        _("saves money and averts deaths"),
    ),
    "dalys": EffectNames(
        _("DALYs averted"),
        _("Extra cost per DALY averted"),
        _("Cost per further DALY averted"),
        _("Extra cost and DALYs averted"),
        _("saves money and averts DALYs"),
    ),
}


def ratio_or_words(extra_cost: float, averted: float, effect: str) -> float | str:
    """Return the extra cost per unit averted if both are positive, or else what happens."""
    if extra_cost > 0 and averted > 0:
        return extra_cost / averted
    signs = tuple((value > 0) - (value < 0) for value in (float(extra_cost), float(averted)))
    verdicts = {
        (-1, 1): EFFECTS[effect].saves,
        (0, 1): _("costs the same and averts more"),
        (-1, 0): _("saves money and averts the same"),
        (0, 0): _("no difference"),
        (1, 0): _("costs more and averts the same"),
        (-1, -1): _("saves money but does harm"),
        (0, -1): _("costs the same and does harm"),
        (1, -1): _("costs more and does harm"),
    }
    return gettext(verdicts[signs[0], signs[1]])
