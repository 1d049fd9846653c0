"""Computes how a run ends, as the fields to store. Nothing here touches the database."""

import time
from collections.abc import Sequence
from typing import Any

from flexdx.runs import stored_translations
from flexdx.runs.models import Run
from flexdx.runs.storage import pack, request_of
from flexdx.web.middleware import UNSTORABLE
from models_engine.model import Arrays, Progress
from models_engine.registry import model_named

# Of processor time, so that a busy machine does not make ordinary runs look slow.
QUICK_SECONDS = 1.0

Outcome = dict[str, Any]


class TooSlowError(Exception):
    """The run belongs on the long queue."""


def done(run: Run, parts: Sequence[Arrays], progress: Progress) -> Outcome:
    """Run the model, or join its finished parts, and return the fields of a finished run."""
    result = model_named(run.model).finish(request_of(run), parts, progress)
    return {
        "status": Run.Status.DONE.value,
        "result": result.model_dump_json(),
        "draws": result.draws and pack(result.draws),
        "wording": stored_translations.with_outcome(run),
    }


def failed(run: Run, errors: dict[str, list[str]]) -> Outcome:
    """Return the fields of a run that failed with these errors."""
    return {
        "status": Run.Status.FAILED.value,
        "errors": storable(errors),
        "wording": stored_translations.with_outcome(run),
    }


def storable(errors: dict[str, list[str]]) -> dict[str, list[str]]:
    """Return errors as plain strings that every database can hold. They may quote a user's text."""
    return {
        UNSTORABLE.sub(" ", path): [UNSTORABLE.sub(" ", "".join(text)) for text in messages]
        for path, messages in errors.items()
    }


def while_quick(progress: Progress) -> Progress:
    """Return `progress`, made to raise TooSlowError once the run has used QUICK_SECONDS.

    No rule on the inputs could foresee every slow run, so each is timed.
    """
    began = time.thread_time()

    def timed(share_done: float) -> None:
        if share_done < 1 and time.thread_time() - began > QUICK_SECONDS:
            raise TooSlowError
        progress(share_done)

    return timed
