import weakref

import numpy as np
import pytest
from django.http import Http404
from django.utils import translation

from flexdx.runs import lifecycle, storage
from flexdx.runs.models import Run
from flexdx.runs.storage import light_run, pack, result_of, unpack
from tests.examples import REQUESTS


def test_a_result_is_parsed_once_for_each_language_and_goes_with_its_run(
    visitor, django_assert_num_queries
):
    path = visitor.run(REQUESTS["reinfection"])
    run = light_run(Run.objects.get().pk)
    first = result_of(run)
    with django_assert_num_queries(0):
        assert result_of(run) is first
    with translation.override("fr"):
        assert result_of(run) is not first
    stale, kept = light_run(run.pk), weakref.ref(first)
    del first
    lifecycle.delete(run)
    assert (kept(), visitor.open(path).status) == (None, 404)
    with pytest.raises(Http404):
        result_of(stale)


def test_a_result_of_any_size_is_kept_but_only_one_so_large(visitor, monkeypatch):
    monkeypatch.setattr(storage, "_PARSED_BYTES_PER_CHARACTER", 10**9)
    visitor.run(REQUESTS["reinfection"])
    run = Run.objects.get()
    storage.forget_result(run.pk)
    first = result_of(run)
    assert result_of(run) is first
    with translation.override("fr"):
        result_of(run)
    assert result_of(run) is not first


def test_only_the_arrays_are_stored_and_never_as_pickles():
    assert list(unpack(pack({"cases": np.arange(3)}))) == ["cases"]
    with pytest.raises(ValueError, match="pickle"):
        pack({"cases": np.array([{}])})
