import pytest

from tests.examples import BURDEN, RESISTANCE
from tests.site.visitor import Visitor
from tests.site.who import NOTIFICATIONS, POLICIES, load


@pytest.fixture
def visitor(db):
    return Visitor()


@pytest.fixture
def who(db):
    load(BURDEN, RESISTANCE, NOTIFICATIONS, POLICIES)
