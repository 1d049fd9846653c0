"""Lets a stored run be read in any language.

Its request, result and errors are stored in English. `Run.wording` holds the recipes of the texts
in them that FlexDx wrote, by text: under "request", and under "outcome" for the result or errors.
"""

import json
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from django.conf import settings
from django.utils import translation

from flexdx.countries.names import country_name
from flexdx.runs.models import Run
from models_engine.inputs import clean_text
from models_engine.text import (
    ENGLISH,
    OFFERED_NAMES,
    Recipe,
    active_language,
    gettext,
    is_unmistakable,
    recorded,
    recording,
    say,
)

_JSON_STRING = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"')
# Keys and choices look like this, and may happen to equal a word that was translated.
_KEY = re.compile(r"[a-z0-9_.]*")
_NAMING_KEYS = ("name", "label")


@contextmanager
def for_storing() -> Iterator[None]:
    """Write texts in English, and record their recipes."""
    with translation.override(ENGLISH), recording():
        yield


def request_fields(request: Any) -> dict[str, str]:
    """Return a new run's `request` and `wording`, with FlexDx's own sentences put into English."""
    stored = request.model_dump_json()
    ours = {
        " ".join(text.split()): recipe
        for text, recipe in list(recorded().items())
        if is_unmistakable(recipe) and recipe.get("message") not in OFFERED_NAMES
    } | _offered_names_in(stored)
    recipes = {}

    def in_english(found: re.Match[str]) -> str:
        recipe = " " in found[0] and ours.get(" ".join(json.loads(found[0]).split()))
        if not recipe:
            return found[0]
        english = clean_text(say(recipe, ENGLISH))
        recipes[english] = recipe
        return json.dumps(english, ensure_ascii=False)

    stored = _JSON_STRING.sub(in_english, stored)
    return {"request": stored, "wording": json.dumps({"request": recipes})}


def _offered_names_in(stored: str) -> dict[str, Recipe]:
    """Return the recipes of the names in a request that FlexDx filled in for the user."""

    def used(recipe: Recipe, languages: Iterable[str]) -> set[str]:
        names = {" ".join(say(recipe, language).split()) for language in languages}
        return {name for name in names if f'"{name}"' in stored}

    found = {}
    for recipe in ({"message": name} for name in list(OFFERED_NAMES)):
        names = used(recipe, {ENGLISH, active_language()})
        # Used in two languages, it names two things, which must stay apart.
        if names and len(used(recipe, dict(settings.LANGUAGES))) == 1:
            found[names.pop()] = recipe
    return found


def with_outcome(run: Run) -> str:
    """Return the run's `wording`, with the texts made since `for_storing` began."""
    earlier = _wording(run).get("request", {})
    made = {
        text: recipe
        for text, recipe in recorded().items()
        if text not in earlier and not _KEY.fullmatch(text)
    }
    return json.dumps({"request": earlier, "outcome": made})


def request_data(run: Run) -> Any:
    """Return a run's request as JSON values, in the active language."""
    data, recipes = json.loads(run.request), _wording(run).get("request")
    # Said again in English too, so that a run made from this one records the recipes.
    return _changed(data, _sayer(recipes)) if recipes else data


def result_data(run: Run) -> Any:
    """Return a run's result as JSON values, in the active language."""
    data = json.loads(run.result)
    if active_language() == ENGLISH:
        return data
    wording, request = _wording(run), data.pop("request")
    in_request, users_own = wording.get("request", {}), _texts_in(request)
    if who := request.get("estimates"):
        _translate_country(in_request.values(), who["code"], who["name"])
    if "outcome" in wording:
        made = wording["outcome"]
        made |= {" ".join(text.split()): recipe for text, recipe in made.items()}
        recipes = {text: recipe for text, recipe in made.items() if text not in users_own}
        data = _changed(data, _sayer(recipes | in_request))
    else:
        _translate_names(data, users_own)
    return data | {"request": _changed(request, _sayer(in_request)) if in_request else request}


def errors_of(run: Run) -> dict[str, list[str]]:
    said = _sayer(_wording(run).get("outcome", {})) if run.errors else str
    return {path: [said(message) for message in messages] for path, messages in run.errors.items()}


def _wording(run: Run) -> dict[str, dict[str, Recipe]]:
    wording: dict[str, dict[str, Recipe]] = json.loads(run.wording or "{}")
    return wording


def _sayer(recipes: dict[str, Recipe]) -> Callable[[str], str]:
    return lambda text: say(recipes[text]) if text in recipes else text


def _changed(data: Any, change: Callable[[str], str]) -> Any:
    if isinstance(data, dict):
        return {change(key): _changed(value, change) for key, value in data.items()}
    if isinstance(data, list) and data and not isinstance(data[0], float):
        return [_changed(value, change) for value in data]
    return change(data) if isinstance(data, str) else data


def _texts_in(data: Any) -> set[str]:
    if isinstance(data, dict | list):
        return set().union(*map(_texts_in, data.values() if isinstance(data, dict) else data))
    return {data} if isinstance(data, str) else set()


def _translate_country(recipes: Iterable[Recipe], code: str, name: str) -> None:
    """Put the country's name in the active language into the recipes that have WHO's."""
    for recipe in recipes:
        if recipe.get("with", {}).get("country") == name:
            recipe["with"]["country"] = country_name(code, name)


def _translate_names(data: Any, users_own: set[str]) -> None:
    """Translate the names and labels in a run from release 1.0, which has no recipes."""
    if isinstance(data, dict):
        for key in _NAMING_KEYS:
            if isinstance(data.get(key), str) and data[key] not in users_own:
                data[key] = gettext(data[key])
    if isinstance(data, dict | list):
        for value in data.values() if isinstance(data, dict) else data:
            _translate_names(value, users_own)
