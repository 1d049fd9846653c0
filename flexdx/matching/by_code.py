"""Pairs places with areas by their codes, where the names bear the codes out."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence

from flexdx.matching.areas import Area, Place, Record, property_names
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
    by_name: Mapping[int, int],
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
                found = _look_up(place_of, column, read_theirs)
                is_distinctive = all(_is_distinctive(ours[p]) for p in found)
                if len(found) > len(best[1]) and _is_trusted(found, by_name, is_distinctive):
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


def _is_distinctive(code: str) -> bool:
    return not code.isdecimal() or len(code) >= SHORTEST_CODE


def _is_trusted(found: Found, by_name: Mapping[int, int], is_distinctive: bool) -> bool:
    """Two files may number their rows differently, so no name may contradict short codes."""
    agreed = [by_name[place] in own for place, own in found.items() if place in by_name]
    if is_distinctive:
        return 2 * sum(agreed) >= len(agreed)
    return all(agreed) and 2 * len(agreed) >= len(found)
