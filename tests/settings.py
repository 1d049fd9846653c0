"""The real settings, cut off from the data and services of whoever runs the tests."""

import atexit
import os
import shutil
import tempfile

for name in [name for name in os.environ if name.startswith("FLEXDX_") or name == "DATABASE_URL"]:
    del os.environ[name]
os.environ["FLEXDX_DATA_DIR"] = tempfile.mkdtemp(prefix="flexdx-tests-")
atexit.register(shutil.rmtree, os.environ["FLEXDX_DATA_DIR"], ignore_errors=True)

from flexdx.settings import *  # noqa: E402, F403
