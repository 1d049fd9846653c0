"""Pairs places with areas by their names. It pairs only those that have no rival."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from flexdx.matching.areas import Area, Place
from flexdx.matching.names import (
    Form,
    bare_names,
    have_other_numbers,
    name_forms,
    spelling,
)

# Past this many areas of one name, only those of the place's own province are looked at.
_MOST_NAMESAKES = 30


class Link(NamedTuple):
    """A name that a place and an area share."""

    rank: tuple[int, int]  # the lowest is the surest: its form, and then its spelling
    area: int
    in_same_province: bool
    in_other_province: bool
    is_same_kind: bool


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
                if is_alone and not links[0].in_other_province:
                    matches.found[place] = links[0].area
                    taken.add(links[0].area)
    return matches


def _keys(texts: Sequence[str]) -> Iterator[tuple[tuple[int, str], Form, str]]:
    """Yield each key with its strictness, and the name that it comes from with its form."""
    for n, text in enumerate(texts):
        for form, name in name_forms(text):
            for strictness in range(3):
                key = strictness, str(spelling(name)[strictness])
                yield key, max(form, Form.OTHER_NAME) if n else form, name


def _links(places: Sequence[Place], areas: Sequence[Area]) -> Iterator[tuple[int, list[Link]]]:
    theirs = [bare_names(area.province) for area in areas]
    ours = [bare_names(place.group) for place in places]
    shared = set().union(*ours) & set().union(*theirs)
    index: dict[tuple[object, str], list[tuple[int, Form, str]]] = defaultdict(list)
    for n, area in enumerate(areas):
        for key, form, name in _keys(area.names):
            for province in ("", *theirs[n]):
                index[key, province].append((n, form, name))

    for p, place in enumerate(places):
        links: dict[int, Link] = {}
        kinds = spelling(place.name).kinds
        for key, form, name in _keys([place.name]):
            for province in ("", *ours[p]):
                for n, their_form, their_name in index.get((key, province), [])[:_MOST_NAMESAKES]:
                    rank = max(form, their_form), key[0]
                    # "Arlow (Lake)" and "Brenik (Lake)" share only a part.
                    if min(form, their_form) >= Form.PART or (n in links and links[n].rank <= rank):
                        continue
                    their_kinds = spelling(their_name).kinds or spelling(areas[n].name).kinds
                    if name != their_name and kinds and their_kinds and not kinds & their_kinds:
                        continue
                    if rank[0] and have_other_numbers(place.name, areas[n].name):
                        continue
                    is_same = bool(ours[p] & theirs[n])
                    is_known = bool(ours[p] and theirs[n] and (ours[p] | theirs[n]) & shared)
                    is_same_kind = bool(kinds & (their_kinds or areas[n].kinds))
                    links[n] = Link(rank, n, is_same, is_known and not is_same, is_same_kind)
        if links:
            yield p, sorted(links.values())
