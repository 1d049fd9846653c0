"""Whatever a release stored must open, whole, in every later one."""

import io
import json
import lzma
import re
import sqlite3
import uuid
from contextlib import closing
from pathlib import Path

import openpyxl
import pytest

from models_engine.model import Result
from models_engine.registry import MODEL_NAMES, model_named

STORED = sorted(Path(__file__).with_name("stored_runs").glob("*.xz"))


def assert_holds(now, then):
    """Later releases may add to a result, but lose and change nothing."""
    if isinstance(then, dict):
        for key, value in then.items():
            assert_holds(now[key], value)
    elif isinstance(then, list):
        for pair in zip(now, then, strict=True):
            assert_holds(*pair)
    else:
        assert now == then


def unpack(stored, path):
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(lzma.decompress(stored.read_bytes()))
    with closing(sqlite3.connect(path)) as database:
        return database.execute("SELECT id, model, result FROM runs_run").fetchall()


def test_every_model_has_a_stored_run_in_todays_format(tmp_path):
    runs = [run for stored in STORED for run in unpack(stored, tmp_path / stored.stem)]
    today = Result().format_version
    models = {model for _id, model, text in runs if json.loads(text)["format_version"] == today}
    assert models == set(MODEL_NAMES)


@pytest.mark.parametrize("release", STORED, ids=lambda path: path.name)
def test_every_stored_run_is_shown_and_downloaded(flexdx, release):
    runs = unpack(release, flexdx.folder / "data" / "flexdx.sqlite3")
    site = flexdx.serve()
    assert b"Atlantis" in site.get("/")
    for run_id, model, stored in runs:
        page, result = f"/runs/{uuid.UUID(run_id)}/", json.loads(stored)
        downloaded = json.loads(site.get(f"{page}download.json"))
        assert_holds(downloaded, result)
        assert_holds(model_named(model).result_type(**downloaded).model_dump(mode="json"), result)
        for view in ("", "brief/", "?rise=25&comparator=xpert_all&budget=500000"):
            assert b'class="headline' in site.get(page + view)
        if model in ("diagnostics", "places"):
            for tab in ("answer", "buy", "options", "sure"):
                shown = site.get(f"{page}{tab}/").decode()
                assert re.search(f'/{tab}/[^"]*" aria-current', shown)
                assert not re.search(r"\b(nan|None)\b", shown)
            assert site.get(f"{page}plan.xlsx?rise=-5&among=harmless").startswith(b"PK")
        assert site.get(f"{page}download.csv").count(b"\n") > 2
        book = io.BytesIO(site.get(f"{page}download.xlsx"))
        assert "Notes" in openpyxl.load_workbook(book, read_only=True).sheetnames
    with closing(sqlite3.connect(flexdx.folder / "data" / "flexdx.sqlite3")) as database:
        for (run_id,) in database.execute("SELECT run_id FROM places_placesmap").fetchall():
            assert b'"map-title"' in site.get(f"/runs/{uuid.UUID(run_id)}/?budget=500000")
