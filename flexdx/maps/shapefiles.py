"""Reads one layer of a shapefile: its table (.dbf) and its outlines (.shp)."""

import codecs
import io
import re
import struct
import warnings
from collections.abc import Callable
from contextlib import suppress
from itertools import islice
from typing import Any

import numpy as np
import shapefile

from flexdx.maps.features import (
    MAX_FEATURES,
    MAX_PROPERTIES,
    Geometry,
    Layer,
    checked_geometry,
    record_of,
    too_many_areas,
)
from flexdx.reading.decoding import decode
from flexdx.reading.records import FileError
from models_engine.text import gettext as _

SIGNATURE = b"\x00\x00\x27\x0a"
_POLYGONS = {shapefile.POLYGON, shapefile.POLYGONZ, shapefile.POLYGONM}
_LINES = {shapefile.POLYLINE, shapefile.POLYLINEZ, shapefile.POLYLINEM, shapefile.MULTIPATCH}
_DAMAGE = (shapefile.ShapefileException, struct.error, ValueError, LookupError, ArithmeticError)
# The code pages that a table's header can name. Programs write the Western ones by default.
_LANGUAGE_DRIVERS = {
    0x26: "cp866", 0x4D: "gbk", 0x65: "cp866", 0x7A: "gbk", 0x7C: "cp874", 0x7E: "cp1256",
    0xC8: "cp1250", 0xC9: "cp1251", 0xCA: "cp1254", 0xCB: "cp1253",
}  # fmt: skip

# pyshp's warnings quote the file, and a user's names do not belong in the log.
warnings.filterwarnings("ignore", module="shapefile")

# Returns the layer's file with this suffix, or as many of its bytes as are asked for.
ReadPart = Callable[[str, int], bytes]


def read_shapefile(name: str, read: ReadPart) -> Layer | None:
    """Return the layer, or None if it holds lines."""
    header = read(".shp", 100)
    if not header.startswith(SIGNATURE) or len(header) < 100:
        raise _damaged(f"{name}.shp")
    if (kind := header[32]) in _LINES:
        return None
    try:
        rows = _read_table(read(".dbf", -1), read(".cpg", 100))
    except FileError:
        raise
    except _DAMAGE:
        raise _damaged(f"{name}.dbf") from None

    def geometries() -> list[Geometry]:
        shapes = _read_shapes(name, read(".shp", -1), len(rows))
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
    fields = [field.name for field in reader.data_fields][:MAX_PROPERTIES]
    rows: list[dict[str, Any] | None] = [None] * len(reader)
    for record in reader.iterRecords(fields=fields):
        if record is not None:
            rows[record.oid] = record.as_dict()
    values = (value for row in rows if row for value in row.values() if isinstance(value, str))
    texts = [text for text in dict.fromkeys([*fields, *values]) if not text.isascii()]
    raw = b"\n".join(re.sub(rb"[\x00-\x1f]", b" ", text.encode("latin-1")) for text in texts)
    named = _encoding_named(code_page) or _LANGUAGE_DRIVERS.get(table[29], "")
    decoded = dict(zip(texts, _decode(raw, named).split("\n"), strict=False))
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


def _decode(raw: bytes, named: str) -> str:
    """Texts that are valid UTF-8 are that, whatever the file says: a .cpg file is often wrong."""
    text = raw.decode("utf-8", "replace")
    # A field's width may cut its last letter in two.
    whole = re.sub("\ufffd(?=\n|$)", "", text)
    if "\ufffd" not in whole and not whole.isascii():
        return whole
    if named and named != "utf-8":
        with suppress(UnicodeError):
            return raw.decode(named)
    return decode(raw)[0]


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
