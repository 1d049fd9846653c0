"""Times the engine of any commit, in a process of its own."""

import json
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from tests.processes import ROOT, MissingProgramError

_TIME_EACH_LINE = """
import json, sys, time
from models_engine import run
for request in map(json.loads, sys.stdin):
    start = time.process_time()
    run(request)
    print(time.process_time() - start, flush=True)
"""


@contextmanager
def source_at(commit: str) -> Iterator[Path]:
    with TemporaryDirectory() as folder:
        archive = Path(folder, "source.zip")
        command = ["git", "archive", "--output", str(archive), commit, "models_engine"]
        if not shutil.which("git") or subprocess.run(command, cwd=ROOT).returncode:
            raise MissingProgramError(f"This needs git, and a clone that has commit {commit}.")
        shutil.unpack_archive(archive, folder)
        yield Path(folder)


@contextmanager
def timer(source: Path) -> Iterator[Callable[[dict[str, Any]], float]]:
    """Yield a function that runs a request with that source, and returns its processor time."""
    command, pipe = [sys.executable, "-c", _TIME_EACH_LINE], subprocess.PIPE
    with subprocess.Popen(command, cwd=source, stdin=pipe, stdout=pipe, text=True) as process:

        def seconds(request: dict[str, Any]) -> float:
            assert process.stdin
            assert process.stdout
            print(json.dumps(request), file=process.stdin, flush=True)
            return float(process.stdout.readline())

        yield seconds
