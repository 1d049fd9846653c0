"""The sentences and charts that several questions show alike."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from flexdx.web import charts, formats
from flexdx.web.charts import FROM_ZERO, Axis, Chart, Series


def correlation_note(noise: float) -> str:
    return _(
        "A correlation near 1 means that raising the input raises the outcome, and near −1 that "
        "it lowers it. Less than %(noise)s either way could be chance."
    ) % {"noise": formats.coefficient(noise)}


def yearly_rates(
    title: str, years: Sequence[float], series: Sequence[Series], note: str = ""
) -> Chart:
    """Return a chart of rates per 100,000 people, in years counted from today."""
    y = Axis(_("Per 100,000 people a year"), options=FROM_ZERO)
    return charts.lines(title, Axis(_("Years from today"), formats.year), years, y, series, note)
