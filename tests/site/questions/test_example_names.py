import re

import pytest

from tests.site.visitor import speaking
from tests.site.web.conftest import bracketed, sources, updated_locale  # noqa: F401

pytestmark = pytest.mark.usefixtures("db", "bracketed")


def test_the_border_examples_names_follow_the_reader_and_a_users_own_stay(visitor):
    french = speaking("fr")
    form = french.open("/questions/cross-border/")
    assert form.fields["scenarios.2.name"] == "⟦No travel⟧"
    made = french.send(form, {"scenarios.0.name": "Mon idée"})
    names = [scenario["name"] for scenario in french.result(made)["scenarios"]]
    assert (names[0], names[2]) == ("Mon idée", "No travel")
    assert "⟦" not in visitor.open(made.path).text
    assert set(re.findall(r".?(?:No travel|South Fly)", made.text)) == {"⟦No travel", "⟦South Fly"}
    assert "⟦Mon idée⟧" not in made.text


def test_the_example_studies_names_follow_the_reader(visitor):
    made = visitor.send(
        visitor.send(visitor.open("/questions/reinfection/"), {"action": "example"})
    )
    assert set(re.findall(r".Denmark", speaking("fr").open(made.path).text)) == {"⟦Denmark"}
