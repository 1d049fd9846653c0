"""Countries' names: shown in the visitor's language, and found in any of the site's."""

import csv
import gettext
import re
from collections.abc import Mapping
from difflib import get_close_matches
from functools import cache
from pathlib import Path

import pycountry
from babel import Locale

from flexdx.reading.accents import fold
from models_engine.text import active_language

_LANGUAGES = ("en", "fr", "es", "pt", "ru")
_MOST_SUGGESTIONS = 5
_LONGEST_NAME = 120
# Everyday and former names that neither CLDR nor ISO 3166 has.
_OTHER_NAMES = {
    "ARE": ("UAE", "ОАЭ"),
    "BLR": ("Белоруссия",),
    "CAF": ("CAR", "RCA", "Centrafrique", "ЦАР"),
    "CIV": ("Ivory Coast",),
    "COD": ("DR Congo", "DRC", "RDC", "RD Congo", "Dem. Rep. Congo", "ДРК", "ДР Конго"),
    "CPV": ("Cape Verde",),
    "GBR": ("UK", "Great Britain", "Britain"),
    "GNB": ("Guinée Bissao",),
    "GIN": ("Guinea Conakry", "Guinée Conakry", "Guiné Conacri"),
    "KGZ": ("Кыргызстан", "Киргизия"),
    "LAO": ("Lao PDR",),
    "MDA": ("Молдавия",),
    "MMR": ("Burma",),
    "NLD": ("Holland",),
    "PRK": ("DPR Korea", "DPRK", "Северная Корея"),
    "KOR": ("Южная Корея",),
    "PSE": ("Palestine", "Palestina", "West Bank and Gaza"),
    "SWZ": ("Swaziland",),
    "TLS": ("East Timor",),
    "TUR": ("Turkey",),
    "USA": ("US", "EE. UU.", "EUA", "США"),
    "ZAF": ("ЮАР",),
}
_SMALL_WORDS = frozenset({"the", "of", "and", "de", "du", "la", "le", "et", "del", "da", "do", "y"})


def country_name(code: str, fallback: str, language: str = "") -> str:
    """Return the UN's name for a country, in the reader's language unless another is given.

    `fallback` is WHO's name, which is the UN's in English.
    """
    language = language or active_language()
    if name := _un_names().get(code, {}).get(language):
        return name
    country = pycountry.countries.get(alpha_3=code)
    if country is None or language not in _LANGUAGES[1:]:
        return fallback
    return str(Locale(language).territories.get(country.alpha_2, fallback))


def translated_name(name: str, code: str, fallback: str) -> str:
    """Return a run's name in the reader's language if it is the country's, or else as it is."""
    is_countrys = any(name == country_name(code, fallback, language) for language in _LANGUAGES)
    return country_name(code, fallback) if is_countrys else name


@cache
def _un_names() -> dict[str, dict[str, str]]:
    """Return, by code and language, the UN's names that differ from CLDR's everyday ones."""
    with Path(__file__).with_name("un_names.csv").open(encoding="utf-8", newline="") as file:
        return {row.pop("code"): row for row in csv.DictReader(file)}


def folded(name: str) -> str:
    """Return the name without letter case, accents or punctuation."""
    return " ".join(re.findall(r"[^\W_]+", fold(name).replace(".", "")))


def find_code(text: str, loaded: Mapping[str, str]) -> str | None:
    """Return the code of the country with this name, or None if there is not exactly one.

    `loaded` has WHO's names by code.
    """
    wanted = _key(text[:_LONGEST_NAME])
    for code, name in loaded.items():
        if wanted in (code.lower(), _key(name)):
            return code
    found = [code for code in loaded if wanted in _known_names(code)]
    return found[0] if len(found) == 1 else None


def similar_codes(text: str, loaded: Mapping[str, str]) -> list[str]:
    """Return the countries whose name holds the text, or else is spelled nearly like it."""
    wanted = folded(text[:_LONGEST_NAME])
    if len(wanted) < 3:
        return []
    codes = {
        spelling: code
        for code, name in loaded.items()
        for spelling in (folded(name), *_known_names(code).values())
    }
    holding = sorted(
        (spelling for spelling in codes if f" {wanted}" in f" {spelling}"),
        key=lambda spelling: (not spelling.startswith(wanted), len(spelling)),
    )
    close = holding or get_close_matches(wanted, codes, n=10, cutoff=0.75)
    return list(dict.fromkeys(codes[spelling] for spelling in close))[:_MOST_SUGGESTIONS]


def _key(name: str) -> str:
    """Return a key that is the same for "Republic of Korea" and "Korea, Republic of"."""
    words = ("saint" if word == "st" else word for word in folded(name).split())
    return " ".join(sorted(word for word in words if word not in _SMALL_WORDS))


@cache
def _known_names(code: str) -> dict[str, str]:
    """Return every known name of a country, folded, by its key."""
    names = [*_OTHER_NAMES.get(code, ()), *_un_names().get(code, {}).values()]
    if country := pycountry.countries.get(alpha_3=code):
        iso = [getattr(country, kind, "") for kind in ("name", "common_name", "official_name")]
        for language in (*_LANGUAGES, "pt_PT", "pt_BR"):
            names.append(Locale.parse(language).territories.get(country.alpha_2, ""))
            names += [_iso_names(language).gettext(name) for name in iso if name]
    # "Myanmar (Burma)" is also typed without its brackets' part.
    names += [name.partition("(")[0] for name in names]
    return {key: folded(name) for name in names if (key := _key(name))}


@cache
def _iso_names(language: str) -> gettext.NullTranslations:
    return gettext.translation("iso3166-1", pycountry.LOCALES_DIR, [language], fallback=True)
