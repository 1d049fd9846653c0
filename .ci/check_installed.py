"""Installs the last commit as a user does, with the newest libraries, and uses it."""

import json
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT))

from uploading import upload_every_kind_of_file  # noqa: E402

from tests.examples import HIGH  # noqa: E402
from tests.processes import Installation  # noqa: E402

with tempfile.TemporaryDirectory() as name:
    folder = Path(name)
    venv.create(folder / "venv", with_pip=True)
    pip = [str(folder / "venv/bin/pip"), "install", "--quiet", "--no-compile"]
    subprocess.run([*pip, f"git+{ROOT.as_uri()}"], check=True)

    with Installation(folder, [str(folder / "venv/bin/flexdx")]) as flexdx:
        printed = flexdx.command("run", "-", input=json.dumps({"setting": HIGH}))
        assert round(json.loads(printed.stdout)["strategies"]["xpert_all"]["incidence"]) == 201
        site = flexdx.serve()
        flexdx.until_warm(site)
        run = site.finished(site.submit({"setting": HIGH}))
        assert b'class="headline' in site.get(f"/runs/{run['id']}/")
        assert list(folder.glob("venv/lib/*/site-packages/flexdx/locale/fr/*/django.mo"))
        assert site.get("/static/flexdx/site.css") == (ROOT / "static/flexdx/site.css").read_bytes()
        upload_every_kind_of_file(site)
print("The installed package works.")
