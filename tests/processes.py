"""Starts FlexDx, Redis and PostgreSQL as real processes on free loopback ports."""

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
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
FROM_SOURCE = [sys.executable, str(ROOT / "manage.py")]
_direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))


class MissingProgramError(Exception):
    pass


def program(*names):
    folders = [os.environ["PATH"], *glob.glob("/usr/lib/postgresql/*/bin")]
    for name in names:
        if found := shutil.which(name, path=os.pathsep.join(folders)):
            return found
    raise MissingProgramError(f"{names[0]} is not installed")


def free_port():
    with socket.socket() as listener:
        listener.bind(("127.0.0.1", 0))
        return listener.getsockname()[1]


def until(found, seconds=120, pause=0.1):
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
            with _direct.open(request, timeout=60) as response:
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
        # Each takes seconds to warm up, which most tests have no use for.
        self.env["FLEXDX_WORKER_PROCESSES"] = "0"
        self._processes, self._clean_ups, self._redis_port = [], [], None

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        for process in self._processes:
            kill(process)
        for clean_up in reversed(self._clean_ups):
            clean_up()

    def command(self, *arguments, **options):
        options = {"capture_output": True, "encoding": "utf-8", "env": self.env} | options
        return subprocess.run([*self.launcher, *map(str, arguments)], cwd=self.folder, **options)

    def start(self, arguments, ready, **env):
        """Waits for `ready` to appear in the process's output."""
        path = self.folder / f"process-{len(self._processes)}.log"
        with path.open("w") as log:
            process = subprocess.Popen(
                arguments, cwd=self.folder, env=self.env | env, stdout=log, stderr=log
            )
        self._processes.append(process)
        until(lambda: ready in path.read_text() or process.poll() is not None)
        assert ready in path.read_text(), path.read_text()
        return process

    def logs(self):
        return "".join(path.read_text() for path in sorted(self.folder.glob("process-*.log")))

    def serve(self, *arguments, **env):
        port = free_port()
        command = [*self.launcher, "serve", "--port", str(port), *arguments]
        return Site(port, self.start(command, "FlexDx is ready", **env))

    def worker(self, *arguments, launcher=None):
        return self.start([*(launcher or self.launcher), "worker", *arguments], "worker is ready")

    def redis(self):
        """Empty, and on the same port each time."""
        port = self._redis_port = self._redis_port or free_port()
        self.env["FLEXDX_BROKER_URL"] = f"redis://127.0.0.1:{port}/0"
        options = ["--bind", "127.0.0.1", "--port", str(port), "--save", ""]
        return self.start([program("redis-server"), *options], "Ready to accept")

    def postgresql(self):
        initdb, control = program("initdb"), program("pg_ctl")
        folder, port = tempfile.mkdtemp(prefix="flexdx-postgresql-"), free_port()
        self._clean_ups.append(lambda: shutil.rmtree(folder))
        # PostgreSQL refuses to run as root.
        user = "postgres" if os.geteuid() == 0 else None
        if user:
            shutil.chown(folder, user)

        def run(*command):
            subprocess.run(command, user=user, cwd=folder, check=True, stdout=subprocess.DEVNULL)

        run(initdb, "-D", folder, "-U", "flexdx", "-A", "trust", "-E", "UTF8", "--no-locale", "-N")
        options = f"-p {port} -h 127.0.0.1 -k {folder}"
        run(control, "-D", folder, "-o", options, "-l", f"{folder}/log", "-w", "start")
        self._clean_ups.append(lambda: run(control, "-D", folder, "-m", "immediate", "stop"))
        self.env["DATABASE_URL"] = f"postgres://flexdx@127.0.0.1:{port}/postgres"
