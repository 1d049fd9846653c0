"""Large downloads: each is made once by a worker, and kept in the database while there is room."""

import json
import tempfile
import uuid
from functools import partial
from typing import IO

from django.conf import settings
from django.db import transaction
from django.db.models.functions import Now
from django.utils import translation
from django.utils.translation import gettext_lazy

from flexdx.runs import broker, lifecycle
from flexdx.runs.models import Download, Piece, Run, Step
from flexdx.runs.result_context import write_file
from models_engine import __version__
from models_engine.errors import InputError
from models_engine.model import Progress
from models_engine.stored_json import errors_as_stored

MAX_UNFINISHED_PER_RUN = 6
MAX_KEPT_PER_RUN = 12
TOO_MANY = gettext_lazy("Too many large files are being prepared. Try again in a minute.")
_PIECE_BYTES = 1_000_000


def ask_for(run: Run, file_name: str, link: str, address: str, parts: float) -> Download:
    """Return the download, and start it if it is new. Raises TooManyJobsError."""
    language = translation.get_language()
    made_from = [file_name, link, language, run.name, __version__]
    download_id = uuid.uuid5(run.pk, json.dumps(made_from))
    with lifecycle.changing(run.pk):
        # A fault may have passed, but a query that was refused would be refused again.
        run.downloads.filter(status=Run.Status.FAILED, is_refused=False).delete()
        if download := run.downloads.filter(pk=download_id).first():
            return download
        _check_limits(run, address)
        download = run.downloads.create(
            id=download_id, file_name=file_name, language=language, link=link, address=address
        )
        queue = broker.queue_for(parts)
        step = download.steps.create(run=run, queue=queue, status=Step.Status.QUEUED)
        transaction.on_commit(lambda: broker.send_in_background(step.queue, [step.pk]))
    return download


def _check_limits(run: Run, address: str) -> None:
    unfinished = Download.objects.filter(status__in=Run.UNFINISHED)
    if (
        unfinished.filter(run=run).count() >= MAX_UNFINISHED_PER_RUN
        or unfinished.filter(address=address).count() >= settings.MAX_DOWNLOADS_PER_ADDRESS
    ):
        raise lifecycle.TooManyJobsError(TOO_MANY)


def build(step: Step, download: Download, progress: Progress) -> None:
    """Write a download's file and store it in pieces, or store why its query was refused."""
    with tempfile.TemporaryFile(dir=settings.DATA_DIR) as file:
        try:
            with translation.override(download.language):
                write_file(step.run, download.file_name, download.link, file, progress)
        except InputError as error:
            errors = errors_as_stored(error.errors)
            lifecycle.end_download(step, Run.Status.FAILED, errors=errors, is_refused=True)
        else:
            size = file.seek(0, 2)
            file.seek(0)
            with lifecycle.changing():
                if lifecycle.end_download(step, Run.Status.DONE, size=size):
                    for content in iter(partial(file.read, _PIECE_BYTES), b""):
                        download.pieces.create(content=content)
    _make_room(download)


def _make_room(newest: Download) -> None:
    """Delete the files that were used longest ago, until the rest are within the limits."""
    finished = Download.objects.exclude(status__in=Run.UNFINISHED).order_by("-used")
    total = of_this_run = 0
    for pk, run_id, size in list(finished.values_list("pk", "run_id", "size")):
        total += size
        of_this_run += run_id == newest.run_id
        is_one_too_many = run_id == newest.run_id and of_this_run > MAX_KEPT_PER_RUN
        if pk != newest.pk and (is_one_too_many or total > settings.MAX_KEPT_DOWNLOAD_BYTES):
            finished.filter(pk=pk).delete()
            total -= size


def copy_of(download: Download) -> IO[bytes] | None:
    """Return a download as a temporary file, or None if it has just been deleted.

    Waitress sends a file by itself, so a slow client holds no thread.
    """
    Download.objects.filter(pk=download.pk).update(used=Now())
    file = tempfile.TemporaryFile(dir=settings.DATA_DIR)  # noqa: SIM115  (the response closes it)
    for pk in download.pieces.order_by("pk").values_list("pk", flat=True):
        file.writelines(Piece.objects.filter(pk=pk).values_list("content", flat=True))
    if file.tell() != download.size:
        file.close()
        return None
    file.seek(0)
    return file
