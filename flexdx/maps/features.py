"""What every reader of a map file returns: layers of features, with properties and geometries."""

import html
import re
import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from flexdx.matching.names import repaired
from flexdx.reading.records import FileError
from models_engine.model import Array
from models_engine.text import clean_text, plain_number
from models_engine.text import gettext as _

MAX_FEATURES = 30_000
MAX_PROPERTIES = 200
MAX_POINTS = 2_000_000
_LONGEST_TEXT = 200
# No place on Earth is this many metres or feet from a projection's origin.
_FARTHEST = 1e9
# GADM writes "NA" for a value that is missing.
_MISSING = {"", "NA", "N/A", "NULL", "null", "None", "nan", "<Null>"}
# Maps that were converted from KML or a web page write "Murang&#39;a".
_ENTITY = re.compile(r"&#?\w{2,8};")


@dataclass
class Geometry:
    """Arrays of (x, y). A ring inside another is a hole. With neither, nothing can be drawn."""

    rings: list[Array] = field(default_factory=list)
    points: list[Array] = field(default_factory=list)
    is_broken: bool = False

    @property
    def parts(self) -> list[Array]:
        return [*self.rings, *self.points]


@dataclass(frozen=True)
class Layer:
    name: str  # in a zip file
    records: list[dict[str, str]]  # each feature's properties
    # Reads each feature's geometry, which is only worth doing for the layer that is drawn.
    geometries: Callable[[], list[Geometry]]
    has_outlines: bool


def checked_geometry(parts: list[Array], *, are_rings: bool) -> Geometry:
    """Return the rings or points as a geometry, which is broken if one is nowhere on Earth."""
    if not all(part.shape[1:] == (2,) and (np.abs(part) < _FARTHEST).all() for part in parts):
        return Geometry(is_broken=True)
    if are_rings:
        return Geometry(rings=[ring for ring in parts if _has_an_inside(ring)])
    return Geometry(points=parts)


def _has_an_inside(ring: Array) -> bool:
    return len(ring) > 2 + (ring[0] == ring[-1]).all() and bool(np.ptp(ring, axis=0).all())


def record_of(properties: Mapping[str, Any]) -> dict[str, str]:
    """Return the properties that hold a text or a number, as texts."""
    record = {}
    for name, value in list(properties.items())[:MAX_PROPERTIES]:
        if isinstance(value, float) and value.is_integer():
            value = int(value)
        elif isinstance(value, list) and all(isinstance(one, str) for one in value):
            value = "|".join(value)
        if type(value) in (str, int, float) and (text := _tidy(str(value))) not in _MISSING:
            record[_tidy(name)] = text
    return record


def _tidy(text: str) -> str:
    text = _ENTITY.sub(lambda found: html.unescape(found[0]), repaired(text)[:_LONGEST_TEXT])
    text = unicodedata.normalize("NFC", text).strip()
    return text if text.isprintable() else clean_text(text)


def too_many_areas() -> FileError:
    return FileError(
        _("This map has too many areas. The limit is %(most)s: export only the level you need.")
        % {"most": plain_number(MAX_FEATURES)}
    )


def too_many_points() -> FileError:
    return FileError(
        _(
            "This map's outlines have more than %(most)s points. Download the simplified version, "
            "or simplify it in QGIS."
        )
        % {"most": plain_number(MAX_POINTS)}
    )
