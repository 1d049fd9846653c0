"""Labels each run in a list with a few inputs that tell it from others of the same name."""

import uuid
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

from django.db.models.functions import Length
from django.utils.translation import get_language

from flexdx.runs.models import Run
from flexdx.runs.pages import page_of
from flexdx.runs.storage import request_of
from flexdx.web import formats, listings

MOST_DETAILS = 4
# A request for thousands of places is too slow to read for a list.
_LONGEST_REQUEST = 100_000


def details_of(runs: Sequence[Run]) -> dict[uuid.UUID, list[str]]:
    """Return each run's labels by its id. A run with a name of its own needs none."""
    namesakes: dict[tuple[str, str], list[Run]] = defaultdict(list)
    for run in runs:
        namesakes[run.model, run.title].append(run)
    details: dict[uuid.UUID, list[str]] = {run.pk: [] for run in runs}
    for group in namesakes.values():
        if len(group) > 1:
            inputs = [_inputs(run.pk, run.name, get_language()) for run in group]
            for run, own in zip(group, inputs, strict=True):
                details[run.pk] = _distinguishing(own, inputs)
    return details


def _distinguishing(own: dict[str, str], everyone: list[dict[str, str]]) -> list[str]:
    """Return each input that sets a run apart from one that the earlier inputs did not."""
    chosen, alike = [], everyone
    for path, text in own.items():
        still_alike = [other for other in alike if other.get(path) == text]
        if len(still_alike) < len(alike):
            chosen.append(text)
        alike = still_alike
    return chosen[:MOST_DETAILS]


@lru_cache(maxsize=200)
def _inputs(run_id: uuid.UUID, name: str, language: str) -> dict[str, str]:
    """Return each input in words, by its path. It is cached, since only the name can change."""
    short = Run.objects.alias(length=Length("request")).filter(length__lte=_LONGEST_REQUEST)
    run = short.filter(pk=run_id).only("model", "name", "request").first()
    if run is None:
        return {}
    page, request = page_of(run.model), request_of(run)
    texts = page.leading_labels(request)
    for one in listings.inputs_of(page, request):
        texts[one.path] = formats.labelled(one.label, one.text)
    return texts
