"""Checks that every supported computer can install FlexDx from wheels, with no compiler."""

import subprocess
import sys
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from packaging.requirements import Requirement

ROOT = Path(__file__).resolve().parent.parent
LINUX = [f"manylinux_2_{minor}" for minor in range(17, 29)] + ["manylinux2014"]
# Wheel tags, sys_platform, platform_machine, and the oldest and newest Python.
PLATFORMS = {
    "Linux, x86-64": ([f"{tag}_x86_64" for tag in LINUX], "linux", "x86_64", "3.11", "3.14"),
    "Linux, ARM": ([f"{tag}_aarch64" for tag in LINUX], "linux", "aarch64", "3.11", "3.14"),
    "macOS, Apple silicon": (["macosx_14_0_arm64"], "darwin", "arm64", "3.11", "3.14"),
    "macOS, Intel": (["macosx_12_0_x86_64"], "darwin", "x86_64", "3.11", "3.13"),
    "Windows, x86-64": (["win_amd64"], "win32", "AMD64", "3.11", "3.14"),
    "Windows, ARM": (["win_arm64"], "win32", "ARM64", "3.12", "3.14"),
}
# Together, so that the pins must also be versions that the package allows.
REQUIRED = [
    *tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"],
    *(line for line in (ROOT / "requirements.txt").read_text().splitlines() if line[0] != "#"),
]


def resolves(platform: str, python: str) -> bool:
    tags, system, machine, *_pythons = PLATFORMS[platform]
    # Even with --platform, pip would judge each marker by the computer that it runs on.
    there = {"sys_platform": system, "platform_machine": machine, "python_version": python}
    wanted = [
        line.partition(";")[0]
        for line in REQUIRED
        if not (marker := Requirement(line).marker) or marker.evaluate(there)
    ]
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--dry-run", "--ignore-installed"]
    target = ["--only-binary=:all:", "--target=unused", f"--python-version={python}"]
    target += [f"--platform={tag}" for tag in tags]
    done = subprocess.run([*pip, *target, *wanted], capture_output=True, text=True)
    outcome = f"FAILED\n{done.stderr}" if done.returncode else "resolves"
    print(f"{platform}, Python {python}: {outcome}", flush=True)
    return not done.returncode


cases = [
    (platform, python)
    for platform, (_tags, _system, _machine, *pythons) in PLATFORMS.items()
    for python in pythons
]
with ThreadPoolExecutor(2) as pool:
    sys.exit(not all(list(pool.map(lambda case: resolves(*case), cases))))
