"""Whatever a release stored must open, whole, in every later one."""

import io
import json
import lzma
import re
import subprocess
import sys
import uuid

import openpyxl
import psycopg
import pytest

from flexdx.runs.storage import unpack
from models_engine import compare, stored_json
from models_engine.model import Result
from models_engine.registry import MODEL_NAMES, model_named
from tests.examples import HIGH_INCIDENCE
from tests.processes import ROOT
from tests.stored_runs import OWNER, STORED, converted, database_of, runs_in

every_release = pytest.mark.parametrize("release", STORED, ids=lambda path: path.name)
MIGRATE_TO = """
import django, json, sys
django.setup()
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
MigrationExecutor(connection).migrate([tuple(one) for one in json.loads(sys.argv[1])])
"""


def assert_holds(now, then):
    """Later releases may add to a result and reword its notices, but lose no figure."""
    if isinstance(then, dict):
        for key in then.keys() - {"format_version", "notices"}:
            assert_holds(now[key], then[key])
        assert len(now.get("notices", ())) == len(then.get("notices", ()))
    elif isinstance(then, list):
        for pair in zip(now, then, strict=True):
            assert_holds(*pair)
    else:
        assert now == then


def figures_of(release, run):
    if stored_json.FIGURES not in run["result"]:
        return ()
    with database_of(release) as database:
        rows = database.execute("SELECT content FROM runs_archive WHERE run_id = ?", [run["id"]])
        archives = [unpack(content) for (content,) in rows]
    return next(one[stored_json.FIGURES].tolist() for one in archives if stored_json.FIGURES in one)


def opened_runs(site, release):
    """Yield the page and the model of each run, once its figures are seen to have stayed."""
    assert b"Atlantis" in site.get("/")
    for run in runs_in(release):
        page, model = f"/runs/{uuid.UUID(run['id'])}/", run["model"]
        downloaded = json.loads(site.get(f"{page}download.json"))
        assert downloaded["format_version"] == Result().format_version
        assert_holds(downloaded, stored_json.loads(run["result"], figures_of(release, run)))
        parsed = model_named(model).result_type(**downloaded)
        for strategy in downloaded.get("strategies", {}).values():
            strategy.pop("level", None)  # programs still get it, but no page needs it
        assert_holds(parsed.model_dump(mode="json"), downloaded)
        assert b'class="headline' in site.get(page)
        yield page, model
    with database_of(release) as database:
        tables = [name for (name,) in database.execute("SELECT name FROM sqlite_master")]
        for table in (name for name in tables if name.endswith("map")):
            for (run_id,) in database.execute(f"SELECT run_id FROM {table}"):
                assert b'"map-title"' in site.get(f"/runs/{uuid.UUID(run_id)}/answer/")
        for table in (name for name in tables if name.endswith("keptform")):
            for (run_id,) in database.execute(f"SELECT run_id FROM {table}"):
                form = site.request(f"/places/?from={uuid.UUID(run_id)}", **OWNER)[1]
                assert b"places are ready" in form


def test_the_latest_release_has_a_stored_run_of_every_model():
    assert {run["model"] for run in runs_in(STORED[-1])} == set(MODEL_NAMES)


@every_release
def test_every_stored_run_is_shown_and_downloaded(flexdx, release):
    (flexdx.folder / "data").mkdir()
    (flexdx.folder / "data" / "flexdx.sqlite3").write_bytes(lzma.decompress(release.read_bytes()))
    site = flexdx.serve()
    for page, model in opened_runs(site, release):
        for view in ("brief/", "?budget_change_percent=25&comparator=xpert_all"):
            assert b'class="headline' in site.get(page + view)
        if model in ("diagnostics", "places"):
            for tab in ("answer", "buy", "options", "sure"):
                shown = site.get(f"{page}{tab}/").decode()
                assert re.search(f'/{tab}/[^"]*" aria-current', shown)
                assert not re.search(r"\b(nan|None)\b", shown)
            assert site.get(f"{page}plan.xlsx?budget_change_percent=-5").startswith(b"PK")
        assert site.get(f"{page}download.csv").count(b"\n") > 2
        book = io.BytesIO(site.get(f"{page}download.xlsx"))
        assert "Notes" in openpyxl.load_workbook(book, read_only=True).sheetnames


@every_release
def test_every_stored_run_opens_on_postgresql(flexdx, release):
    flexdx.postgresql()
    with database_of(release) as source:
        applied = list(map(list, source.execute("SELECT app, name FROM django_migrations")))
        env = flexdx.env | {"DJANGO_SETTINGS_MODULE": "flexdx.settings"}
        command = [sys.executable, "-c", MIGRATE_TO, json.dumps(list(dict(applied).items()))]
        subprocess.run(command, cwd=ROOT, env=env, check=True)
        listing = "SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT GLOB '[ds]*'"
        with psycopg.connect(flexdx.env["DATABASE_URL"]) as target:
            for (table,) in source.execute(listing).fetchall():
                for row in map(dict, source.execute(f"SELECT * FROM {table}")):
                    row |= {name: bool(row[name]) for name in row if name.startswith("is_")}
                    marks = ", ".join(["%s"] * len(row))
                    insert = f"INSERT INTO {table} ({', '.join(row)}) VALUES ({marks})"
                    target.execute(insert, list(row.values()))
    assert len(list(opened_runs(flexdx.serve(), release))) == len(runs_in(release))


@pytest.mark.parametrize("key", ["pool", "preventive_course"])
def test_an_own_test_whose_key_is_now_built_in_is_given_another(key):
    test = {"template": "xpert_ultra", "key": "mine", "name": key, "days": 2, "loss": 0, "price": 3}
    own = {"key": "ours", "name": "Ours", "everyone": {"first": "mine"}}
    inputs = {"custom_tests": [test], "custom_strategies": [own]}
    made = compare(HIGH_INCIDENCE, programme={"molecular_percent": 40}, **inputs)
    stored = json.loads(made.model_dump_json()) | {"format_version": 1}
    del stored["request"]["costs"][key]
    stored["request"]["tests"].pop(key, None)
    for strategy in stored["strategies"].values():
        strategy["resources"].pop(key, None)
    texts = {"request": stored["request"], "result": stored}
    row = {n: json.dumps(v, separators=",:").replace("mine", key) for n, v in texts.items()}
    row |= {"id": uuid.uuid4().hex, "model": "diagnostics", "errors": "{}"}
    result = stored_json.loads(
        converted(row | dict.fromkeys(("name", "status", "draws")))["result"]
    )
    assert [(t["key"], t["name"]) for t in result["request"]["custom_tests"]] == [
        (f"own_{key}", key)
    ]
    used = result["strategies"]["ours"]["resources"][f"own_{key}"]
    assert used == made.strategies["ours"].resources["mine"]
