"""Made-up tables and maps of any size, in each format."""

import io
import json
import math
import zipfile
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import shapefile
import xlsxwriter

from flexdx.reading.archives import zip_of

Rows = Iterable[Sequence[Any]]


def places(count: int, further_columns: int = 0) -> Rows:
    further = range(further_columns)
    yield [
        *("Province", "District", "Population", "Incidence", "MDR %", "HIV among TB %"),
        *(f"Stock of item {column}" for column in further),
    ]
    for n in range(count):
        own = f"Province {n % 30}", f"District {n}", 200_000 + 37 * n, 100 + n * 149 % 400, 2.5, 11
        yield [*own, *(n * column % 997 for column in further)]


def as_csv(rows: Rows) -> bytes:
    return "\n".join(",".join(map(str, row)) for row in rows).encode()


def as_xlsx(rows: Rows) -> bytes:
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
    return file.getvalue()


def as_ods(rows: Rows) -> bytes:
    def cell(value: Any) -> str:
        kind = "'string'" if isinstance(value, str) else f"'float' office:value='{value}'"
        text = f"<text:p>{value}</text:p>"
        return f"<table:table-cell office:value-type={kind}>{text}</table:table-cell>"

    names = (
        f"xmlns:{name}='urn:oasis:names:tc:opendocument:xmlns:{name}:1.0'"
        for name in ("office", "table", "text")
    )
    lines = (f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    content = (
        f"<office:document-content {' '.join(names)}><office:body><office:spreadsheet>"
        f"<table:table table:name='Places'>{''.join(lines)}</table:table>"
        "</office:spreadsheet></office:body></office:document-content>"
    )
    kind = b"application/vnd.oasis.opendocument.spreadsheet"
    return zip_of({"mimetype": kind, "content.xml": content.encode()}).getvalue()


def _rings(areas: int, points: int) -> list[Any]:
    """Return circles side by side, with that many points in all."""
    side, turn = math.isqrt(areas) + 1, np.linspace(0, -2 * np.pi, points // areas)
    circle = np.column_stack([np.cos(turn), np.sin(turn)]) / 2
    return [((circle + divmod(n, side)) * 10 / side).round(6).tolist() for n in range(areas)]


def as_geojson(areas: int, points: int) -> bytes:
    features = [
        {
            "type": "Feature",
            "properties": {"name": f"District {n}"},
            "geometry": {"type": "Polygon", "coordinates": [ring]},
        }
        for n, ring in enumerate(_rings(areas, points))
    ]
    document = {"type": "FeatureCollection", "features": features}
    return json.dumps(document, separators=(",", ":")).encode()


def as_shapefile(areas: int, points: int) -> bytes:
    outlines, table, packed = io.BytesIO(), io.BytesIO(), io.BytesIO()
    with shapefile.Writer(shp=outlines, shx=io.BytesIO(), dbf=table) as writer:
        writer.field("name", "C")
        for n, ring in enumerate(_rings(areas, points)):
            writer.poly([ring])
            writer.record(f"District {n}")
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("map.shp", outlines.getvalue())
        archive.writestr("map.dbf", table.getvalue())
    return packed.getvalue()
