import pytest

from flexdx.places import countries
from tests.examples import BURDEN, RESISTANCE
from tests.site.visitor import Visitor


@pytest.fixture
def visitor(db):
    return Visitor()


@pytest.fixture
def who(db):
    countries.load(BURDEN, RESISTANCE)
