"""JSON as a run is stored: FlexDx's own texts are recipes, and long lists are kept as an array."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from pydantic import PlainSerializer, SerializationInfo, WithJsonSchema, WrapValidator
from pydantic_core import to_json

from models_engine.text import Text, clean_text, say, shown_name

# No input and no user's key can have these names. The last gives a row of the figures.
TEXT, BY_TEXT, FIGURES = "$text", "$by_text", "$figures"
_START_OF_STAND_IN = re.compile(r'\{"\$(text|by_text|figures)":')


def dumps(value: Any, figures: list[Any] | None = None) -> str:
    """Return a request or a result as it is stored, and move its `Figures` to the given list."""
    # One letter beyond Latin-1 would double the memory that the whole string takes.
    return to_json(value, context={FIGURES: figures}, ensure_ascii=True).decode()


def loads(stored: str | bytes, figures: Any = ()) -> Any:
    """Return stored JSON with its texts in the active language, and its figures put back."""

    def restored(one: dict[str, Any]) -> Any:
        if len(one) > 1:
            return one
        return figures[one[FIGURES]] if FIGURES in one else worded(one)

    return json.loads(stored, object_hook=restored)


def in_words(stored: str, figures: Any = ()) -> Iterator[bytes]:
    """Yield stored JSON as programs get it, in pieces. Most of it is copied, not parsed."""
    decoder, end = json.JSONDecoder(object_hook=worded), 0
    while found := _START_OF_STAND_IN.search(stored, end):
        before = stored[end : found.start()].encode()
        value, end = decoder.raw_decode(stored, found.start())
        is_figures = found[1] == "figures"
        yield before + to_json(figures[value[FIGURES]].tolist() if is_figures else value)
    yield stored[end:].encode()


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
    return as_stored(text) if info.context else text


def _write_keys(by_text: dict[str, Any], info: SerializationInfo) -> Any:
    if info.context and by_text:
        return {BY_TEXT: [(as_stored(text), value) for text, value in by_text.items()]}
    return by_text


def _keep_array(values: Any, validate: Any) -> Any:
    return values if isinstance(values, np.ndarray) else validate(values)


def _write_figures(values: Any, info: SerializationInfo) -> Any:
    if not info.context or (figures := info.context[FIGURES]) is None:
        return np.asarray(values).tolist()
    figures.append(values)
    return {FIGURES: len(figures) - 1}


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
# One of a result's many lists of the same length. Read from storage, it is an array.
if TYPE_CHECKING:
    Figures = list[float] | np.ndarray
else:
    Figures = Annotated[
        list[float],
        WrapValidator(_keep_array),
        PlainSerializer(_write_figures),
        WithJsonSchema({"type": "array", "items": {"type": "number"}}),
    ]
