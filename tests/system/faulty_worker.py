"""`flexdx`, except that a comparison's name can make it misbehave."""

import os
import signal
import time
from pathlib import Path

from flexdx import cli
from models_engine import diagnostics

compare_in_detail = diagnostics.compare_in_detail


def misbehave(request, *arguments):
    with Path("attempts.txt").open("a") as attempts:
        attempts.write(f"{request.name}\n")
    if request.name == "raises":
        raise ZeroDivisionError
    if request.name == "kills":
        time.sleep(0.3)
        os.kill(os.getpid(), signal.SIGKILL)
    time.sleep({"hangs": 600, "slow": 1}.get(request.name, 0))
    return compare_in_detail(request, *arguments)


def main():
    diagnostics.compare_in_detail = misbehave
    cli.main()
