"""Saves a database with one run of each kind, as this version stores it. Keep the earlier ones.

Usage: python -m tests.stored_runs.make
"""

import json
import lzma
import re
import sqlite3
import tempfile
from pathlib import Path

from models_engine import __version__
from tests.examples import BURDEN, REQUESTS, RESISTANCE
from tests.processes import Installation
from tests.stored_runs import OWNER


def add_run_with_map(site):
    request, kind = json.dumps(REQUESTS["places"]).encode(), {"Content-Type": "application/json"}
    created = json.loads(site.request("/api/v1/runs", request, **kind)[1])
    site.finished(created["id"])
    outline = {"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [1, 1], [0, 0]]]}
    area = {"type": "Feature", "properties": {"name": "North"}, "geometry": outline}
    body = (
        '--part\r\nContent-Disposition: form-data; name="file"; filename="areas.geojson"\r\n\r\n'
        f"{json.dumps({'type': 'FeatureCollection', 'features': [area]})}\r\n--part--\r\n"
    )
    headers = {
        "Content-Type": "multipart/form-data; boundary=part",
        "Cookie": f"flexdx_browser={created['token']}; csrftoken={'a' * 32}",
        "X-CSRFToken": "a" * 32,
    }
    status, page = site.request(f"/runs/{created['id']}/map/", body.encode(), **headers)
    assert status == 200, page


def add_examples_from_forms(site):
    for path in ("/", "/places/"):
        page = site.request(path, b"example=true", **OWNER)[1].decode()
        site.finished(re.search(r"/runs/([0-9a-f-]{36})/", page)[1])


with tempfile.TemporaryDirectory() as name, Installation(Path(name)) as flexdx:
    (flexdx.folder / "burden.csv").write_bytes(BURDEN)
    (flexdx.folder / "rr.csv").write_bytes(RESISTANCE)
    flexdx.command("who", "import", "burden.csv", "rr.csv", check=True)
    site = flexdx.serve()
    from_today = {"country": "ATL", "programme": {"molecular_percent": 50}}
    reach = {"case_finding": {}, "gdp_per_head": 2000}
    screened = from_today | reach | {"follow_trend": True}, REQUESTS["programme_places"] | reach
    real_place = {"model": "high_burden_mdr", "incidence": 300, "mdr_percent": 4}
    for request in (*REQUESTS.values(), {"country": "ATL"}, from_today, *screened, real_place):
        site.finished(site.submit(request))
    add_run_with_map(site)
    add_examples_from_forms(site)
    copy = flexdx.folder / "copy.sqlite3"
    sqlite3.connect(flexdx.folder / "data" / "flexdx.sqlite3").execute("VACUUM INTO ?", [str(copy)])
    with Path(__file__).with_name(f"{__version__}.sqlite3.xz").open("xb") as saved:
        saved.write(lzma.compress(copy.read_bytes()))
