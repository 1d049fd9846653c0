"""Reduces a place's name to the forms in which two files may agree on it."""

import re
import unicodedata
from contextlib import suppress
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from flexdx.matching.vocabulary import KIND_OF, KIND_PHRASES, SIDE_OF, SMALL_WORDS
from flexdx.reading.accents import fold

# Shorter numbers count rows in many files, and so agree by chance.
SHORTEST_CODE = 5
_APOSTROPHES = re.compile("['`\u2018\u2019\u02bb\u02bc]")
_NOT_IN_A_WORD = re.compile(r"[^\w ]|_")
_UNITS = ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")
_ROMAN = {"x" * (n // 10) + _UNITS[n % 10]: str(n) for n in range(1, 40)}
# GADM's GeoJSON files write names without their spaces: "UpperTessa".
_LOST_SPACE = re.compile(r"(?<=[a-zà-ÿ])(?=[A-ZÀ-Þ])")
_ORDINAL = re.compile(r"\b(?:no|nr|n)\W{0,2}(?=\d)|(?<=\d)(?:st|nd|rd|th|ere?|eme)\b")
_ORDINAL_SIGNS = re.compile("(?<=\\d)[ºª°]")
_CODE = r"[A-Z]{0,4}[-_.]?\d[\d._-]*"
_CODE_FIRST = re.compile(rf"[(\[]?({_CODE}|[a-z]{{2}}(?= [A-Z]))[)\]]?[\s:|_–—-]+(\D.*)")
_CODE_LAST = re.compile(rf"(.*?\D)(?:\s*[(\[]({_CODE})[)\]]|[\s:|_–—-]+({_CODE}))")
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")


class Spelling(NamedTuple):
    """A name's keys, from the strictest to the loosest, and what its words say."""

    exact: str  # ignores case
    plain: str  # also accents, spaces and punctuation
    bare: str  # also words such as "District", and how numbers are written
    words: tuple[str, ...]  # those of `bare`
    kinds: frozenset[str]  # such as "city"

    @property
    def numbers(self) -> list[str]:
        return [word for word in self.words if word.isdecimal()]

    @property
    def sides(self) -> set[str]:
        """Return what its words such as "North" or "Rural" mean."""
        return {side for word in self.words for side in SIDE_OF.get(word, ())}


class Form(IntEnum):
    """The ways in which a text can hold a name, from the surest."""

    WHOLE = 0
    OTHER_NAME = 1  # one of a list of names, or the name beside a code
    PART = 2  # "A" of "A (B)", or either of "A / B"
    IN_BRACKETS = 3


@lru_cache(maxsize=1 << 16)
def spelling(name: str) -> Spelling:
    spaced = _LOST_SPACE.sub(" ", _ORDINAL_SIGNS.sub(" ", name))
    letters = _NOT_IN_A_WORD.sub(_space_unless_mark, _APOSTROPHES.sub("", fold(spaced)))
    text = KIND_PHRASES.sub(lambda found: found[0].replace(" ", ""), _ORDINAL.sub(" ", letters))
    words = [str(int(w)) if w.isdecimal() else w for w in re.findall(r"\d{1,30}|[^\d\s]+", text)]
    kept = [_ROMAN.get(word, word) for word in words if word not in KIND_OF]
    # A short word at the end joins nothing: "Zone D", "Dong Da".
    end = [kept.pop()] if kept and len(kept[-1]) <= 2 else []
    kept = [word for word in kept if word not in SMALL_WORDS] + end or words
    kinds = frozenset(KIND_OF[word] for word in words if word in KIND_OF)
    exact = " ".join(unicodedata.normalize("NFC", name).casefold().split())
    return Spelling(exact, _joined(words), _joined(kept), tuple(kept), kinds)


def _space_unless_mark(found: re.Match[str]) -> str:
    """Keep the vowel signs of scripts such as Hindi's, which are not counted as letters."""
    return found[0] if unicodedata.category(found[0])[0] == "M" else " "


def _joined(words: list[str]) -> str:
    """Join the words, and keep "1 1" apart from "11"."""
    return "".join(f"{word}." if word.isdecimal() else word for word in words)


def is_a_name(text: str) -> bool:
    """Return whether the text could name a place. A short number alone could not."""
    return any(map(str.isalpha, text)) or (text.isdecimal() and len(text) >= SHORTEST_CODE)


def split_code(name: str) -> tuple[str, str]:
    """Return the code in front of a name or behind it, if there is one, and the rest."""
    code, rest = "", name
    if found := _CODE_FIRST.fullmatch(name):
        code, rest = found[1], found[2]
    # A short number behind a name is part of it: "Arlow 2".
    elif (found := _CODE_LAST.fullmatch(name)) and (found[2] or len(found[3]) >= SHORTEST_CODE):
        code, rest = found[2] or found[3], found[1]
    if not code or all(word in KIND_OF or word.isdecimal() for word in spelling(rest).words):
        return "", name
    return code.rstrip("._-"), rest.strip(" :|_–—-")


@lru_cache(maxsize=1 << 16)
def name_forms(text: str) -> tuple[tuple[Form, str], ...]:
    """Return each name that the text holds, with the way in which it holds it."""
    forms = {text: Form.WHOLE}
    for name in re.split("[|;]", split_code(text)[1])[:20]:
        forms.setdefault(name.strip(), Form.OTHER_NAME)
        inside = _BRACKETS.findall(name)
        # "Arlow (North)" is neither "Arlow" nor "North".
        if not any(map(_is_a_side, inside)):
            parts = _BRACKETS.sub(" ", name).split("/")
            for part in () if any(map(_is_a_side, parts[1:])) else parts:
                forms.setdefault(part.strip(), Form.PART)
            for part in inside:
                if not all(word in KIND_OF for word in spelling(part).words):
                    forms.setdefault(part.strip(), Form.IN_BRACKETS)
    return tuple((form, name) for name, form in forms.items() if is_a_name(name))


def _is_a_side(text: str) -> bool:
    words = spelling(text).words
    return bool(words) and all(word in SIDE_OF for word in words)


def bare_names(text: str) -> set[str]:
    return {spelling(name).bare for _form, name in name_forms(text)}


def have_other_numbers(one: str, other: str) -> bool:
    """Return whether both names are numbered, and differently. Codes are not counted."""
    ours, theirs = (
        [number for number in spelling(name).numbers if len(number) < SHORTEST_CODE - 1]
        for name in (one, other)
    )
    return bool(ours and theirs) and set(ours) != set(theirs)


def repaired(text: str) -> str:
    """Undo the reading of UTF-8 as a Western code page, which turns "é" into "Ã©"."""
    if not text.isascii():
        for code_page in ("cp1252", "latin-1"):
            with suppress(UnicodeError):
                return text.encode(code_page).decode()
    return text
