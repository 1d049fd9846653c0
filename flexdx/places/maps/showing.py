"""Colours a run's map by its plan, and lists what did not match."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from html import escape
from itertools import pairwise

import numpy as np
from django.utils.safestring import SafeString, mark_safe
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from flexdx.places import plan_tables
from flexdx.places.maps.names import spelling
from flexdx.places.maps.outlines import Outlines, Shape
from flexdx.places.models import PlacesMap
from flexdx.places.reading import PlacesReading
from flexdx.web import formats
from flexdx.web.page import Viewing
from flexdx.web.tables import Named, Table

# ColorBrewer's YlGnBu, by Cynthia Brewer.
_RAMP = ("#c7e9b4", "#7fcdbb", "#41b6c4", "#2c7fb8", "#253494")
_AS_NOW, _WORSE, _BLANK = "#d5d8dc", "#CC3311", "#ffffff"
_MOST_LISTED = 300


@dataclass(frozen=True)
class Colouring:
    title: str
    legend: list[Named]
    # By place: its colour, and its figure or strategy in words.
    places: dict[int, Named]


def map_of(reading: PlacesReading, viewing: Viewing) -> "ShownMap | None":
    stored = PlacesMap.objects.filter(run_id=viewing.run_id).first() if viewing.run_id else None
    if stored is None:
        return None
    outlines = Outlines.model_validate_json(stored.outlines)
    return ShownMap(reading, outlines, stored.file_name, viewing.query.get("colour", ""))


class ShownMap:
    def __init__(self, reading: PlacesReading, outlines: Outlines, file_name: str, by: str) -> None:
        self.reading, self.outlines, self.file_name = reading, outlines, file_name
        averted = reading.averted_label(reading.question.goal)
        self.choices = {"incidence": _("Incidence per 100,000")}
        if reading.plan:
            rate = _("%(label)s, per 100,000") % {"label": averted}
            self.choices = {
                "option": _("Strategy"),
                "averted": averted,
                "rate": rate,
            } | self.choices
        self.by = by if by in self.choices else next(iter(self.choices))

    @cached_property
    def colouring(self) -> Colouring:
        reading, plan, title = self.reading, self.reading.plan, self.choices[self.by]
        if plan is None or self.by == "incidence":
            return _by_size(
                title, {n: reading.incidence(n) for n in range(len(reading.every_place))}
            )
        if self.by == "option":
            looks = {key: Named(look.name, look.colour) for key, look in reading.looks.items()}
            looks[reading.request.comparator] = Named(reading.now.name, _AS_NOW)
            places = {index: looks[key] for index, key in plan_tables.members(reading, plan)}
            used = set(places.values())
            return Colouring(title, [look for look in looks.values() if look in used], places)
        gains = reading.gains[reading.question.goal] / (plan.scales if self.by == "rate" else 1)
        values = dict(zip(reading.planned, gains.tolist(), strict=True))
        return _by_size(title, values | dict.fromkeys(reading.empty, 0.0))

    @property
    def legend(self) -> list[Named]:
        drawn = (shape for shape in self.outlines.shapes if shape.path or shape.dots)
        has_blanks = any(shape.place not in self.colouring.places for shape in drawn)
        return [*self.colouring.legend, *[Named(_("No result"), _BLANK)] * has_blanks]

    def shapes(self) -> SafeString:
        """Thousands of them, too many for a template's loop. Dots lie on top."""
        shapes = sorted(
            self.outlines.shapes, key=lambda one: (bool(one.dots), one.place is not None)
        )
        return mark_safe("".join(element for shape in shapes for element in self._elements(shape)))

    def _elements(self, shape: Shape) -> Iterator[str]:
        name = shape.label if shape.place is None else self.reading.name(shape.place)
        look = self.colouring.places.get(-1 if shape.place is None else shape.place)
        look = look or Named(_("No result"), _BLANK)
        rest = f'fill="{look.colour}"><title>{escape(formats.labelled(name, look.text))}</title>'
        if shape.path:
            yield f'<path d="{shape.path}" {rest}</path>'
        radius = max(self.outlines.width, self.outlines.height) // 140
        for x, y in shape.dots:
            yield f'<circle cx="{x}" cy="{y}" r="{radius}" {rest}</circle>'

    @property
    def summary(self) -> str:
        count = len(self.reading.every_place)
        return ngettext(
            "On the map: %(found)s of %(count)s place.",
            "On the map: %(found)s of %(count)s places.",
            count,
        ) % {
            "found": formats.count(count - len(self.outlines.unmatched)),
            "count": formats.count(count),
        }

    @property
    def source(self) -> str:
        return _("Map file: %(file)s. Matched by: %(properties)s.") % {
            "file": self.file_name,
            "properties": formats.listed(self.outlines.matched_by),
        }

    @property
    def lists(self) -> list[tuple[str, Table]]:
        """Each with a heading that counts it."""
        reading, shapes = self.reading, self.outlines.shapes
        reasons = {
            "absent": _("No area has this name."),
            "namesakes": _("Several have this name. Tell them apart by province or by code."),
            "province": _("The area with this name is in another province."),
            "code": _("Its name and its code point to different areas."),
        }
        missing = [
            [
                reading.name(one.place),
                formats.labelled(_("A similar name on the map"), one.suggestion)
                if one.suggestion
                else reasons[one.reason],
            ]
            for one in self.outlines.unmatched
        ]
        spare = sorted([shape.label or "–"] for shape in shapes if shape.place is None)
        pairs = dict.fromkeys((s.place, s.label) for s in shapes if s.place is not None)
        unlike = [
            [reading.name(place), label]
            for place, label in pairs
            if label and spelling(reading.every_place[place].name).exact != spelling(label).exact
        ]
        tables = (
            (
                _("Your places that are not on the map"),
                [_("Place"), _("Why")],
                missing,
            ),
            (_("Areas on the map that are not among your places"), [_("Name on the map")], spare),
            (_("Matched, though the names differ"), [_("Place"), _("Name on the map")], unlike),
        )
        return [
            (
                formats.labelled(title, formats.count(len(rows))),
                Table(
                    title,
                    columns,
                    rows[:_MOST_LISTED],
                    _("These are the first.") if len(rows) > _MOST_LISTED else "",
                ),
            )
            for title, columns, rows in tables
            if rows
        ]


def _by_size(title: str, values: Mapping[int, float]) -> Colouring:
    """Up to five classes of about as many places each, with round limits."""
    positive = [value for value in values.values() if value > 0]
    fifths = np.quantile(positive, [0.2, 0.4, 0.6, 0.8]) if positive else np.empty(0)
    rounded = {float(f"{limit:.2g}") for limit in fifths}
    limits = sorted(limit for limit in rounded if min(positive) < limit <= max(positive))
    labels = [
        _("%(low)s to under %(high)s") % {"low": formats.number(low), "high": formats.number(high)}
        for low, high in pairwise(limits)
    ]
    if limits:
        labels.insert(0, _("under %(high)s") % {"high": formats.number(limits[0])})
        labels.append(_("%(low)s or more") % {"low": formats.number(limits[-1])})
    else:
        labels = [_("more than none")]
    colours = [_RAMP[round(n)] for n in np.linspace(len(_RAMP) - 1, 0, len(labels))[::-1]]

    def colour(value: float) -> str:
        if value <= 0:
            return _WORSE if value else _AS_NOW
        return colours[sum(value >= limit for limit in limits)]

    places = {n: Named(formats.number(value), colour(value)) for n, value in values.items()}
    used = {look.colour for look in places.values()}
    legend = [
        Named(_("worse than now"), _WORSE),
        Named(_("none"), _AS_NOW),
        *map(Named, labels, colours),
    ]
    return Colouring(title, [look for look in legend if look.colour in used], places)
