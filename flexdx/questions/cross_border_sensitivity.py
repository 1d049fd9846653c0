"""The cross-border analysis of which inputs matter most."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from flexdx.questions.shared import correlation_note
from flexdx.web import charts, formats
from flexdx.web.charts import Axis, Chart, Series
from flexdx.web.report import Section
from flexdx.web.tables import Named, Table
from models_engine.cross_border.result import CrossBorderResult, Ranking, SensitivityResult
from models_engine.text import joined

INPUTS_NAMED = 4
INPUTS_SHOWN = 12
INPUTS_OVER_TIME = 6


def strongest(found: SensitivityResult | None) -> list[str]:
    # The order of the first few changes with the random draws, so none is named alone.
    leading = found.everyone.inputs[:INPUTS_NAMED] if found else []
    if labels := [one.label for one in leading if one.beyond_noise]:
        text = _("The inputs that matter most, for all regions together: %(inputs)s.")
        return [text % {"inputs": joined(labels)}]
    return []


def influences(result: CrossBorderResult, found: SensitivityResult) -> Iterator[str | Section]:
    yield _("The outcome is the total time that people spend ill with TB.")
    yield correlation_note(found.samples, found.noise_band)
    groups = [(_("Everyone"), found.everyone)]
    groups += [(r.name, ranking) for r, ranking in zip(result.regions, found.regions, strict=True)]
    for n, (name, ranking) in enumerate(groups):
        yield Section(f"influence-{n}", name, _charts(name, ranking, found), is_open=not n)


def _charts(name: str, ranking: Ranking, found: SensitivityResult) -> list[Chart | Section]:
    axis = charts.correlation_axis()
    every_input = Table(
        _("%(name)s: every input") % {"name": name},
        [_("Input"), axis.column, _("Lowest value tried"), _("Highest value tried")],
        [[one.label, one.prcc, one.low, one.high] for one in ranking.inputs],
    )
    return [
        charts.bars(
            _("%(name)s: the strongest inputs") % {"name": name},
            _("Input"),
            axis,
            [(Named(one.label), one.prcc) for one in ranking.inputs[:INPUTS_SHOWN]],
        ),
        charts.lines(
            _("%(name)s: their influence over time") % {"name": name},
            Axis(_("Counting up to the year"), formats.year),
            found.years,
            axis,
            [Series(one.label, one.prcc_over_time) for one in ranking.inputs[:INPUTS_OVER_TIME]],
        ),
        Section("", _("Every input"), [every_input]),
    ]
