import pytest

from flexdx.runs import lifecycle
from flexdx.runs.models import Run, Step
from tests.examples import HIGH
from tests.site.visitor import Visitor

ASKED = "?budget_change_percent=25"
TYPED = {
    "samples": "5000",
    "seed": "7",
    "setting.incidence.low": "200",
    "setting.incidence.high": "310",
}


def start(visitor, form):
    """Return the path of an analysis that no worker has touched."""
    return visitor.client.post(form.address, form.fields | TYPED)["Location"].partition("?")[0]


def cancel(visitor, path):
    page = visitor.open(path + ASKED)
    assert f'action="{path}cancel/{ASKED}"' in page.html
    return visitor.send(page, to=f"{path}cancel/{ASKED}")


def fail(visitor, path):
    step = lifecycle.claim(Step.objects.filter(status=Step.Status.QUEUED).first().pk)
    lifecycle.fail(step, {"request": ["It broke."]})
    page = visitor.open(path + ASKED)
    assert "It broke." in page.text
    return page


@pytest.mark.parametrize("end", [cancel, fail])
def test_an_analysis_without_a_result_leads_back_to_its_settings_and_its_start(visitor, end):
    result = visitor.run({"setting": HIGH})
    form = visitor.open(f"{result}analysis/{ASKED}")
    for _attempt in range(2):
        path = start(visitor, form)
        page, form = end(visitor, path), visitor.open(f"{path}analysis/{ASKED}")
        assert f'href="{form.address}"' in page.html
        assert {name: form.fields[name] for name in TYPED} == TYPED
        assert all(f'href="{result}{ASKED}"' in one.html for one in (page, form))


def test_the_result_is_offered_only_to_its_browser_and_while_it_exists(visitor):
    result = visitor.run({"setting": HIGH})
    path = start(visitor, visitor.open(f"{result}analysis/"))
    assert result in visitor.open(path).html
    assert result not in Visitor().open(path).html
    Run.objects.filter(status=Run.Status.DONE).delete()
    page = cancel(visitor, path)
    assert result not in page.html
    assert f"{path}analysis/" in page.html
