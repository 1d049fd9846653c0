"""Reads one layer of a shapefile: its table (.dbf) and its outlines (.shp)."""

import codecs
import io
import re
import struct
import warnings
from contextlib import suppress
from itertools import islice
from typing import Any

import numpy as np
import shapefile

from flexdx.maps.features import (
    MAX_FEATURES,
    MAX_POINTS,
    MAX_PROPERTIES,
    Geometry,
    Layer,
    checked_geometry,
    record_of,
    too_many_areas,
    too_many_points,
)
from flexdx.reading.archives import Archive
from flexdx.reading.decoding import encoding_of
from flexdx.reading.records import FileError
from models_engine.text import gettext as _

SIGNATURE = b"\x00\x00\x27\x0a"
_POLYGONS = {shapefile.POLYGON, shapefile.POLYGONZ, shapefile.POLYGONM}
_LINES = {shapefile.POLYLINE, shapefile.POLYLINEZ, shapefile.POLYLINEM, shapefile.MULTIPATCH}
# A point takes more bytes with a height (Z) or a measure (M). The tens of a shape's type say which.
_POINT_BYTES, _SHAPE_BYTES = {0: 16, 1: 32, 2: 24}, 100
_DAMAGE = (shapefile.ShapefileException, struct.error, ValueError, LookupError, ArithmeticError)
# The code pages that a table's header can name. Programs write the Western ones by default.
_LANGUAGE_DRIVERS = {
    0x26: "cp866", 0x4D: "gbk", 0x65: "cp866", 0x7A: "gbk", 0x7C: "cp874", 0x7E: "cp1256",
    0xC8: "cp1250", 0xC9: "cp1251", 0xCA: "cp1254", 0xCB: "cp1253",
}  # fmt: skip

# pyshp's warnings quote the file, and a user's names do not belong in the log.
warnings.filterwarnings("ignore", module="shapefile")


def read_shapefile(archive: Archive, stem: str, name: str) -> Layer | None:
    """Return the layer whose files are named `stem` and a suffix, or None if it holds lines."""
    header = archive.start_of(f"{stem}.shp", 100)
    if not header.startswith(SIGNATURE) or len(header) < 100:
        raise _damaged(f"{name}.shp")
    if (kind := header[32]) in _LINES:
        return None
    try:
        rows = _read_table(archive.read(f"{stem}.dbf"), archive.start_of(f"{stem}.cpg", 100))
    except FileError:
        raise
    except _DAMAGE:
        raise _damaged(f"{name}.dbf") from None

    def geometries() -> list[Geometry]:
        of_points = archive.size(f"{stem}.shp") - len(header) - _SHAPE_BYTES * len(rows)
        if of_points > MAX_POINTS * _POINT_BYTES.get(kind // 10, 16):
            raise too_many_points()
        shapes = _read_shapes(name, archive.read(f"{stem}.shp"), len(rows))
        return [shape for shape, row in zip(shapes, rows, strict=True) if row is not None]

    return Layer(name, [row for row in rows if row is not None], geometries, kind in _POLYGONS)


def _damaged(name: str) -> FileError:
    return FileError(
        _("“%(name)s” in this zip file is damaged. Download or export the map again.")
        % {"name": name}
    )


def _read_table(table: bytes, code_page: bytes) -> list[dict[str, str] | None]:
    """Return each row, or None for one that is marked as deleted."""
    # Latin-1 keeps every byte, so that the encoding can be judged from all the texts together.
    reader = shapefile.Reader(dbf=io.BytesIO(table), encoding="latin-1")
    if len(reader) > MAX_FEATURES:
        raise too_many_areas()
    widths = {field.name: field.size for field in reader.data_fields[:MAX_PROPERTIES]}
    rows: list[dict[str, Any] | None] = [None] * len(reader)
    for record in reader.iterRecords(fields=[*widths]):
        if record is not None:
            rows[record.oid] = record.as_dict()
    # A text that fills its field may end in half a letter, which would hide that it is UTF-8.
    may_be_cut = {name: False for name in widths if not name.isascii()} | {
        value: len(value) >= widths[name]
        for row in rows
        for name, value in (row or {}).items()
        if isinstance(value, str) and not value.isascii()
    }
    whole = [text for text, is_full in may_be_cut.items() if not is_full] or may_be_cut
    encoding = encoding_of("\n".join(whole).encode("latin-1"))
    # Texts that are valid UTF-8 are that, whatever the file says: a .cpg file is often wrong.
    if encoding != "utf-8":
        named = _encoding_named(code_page) or _LANGUAGE_DRIVERS.get(table[29])
        encoding = named if named not in (None, "utf-8") else encoding
    decoded = {
        text: text.encode("latin-1").decode(encoding or "latin-1", "ignore") for text in may_be_cut
    }
    return [
        row and record_of({decoded.get(k, k): decoded.get(v, v) for k, v in row.items()})
        for row in rows
    ]


def _encoding_named(code_page: bytes) -> str:
    """Return the encoding that a .cpg file names, as "UTF-8", "ANSI 1251" or "88591"."""
    name = re.sub(r"^\W*(ansi|oem)?\s*", "", code_page.decode("ascii", "ignore").lower()).strip()
    if name.isdecimal():
        name = f"iso8859-{name[4:]}" if name.startswith("8859") else f"cp{name}"
    with suppress(LookupError, ValueError):
        if b"A1\n".decode(name) == "A1\n":
            return codecs.lookup(name).name
    return ""


def _read_shapes(name: str, content: bytes, count: int) -> list[Geometry]:
    """Return `count` geometries. The index (.shx) is not needed to read them in order."""
    try:
        shapes = shapefile.Reader(shp=io.BytesIO(content)).iterShapes()
        geometries = [_geometry(shape) for shape in islice(shapes, count + 1)]
    except _DAMAGE:
        raise _damaged(f"{name}.shp") from None
    # Outlines and rows are paired by their order, so with other counts any pair could be wrong.
    if len(geometries) != count:
        raise _damaged(f"{name}.shp")
    return geometries


def _geometry(shape: shapefile.Shape | None) -> Geometry:
    if shape is None or not shape.points:
        return Geometry()
    points = np.array(shape.points, dtype=float)[:, :2]
    if shape.shapeType in _POLYGONS:
        return checked_geometry(np.split(points, list(shape.parts[1:])), are_rings=True)
    return checked_geometry([points], are_rings=False)
