"""Converts one run to format 2: its texts become recipes, and it gains the figures it lacks."""

import json
import re
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from pydantic_core import to_json

from flexdx.runs.storage import pack, unpack
from models_engine.errors import InputError
from models_engine.inputs import is_stored
from models_engine.registry import model_named
from models_engine.stored_json import BY_TEXT, TEXT, as_stored
from models_engine.text import NOTICES, Recipe
from models_engine.text import gettext as _

_LABELS = ("name", "label")
_SENTENCES = ("notices", "file_notices", "message", "column")
_PLACEHOLDER = re.compile(r"%\((\w+)\)[sd]")


def convert_run(run: Any) -> None:
    if re.search(r'"format_version": ?2', run.result or ""):
        return
    _rename_own_tests(run)
    result = json.loads(run.result or "{}")
    model_named(run.model)  # registers the model's notices
    request, wording = json.loads(run.request), json.loads(run.wording or "{}")
    asked, made = wording.get("request", {}), wording.get("outcome", {})
    made |= {" ".join(text.split()): recipe for text, recipe in made.items()}
    own = set(_texts_in(request))
    run.request = to_json(_with_recipes(request, asked, own)).decode()
    run.errors = {path: _with_recipes(texts, made, own) for path, texts in run.errors.items()}
    if not result:
        return
    result["format_version"] = 2
    if run.model in ("diagnostics", "places"):
        token = is_stored.set(True)
        try:
            _complete_comparison(run, result)
        except InputError as error:
            run.status, run.errors = "failed", error.errors
        finally:
            is_stored.reset(token)
    recipes = {text: recipe for text, recipe in made.items() if text not in own} | asked
    run.result = to_json(_with_recipes(result, recipes, own)).decode()


def _rename_own_tests(run: Any) -> None:
    """Put `own_` before the key of an own test if today's programme now has such an item."""
    request = json.loads(run.request)
    own = {test["key"] for test in request.get("custom_tests", ()) if "programme" in request}
    for key in own & {"pool", "preventive_course"}:
        renamed = partial(re.compile(rf'(?<!"name":")(?<=[".]){key}(?=[".]|$)').sub, f"own_{key}")
        run.request, run.result = renamed(run.request), run.result and renamed(run.result)
        if run.draws:
            run.draws = pack({renamed(name): array for name, array in unpack(run.draws).items()})


def _complete_comparison(run: Any, result: dict[str, Any]) -> None:
    """State the model that a comparison was made with, and add what its result lacks."""
    request, model = result["request"], model_named(run.model)
    request["parameters"].setdefault("early_smear_positive_share", 0.0)
    if "programme" in request:
        request["parameters"] |= {"months_to_disease": 0.0, "months_to_disease_hiv": 0.0}
    if request.get("case_finding"):
        request["case_finding"]["contacts"] = None
    lacks_years = result["engine_version"] < "1.2"
    if run.model == "places":
        _complete_places(run, result, lacks_years)
    elif lacks_years:
        again = model.run(model.request_type.parse(request | {"uncertainty": None})).model_dump()
        result["today"] = again["today"] | result["today"]
        for key, stored in result["strategies"].items():
            result["strategies"][key] = again["strategies"][key] | stored


def _complete_places(run: Any, result: dict[str, Any], lacks_years: bool) -> None:
    model, request = model_named("places"), result["request"]
    places = [request["places"][index] for index in result["computed"]]
    asked = model.request_type.parse(request | {"places": places, "problems": []})
    names, start_up = asked.option_names(), {r.strategy: r.start_up_cost for r in asked.rollouts}
    choices = [_choice(key, names) for key in result["outcomes"]["incidence"]]
    result["strategies"] = dict(zip(result["outcomes"]["incidence"], choices, strict=True))
    draws = unpack(run.draws) if run.draws else {}
    if lacks_years:
        again = model.run(asked)
        if again.problems:
            raise InputError({"places": [problem.describe() for problem in again.problems]})
        result["undiagnosed_prevalence"] = again.undiagnosed_prevalence
        draws = {
            n: a[:, : len(choices)] if a.ndim == 3 else a for n, a in again.draws.items()
        } | draws
    paid = np.zeros(draws["change.cases"].shape)
    paid[0] = [[start_up.get(choice["option"], 0)] for choice in choices]
    before = paid[:, list(result["strategies"]).index(asked.comparator)]
    once = {"before.used.start_up": before, "change.used.start_up": paid - before[:, None]}
    run.draws = pack(draws | once)


def _choice(key: str, names: dict[str, str]) -> dict[str, Any]:
    """Return a strategy's name and option. Release 1.2 also ran options with case finding."""
    if key in names:
        return {"name": as_stored(names[key]), "option": key}
    option, _with, level = key.rpartition("_with_")
    template = {
        "high_risk_screening": _("%(option)s, with screening of high-risk groups"),
        "community_screening": _("%(option)s, with community screening"),
    }.get(level, _("%(option)s, with %(cut)s%% less testing"))
    name = template % {"option": names[option], "cut": level.partition("_")[0]}
    return {"name": as_stored(name), "option": option}


def _texts_in(data: Any) -> Iterator[str]:
    if isinstance(data, str):
        yield data
    elif isinstance(data, dict | list):
        for value in data.values() if isinstance(data, dict) else data:
            yield from _texts_in(value)


def _with_recipes(data: Any, known: dict[str, Recipe], own: set[str], key: str = "message") -> Any:
    """Return JSON values with a recipe in place of each text that FlexDx wrote."""
    if isinstance(data, list) and data and not isinstance(data[0], float):
        return [_with_recipes(value, known, own, key) for value in data]
    if key == "place_notices" and data:
        return {BY_TEXT: [[_with_recipes(text, known, own), data[text]] for text in data]}
    if isinstance(data, dict) and TEXT not in data:
        return {name: _with_recipes(value, known, own, name) for name, value in data.items()}
    if not (isinstance(data, str) and data and key in (*_LABELS, *_SENTENCES)):
        return data
    if data in known:
        return {TEXT: _coded(known[data])}
    if data in own:
        return data
    recipe = {"message": data} if key in _LABELS else _matched(data)
    return {TEXT: recipe} if recipe else data


def _templates() -> dict[str, str]:
    """Return each notice's code by its English, which may have a singular and a plural."""
    return {
        str.__str__(wording(count) if callable(wording) else wording): code
        for code, wording in NOTICES.items()
        for count in (1, 2)
    }


def _coded(recipe: Any) -> Any:
    """Return a recipe of releases 1.1 and 1.2 in today's form, with a code if it is a notice."""
    if not isinstance(recipe, dict) or "number" in recipe:
        return recipe
    if "joined" in recipe:
        return recipe | {"joined": list(map(_coded, recipe["joined"]))}
    values = {name: _coded(value) for name, value in recipe.get("with", {}).items()}
    head = {name: value for name, value in recipe.items() if name != "with"}
    if code := _templates().get(recipe["message"]):
        head, values = {"code": code}, values | {n: head[n] for n in head.keys() & {"count"}}
    return head | {"values": values} if values else head


def _matched(text: str) -> Recipe | None:
    """Return the notice that has these words. Release 1.0 stored no recipes."""
    for template, code in _templates().items():
        if template == text:
            return {"code": code}
        parts = _PLACEHOLDER.split(template)
        pattern = "(.+?)".join(re.escape(part.replace("%%", "%")) for part in parts[::2])
        if found := re.fullmatch(pattern, text):
            words = map(_value, found.groups())
            return {"code": code, "values": dict(zip(parts[1::2], words, strict=True))}
    return None


def _value(words: str) -> Any:
    if re.fullmatch(r"0|[1-9][0-9]*", words):
        return int(words)
    return {"number": words} if re.fullmatch(r"-?[0-9,.]+", words) else words
