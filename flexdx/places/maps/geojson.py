"""Reads GeoJSON as DHIS2, geoBoundaries, HDX and QGIS export it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from flexdx.reading.json_files import parse_json
from flexdx.reading.records import FileError
from models_engine.inputs import clean_text
from models_engine.model import Array
from models_engine.text import gettext as _
from models_engine.text import plain_number

MAX_FEATURES = 30_000
_MAX_PROPERTIES = 200
_LONGEST_TEXT = 120
# How many lists lie around a list of positions.
_DEPTHS = {"Point": -1, "MultiPoint": 0, "Polygon": 1, "MultiPolygon": 2}
# No place on Earth is this many metres or feet from a projection's origin.
_FARTHEST = 1e9


@dataclass
class Geometry:
    """Arrays of (x, y). A ring inside another is a hole."""

    rings: list[Array] = field(default_factory=list)
    points: list[Array] = field(default_factory=list)

    @property
    def parts(self) -> list[Array]:
        return [*self.rings, *self.points]


@dataclass(frozen=True)
class Feature:
    texts: dict[str, str]  # by property
    geometry: Geometry


def read_features(content: bytes) -> list[Feature]:
    """Those with an outline or a point."""
    if content.startswith(
        (b"PK\x03\x04", b"\x00\x00\x27\x0a", b"SQLite format", b"<?xml", b"<kml")
    ):
        raise _other_format()
    document = parse_json(_as_unicode(content), object_hook=_compacted)
    if isinstance(document, dict) and (
        document.get("type") == "Topology" or "geometryType" in document
    ):
        raise _other_format()
    if isinstance(document, dict):
        document = [document] if "geometry" in document else document.get("features")
    if not isinstance(document, list):
        raise FileError(_("This JSON has no list of “features”, so it is not a GeoJSON map."))
    if len(document) > MAX_FEATURES:
        raise FileError(
            _("This map has too many areas. The limit is %(most)s: export only the level you need.")
            % {"most": plain_number(MAX_FEATURES)}
        )
    features = [
        Feature(_texts(one), one["geometry"])
        for one in document
        if isinstance(one, dict)
        and isinstance(one.get("geometry"), Geometry)
        and one["geometry"].parts
    ]
    if not features:
        raise FileError(
            _("This file has no outlines or points. Export the areas' boundaries as GeoJSON.")
        )
    return features


def _other_format() -> FileError:
    return FileError(
        _(
            "This is another kind of file, such as a zip, a shapefile, KML or TopoJSON. Unzip it, "
            "or export the map as GeoJSON; QGIS can convert it."
        )
    )


def _as_unicode(content: bytes) -> bytes:
    """Converters often keep a shapefile's Western code page. A misread name only fails to match."""
    if not content.isascii() and b"\0" not in content[:8]:
        try:
            content.decode()
        except UnicodeDecodeError:
            return content.decode("cp1252", "replace").encode()
    return content


def _compacted(node: dict[str, Any]) -> Any:
    """Each geometry as soon as it is read: as lists, a national file would take a gigabyte."""
    kind = node.get("type")
    if kind == "GeometryCollection" and isinstance(node.get("geometries"), list):
        members = [one for one in node["geometries"] if isinstance(one, Geometry)]
        return Geometry(
            [r for m in members for r in m.rings], [p for m in members for p in m.points]
        )
    if not isinstance(kind, str) or not isinstance(node.get("coordinates"), list):
        return node
    if kind not in _DEPTHS:
        return node | {"coordinates": None}
    try:
        parts = list(_positions(node["coordinates"], _DEPTHS[kind]))
    except (TypeError, ValueError, IndexError, KeyError, OverflowError):
        raise FileError(
            _("An outline's coordinates are not pairs of numbers. Export the map again as GeoJSON.")
        ) from None
    return Geometry(rings=parts) if _DEPTHS[kind] > 0 else Geometry(points=parts)


def _positions(nested: Any, depth: int) -> Iterator[Array]:
    if depth > 0:
        for inner in nested:
            yield from _positions(inner, depth - 1)
    elif nested:
        listed = [nested] if depth else nested
        try:
            positions = np.array(listed, dtype=float)[:, :2]
        except ValueError:  # only some have a height
            positions = np.array([one[:2] for one in listed], dtype=float)
        if positions.shape[1:] != (2,) or not (np.abs(positions) < _FARTHEST).all():
            raise ValueError
        yield positions


def _texts(feature: dict[str, Any]) -> dict[str, str]:
    given = feature.get("properties")
    values = {"id": feature.get("id"), **(given if isinstance(given, dict) else {})}
    texts = {}
    for name, value in list(values.items())[:_MAX_PROPERTIES]:
        if isinstance(value, float) and value.is_integer():
            value = int(value)
        if type(value) in (str, int) and (text := str(value)[:_LONGEST_TEXT].strip()):
            texts[_printable(name[:_LONGEST_TEXT])] = _printable(text)
    return texts


def _printable(text: str) -> str:
    return text if text.isprintable() else clean_text(text)
