"""The plan for many places on a map, or without one as a ranked chart."""

from dataclasses import replace
from typing import Any
from urllib.parse import urlencode

import numpy as np
from django.utils.translation import gettext as _

from flexdx.maps.colours import AS_NOW, Colouring
from flexdx.maps.figure import has_map, map_of
from flexdx.places.context import ManyPlaces
from flexdx.web import charts, formats
from flexdx.web.charts import ACCENT, Axis, Chart
from flexdx.web.page import Viewing
from flexdx.web.report import Include, Item
from flexdx.web.tables import Named
from models_engine.model import Array

_BARS = 14


def map_link(advice: ManyPlaces, view: str) -> str:
    query = urlencode(advice.form.stated() | {"colour": view}, safe=",")
    return f"{advice.path}answer/?{query}#map"


def map_or_ranking(advice: ManyPlaces, viewing: Viewing) -> list[Item]:
    """Return the map of a figure, or of one of the plan's rows: at first the weightiest."""
    figures = {"incidence": _("Incidence per 100,000")}
    if advice.has_plan:
        rate = _("%(label)s, per 100,000") % {"label": advice.gain_label}
        figures = {"averted": advice.gain_label, "rate": rate} | figures
    rows = sorted(advice.rows.values(), key=lambda row: -abs(row.gain))
    views = {row.names: row.what for row in rows} | figures
    view = viewing.query.get("colour", "")
    view = view if view in views else next(iter(views))
    drawn = None
    if has_map(viewing):
        gets = {i: advice.what_it_gets(i) for i in advice.planned} if advice.has_plan else {}
        colouring = replace(_colouring(advice, view, views[view]), details=gets)
        drawn = map_of(advice.result, viewing, colouring)
    others = [(label, map_link(advice, name)) for name, label in figures.items() if name != view]
    figure = Include("places/plan_map.html", {"map": drawn, "others": others})
    if drawn or not advice.rows:
        return [figure]
    return [_ranked_chart(advice), figure]


def _colouring(advice: ManyPlaces, view: str, title: str) -> Colouring:
    computed, scales = advice.result.computed, advice.areas.scales
    if view == "incidence":
        return Colouring(title, list(map(advice.incidence, computed)), without_cases=0.0)
    if view in ("averted", "rate"):
        gains = advice.gains[computed] / (np.where(scales, scales, 1) if view == "rate" else 1)
        values = _of_places_with_people(advice, gains)
        return Colouring(advice.dated(title), values, without_cases=0.0)
    colour, shares = advice.rows[view].colour, advice.shares_of(advice.rows[view])
    categories = {
        "all": Named(_("Yes"), colour),
        "part": Named(_("In part"), charts.faint(colour, 0.45)),
        "none": Named(_("No"), AS_NOW),
    }
    names = np.where(np.isclose(shares, 1), "all", np.where(shares > 0, "part", "none"))
    return Colouring(title, _of_places_with_people(advice, names), categories, "none")


def _of_places_with_people(advice: ManyPlaces, values: Array) -> list[Any]:
    pairs = zip(values.tolist(), advice.areas.scales, strict=True)
    return [value if scale else None for value, scale in pairs]


def _ranked_chart(advice: ManyPlaces) -> Chart:
    """Return the places with the largest changes. A large loss is as telling as a gain."""
    changed = [index for index in advice.ranked if advice.planned[index]]
    kept = sorted(changed, key=lambda index: -abs(advice.gains[index]))[:_BARS]
    rows = [(Named(advice.place_name(index), ACCENT), advice.gains[index]) for index in kept]
    title = (
        _("Every place that changes")
        if len(kept) == len(changed)
        else _("The places that change most")
    )
    return charts.bars(
        title, _("Place"), Axis(advice.dated(advice.gain_label), formats.about), rows
    )
