"""Reads a JSON request, from a file or from the API."""

from typing import Any

from django.utils.translation import gettext as _

from flexdx.countries.estimates import with_estimates
from flexdx.reading.json_files import parse_json
from flexdx.reading.records import FileError
from models_engine.errors import InputError
from models_engine.model import Model
from models_engine.registry import parse_request
from models_engine.text import clean_text


def read_request(content: bytes) -> tuple[Model[Any, Any], Any]:
    return parse_request(with_estimates(read_json(content)))


def read_json(content: bytes) -> Any:
    try:
        return parse_json(content, object_pairs_hook=_without_repeats)
    except FileError as error:
        raise InputError({"request": str(error)}) from error


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise InputError({clean_text(key)[:80]: _("This name is given twice.")})
        found[key] = value
    return found
