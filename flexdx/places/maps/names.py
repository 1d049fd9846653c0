"""The ways in which two spellings of a place's name may differ."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

_ACCENTS = re.compile("[\u0300-\u036f]")
_PLAIN_LETTERS = str.maketrans(
    {"đ": "d", "ł": "l", "ø": "o", "\u0131": "i", "ɓ": "b", "ɗ": "d", "ƙ": "k"}
)
# Words that say what kind of place it is. A city and the district around it often share a name.
_KINDS = {
    "district": (
        "district dist distrito distrit county subcounty lga woreda zone zila upazila kabupaten "
        "kab regency huyen rayon raion cercle prefecture department departement departamento "
        "sanitaire sante health ds zs dc раион"
    ),
    "city": (
        "city town municipality municipal municipio municipalite commune kota ciudad cidade ville "
        "mc tc город \u0433"
    ),
    "province": (
        "province provincia provinsi prov region regiao state estado division governorate oblast "
        "tinh область обл краи"
    ),
}
_KIND_OF = {word: kind for kind, words in _KINDS.items() for word in words.split()}
_SMALL_WORDS = {"of", "the", "de", "du", "d", "del", "do", "da", "and", "et", "sub", "council"}


class Spelling(NamedTuple):
    """From the strictest to the loosest."""

    exact: str  # but for case
    plain: str  # and accents, spaces and punctuation
    bare: str  # and words such as "District"
    kinds: frozenset[str]


@lru_cache(maxsize=1 << 16)
def spelling(name: str) -> Spelling:
    lower = unicodedata.normalize("NFKD", name).casefold()
    letters = _ACCENTS.sub("", lower).translate(_PLAIN_LETTERS)
    words = "".join(c if unicodedata.category(c)[0] in "LNM" else " " for c in letters).split()
    kept = [word for word in words if word not in _KIND_OF and word not in _SMALL_WORDS]
    kinds = frozenset(_KIND_OF[word] for word in words if word in _KIND_OF)
    return Spelling(" ".join(lower.split()), "".join(words), "".join(kept or words), kinds)


def are_alike_in_kind(one: str, other: str) -> bool:
    kinds = spelling(one).kinds, spelling(other).kinds
    return not all(kinds) or bool(kinds[0] & kinds[1])


def code_key(code: str) -> str:
    """A spreadsheet drops a code's leading zeros."""
    text = code.strip().casefold()
    return text.lstrip("0") if text.isdecimal() else text
