"""Turns a programme's counts into its inputs, for the form, a file of places and WHO's files."""

from models_engine.diagnostics.inputs.programme import Programme
from models_engine.text import gettext as _
from models_engine.text import plain_number

TESTED = "tested_per_notified"
# These are set against pulmonary cases alone, since the model leaves out the others.
OF_PULMONARY = ("confirmed_percent", TESTED)


class CountError(ValueError):
    """A count is impossible. The text says why."""


def share_from_count(
    name: str, count: float, whole: float, most: float | None = None
) -> float | None:
    """Return the input with this name from a count and its whole, or None if both are 0.

    Where the whole is only an estimate, the count may be as large as `most`, and is then 100%.
    """
    if count < 0:
        raise CountError(_("Must be %(ge)s or more.") % {"ge": plain_number(0)})
    if count == whole == 0:
        return None
    if name == TESTED:
        low, high = Programme.declarations()[TESTED].bounds
        if whole > 0 and low <= count / whole <= high:
            return count / whole
        shown = {"count": count, "whole": round(whole), "least": low, "most": high}
        message = _(
            "%(count)s people tested for %(whole)s pulmonary cases is not possible. There "
            "must be %(least)s to %(most)s for each case."
        )
    else:
        limit = whole if most is None else most
        # A whole that comes from a rate is seldom a whole number.
        if whole > 0 and count <= max(limit, round(limit)):
            return min(100.0, 100 * count / whole)
        shown = {"count": count, "whole": round(limit)}
        message = _("%(count)s is more than the %(whole)s of which it is a part.")
    raise CountError(message % {key: plain_number(value, 7) for key, value in shown.items()})
