import uuid

import jsonschema
import openapi_spec_validator
import pytest

from models_engine import run
from tests.examples import HIGH, REQUESTS
from tests.site.visitor import work


@pytest.mark.parametrize("name", REQUESTS)
def test_each_model_runs_as_the_description_says(visitor, name):
    accepted = visitor.post(REQUESTS[name])
    assert (accepted.status_code, set(accepted.json())) == (202, {"id", "status", "url", "token"})
    waiting = visitor.client.get(accepted["Location"]).json()
    assert (waiting["status"], waiting["progress"]) == ("queued", 0)
    work()
    done = visitor.client.get(accepted["Location"]).json()
    assert (done["status"], done["progress"]) == ("done", 1)
    assert done["result"] == run(REQUESTS[name]).model_dump(mode="json")

    described = visitor.client.get("/api/v1/openapi.json").json()
    answer = described["paths"]["/api/v1/runs/{id}"]["get"]["responses"]["200"]
    schema = answer["content"]["application/json"]["schema"]
    jsonschema.validate(done, schema | {"components": described["components"]})


def test_the_description_is_valid_openapi_and_has_a_page(visitor):
    openapi_spec_validator.validate(visitor.client.get("/api/v1/openapi.json").json())
    assert "POST /api/v1/runs" in visitor.open("/api/v1/docs").text


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({"setting": HIGH | {"incidence": -1}}, "setting.incidence"),
        ({"setting": HIGH, "colour": "red"}, "colour"),
        ({"setting": HIGH | {"incidence_change_percent": -90}}, "setting.incidence_change_percent"),
        ({"setting": HIGH, "uncertainty": {"samples": 100_001}}, "uncertainty.samples"),
        ({"country": "XXX"}, "country"),
        ({"country": 7, "setting": HIGH}, "country"),
        ({}, "setting"),
        (
            '{"setting": {"incidence": NaN, "mdr_percent": 1, "hiv_percent": 1}}',
            "setting.incidence",
        ),
        ('{"years": 1, "years": 2}', "years"),
        ("[1]", "request"),
        ("{", "request"),
        pytest.param("[" * 100_000, "request", id="deep"),
        (b'{"name": "\xe9"}', "request"),
    ],
)
def test_a_bad_request_gets_400_with_errors_by_field(visitor, body, field):
    response = visitor.post(body)
    assert (response.status_code, list(response.json()["errors"])) == (400, [field])


def test_control_characters_in_a_name_do_no_harm(visitor):
    path = visitor.run({"setting": HIGH | {"name": "a\x00b\ud800c"}})
    assert "a b c" in visitor.open(path).text


def test_there_is_no_list_of_runs(visitor):
    assert visitor.client.get("/api/v1/runs").status_code == 405
    missing = visitor.client.get(f"/api/v1/runs/{uuid.uuid4()}")
    assert (missing.status_code, list(missing.json())) == (404, ["errors"])


@pytest.mark.parametrize(
    ("origin", "status"), [("http://testserver", 202), ("https://example.org", 403), ("null", 403)]
)
def test_another_sites_page_cannot_start_runs(visitor, origin, status):
    assert visitor.post({"setting": HIGH}, HTTP_ORIGIN=origin).status_code == status


def test_health(visitor):
    assert visitor.client.get("/healthz").json() == {"database": "ok", "broker": "in-process"}


def test_only_its_token_cancels_or_deletes_a_run(visitor):
    mine, other = (visitor.post({"setting": HIGH}).json() for _ in range(2))
    address = f"/api/v1/runs/{mine['id']}"
    for header in ("", "Bearer ", f"Bearer {other['token']}", f"Bearer {mine['id']}"):
        assert (
            visitor.client.post(f"{address}/cancel", HTTP_AUTHORIZATION=header).status_code == 403
        )
        assert visitor.client.delete(address, HTTP_AUTHORIZATION=header).status_code == 403
    assert "token" not in visitor.client.get(address).json()

    owner = {"HTTP_AUTHORIZATION": f"Bearer {mine['token']}"}
    assert visitor.client.post(f"{address}/cancel", **owner).json()["status"] == "cancelled"
    assert visitor.client.delete(address, **owner).status_code == 204
    assert visitor.client.get(address).status_code == 404


def test_a_run_with_no_plan_says_why(visitor):
    page = visitor.post({"model": "reinfection"}).json()
    assert visitor.client.get(f"/api/v1/runs/{page['id']}/plan").status_code == 404
    assert visitor.client.get(f"{page['url']}plan.xlsx").status_code == 404
