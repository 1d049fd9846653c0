"""The result of matching, and the choices that a user lays over it."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import Literal

from pydantic import BaseModel

from flexdx.matching.areas import (
    Area,
    Place,
    Record,
    find_areas,
    is_incidental,
    is_words,
    split_off_provinces,
)
from flexdx.matching.by_code import match_codes
from flexdx.matching.by_name import match_names
from flexdx.matching.names import spelling
from flexdx.matching.suggestions import suggest

Reason = Literal["absent", "namesakes", "province", "code", "outline", "chosen"]
# By a place's label, the labels of the areas that the user gave it. None leaves it unmatched.
Choices = Mapping[str, Sequence[str]]


class Matches(BaseModel):
    """Places, areas and records are positions in their lists. A map stores this, so a new field
    needs a default."""

    # The label of each place and area, which no other has.
    places: list[str]
    areas: list[str]
    # The records of each area, and those among them that do not merely repeat another.
    records: list[list[int]]
    distinct_records: list[list[int]]
    # The properties that hold the codes and the names.
    matched_by: list[str]
    # By place: its areas, or why it has none and which are suggested.
    found: dict[int, list[int]]
    unmatched: dict[int, Reason]
    suggestions: dict[int, list[int]]
    # The places that the user has decided.
    chosen: set[int] = set()

    def records_of(self, place: int) -> list[int]:
        """Return the records whose counts add up to the place's, or none if it is unmatched."""
        return [n for area in self.found.get(place, ()) for n in self.distinct_records[area]]

    def place_of_areas(self) -> dict[int, int]:
        return {area: place for place, areas in self.found.items() for area in areas}

    def label_of(self, areas: Sequence[int]) -> str:
        return " + ".join(self.areas[n] for n in areas)

    def with_choices(self, choices: Choices) -> "Matches":
        """Return these matches under the choices whose place and areas are here.

        An area belongs to one place, so a choice takes it from the place that had it before.
        """
        places, areas = LabelIndex(self.places), LabelIndex(self.areas)
        owners, chosen = self.place_of_areas(), {}
        for label, wanted in choices.items():
            place, own = places.find(label), [areas.find(one) for one in wanted]
            if place is not None and None not in own:
                chosen[place] = [area for area in own if area is not None]
        owners = {area: place for area, place in owners.items() if place not in chosen}
        owners |= {area: place for place, wanted_areas in chosen.items() for area in wanted_areas}
        found = defaultdict(list)
        for area, owner in sorted(owners.items()):
            found[owner].append(area)
        changed = {
            "found": dict(found),
            "chosen": set(chosen),
            "unmatched": {
                p: "chosen" if p in chosen else self.unmatched.get(p, "chosen")
                for p in range(len(self.places))
                if p not in found
            },
            "suggestions": {
                p: suggested
                for p, suggested in self.suggestions.items()
                if p not in chosen and not any(area in owners for area in suggested)
            },
        }
        return self.model_copy(update=changed)

    def without_areas(self, areas: Collection[int]) -> "Matches":
        """Return these matches without some areas that a map cannot draw."""
        kept = {old: n for n, old in enumerate(a for a in range(len(self.areas)) if a not in areas)}

        def renumbered(by_place: dict[int, list[int]]) -> dict[int, list[int]]:
            left = {p: [kept[n] for n in own if n in kept] for p, own in by_place.items()}
            return {place: own for place, own in left.items() if own}

        found = renumbered(self.found)
        changed = {
            "areas": [self.areas[n] for n in kept],
            "records": [self.records[n] for n in kept],
            "distinct_records": [self.distinct_records[n] for n in kept],
            "found": found,
            "unmatched": self.unmatched | dict.fromkeys(self.found.keys() - found, "outline"),
            "suggestions": renumbered(self.suggestions),
        }
        return self.model_copy(update=changed)

    def for_places(self, places: Sequence[Place]) -> "Matches":
        """Return these matches for other places. Those that are new look among the spare areas."""
        labels, was = place_labels(places), {label: p for p, label in enumerate(self.places)}
        old = {p: was[label] for p, label in enumerate(labels) if label in was}
        held = self.suggestions | self.found
        taken = {area for p in old.values() for area in held.get(p, ())}
        spare = [n for n in range(len(self.areas)) if n not in taken]
        new = [p for p in range(len(labels)) if p not in old]
        fresh = match_places([places[p] for p in new], [{"name": self.areas[n]} for n in spare])

        def joined(earlier: dict[int, list[int]], later: dict[int, list[int]]) -> object:
            return {p: earlier[n] for p, n in old.items() if n in earlier} | {
                new[n]: [spare[record] for area in own for record in fresh.records[area]]
                for n, own in later.items()
            }

        changed = {
            "places": labels,
            "found": joined(self.found, fresh.found),
            "suggestions": joined(self.suggestions, fresh.suggestions),
            "unmatched": {p: self.unmatched[n] for p, n in old.items() if n in self.unmatched}
            | {new[n]: reason for n, reason in fresh.unmatched.items()},
        }
        return self.model_copy(update=changed)

    def accepting_suggestions(self) -> dict[str, list[str]]:
        """Return the choices that accept every suggestion."""
        return {
            self.places[place]: [self.areas[n] for n in areas]
            for place, areas in self.suggestions.items()
        }


class LabelIndex:
    """Finds a label as it is written, or else the only one that differs just in case or accents."""

    def __init__(self, labels: Sequence[str]) -> None:
        self._labels, self._exact = labels, {label: n for n, label in enumerate(labels)}
        self._plain: dict[str, list[int]] = defaultdict(list)

    def find(self, label: str) -> int | None:
        if label in self._exact:
            return self._exact[label]
        if not self._plain:
            for n, one in enumerate(self._labels):
                self._plain[spelling(one).plain].append(n)
        alike = self._plain.get(spelling(label[:400]).plain, [])
        return alike[0] if len(alike) == 1 else None


def match_places(places: Sequence[Place], records: Sequence[Record]) -> Matches:
    """Find each place among the records. A place about which there is doubt stays unmatched."""
    labels, places = place_labels(places), split_off_provinces(places, records)
    areas, name_property = find_areas(places, records)
    by_name = match_names(places, areas)
    code_property, by_code = match_codes(places, areas, records, by_name)
    coded = Counter(area for own in by_code.values() for area in own)
    found: dict[int, list[int]] = {}
    unmatched: dict[int, Reason] = {}
    for place in range(len(places)):
        named, own = by_name.found.get(place), by_code.get(place, [])
        if own and (named is None or named in own) and all(coded[area] == 1 for area in own):
            found[place] = own
        elif own or named in coded:
            unmatched[place] = "code"
        elif named is not None:
            found[place] = [named]
        elif links := [one for one in by_name.links.get(place, ()) if not one.may_be_its_city]:
            is_elsewhere = all(link.in_other_province for link in links)
            unmatched[place] = "province" if is_elsewhere else "namesakes"
        else:
            unmatched[place] = "absent"
    taken = {area for own in found.values() for area in own}
    undisputed = [place for place, reason in unmatched.items() if reason != "code"]
    return Matches(
        places=labels,
        areas=_area_labels(areas, code_property),
        records=[area.records for area in areas],
        distinct_records=[area.distinct_records for area in areas],
        matched_by=list(filter(None, dict.fromkeys([code_property, name_property]))),
        found=found,
        unmatched=unmatched,
        suggestions=suggest(places, areas, undisputed, taken, by_name.links),
    )


def place_labels(places: Sequence[Place]) -> list[str]:
    """Return each place's name, with its province or code if another place has the same."""
    counts = Counter(place.name for place in places)
    return numbered(
        [
            f"{place.name} ({detail})".strip()
            if (counts[place.name] > 1 or not place.name) and (detail := place.group or place.code)
            else place.name
            for place in places
        ]
    )


def _area_labels(areas: Sequence[Area], code_property: str) -> list[str]:
    """Return each area's name, with the property that best tells it from its namesakes."""
    labels = [area.name or area.properties.get(code_property, "") for area in areas]
    namesakes = defaultdict(list)
    for n, label in enumerate(labels):
        namesakes[label].append(n)
    for name, group in namesakes.items():
        if len(group) < 2:
            continue
        merits = {}
        for key, value in areas[group[0]].properties.items():
            values = {areas[n].properties.get(key) for n in group}
            if len(values) > 1:
                is_province = value == areas[group[0]].province
                merits[key] = (
                    is_province,
                    is_words(value),
                    not is_incidental(key, value),
                    len(values),
                )
        best = max(merits, key=merits.__getitem__, default="")
        for n in group:
            if detail := areas[n].properties.get(best):
                labels[n] = f"{name} ({detail})" if name else detail
    return numbered(labels)


def numbered(labels: Sequence[str]) -> list[str]:
    """Return the labels, with its position added to each that is blank or not unique."""
    labels = [" ".join(label.split()) for label in labels]
    counts = Counter(labels)
    return [
        label if counts[label] == 1 and any(map(str.isalnum, label)) else f"{label} #{n}".strip()
        for n, label in enumerate(labels, 1)
    ]
