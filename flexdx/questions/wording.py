"""Wording that several questions share."""

from django.utils.translation import gettext as _

from flexdx.web import formats


def correlation_note(noise: float) -> str:
    return _(
        "A correlation near 1 means that raising the input raises the outcome, and near −1 that "
        "it lowers it. Less than %(noise)s either way could be chance."
    ) % {"noise": formats.coefficient(noise)}


def in_ten(chance: float) -> str:
    if chance < 0.005:
        return _("less than 1 in 100")
    if chance < 0.095:
        return _("about %(count)s in 100") % {"count": round(100 * chance)}
    if chance >= 0.95:
        return _("more than 9 in 10")
    return _("about %(count)s in 10") % {"count": round(10 * chance)}
