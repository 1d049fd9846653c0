"""The engine's labels, messages and numbers in a reader's language, without a web framework.

Every text remembers its recipe: the English template and its arguments. A program that stores a
result can record the recipes beside it, and so say each text again later in another language.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from gettext import NullTranslations
from typing import Any

from babel.numbers import get_decimal_symbol, get_group_symbol

ENGLISH = "en"
NO_BREAK_SPACE = "\N{NO-BREAK SPACE}"

# JSON. One of {"number"}, {"joined", "by"} or {"message"}, the last with "plural" and "count" if
# it counts something and "with" once it is filled in. Whatever is not a dict stands for itself.
Recipe = dict[str, Any]

OFFERED_NAMES: set[str] = set()

_UNTRANSLATED = NullTranslations()
_recorded: ContextVar[dict[str, Recipe] | None] = ContextVar("recorded", default=None)
_language: Callable[[], str | None] = lambda: ENGLISH  # noqa: E731
_catalogue: Callable[[str], NullTranslations] = lambda language: _UNTRANSLATED  # noqa: E731


def use_translations(
    language: Callable[[], str | None], catalogue: Callable[[str], NullTranslations]
) -> None:
    global _language, _catalogue
    _language, _catalogue = language, catalogue


def active_language() -> str:
    return _language() or ENGLISH


class Text(str):
    """Filling it in with `%` or adding to it keeps its recipe. Other changes give a plain str."""

    recipe: Recipe

    def __mod__(self, values: Any) -> str:
        filled = str.__mod__(self, values)
        if not isinstance(values, Mapping) or "with" in self.recipe:
            return filled
        recipes = {name: _recipe_of(value) for name, value in values.items()}
        return _text(filled, self.recipe | {"with": recipes})

    def __add__(self, other: str) -> str:
        return joined((self, other), "") if isinstance(other, str) else NotImplemented

    def __radd__(self, other: str) -> str:
        return joined((other, self), "") if isinstance(other, str) else NotImplemented

    def __str__(self) -> str:
        return self


def gettext(message: str) -> str:
    return say({"message": message}) if message else ""


def ngettext(singular: str, plural: str, count: int) -> str:
    return say({"message": singular, "plural": plural, "count": int(count)})


def gettext_noop(message: str) -> str:
    """Mark a declared label, which is translated when it is shown."""
    return message


def offered_name(name: str) -> str:
    """Mark a name that FlexDx fills in for the user. Until it is edited, it follows the reader."""
    OFFERED_NAMES.add(name)
    return name


def joined(texts: Iterable[str], separator: str = "; ") -> str:
    texts = list(texts)
    recipe = {"joined": [_recipe_of(text) for text in texts], "by": separator}
    return _text(_spaced(separator, active_language()).join(texts), recipe)


def _spaced(separator: str, language: str) -> str:
    """French puts a space before a semicolon."""
    return separator.replace(";", f"{NO_BREAK_SPACE};") if language == "fr" else separator


def plain_number(value: float, digits: int = 3) -> str:
    """A number for a sentence: rounded to significant digits, grouped, with no exponent."""
    whole, _, fraction = f"{float(f'{value:.{digits}g}') + 0.0:,.12f}".partition(".")
    leading_zeros = len(fraction) - len(fraction.lstrip("0"))
    return local_number(f"{whole}.{fraction[: leading_zeros + digits]}".rstrip("0").rstrip("."))


def local_number(english: str, language: str | None = None) -> str:
    """A number such as 1,234.5 with the language's own marks."""
    number = Text(english.translate(_marks_table(language or active_language())))
    number.recipe = {"number": english}
    return number


@cache
def number_marks(language: str) -> tuple[str, str]:
    """The decimal mark, and what separates thousands."""
    # Mexico and Peru would read 1.250 as a decimal, so Spanish has a space, as WHO's does.
    thousands = NO_BREAK_SPACE if language == "es" else get_group_symbol(language)
    return get_decimal_symbol(language), thousands


@cache
def _marks_table(language: str) -> dict[int, str]:
    return dict(zip(map(ord, ".,"), number_marks(language), strict=True))


def say(recipe: Recipe, language: str | None = None) -> str:
    """The text, in the active language unless another is given."""
    language = language or active_language()

    def part(value: Any) -> Any:
        return say(value, language) if isinstance(value, dict) else value

    if "number" in recipe:
        return local_number(recipe["number"], language)
    if "joined" in recipe:
        return _text(_spaced(recipe["by"], language).join(map(part, recipe["joined"])), recipe)
    catalogue = _UNTRANSLATED if language == ENGLISH else _catalogue(language)
    if "plural" in recipe:
        text = catalogue.ngettext(recipe["message"], recipe["plural"], recipe["count"])
    else:
        text = catalogue.gettext(recipe["message"])
    if "with" in recipe:
        text %= {name: part(value) for name, value in recipe["with"].items()}
    return _text(text, recipe)


@contextmanager
def recording() -> Iterator[None]:
    token = _recorded.set({})
    try:
        yield
    finally:
        _recorded.reset(token)


def recorded() -> dict[str, Recipe]:
    """The recipe of each text that was made since `recording` began."""
    found = _recorded.get()
    return {} if found is None else found


def is_unmistakable(recipe: Any) -> bool:
    """Whether an equal string must be FlexDx's own. A short label may also be a user's name."""
    if not isinstance(recipe, dict) or "message" not in recipe:
        return isinstance(recipe, dict) and any(map(is_unmistakable, recipe.get("joined", ())))
    return "with" in recipe or recipe["message"].endswith(".") or recipe["message"] in OFFERED_NAMES


def _text(said: str, recipe: Recipe) -> Text:
    text = Text(said)
    text.recipe = recorded()[said] = recipe
    return text


def _recipe_of(value: Any) -> Any:
    if isinstance(value, Text):
        return value.recipe
    value = value.item() if hasattr(value, "item") else value  # a NumPy scalar
    if isinstance(value, int | float):
        return value
    # A text is a plain string again once it has passed through a model, JSON or an exception.
    recipe = recorded().get(str(value))
    return recipe if is_unmistakable(recipe) else str(value)
