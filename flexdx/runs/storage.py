"""Requests, results and arrays as they are kept in the database."""

import io
import json
import uuid
from contextlib import suppress
from typing import Any

import numpy as np
from django.http import Http404
from django.shortcuts import get_object_or_404

from flexdx.runs.models import Run
from models_engine.model import Arrays
from models_engine.registry import model_named


def pack(arrays: Arrays) -> bytes:
    content = io.BytesIO()
    np.savez(content, allow_pickle=False, **arrays)
    return content.getvalue()


def unpack(content: bytes | memoryview) -> Arrays:
    with np.load(io.BytesIO(content), allow_pickle=False) as arrays:
        return dict(arrays)


def light_run(run_id: uuid.UUID | str | None) -> Run:
    """The run, whose request and result are fetched only if they are used."""
    with suppress(ValueError):
        return get_object_or_404(Run.objects.defer(*Run.BULKY_FIELDS), pk=uuid.UUID(str(run_id)))
    raise Http404


def request_of(run: Run) -> Any:
    return model_named(run.model).request_type.parse(json.loads(run.request))


def result_of(run: Run) -> Any:
    result = model_named(run.model).result_type.model_validate(json.loads(run.result))
    if run.draws:
        result.attach_draws(unpack(run.draws))
    return result
