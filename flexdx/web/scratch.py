"""Temporary folders for users' data, which are deleted even if their process is killed.

XlsxWriter needs files with names, or else it keeps every cell of a workbook in memory.
"""

import os
import secrets
import shutil
import time
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from django.conf import settings

_THIS_PROCESS = secrets.token_hex(8)


def scratch_folder() -> TemporaryDirectory[str]:
    """Return a new temporary folder in the data directory."""
    root = Path(settings.DATA_DIR, "scratch")
    root.mkdir(exist_ok=True)
    return TemporaryDirectory(prefix=_THIS_PROCESS, dir=root, ignore_cleanup_errors=True)


def delete_abandoned_folders() -> None:
    """Mark this process's folders as in use, and delete those that no process marks any more."""
    for folder in Path(settings.DATA_DIR).glob("scratch/*"):
        with suppress(OSError):  # its owner, or another process, may be deleting it
            if folder.name.startswith(_THIS_PROCESS):
                os.utime(folder)
            elif time.time() - folder.stat().st_mtime > settings.STALE_SECONDS:
                shutil.rmtree(folder)
