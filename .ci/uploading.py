"""Sends each kind of file to a running site, since each is read by another library."""

import io
import json
import secrets
import zipfile

import shapefile

from tests.examples import DISTRICTS, REQUESTS
from tests.processes import ROOT, Site


def upload_every_kind_of_file(site: Site) -> None:
    workbooks = ROOT / "tests/site/reading/workbooks"
    names = ("cells.xlsx", "cells.xls", "cells.ods")
    tables = {name: (workbooks / name).read_bytes() for name in names}
    for name, content in (tables | {"places.csv": DISTRICTS.encode("cp1252")}).items():
        assert "São Brás" in _upload(site, "/places/", name, content), name

    body = json.dumps(REQUESTS["places"]).encode()
    run = json.loads(site.request("/api/v1/runs", body, **{"Content-Type": "application/json"})[1])
    site.finished(run["id"])
    outlines = _shapefile("North", "South")
    page = _upload(site, f"/runs/{run['id']}/map/", "map.zip", outlines, owner=run["token"])
    drawn = page.partition('class="places-map"')[2].partition("</svg>")[0]
    assert (drawn.count("<path"), "North" in drawn, "South" in drawn) == (2, True, True), page


def _upload(site: Site, path: str, name: str, content: bytes, owner: str = "") -> str:
    """Return the page that a browser is shown after sending a file."""
    token = secrets.token_hex(16)
    head = f'--{token}\r\nContent-Disposition: form-data; name="file"; filename="{name}"\r\n\r\n'
    headers = {
        "Content-Type": f"multipart/form-data; boundary={token}",
        "Cookie": f"csrftoken={token}; flexdx_browser={owner}",
        "X-CSRFToken": token,
    }
    body = head.encode() + content + f"\r\n--{token}--\r\n".encode()
    return site.request(path, body, **headers)[1].decode()


def _shapefile(*names: str) -> bytes:
    """Return a zipped shapefile with a square for each name."""
    parts, content = {suffix: io.BytesIO() for suffix in ("shp", "shx", "dbf")}, io.BytesIO()
    with shapefile.Writer(**parts) as writer:
        writer.field("NAME", "C")
        for x, name in enumerate(names):
            writer.poly([[[x, 0], [x, 1], [x + 1, 1], [x + 1, 0], [x, 0]]])
            writer.record(name)
    with zipfile.ZipFile(content, "w") as archive:
        for suffix, part in parts.items():
            archive.writestr(f"map.{suffix}", part.getvalue())
    return content.getvalue()
