"""Computes how a run ends, as the fields to store. Nothing here touches the database."""

import time
from collections.abc import Sequence
from typing import Any

import numpy as np

from flexdx.runs.models import Run
from flexdx.runs.storage import request_of
from models_engine import stored_json
from models_engine.model import Arrays, Progress
from models_engine.registry import model_named

# Of processor time, so that a busy machine does not make ordinary runs look slow.
QUICK_SECONDS = 1.0

Outcome = dict[str, Any]


class TooSlowError(Exception):
    """The run belongs on the medium queue."""


def done(run: Run, parts: Sequence[Arrays], progress: Progress) -> Outcome:
    """Run the model, or join its finished parts. Return a finished run's fields and `arrays`."""
    result = model_named(run.model).finish(request_of(run), parts, progress)
    figures: list[Any] = []
    text, arrays = stored_json.dumps(result, figures), dict(result.draws or {})
    if figures:
        arrays[stored_json.FIGURES] = np.array(figures)
    return {"status": Run.Status.DONE.value, "result": text, "arrays": arrays}


def failed(errors: dict[str, list[str]]) -> Outcome:
    """Return the fields of a run that failed with these errors."""
    return {"status": Run.Status.FAILED.value, "errors": stored_json.errors_as_stored(errors)}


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
