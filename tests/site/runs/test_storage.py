import gc
import weakref

import numpy as np
import pytest
from django.http import Http404
from django.test import RequestFactory
from django.utils import translation

from flexdx.runs import api, lifecycle, storage
from flexdx.runs.models import Run
from flexdx.runs.result_views import run_page
from flexdx.runs.storage import light_run, pack, result_of, unpack
from models_engine import run
from tests.examples import REQUESTS

LARGE = REQUESTS["places"] | {"programme": {"molecular_percent": 40}}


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


def test_a_result_of_any_size_is_kept_in_every_language_but_only_one_so_large(visitor, monkeypatch):
    monkeypatch.setattr(storage, "_BYTES_PER_CHARACTER", 10**9)
    for name in ("places", "reinfection"):
        visitor.run(REQUESTS[name])
    run, other = Run.objects.order_by("model")
    first = result_of(run)
    with translation.override("fr"):
        assert result_of(run).draws is first.draws
    assert result_of(run) is first
    result_of(other)
    assert result_of(run) is not first


@pytest.fixture
def large(visitor, monkeypatch):
    """The path of a run that counts as large, and has arrays of their own."""
    for module in (storage, api):
        monkeypatch.setattr(module, "MANY_FIGURES", 0)
    monkeypatch.setattr(storage, "_OWN_ARCHIVE_BYTES", 200)
    return visitor.run(LARGE)


def test_figures_are_stored_as_arrays_and_reach_programs_as_lists(visitor, large):
    stored, expected = Run.objects.get(), run(LARGE)
    figure = expected.outcomes["cumulative_deaths"]["current"][0]
    assert (type(figure), repr(figure) in stored.result) == (float, False)
    assert stored.archives.count() > 1
    sent = visitor.client.get(f"{large}download.json").getvalue()
    assert sent.decode() == expected.model_dump_json() == result_of(stored).model_dump_json()


def test_visitors_share_a_large_plan_and_an_earlier_one_is_freed_at_once(visitor, large):
    def advice(tab, percent):
        factory = RequestFactory(HTTP_HOST="localhost")
        run_page(factory.get(large, {"budget_change_percent": percent}), stored.pk, tab)
        return weakref.ref(storage.open_result(stored).latest["en"][1])

    stored = Run.objects.get()
    gc.disable()
    try:
        first = advice("answer", 5)
        assert advice("buy", 5)() is first()
        assert advice("answer", 6)().question.budget_change_percent == 6
        assert first() is None
    finally:
        gc.enable()


def test_only_the_arrays_are_stored_and_never_as_pickles():
    assert list(unpack(pack({"cases": np.arange(3)}))) == ["cases"]
    with pytest.raises(ValueError, match="pickle"):
        pack({"cases": np.array([{}])})
