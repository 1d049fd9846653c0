"""Finds which properties of the records hold names and provinces, and groups them into areas."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from flexdx.matching.names import SHORTEST_CODE, bare_names, spelling

Record = Mapping[str, str]
# DHIS2 names a parent by its id. The parent's name is added under this property.
_PARENT = "parent name"
_NAME = re.compile(
    r"name|nom|nama|alias|aka|spelling|^adm(in)?_?\d(_?(alt\d?|ref))?(_?[a-z]{2})?$|^nm_", re.I
)
_OTHER_NAME = re.compile(r"var_?name|^nl_|alt(\d|_|$|ern|name)|alias|other|old|former", re.I)
_NOT_ITS_NAME = re.compile(r"parent|capital|seat|chef|head|hq|type|code|source|file", re.I)
# Names come before codes, since GADM gives disputed areas a country code of their own.
_COUNTRY_PROPERTIES = ("country", "admin", "name_0", "adm0_en", "adm0_name", "shapegroup", "iso3")
_NAME_AND_REST = re.compile(r"(.+?)\s*(?:[(,/]| - )\s*([^(),/]+)\)?")
_FIGURE = re.compile(r"[\d.e+-]+|[A-Z]{3}\.[\d._]+|\d+B\d{8,}")
_TYPE = re.compile(r"(eng)?type(_\d|_en)?", re.I)
_ROW_NUMBER = re.compile(r"(f|g|o|object|ogc_f|cartodb_|feature_?)?id(_1)?|part|piece", re.I)
_MEASURE = re.compile(r"area|leng|perim|km2|sq_?km|^(lat|lon|lng)|centroid|^[xy]$", re.I)


class Place(Protocol):
    @property
    def name(self) -> str: ...
    @property
    def group(self) -> str: ...
    @property
    def code(self) -> str: ...


class NamedPlace(NamedTuple):
    name: str
    group: str
    code: str


@dataclass
class Area:
    """One or more records that stand for the same piece of land."""

    names: list[str]  # its main name, and then its other names
    province: str
    kinds: frozenset[str]  # from a property such as GADM's TYPE_2
    properties: Record  # those of its first record
    records: list[int] = field(default_factory=list)
    # One of each set of records that only repeat one another.
    distinct_records: list[int] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.names[0] if self.names else ""


def split_off_provinces(places: Sequence[Place], records: Sequence[Record]) -> Sequence[Place]:
    """Return the places with "Bo (East)" or "Bo, East" split, where East is a province."""
    splits = [None if place.group else _NAME_AND_REST.fullmatch(place.name) for place in places]
    rows, ends = dict(enumerate(records)), _all_names(split[2] for split in splits if split)
    provinces = _values(rows, _best_property(rows, ends))
    if len(set(provinces)) > 0.7 * len(provinces):
        return places
    known = _all_names(provinces)
    return [
        NamedPlace(split[1], split[2], place.code)
        if split and bare_names(split[2]) & known
        else place
        for place, split in zip(places, splits, strict=True)
    ]


def find_areas(places: Sequence[Place], records: Sequence[Record]) -> tuple[list[Area], str]:
    """Return the areas at the places' level and in their country, and the property of names."""
    records = _with_parents(records)
    wanted = _all_names(place.name for place in places)
    rows = {n: records[n] for n in _best_level(places, records)}
    if (name := _best_property(rows, wanted)) and (kept := _in_their_country(rows, name, wanted)):
        rows, name = kept, _best_property(kept, wanted)
    name = name or _likeliest_name(rows) or _number_property(rows, places)
    province = _province_property(rows, _all_names(place.group for place in places), name)
    are_parts = _are_parts(rows, name)
    names = _name_properties(rows, name, province, are_parts)
    types = [key for key in property_names(rows.values()) if _TYPE.fullmatch(key)]
    repeated = Counter(spelling(place.name).plain for place in places)

    areas: dict[object, Area] = {}
    seen = set()
    for n, one in rows.items():
        own = list(dict.fromkeys(one[key] for key in names if key in one))
        identity: object = n
        if own and repeated[spelling(own[0]).plain] < 2:
            identity = frozenset(item for item in one.items() if not is_incidental(*item))
        key = (own[0], one.get(province)) if are_parts and own else identity
        if key not in areas:
            kinds = spelling(" ".join(one.get(key, "") for key in types)).kinds
            areas[key] = Area(own, one.get(province, ""), kinds, one)
        areas[key].records.append(n)
        if identity not in seen:
            seen.add(identity)
            areas[key].distinct_records.append(n)
    return list(areas.values()), name


def is_incidental(key: str, value: str) -> bool:
    """Return whether this is a row number or a measure, in which one area's pieces may differ."""
    if value.isdecimal() and len(value) < SHORTEST_CODE and _ROW_NUMBER.fullmatch(key):
        return True
    return bool(_MEASURE.search(key) and re.fullmatch(r"-?\d+\.\d+(e.\d+)?|\d{1,4}", value)) or (
        key.lower().startswith("shape_") and value.isdecimal() and bool(_MEASURE.search(key))
    )


def is_words(value: str) -> bool:
    return any(map(str.isalpha, value)) and not any(map(str.isdigit, value))


def property_names(records: Iterable[Record]) -> list[str]:
    return [key for key, _count in Counter(k for one in records for k in one).most_common(200)]


def _all_names(texts: Iterable[str]) -> set[str]:
    return {name for text in set(texts) for name in bare_names(text)}


def _values(rows: Mapping[int, Record], key: str) -> list[str]:
    return [one[key] for one in rows.values() if key in one]


def _with_parents(records: Sequence[Record]) -> list[Record]:
    names = {one["id"]: one["name"] for one in records if "id" in one and "name" in one}
    return [
        {**one, _PARENT: names[one["parent"]]} if one.get("parent") in names else one
        for one in records
    ]


def _best_level(places: Sequence[Place], records: Sequence[Record]) -> list[int]:
    """Return the records of one level, since a DHIS2 export may hold provinces and clinics too."""
    levels = defaultdict(list)
    for n, one in enumerate(records):
        levels[one.get("level")].append(n)
    if not 1 < len(levels) <= 10 or not all(level and level.isdecimal() for level in levels):
        return list(range(len(records)))
    wanted = _all_names(text for place in places for text in (place.name, place.code))

    def merit(level: list[int]) -> tuple[int, int]:
        own = (records[n].get(key, "") for n in level for key in ("name", "code", "id"))
        return len(_all_names(own) & wanted), -len(level)

    return max(levels.values(), key=merit)


def _in_their_country(rows: Mapping[int, Record], name: str, wanted: set[str]) -> dict[int, Record]:
    """Return the records of the countries that hold the places, if the file has several."""
    keys = {key.lower(): key for key in property_names(rows.values())}
    key = next((keys[one] for one in _COUNTRY_PROPERTIES if one in keys), "")
    held: dict[str, set[str]] = defaultdict(set)
    for one in rows.values():
        held[one.get(key, "")] |= bare_names(one.get(name, "")) & wanted
    if not 1 < len(held) <= len(rows) / 2:
        return {}
    left, countries = set().union(*held.values()), set[str]()
    # A few namesakes abroad are chance, but a file may also hold the places of two countries.
    least, most_left = max(len(left) / 10, 3), len(left) / 4
    for country in sorted(held, key=lambda country: -len(held[country])):
        if not countries or len(held[country] & left) >= least:
            countries.add(country)
            left -= held[country]
    if len(left) > most_left:
        return {}
    return {n: one for n, one in rows.items() if one.get(key, "") in countries}


def _best_property(rows: Mapping[int, Record], wanted: set[str], but: Iterable[str] = ()) -> str:
    """Return the property that holds most of the wanted names, and then most different values."""
    merits = {"": (0, len(rows) + 1)}
    skipped = set(but)
    for key in property_names(rows.values()) if wanted else ():
        values = set() if key in skipped else set(_values(rows, key))
        merits[key] = (
            len(wanted & _all_names(v for v in values if not _is_a_figure(v))),
            len(values),
        )
    return max(merits, key=merits.__getitem__)


def _is_a_figure(value: str) -> bool:
    """Return whether this is a number or a code, of which a map has thousands."""
    return bool(_FIGURE.fullmatch(value))


def _likeliest_name(rows: Mapping[int, Record]) -> str:
    """Return the property that looks most like a name, for a file in which no name agrees."""

    def merit(key: str) -> tuple[int, bool]:
        values, is_named = set(_values(rows, key)), bool(_NAME.search(key))
        return len(values) if is_named else sum(map(is_words, values)), is_named

    best = max(property_names(rows.values()), key=merit, default="")
    return best if merit(best)[0] else ""


def _number_property(rows: Mapping[int, Record], places: Sequence[Place]) -> str:
    """Return the property that holds the numbers of places such as "Region 1", if one does."""
    wanted = {" ".join(spelling(place.name).words) for place in places}
    merits = {"": (0, True)}
    for key in property_names(rows.values()):
        held = wanted & {value.lstrip("0") for value in _values(rows, key)}
        merits[key] = len(held), not _ROW_NUMBER.fullmatch(key)
    return max(merits, key=merits.__getitem__)


def _is_a_copy(rows: Mapping[int, Record], key: str, name: str) -> bool:
    same = [one[key] == one.get(name) for one in rows.values() if key in one]
    return 2 * sum(same) > len(same)


def _province_property(rows: Mapping[int, Record], groups: set[str], name: str) -> str:
    """Provinces are often named after a district, so a copy of the districts' names is not one."""
    keys = property_names(rows.values()) if groups else []
    level = _level(name)
    own = (k for k in keys if _is_a_copy(rows, k, name) or (level and _level(k) == level))
    return _best_property(rows, groups, own)


def _level(key: str) -> str:
    """Return the administrative level in a property's name: "2" for NAME_2 or ADM2ALT1EN."""
    found = re.search(r"(?:adm(?:in)?_?|name_)(\d)(?!\d)", key, re.I)
    return found[1] if found else ""


def _name_properties(
    rows: Mapping[int, Record], name: str, province: str, are_parts: bool
) -> list[str]:
    """Return the property of the main name, and then those that hold other names."""

    def names_the_same_areas(key: str) -> bool:
        is_other_kind = spelling(key).kinds - spelling(name).kinds  # such as "province_name"
        if key == province or is_other_kind or _NOT_ITS_NAME.search(key):
            return False
        if _level(key) and _level(name):
            return _level(key) == _level(name) and bool(_NAME.search(key))
        if are_parts or _level(key) or not (_NAME.search(key) or _OTHER_NAME.search(key)):
            return not are_parts and _is_a_copy(rows, key, name)
        pairs = {(one[key], one.get(name)) for one in rows.values() if key in one}
        return len({other for other, _main in pairs}) > 0.9 * len(pairs)

    others = [k for k in property_names(rows.values()) if k != name and names_the_same_areas(k)]
    return sorted([name, *others], key=lambda key: bool(_OTHER_NAME.search(key)))


def _are_parts(rows: Mapping[int, Record], name: str) -> bool:
    """Return whether the places are provinces, and the records their districts."""
    repeats = Counter(_values(rows, name)).values()
    if not 2 * sum(count > 1 for count in repeats) > len(repeats) > 1:
        return False
    return any(
        sum(map(is_words, set(_values(rows, key)))) > 0.8 * len(rows)
        for key in property_names(rows.values())
    )
