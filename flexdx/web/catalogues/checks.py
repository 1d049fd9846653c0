"""What can be wrong with a translation, short of its meaning."""

import csv
import io
import re
from collections.abc import Collection, Iterator
from functools import cache
from gettext import GNUTranslations
from typing import Any, NamedTuple

from flexdx.web.catalogues.extraction import Source
from flexdx.web.catalogues.files import (
    PLURAL_FORMS,
    compiled,
    form_count,
    po_path,
    read_catalogue,
    translations_in,
)

_PLACEHOLDER = re.compile(r"%\(\w+\)[-+#0-9.]*[a-z]|%[sd]\b")
_MARKUP = re.compile(r"</?[a-z][^<>]*>")
# Column names and request paths stay in English, so they hold no term.
_KEY = re.compile(r"\w*_\w*")


class Term(NamedTuple):
    """A row of a glossary. `|` separates alternatives, and a stem is the beginning of a word."""

    english: str
    translation: str
    stems: str

    def is_in_english(self, text: str) -> bool:
        flags = 0 if self.english.isupper() else re.IGNORECASE  # WHO, but not who
        return bool(re.search(rf"\b(?:{self.english})s?\b", text, flags))

    def is_in_translation(self, text: str) -> bool:
        return any(
            all(re.search(rf"\b{re.escape(stem)}", text, re.IGNORECASE) for stem in stems.split())
            for stems in self.stems.split("|")
        )


@cache
def glossary(language: str) -> list[Term]:
    with (po_path(language).parents[1] / "glossary.csv").open(encoding="utf-8") as rows:
        return [Term(**row) for row in csv.DictReader(rows)]


def catalogue_faults(language: str, sources: Collection[Source]) -> Iterator[str]:
    catalogue = read_catalogue(language)
    translations = translations_in(catalogue)
    if catalogue.plural_forms != PLURAL_FORMS[language]:
        yield f"Plural-Forms must be {PLURAL_FORMS[language]}"
    path = po_path(language).with_suffix(".mo")
    if not path.exists() or _entries(path.read_bytes()) != _entries(compiled(catalogue)):
        yield f"stale: {path.name} is not compiled from this catalogue"
    yield from (f"fuzzy: {message.id!r}" for message in catalogue if message.id and message.fuzzy)
    yield from (f"obsolete: {key!r}" for key in catalogue.obsolete)
    yield from (f"stale: {source.text!r}" for source in translations if source not in sources)
    for source in sources:
        for fault in message_faults(language, source, translations.get(source, ("",))):
            yield f"{fault}: {source.text!r}"


def message_faults(language: str, source: Source, forms: tuple[str, ...]) -> Iterator[str]:
    if not all(form.strip() for form in forms):
        yield "missing"
        return
    needed = form_count(language) if source.plural else 1
    if len(forms) != needed:
        yield f"needs {needed} forms"
    # Russian's first form also serves 21 and 101, so every form needs every placeholder.
    english = f"{source.text} {source.plural or ''}"
    for form in forms:
        for pattern, name in ((_PLACEHOLDER, "placeholders"), (_MARKUP, "markup")):
            if (expected := set(pattern.findall(english))) != set(pattern.findall(form)):
                yield f"{name} must be {sorted(expected)}"
        if _has_bare_percent(english):
            if "%%" in form:
                yield "a percent sign must be single here"
        elif _has_bare_percent(form) or ("%" in form and "%" not in english):
            yield "a percent sign must be written as in the English"


def glossary_faults(language: str, source: Source, forms: tuple[str, ...]) -> Iterator[str]:
    english, *written = (
        _KEY.sub(" ", _PLACEHOLDER.sub(" ", text)) for text in (source.text, *filter(None, forms))
    )
    for term in glossary(language):
        if term.is_in_english(english) and not all(map(term.is_in_translation, written)):
            yield f"the glossary has “{term.translation}” for “{term.english}”"


def _has_bare_percent(text: str) -> bool:
    return "%" in _PLACEHOLDER.sub("", text.replace("%%", ""))


def _entries(content: bytes) -> dict[Any, str]:
    """Return a compiled catalogue's entries, without the header that names its compiler."""
    return vars(GNUTranslations(io.BytesIO(content)))["_catalog"] | {"": ""}
