"""The steps up from now, if every place gets the same strategy."""

from typing import NamedTuple

from django.utils.translation import gettext as _

from flexdx.places.cautions import harm_flag
from flexdx.places.reading import PlacesReading
from flexdx.places.tables import value_cost_label
from flexdx.web import formats
from flexdx.web.tables import Cell, Column, Named, Table
from models_engine.analysis.frontier import efficient, standings
from models_engine.places.budget import everywhere


class Step(NamedTuple):
    """What a strategy adds to the step before it."""

    key: str
    cost: float
    dalys: float


def ladder(reading: PlacesReading) -> list[Step]:
    costs, dalys = (
        dict(zip(reading.keys, (values @ reading.scales).tolist(), strict=True))
        for values in (reading.extra_cost, reading.averted["dalys"])
    )
    now = reading.request.comparator
    gaining = [now, *(key for key in reading.keys if dalys[key] > 0)]
    found = efficient(standings({k: costs[k] for k in gaining}, {k: dalys[k] for k in gaining}))
    steps, last = [], now
    for key in found:
        if key != now:
            steps.append(Step(key, costs[key] - costs[last], dalys[key] - dalys[last]))
        last = key
    return steps


def _named(reading: PlacesReading, key: str) -> Named:
    look, flag = reading.looks[key], harm_flag(reading, everywhere(reading.result, key))
    return Named(f"{look.name} ({flag})" if flag else look.name, look.colour)


def steps(reading: PlacesReading) -> Table:
    rows: list[list[Cell]] = [
        [_named(reading, key), dalys, cost, _("saves money") if cost < 0 else cost / dalys]
        for key, cost, dalys in ladder(reading)
    ]
    labels = (
        reading.averted_label("dalys"),
        value_cost_label(reading),
        reading.money.heading(_("Cost per DALY")),
    )
    note = _("Each step replaces the one above it. The first replaces “%(name)s”.")
    return Table(
        _("What each step adds, with one strategy everywhere"),
        [_("Step"), *(Column(label, formats.about) for label in labels)],
        rows,
        note % {"name": reading.now.name},
    )


def cheaper_and_worse(reading: PlacesReading) -> Table:
    figures = (reading.averted["deaths"], reading.averted["dalys"], reading.extra_cost)
    rows: list[list[Cell]] = [
        [_named(reading, key), -deaths, -dalys, -cost]
        for key, deaths, dalys, cost in zip(
            reading.keys, *(f @ reading.scales for f in figures), strict=True
        )
        if cost < 0 and dalys < 0
    ]
    labels = (_("Extra deaths"), _("Extra DALYs lost"), reading.money.heading(_("Saving")))
    return Table(
        reading.dated(_("Options that save money and lose health")),
        [_("Option"), *(Column(label, formats.about) for label in labels)],
        rows,
    )
