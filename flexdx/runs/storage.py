"""Requests, results and arrays as they are kept in the database."""

import io
import threading
import uuid
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from cachetools import LRUCache, cached
from django.http import Http404
from django.shortcuts import get_object_or_404

from flexdx.runs.models import Run
from flexdx.runs.names import named_request, named_result
from models_engine import stored_json
from models_engine.inputs import is_stored
from models_engine.model import Arrays
from models_engine.registry import model_named
from models_engine.text import active_language

# A number takes about 18 characters in JSON, and 32 bytes as a float in a list.
_PARSED_BYTES_PER_CHARACTER = 4
# No result counts for more than 100 MB, so that one of any size is kept, with room beside it.
_results: LRUCache = LRUCache(150_000_000, getsizeof=lambda entry: min(entry[1], 100_000_000))
_results_lock = threading.Condition()


def pack(arrays: Arrays) -> bytes:
    content = io.BytesIO()
    if any(np.asarray(array).dtype.hasobject for array in arrays.values()):
        raise ValueError("An array of objects could only be stored as a pickle.")
    named: dict[str, Any] = arrays
    np.savez(content, **named)
    return content.getvalue()


def unpack(content: bytes | memoryview) -> Arrays:
    with np.load(io.BytesIO(content), allow_pickle=False) as arrays:
        return dict(arrays)


def light_run(run_id: uuid.UUID | str | None) -> Run:
    """Return a run, whose request and result are fetched only if they are used. Raises Http404."""
    with suppress(ValueError):
        return get_object_or_404(Run.objects.defer(*Run.BULKY_FIELDS), pk=uuid.UUID(str(run_id)))
    raise Http404


def request_of(run: Run) -> Any:
    data = named_request(stored_json.loads(run.request), run.name)
    return _read(model_named(run.model).request_type.parse, data)


def _read(validate: Callable[[Any], Any], data: Any) -> Any:
    token = is_stored.set(True)
    try:
        return validate(data)
    finally:
        is_stored.reset(token)


def result_of(run: Run) -> Any:
    """Return a finished run's result in the active language.

    While a result is in the cache, every caller gets the same object, so none may change it.
    """
    return _parsed(run)[0]


@cached(_results, key=lambda run: (run.pk, run.name, active_language()), condition=_results_lock)
def _parsed(run: Run) -> tuple[Any, int]:
    """Return a run's result and its bytes in memory. Threads that ask at once share one parsing."""
    try:
        run.refresh_from_db(fields=list(run.get_deferred_fields() - {"request"}))
    except Run.DoesNotExist:
        raise Http404 from None
    data = stored_json.loads(named_result(run.result, run.name))
    result = _read(model_named(run.model).result_type.model_validate, data)
    if run.draws:
        result.attach_draws(unpack(run.draws))
    return result, _PARSED_BYTES_PER_CHARACTER * len(run.result) + len(run.draws or b"")


def forget_result(run_id: uuid.UUID) -> None:
    """Drop a deleted run's result from this process's cache."""
    with _results_lock:
        for key in [key for key in _results if key[0] == run_id]:
            del _results[key]
