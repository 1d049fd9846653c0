"""Runs a job of each kind, with its pages and files, on the lowest versions that are allowed."""

import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

from packaging.requirements import Requirement

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT))

from tests.examples import REQUESTS  # noqa: E402
from tests.processes import Installation  # noqa: E402


def lowest_versions() -> list[str]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    return [
        f"{one.name}=={bound.version}"
        for one in map(Requirement, project["dependencies"])
        for bound in one.specifier
        if bound.operator == ">=" and (not one.marker or one.marker.evaluate())
    ]


def use_every_model(flexdx: Installation) -> None:
    site, failed = flexdx.serve(), []
    for name, request in REQUESTS.items():
        run = site.finished(site.submit(request), seconds=300)
        assert run["status"] == "done", (name, flexdx.logs())
        views = ["", "brief/", "download.csv", "download.xlsx"]
        if run["result"]["request"]["model"] in ("diagnostics", "places"):
            views.append("plan.xlsx?budget_change_percent=20")
        failed += [(name, v) for v in views if site.request(f"/runs/{run['id']}/{v}")[0] != 200]
    assert not failed, (failed, flexdx.logs())
    site.get("/places/")
    site.get("/api/v1/docs")


with tempfile.TemporaryDirectory() as name:
    folder = Path(name)
    venv.create(folder / "venv", with_pip=True)
    pip = [str(folder / "venv/bin/pip"), "install", "--quiet", "--no-compile"]
    subprocess.run([*pip, *lowest_versions(), str(ROOT)], check=True)
    with Installation(folder, [str(folder / "venv/bin/flexdx")]) as single:
        use_every_model(single)
    with Installation(folder, [str(folder / "venv/bin/flexdx")]) as shared:
        shared.postgresql()
        shared.redis()
        shared.worker()
        use_every_model(shared)
print("The lowest versions work.")
