"""The computers, proxies and brokers that a real server meets."""

import http.client
import io
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit

import openpyxl
import pytest

from models_engine import run
from tests.examples import HIGH, REQUESTS, TODAY
from tests.processes import FROM_SOURCE, free_port, program, until

CONSTRAINED = "tests.system.constrained"
# Several seconds of work, with no parts to mark it as long.
EXTREME = {
    "model": "high_burden_mdr",
    "years": 50,
    "parameters": {
        "contact_rate": 100,
        "infectious_share": 1,
        "treated_infectiousness": 1,
        "partial_susceptibility": 1,
        "fast_progression_rate": 2,
        "mdr_fitness": 1.5,
    },
}


@pytest.mark.parametrize("limits", ["256 256", "256 1024"])
def test_a_workshop_fits_in_256_open_files(flexdx, limits):
    flexdx.launcher = CONSTRAINED
    site, together = flexdx.serve(OPEN_FILES=limits), threading.Barrier(50)
    # Browsers keep connections open. Where the limit can be raised, there is room for more.
    idle = [
        http.client.HTTPConnection(urlsplit(site.url).netloc)
        for _ in range(40 if limits.endswith("256") else 200)
    ]
    for connection in idle:
        connection.connect()

    def client(number):
        together.wait(60)
        return site.finished(site.submit({"setting": HIGH}), pause=0.25)["status"]

    with ThreadPoolExecutor(50) as clients:
        assert set(clients.map(client, range(50))) == {"done"}
    for connection in idle:
        connection.close()
    assert "ERROR" not in flexdx.logs()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces this limit")
def test_the_main_job_runs_in_two_gigabytes_of_addresses_and_few_threads(flexdx):
    flexdx.launcher = ["bash", "-c", 'ulimit -v 2000000 && exec "$@"', "-", *FROM_SOURCE]
    site = flexdx.serve()
    assert len(os.listdir(f"/proc/{site.process.pid}/task")) < 20
    request = TODAY | {"case_finding": {}, "uncertainty": {"samples": 300}}
    run_id = site.finished(site.submit(request))["id"]
    with ThreadPoolExecutor(30) as visitors:
        pages = list(visitors.map(site.get, [f"/runs/{run_id}/"] * 30))
    assert all(b'class="headline' in page for page in pages)
    assert site.get(f"/runs/{run_id}/plan.xlsx").startswith(b"PK")
    assert "ERROR" not in flexdx.logs()


def test_a_second_server_is_refused_the_same_port(flexdx):
    printed = flexdx.command("serve", "--port", urlsplit(flexdx.serve().url).port)
    assert printed.returncode == 2
    assert "Cannot listen" in printed.stderr


def living():
    """The parent of each process that multiprocessing has spawned."""
    listing = subprocess.check_output([program("ps"), "-Aww", "-o", "pid=,ppid=,args="], text=True)
    rows = (line.split() for line in listing.splitlines() if "spawn_main" in line)
    return {int(pid): int(parent) for pid, parent, *_command in rows}


def test_a_child_process_does_the_same_work_is_replaced_and_ends_with_its_server(flexdx):
    flexdx.launcher = FROM_SOURCE
    site = flexdx.serve(FLEXDX_WORKER_PROCESSES="1")

    def child(number):
        until(lambda: flexdx.logs().count("A worker process is ready") == number)
        (pid,) = [pid for pid, parent in living().items() if parent == site.process.pid]
        return pid

    def assert_right(request):
        assert site.finished(site.submit(request))["result"] == run(request).model_dump(mode="json")

    first = child(1)
    assert_right({"setting": HIGH | {"name": "Ségou"}})
    os.kill(first, signal.SIGKILL)
    assert_right(REQUESTS["reinfection"])
    second = child(2)
    slow = site.submit(EXTREME)
    until(lambda: f"Run {slow[:8]} is slow" in flexdx.logs())
    site.process.kill()
    until(lambda: second not in living())


def test_scripts_get_a_large_file_from_a_worker_that_shares_only_the_database(flexdx):
    flexdx.postgresql()
    flexdx.redis()
    flexdx.launcher = CONSTRAINED
    site = flexdx.serve(FLEXDX_DOWNLOAD_WAIT_SECONDS="2")
    flexdx.worker("--queue", "quick")
    flexdx.worker("--queue", "long", FLEXDX_DATA_DIR=str(flexdx.folder / "elsewhere"))
    path = f"/runs/{site.finished(site.submit(REQUESTS['places']))['id']}/download"
    with ThreadPoolExecutor(4) as scripts:
        (content,) = set(scripts.map(site.get, [f"{path}.xlsx"] * 4))
    assert "Notes" in openpyxl.load_workbook(io.BytesIO(content)).sheetnames
    assert b'"North","xpert_all"' in site.get(f"{path}.csv")


@pytest.fixture
def tls_redis(flexdx):
    """Its self-signed certificate is for the name localhost alone."""
    key, certificate, port = flexdx.folder / "key.pem", flexdx.folder / "redis.pem", free_port()
    request = "req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=localhost"
    names = ["-addext", "subjectAltName=DNS:localhost"]
    files = ["-keyout", key, "-out", certificate]
    subprocess.run([program("openssl"), *request.split(), *names, *files], check=True)
    options = f"--bind 127.0.0.1 --port 0 --tls-port {port} --tls-auth-clients no".split()
    files = ["--tls-key-file", key, "--tls-cert-file", certificate, "--save", ""]
    flexdx.start([program("redis-server"), *options, *files], "Ready to accept")
    return port, certificate


def test_redis_over_tls_needs_a_trusted_certificate_for_its_name(flexdx, tls_redis):
    port, certificate = tls_redis
    trusting = f"{port}/0?ssl_ca_certs={certificate}"
    for address in (f"localhost:{port}/0", f"127.0.0.1:{trusting}"):
        assert flexdx.serve(FLEXDX_BROKER_URL=f"rediss://{address}").request("/healthz")[0] == 503
    assert flexdx.logs().count("CERTIFICATE_VERIFY_FAILED") == 2

    flexdx.env["FLEXDX_BROKER_URL"] = f"rediss://localhost:{trusting}"
    site = flexdx.serve()
    flexdx.worker()
    assert site.finished(site.submit({"setting": HIGH}))["status"] == "done"
