import pytest

from flexdx.countries import estimates as countries
from tests.examples import BURDEN, RESISTANCE
from tests.site.visitor import Visitor


@pytest.fixture
def visitor(db):
    return Visitor()


@pytest.fixture
def who(db):
    countries.load(BURDEN, RESISTANCE)
