"""The sentences and charts that several questions show alike."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from flexdx.web import charts, formats
from flexdx.web.charts import FROM_ZERO, Axis, Chart, Series, Show


def between(values: Sequence[float], show: Show) -> str:
    """Return the range of some values, or one figure if both of its ends read the same."""
    low, high = show(min(values)), show(max(values))
    return low if low == high else _("%(low)s to %(high)s") % {"low": low, "high": high}


def correlation_note(runs: int, noise: float) -> str:
    return _(
        "Model runs, with the inputs drawn at random: %(runs)s. A correlation near 1 means that "
        "raising the input raises the outcome, and near −1 that it lowers it. Less than %(noise)s "
        "either way could be chance."
    ) % {"runs": formats.exact(runs), "noise": formats.coefficient(noise)}


def yearly_rates(
    title: str, years: Sequence[float], series: Sequence[Series], note: str = ""
) -> Chart:
    """Return a chart of rates per 100,000 people, in years counted from today."""
    y = Axis(_("Per 100,000 people a year"), options=FROM_ZERO)
    return charts.lines(title, Axis(_("Years from today"), formats.year), years, y, series, note)
