"""Checks that every supported computer can install FlexDx from wheels, with no compiler."""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# The target as uv names it, the oldest and newest Python, and a Mac's oldest macOS.
PLATFORMS = [
    ("x86_64-manylinux_2_28", ("3.11", "3.14"), ""),
    ("aarch64-manylinux_2_28", ("3.11", "3.14"), ""),
    ("aarch64-apple-darwin", ("3.11", "3.14"), "14.0"),
    ("x86_64-apple-darwin", ("3.11", "3.13"), "12.0"),
    ("x86_64-pc-windows-msvc", ("3.11", "3.14"), ""),
    ("aarch64-pc-windows-msvc", ("3.12", "3.14"), ""),
]


def resolves(platform: str, python: str, macos: str) -> bool:
    # Together, so that the pins must also be versions that the package allows.
    uv = [sys.executable, "-m", "uv", "pip", "compile", "pyproject.toml", "requirements.txt"]
    target = ["--only-binary=:all:", f"--python-platform={platform}", f"--python-version={python}"]
    env = os.environ | ({"MACOSX_DEPLOYMENT_TARGET": macos} if macos else {})
    done = subprocess.run([*uv, *target], cwd=ROOT, env=env, capture_output=True, text=True)
    outcome = f"FAILED\n{done.stderr}" if done.returncode else "resolves"
    print(f"{platform}, Python {python}: {outcome}", flush=True)
    return not done.returncode


if __name__ == "__main__":
    outcomes = [resolves(name, one, macos) for name, pythons, macos in PLATFORMS for one in pythons]
    sys.exit(not all(outcomes))
