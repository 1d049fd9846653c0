"""Finds each place among a map's features. Where there is doubt, it matches nothing."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Literal, Protocol

from flexdx.places.maps.names import are_alike_in_kind, code_key, spelling

Texts = Mapping[str, str]
Reason = Literal["absent", "namesakes", "province", "code"]
# Shorter numbers count rows in many files, and so agree by chance.
_SHORTEST_NUMBER = 5
_MOST_SUGGESTIONS = 50
# DHIS2 names a parent by its id. The parent's name is added under this property.
_PARENT = "parent name"


class Named(Protocol):
    @property
    def name(self) -> str: ...
    @property
    def group(self) -> str: ...
    @property
    def code(self) -> str: ...


@dataclass
class Matches:
    """Places and features are positions in their lists."""

    # The features at the places' own level.
    features: list[int]
    labels: list[str]
    name_property: str = ""
    code_property: str = ""
    place_of: dict[int, int] = field(default_factory=dict)  # by feature
    unmatched: dict[int, Reason] = field(default_factory=dict)  # by place
    suggestions: dict[int, str] = field(default_factory=dict)  # by place


def match(places: Sequence[Named], features: Sequence[Texts]) -> Matches:
    features = _with_parents(features)
    level = _best_level(places, features)
    texts = {n: features[n] for n in level}
    name = _best_property(texts, _names(place.name for place in places))
    group = _province_property(texts, _names(place.group for place in places), name)
    by_name, doubts = _by_name(places, texts, name, group)
    code, by_code = _by_code(places, texts, by_name)

    label = name or next((key for key in _properties(texts) if "name" in key.lower()), code)
    found = Matches(level, [one.get(label, "") for one in features], name, code)
    coded = {feature for features in by_code.values() for feature in features}
    for place in range(len(places)):
        named, own = by_name.get(place, []), by_code.get(place, [])
        if (own and named and not set(own) & set(named)) or (not own and coded & set(named)):
            found.unmatched[place] = "code"
        elif own or named:
            found.place_of |= dict.fromkeys(own or named, place)
        else:
            found.unmatched[place] = doubts.get(place, "absent")
    spare = {
        spelling(found.labels[n]).bare: found.labels[n] for n in level if n not in found.place_of
    }
    for place in [p for p, why in found.unmatched.items() if why == "absent"][:_MOST_SUGGESTIONS]:
        for near in get_close_matches(_bare(places[place].name), spare, 1, 0.75):
            found.suggestions[place] = spare[near]
    return found


def _bare(name: str) -> str:
    return spelling(name).bare


def _is_telling(key: str) -> bool:
    return bool(key) and (not key.isdecimal() or len(key) >= _SHORTEST_NUMBER)


def _names(names: Iterable[str]) -> set[str]:
    return set(filter(_is_telling, map(_bare, names)))


def _properties(texts: Mapping[int, Texts]) -> list[str]:
    return [
        key for key, _count in Counter(k for one in texts.values() for k in one).most_common(200)
    ]


def _with_parents(features: Sequence[Texts]) -> list[Texts]:
    names = {one["id"]: one["name"] for one in features if "id" in one and "name" in one}
    return [
        {**one, _PARENT: names[one["parent"]]} if one.get("parent") in names else one
        for one in features
    ]


def _best_level(places: Sequence[Named], features: Sequence[Texts]) -> list[int]:
    """A DHIS2 export may hold provinces and clinics too, which share names with districts."""
    levels = defaultdict(list)
    for n, one in enumerate(features):
        levels[one.get("level")].append(n)
    if not 1 < len(levels) <= 10 or not all(level and level.isdecimal() for level in levels):
        return list(range(len(features)))
    wanted = _names(text for place in places for text in (place.name, place.code))

    def merit(level: list[int]) -> tuple[int, int]:
        own = (features[n].get(key, "") for n in level for key in ("name", "code", "id"))
        return len(_names(own) & wanted), -len(level)

    return max(levels.values(), key=merit)


def _values(texts: Mapping[int, Texts], name: str) -> set[str]:
    return {one[name] for one in texts.values() if name in one}


def _best_property(texts: Mapping[int, Texts], wanted: set[str], but: Collection[str] = ()) -> str:
    """The one that holds most of what is wanted, and then the one with most different values."""
    merits = {"": (0, len(texts) + 1)}
    for name in _properties(texts) if wanted else ():
        values = set() if name in but else _values(texts, name)
        merits[name] = len(wanted.intersection(map(_bare, values))), len(values)
    return max(merits, key=merits.__getitem__)


def _province_property(texts: Mapping[int, Texts], groups: set[str], name: str) -> str:
    """Provinces are often named after a district, so a copy of the districts' names won't do."""

    def is_a_copy(other: str) -> bool:
        same = [one[other] == one.get(name) for one in texts.values() if other in one]
        return 2 * sum(same) > len(same)

    return _best_property(texts, groups, set(filter(is_a_copy, _properties(texts))))


def _has_parts(texts: Mapping[int, Texts], name: str) -> bool:
    """Whether the places are provinces, and the features their districts with other names."""
    repeats = Counter(one[name] for one in texts.values() if name in one).values()
    return 2 * sum(count > 1 for count in repeats) > len(repeats) > 1 and any(
        sum(spelling(value).plain.isalpha() for value in _values(texts, other)) > 0.8 * len(texts)
        for other in _properties(texts)
    )


def _by_name(
    places: Sequence[Named], texts: Mapping[int, Texts], name: str, group: str
) -> tuple[dict[int, list[int]], dict[int, Reason]]:
    """Each place's features, and why others that are on the map have none."""
    names = {n: one[name] for n, one in texts.items() if name in one}
    theirs = {n: _bare(texts[n].get(group, "")) for n in names}
    ours = [_bare(place.group) for place in places]
    shared = (set(ours) & set(theirs.values())) - {""}
    has_parts = _has_parts(texts, name)

    found: dict[int, list[int]] = {}
    doubts: dict[int, Reason] = {}
    free = set(names)
    for strictness in range(3):
        for with_province in (True, False) if group else (False,):
            sides: dict[tuple[str, str], tuple[list[int], list[int]]] = defaultdict(
                lambda: ([], [])
            )
            for n, place in enumerate(places):
                if n not in found and (ours[n] or not with_province):
                    sides[str(spelling(place.name)[strictness]), ours[n] * with_province][0].append(
                        n
                    )
            for n in sorted(free):
                sides[str(spelling(names[n])[strictness]), theirs[n] * with_province][1].append(n)
            for (key, _province), (here, there) in sides.items():
                if not (here and there and _is_telling(key)):
                    continue
                provinces = {ours[here[0]], theirs[there[0]]}
                is_one = len(there) == 1 or (has_parts and len({names[n] for n in there}) == 1)
                if len(here) > 1 or not is_one:
                    doubts |= dict.fromkeys(here, "namesakes")
                elif len(provinces - {""}) > 1 and provinces & shared:
                    doubts[here[0]] = "province"
                elif are_alike_in_kind(places[here[0]].name, names[there[0]]):
                    found[here[0]] = there
                    free -= set(there)
    return found, doubts


def _by_code(
    places: Sequence[Named], texts: Mapping[int, Texts], by_name: Mapping[int, list[int]]
) -> tuple[str, dict[int, list[int]]]:
    """Two files may number their rows differently, so names must bear the codes out."""
    codes = [code_key(place.code) for place in places]
    counts = Counter(codes)
    best: tuple[str, dict[int, list[int]]] = "", {}
    for name in _properties(texts) if any(codes) else ():
        features = defaultdict(list)
        for n, one in texts.items():
            features[code_key(one.get(name, ""))].append(n)
        found = {
            n: features[code]
            for n, code in enumerate(codes)
            if code and counts[code] == 1 and code in features
        }
        agreed = [bool(set(own) & set(by_name[n])) for n, own in found.items() if n in by_name]
        is_distinctive = all(_is_telling(codes[n]) for n in found)
        if is_distinctive:
            is_trusted = 2 * sum(agreed) >= len(agreed)
        else:
            is_trusted = all(agreed) and 2 * len(agreed) >= len(found)
        if is_trusted and len(found) > len(best[1]):
            best = name, found
    return best
