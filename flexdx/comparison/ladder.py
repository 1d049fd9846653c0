"""Each next step from today and what it buys, for a manager who has named no budget or price."""

from dataclasses import replace

from django.utils.translation import gettext as _

from flexdx.comparison.cautions import harm_flag
from flexdx.comparison.reading import Reading, extra_cost_label
from flexdx.comparison.style import EFFECTS
from flexdx.web import formats
from flexdx.web.report import Answer
from flexdx.web.tables import Cell, Column, Named, Ranged, Table
from models_engine.diagnostics.decision.choices import Step


def answer(reading: Reading) -> Answer:
    if not reading.decision.ladder():
        headline = _("No option gains health over “%(name)s”") % {"name": reading.comparator_name}
        return Answer(headline, [], basis=reading.basis, tables=tables(reading))
    sentences = [_("No option is best until you give a budget or a price."), affordable()]
    return Answer(_("Your next steps, and what each one buys"), sentences, tables=tables(reading))


def affordable() -> str:
    return _(
        "A health system can usually afford 0.2 to 0.5 times GDP per head for a DALY, which is "
        "one healthy year of life."
    )


def tables(reading: Reading) -> list[Table]:
    return [table for table in (_steps(reading), _cheaper_and_worse(reading)) if table.rows]


def _named(reading: Reading, key: str) -> Named:
    return replace(reading.named(key), warning=harm_flag(reading, [key]))


def _steps(reading: Reading) -> Table:
    def added(step: Step, quantity: str, value: float, sign: int) -> float | Ranged:
        ends = reading.decision.range_between(step.key, step.before, quantity)
        if ends is None:
            return value * reading.scale
        return Ranged(value * reading.scale, *sorted(sign * end * reading.scale for end in ends))

    def per_daly(step: Step) -> Cell:
        return _("saves money") if step.extra_cost < 0 else step.extra_cost / step.dalys

    labels = (
        _(EFFECTS["deaths"].averted),
        _(EFFECTS["dalys"].averted),
        reading.money.heading(extra_cost_label(reading.result.request)),
        reading.money.heading(_("Cost per DALY")),
    )
    rows: list[list[Cell]] = [
        [
            _named(reading, step.key),
            added(step, "deaths", step.deaths, -1),
            added(step, "dalys", step.dalys, -1),
            added(step, "cost", step.extra_cost, 1),
            per_daly(step),
        ]
        for step in reading.decision.ladder()
    ]
    note = _("Each step replaces the one above it. The first replaces “%(name)s”.")
    return Table(
        _("What each step adds in %(period)s, %(area)s")
        % {"period": reading.period, "area": reading.area},
        [_("Step"), *(Column(label, formats.about) for label in labels)],
        rows,
        f"{note % {'name': reading.comparator_name}} {reading.discounting}".strip(),
    )


def _cheaper_and_worse(reading: Reading) -> Table:
    decision = reading.decision
    saving = extra_cost_label(reading.result.request, is_saving=True)
    labels = (_("Extra deaths"), _("Extra DALYs lost"), reading.money.heading(saving))
    rows: list[list[Cell]] = [
        [
            _named(reading, key),
            *(-decision.averted(key, effect) * reading.scale for effect in ("deaths", "dalys")),
            -decision.extra_cost(key) * reading.scale,
        ]
        for key in decision.cheaper_and_worse()
    ]
    return Table(
        reading.dated(_("Options that save money and lose health")),
        [_("Option"), *(Column(label, formats.about) for label in labels)],
        rows,
    )
