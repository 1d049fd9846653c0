"""The OpenAPI description as JSON, and as a page that needs no script and no other site."""

import json
from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from flexdx.runs.openapi import description
from flexdx.web.tables import Cell, Named, Table
from models_engine.registry import MODEL_NAMES

_LIMITS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}


@require_safe
def schema(request: HttpRequest) -> JsonResponse:
    return JsonResponse(description())


@require_safe
def page(request: HttpRequest) -> HttpResponse:
    paths, schemas = description()["paths"], description()["components"]["schemas"]
    body = paths["/api/v1/runs"]["post"]["requestBody"]["content"]["application/json"]["schema"]
    answer = paths["/api/v1/runs/{id}"]["get"]["responses"]["200"]["content"]["application/json"]

    def model_of(request: dict[str, Any]) -> str:
        return str(schemas[_kind(request).text]["properties"]["model"]["const"])

    results = dict(zip(MODEL_NAMES, answer["schema"]["properties"]["result"]["anyOf"], strict=True))
    models: list[list[Cell]] = [
        [model_of(asked), _kind(asked), _kind(results[model_of(asked)])] for asked in body["anyOf"]
    ]
    context = {
        "operations": [
            (method.upper(), path, operation)
            for path, methods in paths.items()
            for method, operation in methods.items()
        ],
        "models": Table(_("Models"), [_("Model"), _("Request"), _("Result")], models),
        "schemas": [_table(name, one) for name, one in schemas.items()],
    }
    return render(request, "runs/api.html", context)


def _table(name: str, schema: dict[str, Any]) -> Table:
    rows: list[list[Cell]] = []
    for field, about in schema["properties"].items():
        default = about.get("default")
        shown = json.dumps(default) if isinstance(default, str | int | float) else ""
        meaning = [about.get("title"), about.get("x-unit"), about.get("description")]
        rows.append(
            [
                field,
                _kind(about),
                _("required") if field in schema.get("required", ()) else shown,
                " · ".join(filter(None, meaning)),
            ]
        )
    columns = [_("Field"), _("Type"), _("Default"), _("Meaning")]
    return Table(name, columns, rows, schema.get("description", ""))


def _kind(about: dict[str, Any]) -> Named:
    if "$ref" in about:
        name = about["$ref"].rpartition("/")[2]
        return Named(name, link=f"#{name}")
    if options := about.get("anyOf") or about.get("oneOf"):
        kinds = [_kind(option) for option in options]
        return Named(" | ".join(kind.text for kind in kinds), link=kinds[0].link)
    for key, wrapper in (("items", "[%s]"), ("additionalProperties", "{%s}")):
        if isinstance(about.get(key), dict):
            inner = _kind(about[key])
            return Named(wrapper % inner.text, link=inner.link)
    if values := about.get("enum") or ("const" in about and [about["const"]]):
        return Named(" | ".join(map(json.dumps, values)))
    limits = [f"{sign} {about[key]:g}" for key, sign in _LIMITS.items() if key in about]
    return Named(", ".join([about.get("type", ""), *limits]))
