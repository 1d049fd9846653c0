"""Reads the catalogues, and finds what can be wrong with a translation, short of its meaning."""

import csv
import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

from babel.messages.mofile import read_mo
from babel.messages.pofile import read_po
from django.conf import settings

from models_engine.text import number_marks
from tests.processes import ROOT

LANGUAGES = [code for code, _name in settings.LANGUAGES if code != "en"]
LOCALE = ROOT / "locale"

_PLACEHOLDER = re.compile(r"%\(\w+\)[-+#0-9.]*[a-z]|%[sd]\b")
_MARKUP = re.compile(r"</?[a-z][^<>]*>")
# Column names and request paths stay in English, so they hold no term.
_KEY = re.compile(r"\w*_\w*")
_NUMBER_WITH_MARK = re.compile(r"\d+(?:[.,]\d+)+")
# A licence's version is no number, and JSON has a decimal point in every language.
_KEEPS_ITS_POINT = re.compile(r"CC BY 4\.0|.*with a decimal point.*")


class Source(NamedTuple):
    text: str
    plural: str | None = None
    context: str | None = None


def read_catalogue(language, suffix="po", locale=LOCALE):
    with Path(locale, language, "LC_MESSAGES", f"django.{suffix}").open("rb") as content:
        return read_po(content, abort_invalid=True) if suffix == "po" else read_mo(content)


def translations_in(catalogue):
    """Each message's forms: one, or one for each plural form. A fuzzy one counts as missing."""
    found = {}
    for message in filter(lambda message: message.id, catalogue):
        texts = message.id if message.pluralizable else [message.id]
        forms = tuple(message.string) if message.pluralizable else (message.string,)
        context = (
            message.context.decode() if isinstance(message.context, bytes) else message.context
        )
        found[Source(*texts, context=context)] = ("",) if message.fuzzy else forms
    return found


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
    with (LOCALE / language / "glossary.csv").open(encoding="utf-8") as rows:
        return [Term(**row) for row in csv.DictReader(rows)]


def message_faults(plural_forms, source, forms):
    if not all(form.strip() for form in forms):
        yield "missing"
        return
    needed = plural_forms if source.plural else 1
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


def glossary_faults(language, source, forms):
    english, *written = (
        _KEY.sub(" ", _PLACEHOLDER.sub(" ", text)) for text in (source.text, *filter(None, forms))
    )
    for term in glossary(language):
        if term.is_in_english(english) and not all(map(term.is_in_translation, written)):
            yield f"the glossary has “{term.translation}” for “{term.english}”"


def number_faults(language, source, forms):
    """Yield each number that has English marks, or is not one that the language could write."""
    if _KEEPS_ITS_POINT.fullmatch(source.text):
        return
    decimal, thousands = map(re.escape, number_marks(language))
    well_written = rf"(\d+|[1-9]\d{{0,2}}({thousands}\d{{3}})+)({decimal}\d+)?"
    english = _NUMBER_WITH_MARK.findall(source.text)
    for number in _NUMBER_WITH_MARK.findall(_KEEPS_ITS_POINT.sub("", " ".join(forms))):
        if number in english or not re.fullmatch(well_written, number):
            yield number


def _has_bare_percent(text: str) -> bool:
    return "%" in _PLACEHOLDER.sub("", text.replace("%%", ""))
