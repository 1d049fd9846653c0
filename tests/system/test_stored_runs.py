"""Whatever a release stored must open, whole, in every later one."""

import io
import json
import lzma
import sqlite3
import uuid
from contextlib import closing
from pathlib import Path

import openpyxl
import pytest

from models_engine.model import Result
from models_engine.registry import MODEL_NAMES, model_named

STORED = Path(__file__).with_name("stored_runs")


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


@pytest.mark.parametrize("version", range(1, Result().format_version + 1))
def test_every_models_stored_run_is_shown_and_downloaded(flexdx, version):
    path = flexdx.folder / "data" / "flexdx.sqlite3"
    path.parent.mkdir()
    path.write_bytes(lzma.decompress((STORED / f"format-{version}.sqlite3.xz").read_bytes()))
    with closing(sqlite3.connect(path)) as database:
        runs = database.execute("SELECT id, model, result FROM runs_run").fetchall()
    assert {model for _id, model, _result in runs} == set(MODEL_NAMES)

    site = flexdx.serve()
    assert b"Atlantis" in site.get("/")
    for run_id, model, stored in runs:
        page, result = f"/runs/{uuid.UUID(run_id)}/", json.loads(stored)
        downloaded = json.loads(site.get(f"{page}download.json"))
        assert_holds(downloaded, result)
        assert_holds(model_named(model).result_type(**downloaded).model_dump(mode="json"), result)
        for view in ("", "brief/", "?rise=25&comparator=xpert_all&budget=500000"):
            assert b'class="headline"' in site.get(page + view)
        assert site.get(f"{page}download.csv").count(b"\n") > 2
        assert (
            "Notes"
            in openpyxl.load_workbook(io.BytesIO(site.get(f"{page}download.xlsx"))).sheetnames
        )
