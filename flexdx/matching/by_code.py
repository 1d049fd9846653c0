"""Pairs places with areas by their codes, where the names bear the codes out."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence

from flexdx.matching.areas import Area, Place, Record, property_names
from flexdx.matching.by_name import NameMatches
from flexdx.matching.names import SHORTEST_CODE, split_code

Found = dict[int, list[int]]  # the areas of each place


def _as_written(code: str) -> str:
    """Return the code without the zeros that a spreadsheet drops or adds."""
    text = code.strip().casefold().removesuffix(".0")
    return text.lstrip("0") if text.isdecimal() else text


def _without_punctuation(code: str) -> str:
    return _as_written(re.sub(r"[\W_]", "", code.removesuffix(".0")))


def _without_check_digit(code: str) -> str:
    text = _without_punctuation(code)
    return text[:-1] if text.isdecimal() and len(text) > SHORTEST_CODE else ""


def _without_country(code: str) -> str:
    """Return the number in a p-code, such as 47 in KE047."""
    return _as_written(re.sub(r"^[a-z]{2,3}(?=\d+$)", "", _without_punctuation(code)))


# How to read the places' codes and the areas' codes. The first of equally good ways is taken.
_READINGS: tuple[tuple[Callable[[str], str], Callable[[str], str]], ...] = (
    (_as_written, _as_written),
    (_without_punctuation, _without_punctuation),
    (_without_punctuation, _without_check_digit),
    (_without_check_digit, _without_punctuation),
    (_without_country, _without_country),
)


def match_codes(
    places: Sequence[Place],
    areas: Sequence[Area],
    records: Sequence[Record],
    by_name: NameMatches,
) -> tuple[str, Found]:
    """Return the property whose codes match most places, and the areas of those places."""
    lists = [[p.code for p in places], [_code_in(p.name) for p in places]]
    best: tuple[str, Found] = "", {}
    if not any(map(any, lists)):
        return best
    columns = {
        key: [
            (records[r][key], n)
            for n, area in enumerate(areas)
            for r in area.records
            if key in records[r]
        ]
        for key in property_names(records)
    }
    columns[""] = [(_code_in(area.name), n) for n, area in enumerate(areas)]
    for codes in filter(any, lists):
        for read_ours, read_theirs in _READINGS:
            ours = list(map(read_ours, codes))
            counts = Counter(ours)
            place_of = {code: p for p, code in enumerate(ours) if code and counts[code] == 1}
            for key, column in columns.items():
                if len(best[1]) >= len(place_of):
                    break
                found = _trusted(_look_up(place_of, column, read_theirs), ours, by_name)
                if len(found) > len(best[1]):
                    best = key, found
    return best


def _code_in(name: str) -> str:
    """Return the code beside a name, or the name itself if it is a code."""
    code = name if re.fullmatch(r"[A-Z]{0,4}[\d._-]+", name) else split_code(name)[0]
    return "" if code.isalpha() else code


def _look_up(
    place_of: Mapping[str, int], column: Sequence[tuple[str, int]], read: Callable[[str], str]
) -> Found:
    hits: dict[int, dict[int, str]] = defaultdict(dict)
    for code, area in column:
        if (place := place_of.get(read(code))) is not None:
            hits[place][area] = _as_written(code)
    # Codes that differ until a digit is dropped are those of different areas.
    return {place: list(own) for place, own in hits.items() if len(set(own.values())) == 1}


def _trusted(found: Found, codes: Sequence[str], by_name: NameMatches) -> Found:
    """Return the matches that the names bear out.

    Short codes may be row numbers, so they only choose among the areas that have a place's name.
    """
    agreed = [by_name.found[place] in own for place, own in found.items() if place in by_name.found]
    if all(not codes[p].isdecimal() or len(codes[p]) >= SHORTEST_CODE for p in found):
        return found if 2 * sum(agreed) >= len(agreed) else {}
    if not all(agreed) or 2 * len(agreed) < len(found):
        return {}
    named = {(p, link.area) for p in found for link in by_name.links.get(p, ())}
    return {p: own for p, own in found.items() if all((p, area) in named for area in own)}
