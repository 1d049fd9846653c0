"""JSON as a run is stored, in which FlexDx's own texts are recipes and not words."""

import json
import re
from collections.abc import Mapping, Sequence
from typing import Annotated, Any

from pydantic import PlainSerializer, SerializationInfo, WithJsonSchema, WrapValidator
from pydantic_core import to_json

from models_engine.text import Text, clean_text, say, shown_name

# No input and no user's key can have these names.
TEXT, BY_TEXT = "$text", "$by_text"
_START_OF_TEXT = re.compile(r'\{"\$(by_)?text":')
_STORING = "storing"


def dumps(value: Any) -> str:
    """Return a request or a result as it is stored."""
    # One letter beyond Latin-1 would double the memory that the whole string takes.
    return to_json(value, context=_STORING, ensure_ascii=True).decode()


def loads(stored: str | bytes) -> Any:
    """Return stored JSON with its texts in the active language."""
    return json.loads(stored, object_hook=worded)


def in_words(stored: str) -> str:
    """Return stored JSON as programs get it. Megabytes of figures are copied, not parsed."""
    decoder, pieces, end = json.JSONDecoder(object_hook=worded), [], 0
    while found := _START_OF_TEXT.search(stored, end):
        pieces.append(stored[end : found.start()])
        text, end = decoder.raw_decode(stored, found.start())
        pieces.append(json.dumps(text, ensure_ascii=False))
    return "".join([*pieces, stored[end:]])


def as_stored(text: str) -> Any:
    return {TEXT: text.recipe} if isinstance(text, Text) else clean_text(text)


def errors_as_stored(errors: Mapping[str, Sequence[str]]) -> dict[str, list[Any]]:
    return {clean_text(path): list(map(as_stored, texts)) for path, texts in errors.items()}


def worded_errors(stored: Mapping[str, Sequence[Any]]) -> dict[str, list[str]]:
    return {path: list(map(worded, texts)) for path, texts in stored.items()}


def worded(stored: Any) -> Any:
    """Return the text that `as_stored` was given, in the active language."""
    if not isinstance(stored, dict):
        return stored
    return say(stored[TEXT]) if TEXT in stored else dict(stored.get(BY_TEXT, ())) or stored


def _keep_recipe(value: Any, validate: Any) -> str:
    if isinstance(value, Text):
        return value
    return shown_name(validate(value))


def _write(text: str, info: SerializationInfo) -> Any:
    return as_stored(text) if info.context == _STORING else text


def _write_keys(by_text: dict[str, Any], info: SerializationInfo) -> Any:
    if info.context == _STORING and by_text:
        return {BY_TEXT: [(as_stored(text), value) for text, value in by_text.items()]}
    return by_text


_STRING = {"type": "string"}
_POSITIONS = {"type": "array", "items": {"type": "integer"}}
# A text that follows its reader's language if FlexDx wrote it. Programs get a plain string.
Worded = Annotated[
    str,
    WrapValidator(_keep_recipe),
    PlainSerializer(_write),
    WithJsonSchema(_STRING, mode="serialization"),
]
PositionsByText = Annotated[
    dict[Worded, list[int]],
    PlainSerializer(_write_keys),
    WithJsonSchema({"type": "object", "additionalProperties": _POSITIONS}),
]
