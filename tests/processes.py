"""Starts FlexDx, Redis and PostgreSQL as real processes on free loopback ports."""

import atexit
import glob
import json
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import urllib.error
import urllib.request
import uuid
from functools import cache
from pathlib import Path

from tests.forking import Forked

ROOT = Path(__file__).resolve().parent.parent
FROM_SOURCE = [sys.executable, str(ROOT / "manage.py")]
# A launcher is a command, or the name of a module whose `main` is called in a forked process.
FORKED = "flexdx.cli"
_direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))


class MissingProgramError(Exception):
    pass


def program(*names):
    folders = [os.environ["PATH"], *glob.glob("/usr/lib/postgresql/*/bin")]
    for name in names:
        if found := shutil.which(name, path=os.pathsep.join(folders)):
            return found
    raise MissingProgramError(f"{names[0]} is not installed")


def chromium():
    """The headless shell, where there is one, takes a quarter less time."""
    return program("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")


def free_port():
    with socket.socket() as listener:
        listener.bind(("127.0.0.1", 0))
        return listener.getsockname()[1]


def until(found, seconds=120, pause=0.05):
    deadline = time.monotonic() + seconds
    while not (value := found()):
        assert time.monotonic() < deadline, f"still waiting after {seconds} s"
        time.sleep(pause)
    return value


def kill(process):
    process.kill()
    process.wait()


class Site:
    def __init__(self, port, process):
        self.url, self.process, self.headers = f"http://127.0.0.1:{port}", process, {}

    def request(self, path, body=None, **headers):
        request = urllib.request.Request(self.url + path, body, self.headers | headers)
        try:
            with _direct.open(request, timeout=300) as response:
                return response.status, response.read()
        except urllib.error.HTTPError as refusal:
            return refusal.code, refusal.read()

    def get(self, path):
        status, content = self.request(path)
        assert status == 200, (path, status, content[:500])
        return content

    def submit(self, request):
        body = json.dumps(request).encode()
        status, content = self.request("/api/v1/runs", body, **{"Content-Type": "application/json"})
        assert status == 202, content
        return json.loads(content)["id"]

    def read(self, run_id):
        return json.loads(self.get(f"/api/v1/runs/{run_id}"))

    def finished(self, run_id, seconds=120, pause=0.1):
        def ended():
            run = self.read(run_id)
            return run["status"] not in ("queued", "running") and run

        return until(ended, seconds, pause)


class Installation:
    """Everything that it starts is ended on leaving the `with` block."""

    def __init__(self, folder, launcher=FROM_SOURCE):
        self.folder, self.launcher = folder, launcher
        own = ("FLEXDX_", "DATABASE_URL", "DJANGO_", "PYTHONPATH")
        self.env = {name: text for name, text in os.environ.items() if not name.startswith(own)}
        self.env["FLEXDX_DATA_DIR"] = str(folder / "data")
        if isinstance(launcher, str):  # a child process would have to load everything again
            self.env["FLEXDX_WORKER_PROCESSES"] = "0"
        self._processes, self._redis_port = [], None

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        for process in self._processes:
            kill(process)

    def command(self, *arguments, **options):
        if isinstance(self.launcher, str):
            return self._forked_command(list(map(str, arguments)), **options)
        options = {"capture_output": True, "encoding": "utf-8", "env": self.env} | options
        return subprocess.run([*self.launcher, *map(str, arguments)], cwd=self.folder, **options)

    def _forked_command(self, arguments, input="", env=None, check=False):
        streams = [self.folder / f"standard-{name}" for name in ("input", "output", "error")]
        for path, text in zip(streams, (input, "", ""), strict=True):
            path.write_text(text, "utf-8")
        status = Forked(self.launcher, arguments, self.folder, env or self.env, streams).wait()
        printed = [path.read_text("utf-8") for path in streams[1:]]
        assert not (check and status), printed
        return subprocess.CompletedProcess(arguments, status, *printed)

    def start(self, arguments, ready, launcher=(), **env):
        """Waits for `ready` to appear in the process's output."""
        path, env = self.folder / f"process-{len(self._processes)}.log", self.env | env
        with path.open("w") as log:
            if isinstance(launcher, str):
                process = Forked(launcher, arguments, self.folder, env, [os.devnull, path, path])
            else:
                command = [*launcher, *arguments]
                process = subprocess.Popen(
                    command, cwd=self.folder, env=env, stdout=log, stderr=log
                )
        self._processes.append(process)
        until(lambda: ready in path.read_text() or process.poll() is not None)
        assert ready in path.read_text(), path.read_text()
        return process

    def logs(self):
        return "".join(path.read_text() for path in sorted(self.folder.glob("process-*.log")))

    def serve(self, *arguments, **env):
        port = free_port()
        command = ["serve", "--port", str(port), *arguments]
        return Site(port, self.start(command, "FlexDx is ready", self.launcher, **env))

    def until_warm(self, site):
        """Until the server has loaded every model and started its child processes."""
        for name in ("preventive_therapy", "high_burden_mdr", "cross_border", "reinfection"):
            site.finished(site.submit({"model": name}))
        default = min((os.cpu_count() or 1) - 1, 2)
        children = int(self.env.get("FLEXDX_WORKER_PROCESSES", default))
        if "FLEXDX_BROKER_URL" not in self.env:
            until(lambda: self.logs().count("A worker process is ready") >= children)

    def worker(self, *arguments, launcher=None, **env):
        command = ["worker", *arguments]
        return self.start(command, "worker is ready", launcher or self.launcher, **env)

    def redis(self):
        """Empty, and on the same port each time."""
        port = self._redis_port = self._redis_port or free_port()
        self.env["FLEXDX_BROKER_URL"] = f"redis://127.0.0.1:{port}/0"
        options = ["--bind", "127.0.0.1", "--port", str(port), "--save", ""]
        return self.start([program("redis-server"), *options], "Ready to accept")

    def postgresql(self):
        """A new, empty database."""
        port, name = _postgresql_port(), f"flexdx_{uuid.uuid4().hex}"
        server = ["-h", "127.0.0.1", "-p", str(port), "-U", "flexdx"]
        subprocess.run([program("createdb"), *server, name], check=True)
        self.env["DATABASE_URL"] = f"postgres://flexdx@127.0.0.1:{port}/{name}"


@cache
def _postgresql_port():
    """Of one server, which lasts until this process ends."""
    initdb, control = program("initdb"), program("pg_ctl")
    folder, port = tempfile.mkdtemp(prefix="flexdx-postgresql-"), free_port()
    atexit.register(shutil.rmtree, folder)
    # PostgreSQL refuses to run as root.
    user = "postgres" if os.geteuid() == 0 else None
    if user:
        shutil.chown(folder, user)

    def run(*command):
        subprocess.run(command, user=user, cwd=folder, check=True, stdout=subprocess.DEVNULL)

    run(initdb, "-D", folder, "-U", "flexdx", "-A", "trust", "-E", "UTF8", "--no-locale", "-N")
    options = f"-p {port} -h 127.0.0.1 -k {folder} -N 200"
    run(control, "-D", folder, "-o", options, "-l", f"{folder}/log", "-w", "start")
    atexit.register(run, control, "-D", folder, "-m", "immediate", "stop")
    return port
