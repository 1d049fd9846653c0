"""Brings the database up to date before a command uses it."""

import time
from contextlib import suppress

from django.core.management import CommandError, call_command
from django.db import OperationalError, connection

from flexdx import disk

_MIGRATION_LOCK = 0x466C6578  # any number that other programs are unlikely to use
_SQLITE_TRIES = 5


def migrate() -> None:
    """Migrate the database, safely even when several servers and workers start together."""
    try:
        if connection.vendor == "postgresql":
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_lock(%s)", [_MIGRATION_LOCK])
                try:
                    _apply_pending()
                finally:
                    cursor.execute("SELECT pg_advisory_unlock(%s)", [_MIGRATION_LOCK])
            return
        # SQLite has no such lock: whoever loses the race fails, waits and finds the work done.
        for _try in range(_SQLITE_TRIES - 1):
            with suppress(Exception):
                return _apply_pending()
            time.sleep(0.5)
        _apply_pending()
    except OperationalError as error:
        cause = "the disk is full" if disk.is_full(error) else error
        raise CommandError(f"The database cannot be used: {cause}") from error


def _apply_pending() -> None:
    call_command("migrate", verbosity=0, skip_checks=True)
