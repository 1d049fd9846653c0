"""Requests, results and arrays as they are kept in the database."""

import io
import threading
import uuid
from collections.abc import Callable, Hashable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np
from cachetools import LRUCache, cached
from django.http import Http404
from django.shortcuts import get_object_or_404

from flexdx.runs.models import Run
from flexdx.runs.names import named_request
from flexdx.web import turns
from models_engine import stored_json
from models_engine.inputs import is_stored
from models_engine.model import Array, Arrays
from models_engine.registry import model_named
from models_engine.text import active_language

T = TypeVar("T")
# For each language, the last thing that was made and the key that it was made for.
_ByLanguage = dict[str, tuple[Hashable, Any]]
_OWN_ARCHIVE_BYTES = 100_000
# The text of a result, and the objects that a language or two make of it.
_BYTES_PER_CHARACTER = 8
# A large result has more than this: about 200 places with every action, or 650 without.
MANY_FIGURES = 75_000


@dataclass
class Opened:
    """A run's stored result, and what has been made from it in each language."""

    text: str
    arrays: Arrays
    figures: Array
    results: _ByLanguage = field(default_factory=dict)
    latest: _ByLanguage = field(default_factory=dict)

    @property
    def size(self) -> int:
        arrays = [*self.arrays.values(), self.figures]
        return _BYTES_PER_CHARACTER * len(self.text) + sum(one.nbytes for one in arrays)


# No result counts for more than 100 MB, so that one of any size is kept, with room beside it.
_cache: LRUCache = LRUCache(150_000_000, getsizeof=lambda opened: min(opened.size, 100_000_000))
_cache_lock = threading.Condition()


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


def archives_of(arrays: Arrays) -> Iterator[bytes]:
    """Yield the small arrays in one archive, and each large one in its own."""
    small = {name: one for name, one in arrays.items() if one.nbytes < _OWN_ARCHIVE_BYTES}
    if small:
        yield pack(small)
    yield from (pack({name: one}) for name, one in arrays.items() if name not in small)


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
    if run.is_long:
        turns.end_turn()
    opened = open_result(run)

    def parse() -> Any:
        data = stored_json.loads(opened.text, opened.figures)
        data["request"] = named_request(data["request"], run.name)
        result = _read(model_named(run.model).result_type.model_validate, data)
        result.attach_draws(opened.arrays)
        return result

    return _kept(opened.results, run.name, parse)


def latest(run_id: uuid.UUID | None, key: Hashable, make: Callable[[], T]) -> T:
    """Return what `make` gives. A large result keeps the last, for whoever has the same key."""
    with _cache_lock:
        opened = _cache.get(run_id)
    if opened is None or opened.figures.size <= MANY_FIGURES:
        return make()
    return _kept(opened.latest, key, make)


def _kept(by_language: _ByLanguage, key: Hashable, make: Callable[[], T]) -> T:
    kept_key, value = by_language.get(active_language(), (None, None))
    if kept_key != key:
        value = make()
        by_language[active_language()] = key, value
    return value


@cached(_cache, key=lambda run: run.pk, condition=_cache_lock)
def open_result(run: Run) -> Opened:
    """Read a run's result from the database. Threads that ask at once share one reading."""
    arrays: Arrays = {}
    for content in run.archives.values_list("content", flat=True).iterator(1):
        arrays |= unpack(content)
    # It is read last, so that a run which was deleted meanwhile is not kept in part.
    text = get_object_or_404(Run.objects.only("result"), pk=run.pk).result
    figures = arrays.pop(stored_json.FIGURES, np.empty(0))
    return Opened(text, arrays, figures)


def forget_result(run_id: uuid.UUID) -> None:
    """Drop a deleted run's result from this process's cache."""
    with _cache_lock:
        _cache.pop(run_id, None)
