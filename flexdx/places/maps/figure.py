"""The map as a result page or a brief shows it."""

from collections.abc import Iterator
from dataclasses import dataclass
from html import escape

from django.utils.safestring import SafeString, mark_safe
from django.utils.translation import gettext as _

from flexdx.places.maps.colours import Colouring, colour_places
from flexdx.places.maps.outlines import Outlines, Shape
from flexdx.places.models import PlacesMap
from flexdx.web import formats
from flexdx.web.page import Viewing
from flexdx.web.tables import Named
from models_engine.places import PlacesResult

_BLANK = "#ffffff"


@dataclass(frozen=True)
class MapFigure:
    title: str
    view_box: str
    shapes: SafeString
    legend: list[Named]
    missing: int  # how many places are not on the map


def map_of(result: PlacesResult, viewing: Viewing, colouring: Colouring) -> MapFigure | None:
    """Return the run's map in these colours, or None if the run has no map."""
    stored = PlacesMap.objects.filter(run_id=viewing.run_id).first() if viewing.run_id else None
    if stored is None:
        return None
    outlines, places = Outlines.model_validate_json(stored.outlines), result.request.every_place
    values = dict(zip(result.computed, colouring.values, strict=True))
    values |= dict.fromkeys(range(len(result.request.places), len(places)), colouring.without_cases)
    known = {place: value for place, value in values.items() if value is not None}
    looks, legend = colour_places(known, colouring.categories)
    blank, elements = Named(_("No result"), _BLANK), []
    # Dots are drawn last, so that they lie on top.
    for shape in sorted(outlines.shapes, key=lambda one: (bool(one.dots), one.place is not None)):
        name = shape.label if shape.place is None else places[shape.place].name
        look = looks.get(-1 if shape.place is None else shape.place, blank)
        elements += _elements(shape, name, look, max(outlines.width, outlines.height) // 140)
    if any(one.place not in looks for one in outlines.shapes if one.path or one.dots):
        legend.append(blank)
    box = f"0 0 {outlines.width} {outlines.height}"
    shapes = mark_safe("".join(elements))
    return MapFigure(colouring.title, box, shapes, legend, len(outlines.unmatched))


def _elements(shape: Shape, name: str, look: Named, radius: int) -> Iterator[str]:
    rest = f'fill="{look.colour}"><title>{escape(formats.labelled(name, look.text))}</title>'
    if shape.path:
        yield f'<path d="{shape.path}" {rest}</path>'
    for x, y in shape.dots:
        yield f'<circle cx="{x}" cy="{y}" r="{radius}" {rest}</circle>'
