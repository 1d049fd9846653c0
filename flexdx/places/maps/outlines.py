"""What is kept of a map file: its drawing, and which place each shape is."""

from collections.abc import Sequence

from pydantic import BaseModel

from flexdx.places.maps.drawing import draw
from flexdx.places.maps.geojson import read_features
from flexdx.places.maps.matching import Named, Reason, match
from flexdx.reading.records import FileError
from models_engine.text import gettext as _
from models_engine.text import joined


class Shape(BaseModel):
    label: str
    place: int | None
    path: str
    dots: list[tuple[int, int]]


class Unmatched(BaseModel):
    place: int
    reason: Reason
    suggestion: str


class Outlines(BaseModel):
    """This is stored, so a new field needs a default. A place is a position in `every_place`."""

    width: int
    height: int
    shapes: list[Shape]
    unmatched: list[Unmatched]
    matched_by: list[str]


def outlines_of(content: bytes, places: Sequence[Named]) -> Outlines:
    features = read_features(content)
    found = match(places, [feature.texts for feature in features])
    if not found.place_of:
        seen = [text for text in features[found.features[0]].texts.values() if not text.isdecimal()]
        raise FileError(
            _(
                "None of your places could be found on this map. Check that it is of the same "
                "level, such as districts. Your first places: %(ours)s. Its first area: %(theirs)s."
            )
            % {
                "ours": joined(place.name for place in places[:3]),
                "theirs": joined(seen[:6]) or "–",
            }
        )
    framed = [n for n, feature in enumerate(found.features) if feature in found.place_of]
    drawing = draw([features[n].geometry for n in found.features], framed)
    return Outlines(
        width=drawing.width,
        height=drawing.height,
        shapes=[
            Shape(label=found.labels[n], place=found.place_of.get(n), path=path, dots=dots)
            for n, path, dots in zip(found.features, drawing.paths, drawing.dots, strict=True)
        ],
        unmatched=[
            Unmatched(place=place, reason=reason, suggestion=found.suggestions.get(place, ""))
            for place, reason in found.unmatched.items()
        ],
        matched_by=list(filter(None, dict.fromkeys([found.code_property, found.name_property]))),
    )
