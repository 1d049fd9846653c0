"""The plan for many places on a map, or without one as a ranked chart."""

from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from flexdx.maps.colours import AS_NOW, Colouring
from flexdx.maps.figure import map_of
from flexdx.places.context import ManyPlaces
from flexdx.web import charts, formats
from flexdx.web.charts import ACCENT, Axis, Chart
from flexdx.web.page import Viewing
from flexdx.web.report import Include, Item
from flexdx.web.tables import Named
from models_engine.model import Array

_BARS = 14


def map_or_ranking(advice: ManyPlaces, viewing: Viewing) -> list[Item]:
    views = {"incidence": _("Incidence per 100,000")}
    if advice.has_plan:
        rate = _("%(label)s, per 100,000") % {"label": advice.gain_label}
        actions = {entry.key: advice.name(entry.key) for entry in advice.funded}
        views = actions | {"averted": advice.gain_label, "rate": rate} | views
    view = viewing.query.get("colour", "")
    view = view if view in views else next(iter(views))
    drawn = map_of(advice.result, viewing, _colouring(advice, view, views[view]))
    figure = Include("places/plan_map.html", {"map": drawn, "views": views, "view": view})
    if drawn or not advice.has_plan or not advice.funded:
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
    colour, shares = advice.styles[view].colour, advice.plan.shares[advice.areas.keys.index(view)]
    categories = {
        "all": Named(_("Yes"), colour),
        "part": Named(_("In part"), charts.faint(colour, 0.45)),
        "none": Named(_("No"), AS_NOW),
    }
    names = np.where(shares == 1, "all", np.where(shares > 0, "part", "none"))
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
