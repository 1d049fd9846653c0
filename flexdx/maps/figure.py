"""The map as a result page or a brief shows it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from html import escape

from django.utils.safestring import SafeString, mark_safe
from django.utils.translation import gettext as _

from flexdx.maps.colours import Colouring, colour_places
from flexdx.maps.models import PlacesMap
from flexdx.maps.outlines import Outlines, Shape
from flexdx.matching.matches import place_labels
from flexdx.web import formats
from flexdx.web.page import Viewing
from flexdx.web.tables import Named
from models_engine.places import PlacesResult

_BLANK = "#ffffff"
_MOST_NAMED = 3


@dataclass(frozen=True)
class MapFigure:
    title: str
    view_box: str
    shapes: SafeString
    legend: list[Named]
    missing: int  # how many places are not on the map
    skipped: str  # a sentence that names the features without an outline


def has_map(viewing: Viewing) -> bool:
    return PlacesMap.objects.filter(run_id=viewing.run_id).exists()


def map_of(result: PlacesResult, viewing: Viewing, colouring: Colouring) -> MapFigure | None:
    """Return the run's map in these colours, or None if the run has no map."""
    stored = PlacesMap.objects.filter(run_id=viewing.run_id).values_list("outlines", flat=True)
    if not (viewing.run_id and stored):
        return None
    places = result.request.every_place
    values = dict(zip(result.computed, colouring.values, strict=True))
    values |= dict.fromkeys(range(len(result.request.places), len(places)), colouring.without_cases)
    known = {place: value for place, value in values.items() if value is not None}
    looks, legend = colour_places(known, colouring.categories)
    for place in looks.keys() & colouring.details.keys():
        looks[place] = replace(looks[place], detail=colouring.details[place])
    outlines = Outlines.model_validate_json(stored[0])
    return figure_of(outlines, colouring.title, place_labels(places), looks, legend)


def figure_of(
    outlines: Outlines,
    title: str,
    names: Sequence[str],
    looks: Mapping[int, Named],
    legend: list[Named],
) -> MapFigure:
    """Return the outlines in the colours of `looks`. `names` and `looks` are by place."""
    blank, radius = Named(_("No result"), _BLANK), max(outlines.width, outlines.height) // 140
    shapes = [one for one in outlines.shapes if one.is_in_view]
    # Looking up a translation for each of thousands of shapes is slow.
    before, between, after = map(escape, formats.labelled("\0", "\0").split("\0"))
    elements: list[str] = []
    # Dots are drawn last, so that they lie on top.
    for shape in sorted(shapes, key=lambda one: (bool(one.dots), one.place is not None)):
        name = shape.label if shape.place is None else names[shape.place]
        look = looks.get(-1 if shape.place is None else shape.place, blank)
        tip = f"{before}{escape(name)}{between}{escape(look.text)}{after}"
        tip += f"\n{escape(look.detail)}" if look.detail else ""
        elements += _elements(shape, f'fill="{look.colour}"><title>{tip}</title>', radius)
    return MapFigure(
        title,
        f"{outlines.left} {outlines.top} {outlines.width} {outlines.height}",
        mark_safe("".join(elements)),
        [*legend, *[blank] * any(shape.place not in looks for shape in shapes)],
        len(outlines.unmatched),
        skipped_sentence(outlines.skipped, _MOST_NAMED),
    )


def skipped_sentence(names: Sequence[str], most: int) -> str:
    if not names:
        return ""
    listed = formats.listed(list(names)) if len(names) <= most else ", ".join([*names[:most], "…"])
    return formats.labelled(_("Skipped for a broken or empty outline"), listed)


def _elements(shape: Shape, rest: str, radius: int) -> Iterator[str]:
    if shape.path:
        yield f'<path d="{shape.path}" {rest}</path>'
    for x, y in shape.dots:
        yield f'<circle cx="{x}" cy="{y}" r="{radius}" {rest}</circle>'
