"""Requests, results and arrays as they are kept in the database."""

import io
import json
import uuid
from contextlib import suppress
from typing import Any

import numpy as np
from django.http import Http404
from django.shortcuts import get_object_or_404

from flexdx.runs import stored_translations
from flexdx.runs.models import Run
from models_engine.model import Arrays
from models_engine.registry import model_named
from models_engine.text import recorded

_RECIPES = "_recipes"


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


def pack_part(arrays: Arrays) -> bytes:
    """With the recipes of the part's texts, since another process may be the one to join it."""
    return pack(arrays | {_RECIPES: np.array(json.dumps(recorded()).encode())})


def unpack_part(content: bytes | memoryview) -> Arrays:
    arrays = unpack(content)
    if _RECIPES in arrays:
        recorded().update(json.loads(arrays.pop(_RECIPES).item()))
    return arrays


def light_run(run_id: uuid.UUID | str | None) -> Run:
    """The run, whose request and result are fetched only if they are used."""
    with suppress(ValueError):
        return get_object_or_404(Run.objects.defer(*Run.BULKY_FIELDS), pk=uuid.UUID(str(run_id)))
    raise Http404


def request_of(run: Run) -> Any:
    return model_named(run.model).request_type.parse(stored_translations.request_data(run))


def result_of(run: Run) -> Any:
    result = model_named(run.model).result_type.model_validate(stored_translations.result_data(run))
    if run.draws:
        result.attach_draws(unpack(run.draws))
    return result
