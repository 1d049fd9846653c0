import pytest

from flexdx.pages import PAGES
from flexdx.runs.browsers import owner_of
from flexdx.runs.models import Run
from tests.examples import DISTRICTS, HIGH, REQUESTS
from tests.site.places.sending import send

OLD, NEW = "Old name", 'Région "B"'


def own_run(visitor, request):
    path = visitor.run(request)
    visitor.open("/")
    Run.objects.update(owner=owner_of(visitor.client.cookies["flexdx_browser"].value))
    return path


def rename(visitor, path, name=NEW):
    runs = visitor.open("/runs/")
    assert f'action="{path}rename/"' in runs.html
    assert visitor.send(runs, {"name": name}, to=f"{path}rename/").path == "/runs/"


def change_inputs(visitor, path):
    run = Run.objects.get(pk=path.split("/")[2])
    form = visitor.open(path).html.partition('id="change-inputs" href="')[2].partition("?")[0]
    return visitor.open(form, **{"from": run.pk})


@pytest.mark.parametrize("model", ["comparison", *sorted(PAGES.keys() - {"diagnostics"})])
def test_a_new_name_replaces_the_old_one_everywhere(visitor, model):
    named = {"setting": HIGH | {"name": OLD}} if model == "comparison" else {"name": OLD}
    path = own_run(visitor, REQUESTS[model] | named)
    before = visitor.download(path, "json").json()
    assert OLD in visitor.open(path).text
    rename(visitor, path)

    for page in (visitor.open(path), visitor.open(f"{path}brief/")):
        assert NEW in page.text
        assert OLD not in page.html
    field = "setting.name" if model == "comparison" else "name"
    assert change_inputs(visitor, path).fields[field] == NEW
    cells = {cell for sheet in visitor.workbook(path) for row in sheet.values for cell in row}
    assert cells & {OLD, NEW} == {NEW}
    csv = visitor.download(path, "csv")
    assert "gion" in csv["Content-Disposition"]
    assert OLD not in csv.text

    before["request"].get("setting", before["request"])["name"] = NEW
    assert visitor.download(path, "json").json() == before
    assert visitor.client.get(f"/api/v1{path}".rstrip("/")).json()["result"] == before


def test_a_strategy_with_the_key_request_keeps_its_name(visitor):
    own = {"key": "request", "name": "Mine", "everyone": {"first": "xpert"}}
    path = own_run(visitor, {"setting": HIGH, "custom_strategies": [own]})
    rename(visitor, path)
    result = visitor.download(path, "json").json()
    assert result["strategies"]["request"]["name"] == "Mine"
    assert result["request"]["setting"]["name"] == NEW


@pytest.mark.parametrize("action", ["analysis", "again"])
def test_a_run_started_from_a_renamed_one_has_its_name(visitor, action):
    path = own_run(visitor, {"setting": HIGH | {"name": OLD}})
    rename(visitor, path)
    token = {"csrfmiddlewaretoken": visitor.open("/").fields["csrfmiddlewaretoken"]}
    visitor.client.post(f"{path}{action}/", token)
    assert [run.name for run in Run.objects.all()] == [NEW, NEW]


def test_districts_are_named_for_their_file_until_they_are_renamed(visitor):
    path = send(visitor, DISTRICTS).path
    assert change_inputs(visitor, path).fields["name"] == ""
    rename(visitor, path)
    assert NEW in visitor.send(change_inputs(visitor, path)).text
    assert [run.name for run in Run.objects.all()] == [NEW, NEW]
