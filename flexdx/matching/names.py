"""Reduces a place's name to the forms in which two files may agree on it."""

import re
import unicodedata
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from flexdx.matching.vocabulary import FULL_WORD, KIND_OF, KIND_PHRASES, SIDE_OF, SMALL_WORDS
from flexdx.reading.accents import fold

# Shorter numbers count rows in many files, and so agree by chance.
SHORTEST_CODE = 5
_APOSTROPHES = re.compile("['`\u2018\u2019\u02bb\u02bc]")
_NOT_IN_A_WORD = re.compile(r"[^\w ]|_")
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
    bare: str  # also words such as "District"
    words: tuple[str, ...]  # those of `bare` in full, without the small ones
    kinds: frozenset[str]  # such as "city"


@lru_cache(maxsize=1 << 16)
def spelling(name: str) -> Spelling:
    spaced = _LOST_SPACE.sub(" ", _ORDINAL_SIGNS.sub(" ", name))
    letters = _NOT_IN_A_WORD.sub(_space_unless_mark, _APOSTROPHES.sub("", fold(spaced)))
    text = KIND_PHRASES.sub(lambda found: found[0].replace(" ", ""), _ORDINAL.sub(" ", letters))
    words = [str(int(w)) if w.isdecimal() else w for w in re.findall(r"\d{1,30}|[^\d\s]+", text)]
    kept: list[str] = []
    for n, word in enumerate(words):
        # A small word at the end joins nothing: "Zone D".
        joins = word in SMALL_WORDS and 0 < n < len(words) - 1 and words[n - 1] in KIND_OF
        kept += [] if joins or word in KIND_OF else [word]
    *first, last = kept or words or [""]
    main = [FULL_WORD.get(w, w) for w in (*(w for w in first if w not in SMALL_WORDS), last) if w]
    kinds = frozenset(KIND_OF[word] for word in words if word in KIND_OF)
    exact = " ".join(unicodedata.normalize("NFC", name).casefold().split())
    return Spelling(exact, _joined(words), _joined(kept or words), tuple(main), kinds)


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
def names_in(text: str) -> tuple[str, ...]:
    """Return the text, and then the name beside its code or each name in its list."""
    listed = map(str.strip, re.split("[|;]", split_code(text)[1])[:20])
    return tuple(filter(is_a_name, dict.fromkeys([text, *listed])))


def parts_of(name: str) -> tuple[list[str], list[str]]:
    """Return the parts of "A / B (C)" outside brackets, and those inside. Each may be a name."""
    outside, inside = _BRACKETS.sub(" ", name).split("/"), _BRACKETS.findall(name)
    # "Arlow (North)" is neither "Arlow" nor "North".
    if any(all(w in SIDE_OF for w in spelling(part).words) for part in (*outside[1:], *inside)):
        return [name], []
    return outside, [part for part in inside if not KIND_OF.keys() >= {*spelling(part).words}]


@lru_cache(maxsize=1 << 16)
def bare_names(text: str) -> frozenset[str]:
    """Return every key by which the text, or a part of it, might be known."""
    parts = (part for name in names_in(text) for own in ([name], *parts_of(name)) for part in own)
    return frozenset(spelling(part).bare for part in parts if is_a_name(part))


def repaired(text: str) -> str:
    """Undo the reading of UTF-8 as a Western code page, which turns "é" into "Ã©"."""
    if not text.isascii():
        for code_page in ("cp1252", "latin-1"):
            with suppress(UnicodeError):
                return text.encode(code_page).decode()
    return text
