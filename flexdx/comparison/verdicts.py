"""Costs and effects in words. A ratio is shown only where it is positive."""

from django.utils.translation import gettext as _

from flexdx.comparison.style import EFFECTS


def ratio_or_words(extra_cost: float, averted: float, effect: str) -> float | str:
    """The extra cost per unit averted, or what happens instead."""
    if extra_cost > 0 and averted > 0:
        return extra_cost / averted
    signs = tuple((value > 0) - (value < 0) for value in (float(extra_cost), float(averted)))
    return {
        (-1, 1): _(EFFECTS[effect].saves),
        (0, 1): _("costs the same and averts more"),
        (-1, 0): _("saves money and averts the same"),
        (0, 0): _("no difference"),
        (1, 0): _("costs more and averts the same"),
        (-1, -1): _("saves money but does harm"),
        (0, -1): _("costs the same and does harm"),
        (1, -1): _("costs more and does harm"),
    }[signs[0], signs[1]]
