import time
from datetime import UTC, datetime, timedelta

import pytest
from django.db.models.signals import pre_save

from flexdx.runs.models import Run
from tests.examples import BURDEN, RESISTANCE
from tests.site.visitor import Visitor
from tests.site.who import CONTACTS, GDP, NOTIFICATIONS, POLICIES, load

_BEGAN = time.monotonic()


def _date_new_run(instance, **_details):
    """Every run is made in September 2026, whatever the clock says. So plans start in 2027."""
    if instance._state.adding:
        passed = timedelta(seconds=time.monotonic() - _BEGAN)
        instance.created = datetime(2026, 9, 1, tzinfo=UTC) + passed


pre_save.connect(_date_new_run, Run)


@pytest.fixture
def visitor(db):
    return Visitor()


@pytest.fixture
def who(db):
    load(BURDEN, RESISTANCE, NOTIFICATIONS, POLICIES, CONTACTS, GDP)
