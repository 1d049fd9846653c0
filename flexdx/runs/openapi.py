"""The OpenAPI description, made from the same declarations that validate requests."""

import json
import re
from collections.abc import Iterator
from functools import cache
from typing import Any

from pydantic.json_schema import JsonSchemaMode, models_json_schema

from flexdx.runs.models import Run
from flexdx.runs.pages import page_of
from models_engine import __version__
from models_engine.inputs import Inputs
from models_engine.registry import MODEL_NAMES, model_named

_TEXT = {"type": "string"}
_ERRORS = {
    "type": "object",
    "description": "Messages by the dotted path of the field.",
    "additionalProperties": {"type": "array", "items": _TEXT},
}
_ABOUT = {
    "id": {"type": "string", "format": "uuid"},
    "status": {"enum": Run.Status.values},
    "url": _TEXT | {"description": "The run's page."},
}
_ID = {"name": "id", "in": "path", "required": True, "schema": _ABOUT["id"]}


def _json(schema: dict[str, Any]) -> dict[str, Any]:
    return {"content": {"application/json": {"schema": schema}}}


def _answer(description: str, **properties: Any) -> dict[str, Any]:
    return {"description": description} | _json({"type": "object", "properties": properties})


def _for_owner(summary: str, status: str, answer: dict[str, Any]) -> dict[str, Any]:
    return {
        "summary": summary,
        "parameters": [_ID],
        "security": [{"token": []}],
        "responses": {
            status: answer,
            "403": _answer("It needs “Authorization: Bearer” and the run's token.", errors=_ERRORS),
            "404": _answer("There is no such run.", errors=_ERRORS),
        },
    }


def _query_parameters(inputs: type[Inputs], prefix: str = "") -> Iterator[dict[str, Any]]:
    properties = inputs.model_json_schema()["properties"]
    for name, declared in inputs.declarations().items():
        if declared.is_group:
            yield from _query_parameters(declared.kind, f"{prefix}{name}.")
        else:
            yield {"name": prefix + name, "in": "query", "schema": properties[name]}


def _plan(question: type[Inputs], answer: dict[str, Any]) -> dict[str, Any]:
    return {
        "summary": "Plan a budget from a finished run",
        "description": (
            "costs.<item> changes a price. /runs/{id}/plan.xlsx takes the same query, and gives a "
            "workbook."
        ),
        "parameters": [_ID, *_query_parameters(question)],
        "responses": {
            "200": {"description": "The plan."} | _json(answer),
            "400": _answer("The query is not valid.", errors=_ERRORS),
            "404": _answer("There is no such run, or its model makes no plan.", errors=_ERRORS),
            "409": _answer("The run has no result, or none yet.", errors=_ERRORS),
        },
    }


@cache
def description() -> dict[str, Any]:
    models = [model_named(name) for name in MODEL_NAMES]
    # A request's subclasses are its variants, such as the one with a programme.
    kinds = [kind for m in models for kind in (m.request_type, *m.request_type.__subclasses__())]
    requests: list[tuple[Any, JsonSchemaMode]] = [(kind, "validation") for kind in kinds]
    results: list[tuple[Any, JsonSchemaMode]] = [(m.result_type, "serialization") for m in models]
    question, plan_type = next(filter(None, (page_of(name).plan_types for name in MODEL_NAMES)))
    plan: tuple[Any, JsonSchemaMode] = (plan_type, "serialization")
    references, schemas = models_json_schema(
        [*requests, *results, plan], ref_template="#/components/schemas/{model}"
    )
    # `country` can stand in for the setting.
    for request in requests:
        schema = schemas["$defs"][references[request]["$ref"].rpartition("/")[2]]
        if "country" in schema["properties"] and "setting" in schema.get("required", ()):
            schema["required"].remove("setting")
    create = {
        "summary": "Start a run",
        "requestBody": {"required": True} | _json({"anyOf": [references[r] for r in requests]}),
        "responses": {
            "202": _answer(
                "Accepted. Location is the address to poll.",
                **_ABOUT,
                token=_TEXT | {"description": "Cancels or deletes the run. It is given only once."},
            ),
            "400": _answer("The request is not valid.", errors=_ERRORS),
            "403": _answer("It came from another site's page.", errors=_ERRORS),
            "413": _answer("The request is too large.", errors=_ERRORS),
            "429": _answer("Too many requests or unfinished runs.", errors=_ERRORS),
            "507": _answer("The server's disk is full.", errors=_ERRORS),
        },
    }
    read = {
        "summary": "Read a run",
        "parameters": [_ID],
        "responses": {
            "200": _answer(
                "Its status and progress, with the result when done or the error when failed.",
                **_ABOUT,
                progress={"type": "number", "minimum": 0, "maximum": 1},
                result={"anyOf": [references[r] for r in results]},
                error=_TEXT,
                errors=_ERRORS,
            ),
            "404": _answer("There is no such run.", errors=_ERRORS),
        },
    }
    cancel = _for_owner(
        "Cancel a run", "200", _answer("A run that has ended stays as it is.", **_ABOUT)
    )
    delete = _for_owner("Delete a run and its files", "204", {"description": "Deleted."})
    health = {
        "summary": "Check the database, the broker and the disk",
        "responses": {
            "200": _answer("All work.", database=_TEXT, broker=_TEXT),
            "503": _answer("One is down or full.", database=_TEXT, broker=_TEXT, disk=_TEXT),
        },
    }
    whole = {
        "openapi": "3.1.0",
        "info": {"title": "FlexDx", "version": __version__},
        "paths": {
            "/api/v1/runs": {"post": create},
            "/api/v1/runs/{id}": {"get": read, "delete": delete},
            "/api/v1/runs/{id}/cancel": {"post": cancel},
            "/api/v1/runs/{id}/plan": {"get": _plan(question, references[plan])},
            "/healthz": {"get": health},
        },
        "components": {
            "schemas": schemas["$defs"],
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
        },
    }
    # Pydantic tells classes of the same name apart by their whole module path.
    shorter = re.sub(r"models_engine__(\w+?)__\w+?__", r"\1.", json.dumps(whole))
    return dict(json.loads(shorter))
