"""Tells a full disk from other faults."""

import errno
import os
import shutil
import sqlite3

from django.conf import settings

from models_engine.text import gettext_noop

FULL = gettext_noop(
    "The server's disk is full. Try again when whoever runs this site has made room. "
    "Nothing that was stored is lost."
)
_POSTGRESQL_FULL = "53100"
# About what a run needs.
_ROOM = 1_000_000


def has_room() -> bool:
    return shutil.disk_usage(settings.DATA_DIR).free >= _ROOM


def require(size: int) -> None:
    """Raise what a full disk would unless so many bytes are free, while there is room to undo."""
    if shutil.disk_usage(settings.DATA_DIR).free < size:
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


def is_full(error: BaseException | None) -> bool:
    """Say whether a full disk caused the error."""
    if error is None:
        return False
    if isinstance(error, sqlite3.OperationalError):
        # SQLite reports it as other errors too, such as when it cannot make its log.
        return error.sqlite_errorcode == sqlite3.SQLITE_FULL or not has_room()
    return (
        getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT)
        or getattr(error, "sqlstate", None) == _POSTGRESQL_FULL
        or is_full(error.__cause__)
    )
