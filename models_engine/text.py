"""The engine's labels, messages and numbers in a reader's language, without a web framework.

Every text keeps its recipe, which is what it was made from. A run stores the recipe in place of the
words, so each reader gets the text in their own language.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from functools import cache, lru_cache
from gettext import NullTranslations
from typing import Any

from babel.numbers import get_decimal_symbol, get_group_symbol

ENGLISH = "en"
NO_BREAK_SPACE = "\N{NO-BREAK SPACE}"

# JSON. A notice is {"code", "values"}, a number {"number"} and a list {"joined", "by"}. Any other
# text is {"message"}, with "plural" and "count" if it counts something, and "values" once it is
# filled in. Whatever is not a dict stands for itself.
Recipe = dict[str, Any]

# The wording of every notice, by its code. One that counts something is a function of `count`.
NOTICES: dict[str, str | Callable[[int], str]] = {}
OFFERED_NAMES: set[str] = set()

# Databases and workbooks cannot hold these.
_UNSTORABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_UNTRANSLATED = NullTranslations()
_language: Callable[[], str | None] = lambda: ENGLISH  # noqa: E731
_catalogue: Callable[[str], NullTranslations] = lambda language: _UNTRANSLATED  # noqa: E731


def use_translations(
    language: Callable[[], str | None], catalogue: Callable[[str], NullTranslations]
) -> None:
    global _language, _catalogue
    _language, _catalogue = language, catalogue


def active_language() -> str:
    return _language() or ENGLISH


def _catalogue_of(language: str) -> NullTranslations:
    return _UNTRANSLATED if language == ENGLISH else _catalogue(language)


class Text(str):
    """Filling it in with `%` or adding to it keeps its recipe. Other changes give a plain str."""

    recipe: Recipe

    @classmethod
    def of(cls, words: str, recipe: Recipe) -> "Text":
        text = cls(words)
        text.recipe = recipe
        return text

    def __mod__(self, values: Any) -> str:
        filled = str.__mod__(self, values)
        if not isinstance(values, Mapping) or "values" in self.recipe:
            return filled
        return Text.of(filled, self.recipe | {"values": _recipes_of(values)})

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


def notice(code: str, /, **values: Any) -> str:
    """Return a notice. Stored runs hold its code, so its wording is free to change."""
    return say({"code": code, "values": _recipes_of(values)} if values else {"code": code})


def code_of(text: str) -> str | None:
    """Return a notice's code. A notice that was stored as plain words has none."""
    return text.recipe.get("code") if isinstance(text, Text) else None


# Stands between the names of the places that a run is named for.
BETWEEN_NAMES = " – "


def offered_name(name: str) -> str:
    """Mark a name that FlexDx fills in for the user. Until it is edited, it follows the reader."""
    OFFERED_NAMES.add(name)
    return name


def shown_name(name: str) -> str:
    """Return an offered name in the reader's language, and a user's own name as it is."""
    english = english_name(name)
    return gettext(english) if english in OFFERED_NAMES else name


def english_name(name: str) -> str:
    """Return an offered name in English, and a user's own name as it is."""
    return _offered_names(_catalogue_of(active_language()), len(OFFERED_NAMES)).get(name, name)


@lru_cache(maxsize=20)
def _offered_names(catalogue: NullTranslations, _count: int) -> dict[str, str]:
    """Return each offered name by its English and by its translation."""
    names = list(OFFERED_NAMES)
    return {" ".join(said.split()): one for one in names for said in (catalogue.gettext(one), one)}


def joined(texts: Iterable[str], separator: str = "; ") -> str:
    texts = list(texts)
    recipe = {"joined": [_recipe_of(text) for text in texts], "by": separator}
    return Text.of(_spaced(separator, active_language()).join(texts), recipe)


def _spaced(separator: str, language: str) -> str:
    """Return a separator with the space that French puts before a semicolon."""
    return separator.replace(";", f"{NO_BREAK_SPACE};") if language == "fr" else separator


def clean_text(text: str) -> str:
    """Return one line without control characters."""
    return " ".join(_UNSTORABLE.sub(" ", text).split())


def plain_number(value: float, digits: int = 3) -> str:
    """Return a number for a sentence: rounded to significant digits, grouped, with no exponent."""
    whole, _, fraction = f"{float(f'{value:.{digits}g}') + 0.0:,.12f}".partition(".")
    leading_zeros = len(fraction) - len(fraction.lstrip("0"))
    return local_number(f"{whole}.{fraction[: leading_zeros + digits]}".rstrip("0").rstrip("."))


def local_number(english: str, language: str | None = None) -> str:
    """Return a number such as 1,234.5 with the language's own marks."""
    marks = _marks_table(language or active_language())
    return Text.of(english.translate(marks), {"number": english})


@cache
def number_marks(language: str) -> tuple[str, str]:
    """Return the decimal mark, and what separates thousands."""
    # Mexico and Peru would read 1.250 as a decimal, so Spanish has a space, as WHO's does.
    thousands = NO_BREAK_SPACE if language == "es" else get_group_symbol(language)
    return get_decimal_symbol(language), thousands


@cache
def _marks_table(language: str) -> dict[int, str]:
    return dict(zip(map(ord, ".,"), number_marks(language), strict=True))


def say(recipe: Any, language: str | None = None) -> Any:
    """Return a recipe's text, in the active language unless another is given."""
    if not isinstance(recipe, dict):
        return recipe
    language = language or active_language()
    if "number" in recipe:
        return local_number(recipe["number"], language)
    if "joined" in recipe:
        parts = (say(part, language) for part in recipe["joined"])
        return Text.of(_spaced(recipe["by"], language).join(parts), recipe)
    wording = recipe.get("message") or NOTICES[recipe["code"]]
    if callable(wording):
        words = str.__str__(say(_recipe_of(wording(recipe["values"]["count"])), language))
    elif "plural" in recipe:
        words = _catalogue_of(language).ngettext(wording, recipe["plural"], recipe["count"])
    else:
        words = _catalogue_of(language).gettext(wording)
    if "values" in recipe:
        words %= {name: say(value, language) for name, value in recipe["values"].items()}
    return Text.of(words, recipe)


def _recipes_of(values: Mapping[str, Any]) -> Recipe:
    return {name: _recipe_of(value) for name, value in values.items()}


def _recipe_of(value: Any) -> Any:
    value = value.item() if hasattr(value, "item") else value  # a NumPy scalar
    if isinstance(value, int | float):
        return value
    # An exception gives back the text that it was raised with.
    text = str(value)
    return text.recipe if isinstance(text, Text) else _UNSTORABLE.sub(" ", text)
