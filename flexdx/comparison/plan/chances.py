"""Chances as a manager would say them."""

from django.utils.translation import gettext as _


def in_ten(chance: float) -> str:
    tenths = round(10 * chance)
    if tenths < 1:
        return _("less than 1 in 10")
    return _("more than 9 in 10") if tenths > 9 else _("about %(count)d in 10") % {"count": tenths}
