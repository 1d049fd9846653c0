"""Pairs places with areas by their names. It pairs only those that have no rival."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from flexdx.matching.areas import Area, Place
from flexdx.matching.names import bare_names, names_in, spelling

# Past this many areas of one name, only those of the place's own province are looked at.
_MOST_NAMESAKES = 30


class Link(NamedTuple):
    """A name that a place and an area share."""

    rank: tuple[bool, int]  # the lowest is the surest: main names first, then by spelling
    area: int
    in_same_province: bool
    in_other_province: bool
    is_same_kind: bool
    # The area is a city, and the place does not say that it is one.
    may_be_its_city: bool


@dataclass
class NameMatches:
    found: dict[int, int] = field(default_factory=dict)  # the area of each place
    links: dict[int, list[Link]] = field(default_factory=dict)  # of each place, surest first


def match_names(places: Sequence[Place], areas: Sequence[Area]) -> NameMatches:
    matches = NameMatches(links=dict(_links(places, areas)))
    taken: set[int] = set()
    for rank in sorted({link.rank for links in matches.links.values() for link in links}):
        # A province settles namesakes first, then a word such as "City", then what is left.
        for needs in ("in_same_province", "is_same_kind", ""):
            candidates = {
                place: [
                    link
                    for link in links
                    if link.rank <= rank
                    and link.area not in taken
                    and (not needs or getattr(link, needs))
                ]
                for place, links in matches.links.items()
                if place not in matches.found
            }
            rivals = Counter(link.area for links in candidates.values() for link in links)
            for place, links in candidates.items():
                is_alone = len(links) == 1 and rivals[links[0].area] == 1
                if is_alone and not (links[0].in_other_province or links[0].may_be_its_city):
                    matches.found[place] = links[0].area
                    taken.add(links[0].area)
    return matches


def _keys(texts: Sequence[str]) -> Iterator[tuple[tuple[int, str], bool, str]]:
    """Yield each key with its strictness, whether it is of another name, and that name."""
    for text in texts:
        for name in names_in(text):
            for strictness in range(3):
                yield (strictness, str(spelling(name)[strictness])), name != texts[0], name


def _links(places: Sequence[Place], areas: Sequence[Area]) -> Iterator[tuple[int, list[Link]]]:
    theirs = [bare_names(area.province) for area in areas]
    ours = [bare_names(place.group) for place in places]
    shared = set().union(*ours) & set().union(*theirs)
    index: dict[tuple[object, str], list[tuple[int, bool, str]]] = defaultdict(list)
    for n, area in enumerate(areas):
        for key, is_other, name in _keys(area.names):
            for province in ("", *theirs[n]):
                index[key, province].append((n, is_other, name))

    for p, place in enumerate(places):
        links: dict[int, Link] = {}
        for key, is_other, name in _keys([place.name]):
            kinds = spelling(name).kinds
            for province in ("", *ours[p]):
                for n, is_alias, their_name in index.get((key, province), [])[:_MOST_NAMESAKES]:
                    rank = is_other or is_alias, key[0]
                    written = spelling(their_name).kinds or spelling(areas[n].name).kinds
                    their_kinds = written or areas[n].kinds
                    # A city often has the name of the district or state around it.
                    if (
                        (n in links and links[n].rank <= rank)
                        or ("city" in kinds and "city" not in their_kinds)
                        or (kinds and written and not kinds & written)
                    ):
                        continue
                    is_same = bool(ours[p] & theirs[n])
                    is_known = bool(ours[p] and theirs[n] and (ours[p] | theirs[n]) & shared)
                    is_city = "city" in written - kinds
                    links[n] = Link(
                        rank,
                        n,
                        is_same,
                        is_known and not is_same,
                        bool(kinds & their_kinds),
                        is_city,
                    )
        if links:
            yield p, sorted(links.values())
