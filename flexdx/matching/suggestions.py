"""Suggests areas for the places that did not match. Only the user can accept a suggestion."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from anyascii import anyascii
from rapidfuzz import fuzz

from flexdx.matching.areas import Area, Place, is_words
from flexdx.matching.by_name import Link
from flexdx.matching.names import bare_names, names_in, parts_of, spelling, split_code
from flexdx.matching.vocabulary import SIDE_OF

_LEAST_LIKENESS = 0.8
# There are many ways to write another script in Latin letters.
_TRANSLITERATION_ALLOWANCE = 0.1
# Only the areas that share most groups of three letters with a place are compared with it.
_MOST_COMPARED = 6
_COMMONEST_TRIGRAM = 400
_MOST_PIECES = 12
_TELLS_APART = re.compile(r"cod|^cd_|^cc_|year|date|period|ann[eé]e|a[ñn]o", re.I)


class _TransliteratedName(NamedTuple):
    """A name in Latin letters."""

    letters: str
    marks: tuple[str, ...]  # its numbers, single letters and sides, which must all agree
    words: tuple[str, ...]  # the others
    initials: str
    is_transliterated: bool
    is_in_brackets: bool


def suggest(
    places: Sequence[Place],
    areas: Sequence[Area],
    unmatched: Collection[int],
    taken: Collection[int],
    links: Mapping[int, list[Link]],
) -> dict[int, list[int]]:
    """Return the areas suggested for each place. No area is suggested twice."""
    free = {p: [link for link in links.get(p, ()) if link.area not in taken] for p in unmatched}
    rivals = Counter(link.area for own in free.values() for link in own)
    common = _common_properties([areas[n] for n in taken])
    suggested = {}
    for place, own in free.items():
        is_alone = own and all(rivals[link.area] == 1 for link in own)
        if is_alone and (chosen := _among_namesakes(own, areas, common)):
            suggested[place] = chosen
    spare = [n for n in range(len(areas)) if n not in taken and n not in rivals]
    scored = sorted(_similar(places, areas, [p for p in free if not free[p]], spare), reverse=True)
    ties = Counter(key for score, p, n in scored for key in ((score, p, None), (score, None, n)))
    settled: set[tuple[int | None, int | None]] = set()
    for score, place, area in scored:
        if (place, None) not in settled and (None, area) not in settled:
            settled |= {(place, None), (None, area)}
            if ties[score, place, None] == ties[score, None, area] == 1:
                suggested[place] = [area]
    return suggested


def _common_properties(matched: Sequence[Area]) -> set[tuple[str, str]]:
    """Return what all the matched areas share, such as their province."""
    if len(matched) < 3:
        return set()
    return set.intersection(*(set(area.properties.items()) for area in matched))


def _among_namesakes(
    links: Sequence[Link], areas: Sequence[Area], common: set[tuple[str, str]]
) -> list[int]:
    """Return the namesake that lies among the other places, or all if they may be pieces of one."""
    found = [link.area for link in links if link.rank == links[0].rank]
    near = [n for n in found if common <= set(areas[n].properties.items())]
    if len(near) == 1 or len(found) == 1:
        return near or found
    are_apart = any(
        _TELLS_APART.search(key) or (is_words(value) and is_words(other))
        for key, value in areas[found[0]].properties.items()
        for n in found[1:]
        if (other := areas[n].properties.get(key, value)) != value
    )
    return [] if are_apart or len(found) > _MOST_PIECES else found


def _transliterated(name: str, is_in_brackets: bool) -> _TransliteratedName:
    own = spelling(name).words
    if is_transliterated := not "".join(own).isascii():
        own = spelling(anyascii(" ".join(own)).lower()).words
    parts = [part for word in own for part in SIDE_OF.get(word) or [word]]
    marks = tuple(sorted(w for w in parts if w.isdecimal() or w in SIDE_OF or len(w) == 1))
    words = tuple(word for word in parts if word not in marks)
    initials = "".join(word[0] for word in name.split() if word[0].isupper()).lower()
    return _TransliteratedName(
        "".join(parts), marks, words, initials, is_transliterated, is_in_brackets
    )


def _transliterated_names(texts: Sequence[str]) -> set[_TransliteratedName]:
    """Return the names in the texts, in Latin letters. "A (B)" gives only its parts."""
    return {
        _transliterated(part, is_in_brackets)
        for text in texts
        for name in names_in(text) or (text,)
        for parts, is_in_brackets in zip(parts_of(split_code(name)[1]), (False, True), strict=True)
        for part in parts
    }


def _trigrams(names: set[_TransliteratedName]) -> set[str]:
    words = [
        f" {word} " for one in names for word in (*one.words, *one.marks, one.letters, one.initials)
    ]
    return {word[n : n + 3] for word in words for n in range(len(word) - 2)}


def _similar(
    places: Sequence[Place], areas: Sequence[Area], wanted: Sequence[int], spare: Sequence[int]
) -> Iterator[tuple[float, int, int]]:
    """Yield the likeness, the place and the area of each pair whose names are alike."""
    theirs = {n: _transliterated_names(areas[n].names) for n in spare} if wanted else {}
    index = defaultdict(list)
    for n, names in theirs.items():
        for trigram in _trigrams(names):
            index[trigram].append(n)
    for p in wanted:
        ours, province = _transliterated_names([places[p].name]), bare_names(places[p].group)
        shared: Counter[int] = Counter()
        for trigram in sorted(_trigrams(ours)):
            if len(holders := index.get(trigram, ())) <= _COMMONEST_TRIGRAM:
                shared.update(holders)
        for n, _count in shared.most_common(_MOST_COMPARED):
            score = max(_likeness(one, other) for one in ours for other in theirs[n])
            if score >= _LEAST_LIKENESS and not _contradict(places[p].name, areas[n].name):
                yield score + bool(province & bare_names(areas[n].province)), p, n


def _contradict(one: str, other: str) -> bool:
    """Return whether the names are a city and its district, or are numbered differently."""
    ours, theirs = spelling(split_code(one)[1]), spelling(split_code(other)[1])
    if ours.kinds and theirs.kinds and ("city" in ours.kinds) != ("city" in theirs.kinds):
        return True
    numbers = [{word for word in name.words if word.isdecimal()} for name in (ours, theirs)]
    return all(numbers) and numbers[0] != numbers[1]


def _likeness(one: _TransliteratedName, other: _TransliteratedName) -> float:
    """Return how alike two names are, from 0 to 1."""
    if one.is_in_brackets and other.is_in_brackets:
        return 0.0
    if one.letters == other.letters and one.letters.isalpha():
        return 1.0
    shorter, longer = sorted((one, other), key=lambda name: len(name.letters))
    is_within = len("".join(shorter.words)) > 3 and set(shorter.words) < set(longer.words)
    if one.marks != other.marks:
        # In a long official name, a word such as "South" may belong to its last part.
        is_start = longer.letters.startswith(shorter.letters) and not shorter.marks
        return _LEAST_LIKENESS * (is_within and is_start and len(longer.words) > 3)
    if sorted(one.words) == sorted(other.words):
        return 0.99 * bool(one.letters)
    # A word that both have would make "Kampong Cham" look like "Kampong Thom".
    shared = set(one.words) & set(other.words)
    ours, theirs = ("".join(w for w in name.words if w not in shared) for name in (one, other))
    ratio = fuzz.ratio(ours, theirs) / 100
    if one.is_transliterated != other.is_transliterated:
        ratio += _TRANSLITERATION_ALLOWANCE
    is_short_for = is_within or (len(shorter.letters) > 2 and shorter.letters == longer.initials)
    return max(min(ratio, 0.98), _LEAST_LIKENESS * is_short_for)
