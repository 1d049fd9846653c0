import http.client
import json
import re
import secrets
import shutil
import subprocess
import sys
import uuid
from urllib.parse import urlsplit

import yaml

from models_engine import run
from tests.examples import HIGH, REQUESTS
from tests.processes import FORKED, FROM_SOURCE, ROOT, Site, free_port, kill, program, until

COMPOSE = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
DOT_ENV = {"FLEXDX_SECRET_KEY": secrets.token_hex(32), "FLEXDX_SITE_URL": "https://tb.example.org"}
THROUGH_THE_PROXY = {"Host": "tb.example.org", "X-Forwarded-Proto": "https"}


def test_the_compose_file_has_health_checks_and_no_default_secret():
    assert set(COMPOSE) == {"web", "worker", "redis", "postgres"}
    assert all("healthcheck" in service for service in COMPOSE.values())
    for value in (
        COMPOSE["web"]["environment"]["FLEXDX_SECRET_KEY"],
        COMPOSE["postgres"]["environment"]["POSTGRES_PASSWORD"],
    ):
        assert re.fullmatch(r"\$\{\w+:\?.+\}", value)
    assert "ports" not in COMPOSE["worker"] | COMPOSE["redis"] | COMPOSE["postgres"]
    assert "\nUSER flexdx\n" in (ROOT / "Dockerfile").read_text()


def test_the_compose_files_commands_work_as_plain_processes(flexdx):
    flexdx.postgresql()
    flexdx.redis()
    for name, value in COMPOSE["web"]["environment"].items():
        flexdx.env.setdefault(name, DOT_ENV.get(name, value))
    port = free_port()

    def local(command):
        words = [w.replace("8000", str(port)).replace("0.0.0.0", "127.0.0.1") for w in command]
        return words[1:] if words[0] == "flexdx" else words

    checked = flexdx.command("check", "--deploy", "--fail-level", "WARNING")
    assert checked.returncode == 0, checked.stderr
    site = Site(port, flexdx.start(local(COMPOSE["web"]["command"]), "is ready", FROM_SOURCE))
    for _ in range(2):
        flexdx.start(local(COMPOSE["worker"]["command"]), "is ready", FORKED)
    web_check = [sys.executable, *local(COMPOSE["web"]["healthcheck"]["test"][2:])]
    assert subprocess.run(web_check).returncode == 0
    worker_check = COMPOSE["worker"]["healthcheck"]["test"][1].replace("$$", "$")
    until(lambda: subprocess.run(worker_check, shell=True, env=flexdx.env).returncode == 0)

    plain = http.client.HTTPConnection("127.0.0.1", port)
    plain.request("GET", "/", headers={"Host": "tb.example.org"})
    assert plain.getresponse().getheader("Location") == "https://tb.example.org/"
    secure = http.client.HTTPConnection("127.0.0.1", port)
    secure.request("HEAD", "/", headers=THROUGH_THE_PROXY)
    assert secure.getresponse().getheader("Strict-Transport-Security") == "max-age=31536000"
    site.headers = THROUGH_THE_PROXY
    assert b"Download from WHO" not in site.get("/")
    for request in REQUESTS.values():
        finished = site.finished(site.submit(request))
        assert finished["result"] == run(request).model_dump(mode="json")
        assert finished["url"].startswith("https://tb.example.org/runs/")
        assert b"headline" in site.get(urlsplit(finished["url"]).path)


def test_a_postgresql_backup_restores_into_an_empty_database(flexdx):
    flexdx.postgresql()
    site = flexdx.serve()
    before = site.finished(site.submit(REQUESTS["uncertainty"]))
    plan = f"/api/v1/runs/{before['id']}/plan?budget_change_percent=25"
    planned = json.loads(site.get(plan))
    assert planned["chance_over_budget"] is not None  # so the samples are stored
    dump = [program("pg_dump"), "--format=custom", flexdx.env["DATABASE_URL"]]
    backup = subprocess.run(dump, check=True, capture_output=True).stdout

    flexdx.postgresql()
    restore = [
        program("pg_restore"),
        "--clean",
        "--if-exists",
        "--dbname",
        flexdx.env["DATABASE_URL"],
    ]
    subprocess.run(restore, input=backup, check=True)
    restored = flexdx.serve()
    assert restored.read(before["id"])["result"] == before["result"]
    assert json.loads(restored.get(plan)) == planned


def test_a_copy_of_the_data_directory_is_a_backup(flexdx):
    site = flexdx.serve()
    before = site.finished(site.submit({"setting": HIGH}))
    kill(site.process)
    original = flexdx.folder / "data"
    copy = shutil.copytree(original, flexdx.folder / "copy")
    key = (original / "secret_key").read_text()
    shutil.rmtree(original)
    restored = flexdx.serve(FLEXDX_DATA_DIR=str(copy))
    assert restored.read(before["id"])["result"] == before["result"]
    assert (copy / "secret_key").read_text() == key


def test_each_path_refuses_a_body_past_its_limit_and_the_largest_before_it_is_sent(flexdx):
    site = flexdx.serve(FLEXDX_MAX_UPLOAD_BYTES="3000000", FLEXDX_MAX_MAP_BYTES="5000000")
    map_path, body = f"/runs/{uuid.uuid4()}/map/", b" " * 4_000_000
    upload = {"Content-Type": "multipart/form-data; boundary=x"}
    for sent in (body, iter([body])):  # with a length, and in chunks
        status, page = site.request("/places/", sent, **upload)
        assert (status, b"limit of 3 MB" in page) == (413, True)
    assert site.request(map_path, body, **upload)[0] in (403, 404)
    connection = http.client.HTTPConnection(urlsplit(site.url).netloc, timeout=30)
    connection.request("POST", map_path, headers={"Content-Length": "5000001"})
    assert connection.getresponse().status == 413
