"""Temporary files that hold users' data, kept so that a killed process leaves none behind."""

import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile
from typing import Any

from django.conf import settings
from django.core.files import locks
from django.core.files.uploadedfile import UploadedFile
from django.core.files.uploadhandler import FileUploadHandler

_LOCK_FILE = "in-use"
# A folder this new may not have been locked yet.
_GRACE_SECONDS = 2


@contextmanager
def scratch_folder() -> Iterator[str]:
    """Yield a folder in the data directory, for a library that needs its files to have names.

    The folder is locked while it is in use. The system drops the lock if the process dies.
    """
    _root().mkdir(exist_ok=True)
    with (
        TemporaryDirectory(dir=_root(), ignore_cleanup_errors=True) as folder,
        Path(folder, _LOCK_FILE).open("ab") as lock,
    ):
        locks.lock(lock, locks.LOCK_EX)
        yield folder


def delete_abandoned_folders() -> None:
    """Delete the scratch folders of processes that have died."""
    for folder in _root().glob("*"):
        with suppress(OSError):  # its owner, or another process, may be deleting it
            if time.time() - folder.stat().st_mtime < _GRACE_SECONDS:
                continue
            with (folder / _LOCK_FILE).open("ab") as lock:
                is_abandoned = locks.lock(lock, locks.LOCK_EX | locks.LOCK_NB)
            if is_abandoned:
                shutil.rmtree(folder)


def _root() -> Path:
    return Path(settings.DATA_DIR) / "scratch"


class UnnamedFileUploadHandler(FileUploadHandler):
    """Holds a large upload in a file with no name, which the system deletes with the process."""

    def new_file(self, *args: Any, **kwargs: Any) -> None:
        super().new_file(*args, **kwargs)
        self.file = TemporaryFile(dir=settings.DATA_DIR)  # noqa: SIM115  (the request closes it)

    def receive_data_chunk(self, raw_data: bytes, start: int) -> None:
        self.file.write(raw_data)

    def file_complete(self, file_size: int) -> UploadedFile:
        self.file.seek(0)
        return UploadedFile(self.file, self.file_name, self.content_type, file_size, self.charset)
