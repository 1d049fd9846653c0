"""Runs a job of each kind, with its pages and files, on the lowest versions that are allowed."""

import re
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT))

from uploading import upload_every_kind_of_file  # noqa: E402

from tests.examples import REQUESTS  # noqa: E402
from tests.processes import Installation, Site  # noqa: E402


def use_models(flexdx: Installation, names: list[str]) -> Site:
    site, failed = flexdx.serve(), []
    for name in names:
        run = site.finished(site.submit(REQUESTS[name]), seconds=300)
        assert run["status"] == "done", (name, flexdx.logs())
        views = ["", "brief/", "download.csv", "download.xlsx"]
        if run["result"]["request"]["model"] in ("diagnostics", "places"):
            views.append("plan.xlsx?budget_change_percent=20")
        failed += [(name, v) for v in views if site.request(f"/runs/{run['id']}/{v}")[0] != 200]
    assert not failed, (failed, flexdx.logs())
    return site


with tempfile.TemporaryDirectory() as name:
    folder = Path(name)
    venv.create(folder / "venv")
    uv = [sys.executable, "-m", "uv", "pip", "install", "--quiet", f"--python={folder / 'venv'}"]
    lowest = ["--resolution=lowest-direct", "--requirements", ROOT / "pyproject.toml"]
    subprocess.run([*uv, *lowest], check=True)
    subprocess.run([*uv, "--no-deps", "--reinstall", ROOT], check=True)
    with Installation(folder, [str(folder / "venv/bin/flexdx")]) as single:
        site = use_models(single, list(REQUESTS))
        upload_every_kind_of_file(site)
        site.get("/api/v1/docs")
        run = site.finished(site.submit(REQUESTS["comparison"]))
        site.get(re.findall('data-plotly="(.*?)"', site.get(f"/runs/{run['id']}/").decode())[0])
    with Installation(folder, [str(folder / "venv/bin/flexdx")]) as shared:
        shared.postgresql()
        shared.redis()
        shared.worker()
        # A quick job and a long one: which model it is makes no difference to the services.
        use_models(shared, ["comparison", "uncertainty"])
print("The lowest versions work.")
