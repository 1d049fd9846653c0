"""Reads GeoJSON as DHIS2, GADM, geoBoundaries, HDX and QGIS export it."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np

from flexdx.maps.features import (
    MAX_FEATURES,
    MAX_POINTS,
    Geometry,
    Layer,
    checked_geometry,
    record_of,
    too_many_areas,
    too_many_points,
)
from flexdx.reading.decoding import decode
from flexdx.reading.json_files import parse_json
from flexdx.reading.records import FileError
from models_engine.model import Array
from models_engine.text import gettext as _

# How many lists lie around a list of positions.
_DEPTHS = {"point": -1, "multipoint": 0, "polygon": 1, "multipolygon": 2}
_POINT = re.compile(r"\[\s*[-\d]")
_COORDINATES = re.compile(r'"coordinates"\s*:\s*\[[^"{}]*\]')


def read_geojson(content: bytes, name: str = "") -> Layer:
    try:
        # Converters often keep a shapefile's code page, which GeoJSON does not allow.
        text, _is_unicode = decode(content)
    except FileError:
        raise other_format() from None
    if text.startswith(("<?xml", "<kml", "%PDF")):
        raise other_format()
    # The properties can still serve as a table, and show whether this is the layer to draw.
    if is_too_detailed := _has_too_many_points(text):
        text = _COORDINATES.sub('"coordinates": []', text)
        if _has_too_many_points(text):
            raise too_many_points()
    document = parse_json(text, object_hook=_read_geometry)
    if isinstance(document, dict):
        if document.get("type") == "Topology" or "geometryType" in document:
            raise other_format()
        document = [document] if "geometry" in document else document.get("features")
    if not isinstance(document, list):
        raise FileError(_("This JSON has no list of “features”, so it is not a GeoJSON map."))
    if len(document) > MAX_FEATURES:
        raise too_many_areas()
    features = [one for one in document if isinstance(one, dict)]
    shapes = [
        one["geometry"] if isinstance(one.get("geometry"), Geometry) else Geometry()
        for one in features
    ]

    def geometries() -> list[Geometry]:
        if is_too_detailed:
            raise too_many_points()
        return shapes

    has_outlines = is_too_detailed or any(shape.rings for shape in shapes)
    return Layer(name, list(map(_properties, features)), geometries, has_outlines)


def _has_too_many_points(text: str) -> bool:
    """Count the points without parsing them. Any other list or value costs memory too."""
    lists = text.count("[")
    if lists + text.count(",") > 8 * MAX_POINTS:
        return True
    return lists > MAX_POINTS and any(islice(_POINT.finditer(text), MAX_POINTS, None))


def other_format() -> FileError:
    return FileError(
        _(
            "This is another kind of file, such as KML, TopoJSON or a GeoPackage. Export the map "
            "as GeoJSON or as a zipped shapefile; QGIS can convert it."
        )
    )


def _read_geometry(node: dict[str, Any]) -> Any:
    """Turn a geometry into arrays once it is parsed: as lists, a country can take a gigabyte."""
    kind = node.get("type")
    if not isinstance(kind, str):
        return node
    if kind == "GeometryCollection" and isinstance(node.get("geometries"), list):
        members = [one for one in node["geometries"] if isinstance(one, Geometry)]
        if any(member.is_broken for member in members):
            return Geometry(is_broken=True)
        return Geometry(
            [r for m in members for r in m.rings], [p for m in members for p in m.points]
        )
    if not isinstance(node.get("coordinates"), list):
        return node
    if (depth := _DEPTHS.get(kind.strip().lower())) is None:
        return node | {"coordinates": None}
    try:
        return checked_geometry(list(_positions(node["coordinates"], depth)), are_rings=depth > 0)
    except (TypeError, ValueError, IndexError, KeyError, OverflowError):
        return Geometry(is_broken=True)


def _positions(nested: Any, depth: int) -> Iterator[Array]:
    if depth > 0:
        for inner in nested:
            yield from _positions(inner, depth - 1)
    elif nested:
        listed = [nested] if depth else nested
        try:
            yield np.array(listed, dtype=float)[:, :2]
        except ValueError:  # only some have a height
            yield np.array([one[:2] for one in listed], dtype=float)


def _properties(feature: dict[str, Any]) -> dict[str, str]:
    given = feature.get("properties")
    return record_of({"id": feature.get("id"), **(given if isinstance(given, dict) else {})})
