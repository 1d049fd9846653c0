import pytest

from flexdx.runs.models import Run
from tests.site.comparison.forms import TODAY, result_of

COUNTS = {
    "setting.incidence": "3100",
    "programme.notifications": "2300",
    "programme.mortality": "410",
    "programme.molecular_percent": "777",
    "programme.extrapulmonary_percent": "301",
    "programme.confirmed_percent": "1234",
    "programme.tested_per_notified": "19001",
}
REPORT = TODAY | COUNTS | {f"{path}_as": "count" for path in COUNTS}


def test_counts_come_back_as_typed_and_stay_when_the_population_is_corrected(visitor):
    result_of(visitor, visitor.open("/"), REPORT | {"setting.population": "5.1m"})
    run = Run.objects.get()
    listed = visitor.open(f"{run.get_absolute_url()}sure/").text
    assert "2300 people a year" in listed
    assert "777 notified patients" in listed
    form = visitor.open("/", **{"from": run.pk})
    assert {path: form.fields[path] for path in COUNTS} == COUNTS
    request = result_of(visitor, form, {"setting.population": "2m"})["request"]
    assert (request["setting"]["incidence"], request["programme"]["notifications"]) == (155, 115)


def test_a_rate_comes_back_as_a_rate(visitor):
    result_of(visitor, visitor.open("/"), TODAY | {"setting.population": "2m"})
    form = visitor.open("/", **{"from": Run.objects.get().pk})
    assert (form.fields["setting.incidence"], form.fields["setting.incidence_as"]) == ("250", "")


@pytest.mark.parametrize(
    ("path", "text", "unit", "words"),
    [
        ("setting.incidence", "7,200,000", "count", "more than the population of 2,400,000."),
        ("programme.notifications", "7.2m", "count", "more than the population"),
        ("setting.incidence", "240,000", "count", "works out at 10,000. Must be 3,000 or less."),
        ("setting.incidence", "7200", "", "choose “people a year” in the menu beside it."),
        ("programme.notifications", "7200", "", "choose “people a year” in the menu"),
        ("programme.molecular_percent", "900", "", "choose “notified patients” in the menu"),
    ],
)
def test_a_figure_that_is_too_large_is_explained(visitor, path, text, unit, words):
    typed = {"setting.population": "2,400,000", path: text, f"{path}_as": unit}
    errors = visitor.send(visitor.open("/"), TODAY | typed).errors
    assert list(errors) == [path]
    assert words in errors[path]
