"""What is kept of a map file: its drawing, and which place each shape shows."""

from collections.abc import Sequence

import numpy as np
from pydantic import BaseModel

from flexdx.maps.drawing import Drawing, corners_of, draw
from flexdx.maps.files import best_layer, no_outlines
from flexdx.matching.areas import Place
from flexdx.matching.matches import Matches, Reason
from flexdx.reading.records import FileError
from models_engine.text import gettext as _

_MARGIN = 0.02
# A place smaller than this share of the longer side is drawn as a dot, or it could not be seen.
_SMALLEST = 0.006
_LEAST_SIDE = 300


class Shape(Drawing):
    label: str
    place: int | None = None
    area: int  # its position in `Matches.areas`
    is_in_view: bool = True


class Unmatched(BaseModel):
    place: int
    reason: Reason


class Outlines(BaseModel):
    """This is stored, so a new field needs a default. A place is a position in `every_place`."""

    left: int = 0
    top: int = 0
    width: int = 0
    height: int = 0
    shapes: list[Shape]
    unmatched: list[Unmatched] = []
    layer: str = ""
    skipped: list[str] = []  # the names of the features that could not be drawn

    def show(self, matches: Matches) -> None:
        """Give each shape its place, and fit the frame around the matched and suggested ones."""
        self.unmatched = [Unmatched(place=p, reason=why) for p, why in matches.unmatched.items()]
        owners, wanted = matches.place_of_areas(), _wanted_areas(matches)
        ends = np.array([(c.min(axis=0), c.max(axis=0)) for c in map(corners_of, self.shapes)])
        framed = ends[[shape.area in wanted for shape in self.shapes]]
        low, high = framed[:, 0].min(axis=0), framed[:, 1].max(axis=0)
        side = max((high - low).max(), _LEAST_SIDE)
        # A frame is never a sliver.
        size = np.maximum(high - low, side / 4) + 2 * _MARGIN * side
        origin = (low + high - size) / 2
        self.left, self.top, self.width, self.height = map(round, (*origin, *size))
        for shape, (first, last) in zip(self.shapes, ends, strict=True):
            shape.place = owners.get(shape.area)
            is_inside = bool((last >= origin).all() and (first <= origin + size).all())
            shape.is_in_view = is_inside and (bool(shape.path) or shape.area in wanted)
            if shape.path:
                is_small = shape.area in wanted and (last - first).max() < _SMALLEST * side
                x, y = (first + last) / 2
                shape.dots = [(round(x), round(y))] if is_small else []


def _wanted_areas(matches: Matches) -> set[int]:
    lists = *matches.found.values(), *matches.suggestions.values()
    return {area for own in lists for area in own} or set(range(len(matches.areas)))


def read_outlines(content: bytes, places: Sequence[Place]) -> tuple[Outlines, Matches]:
    """Return the drawing of a map file, and the automatic matches of the places in it."""
    layer, matches = best_layer(content, places)
    geometries = layer.geometries()
    drawable = [[n for n in own if geometries[n].parts] for own in matches.records]
    if not any(drawable):
        if any(geometry.is_broken for geometry in geometries):
            raise FileError(
                _(
                    "An outline's coordinates are not pairs of numbers. "
                    "Export the map again as GeoJSON."
                )
            )
        raise no_outlines()
    skipped = [matches.areas[n] for n, own in enumerate(drawable) if own != matches.records[n]]
    matches.records = drawable
    matches = matches.without_areas({n for n, own in enumerate(drawable) if not own})
    features = [(area, n) for area, own in enumerate(matches.records) for n in own]
    wanted = _wanted_areas(matches)
    framed = [position for position, (area, _n) in enumerate(features) if area in wanted]
    drawings = draw([geometries[n] for _area, n in features], framed)
    shapes = [
        Shape(label=matches.areas[area], area=area, path=drawing.path, dots=drawing.dots)
        for (area, _n), drawing in zip(features, drawings, strict=True)
    ]
    outlines = Outlines(shapes=shapes, layer=layer.name, skipped=skipped)
    outlines.show(matches)
    return outlines, matches
