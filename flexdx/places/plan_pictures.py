"""The plan for many places on a map, or without one as a ranked chart."""

from dataclasses import replace

import numpy as np
from django.utils.translation import gettext as _

from flexdx.advice.actions import LEVEL_ACTIONS, option_action
from flexdx.advice.looks import LEVEL_COLOURS
from flexdx.advice.outcome_names import plain_name
from flexdx.maps.colours import AS_NOW, Colouring
from flexdx.maps.figure import map_of
from flexdx.places.context import ManyPlaces
from flexdx.web import charts
from flexdx.web.charts import Axis, Chart
from flexdx.web.page import Viewing
from flexdx.web.report import Include, Item
from flexdx.web.tables import Named

_BARS = 14


def map_or_ranking(advice: ManyPlaces, viewing: Viewing) -> list[Item]:
    views = {
        "option": _("The plan"),
        "test": _("Which test"),
        "averted": plain_name(advice.shown_effect),
        "rate": _("%(label)s, per 100,000") % {"label": plain_name(advice.shown_effect)},
        "incidence": _("Incidence per 100,000"),
    }
    if not advice.has_plan:
        views = {"incidence": views["incidence"]}
    elif not any(package.level for package in advice.plan.changes):
        del views["test"]
    view = viewing.query.get("colour", "")
    view = view if view in views else next(iter(views))
    drawn = map_of(advice.result, viewing, _colouring(advice, view, views[view]))
    figure = Include("places/plan_map.html", {"map": drawn, "views": views, "view": view})
    return (
        [figure]
        if drawn or not advice.has_plan or not advice.plan.changes
        else [_ranked_chart(advice), figure]
    )


def _main_change(advice: ManyPlaces, key: str, *, tests_only: bool = False) -> Named:
    """Return the action by which a strategy is shown: whom it reaches, or else its test."""
    package, now = advice.request.package_of(key), advice.areas.packages[advice.areas.now]
    if package.level and package.level != now.level and not tests_only:
        return Named(_(LEVEL_ACTIONS[package.level]), LEVEL_COLOURS[package.level])
    if package.option == now.option:
        return Named(_("As now"), AS_NOW)
    return Named(option_action(advice.request, package.option), advice.looks[key].colour)


def _colouring(advice: ManyPlaces, view: str, title: str) -> Colouring:
    computed, scales = advice.result.computed, advice.areas.scales
    if view == "incidence":
        return Colouring(title, list(map(advice.incidence, computed)), without_cases=0.0)
    if view in ("averted", "rate"):
        gains = advice.gains[computed] / (np.where(scales, scales, 1) if view == "rate" else 1)
        values = [
            gain if scale else None for gain, scale in zip(gains.tolist(), scales, strict=True)
        ]
        return Colouring(advice.dated(title), values, without_cases=0.0)
    shown = {key: _main_change(advice, key, tests_only=view == "test") for key in advice.areas.keys}
    names = [shown[advice.planned[n]].text if n in advice.planned else None for n in computed]
    categories = {one.text: one for one in shown.values()}
    return Colouring(title, names, categories, shown[advice.areas.comparator].text)


def _ranked_chart(advice: ManyPlaces) -> Chart:
    """Return bars in the colours of the plan's actions. A large loss is as telling as a gain."""
    changed = [n for n in advice.ranked if advice.planned[n] != advice.areas.comparator]
    kept = sorted(changed, key=lambda index: -abs(advice.gains[index]))[:_BARS]
    axis = Axis(advice.dated(plain_name(advice.shown_effect)))
    rows = [
        (
            replace(_main_change(advice, advice.planned[n]), text=advice.place_name(n)),
            advice.gains[n],
        )
        for n in kept
    ]
    title = (
        _("Every place that changes")
        if len(kept) == len(changed)
        else _("The places that change most")
    )
    return charts.bars(title, _("Place"), axis, rows)
