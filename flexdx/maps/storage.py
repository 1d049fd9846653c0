"""Keeps a run's map, with its automatic matches and the user's choices."""

import uuid
from collections.abc import Callable
from dataclasses import dataclass

from flexdx.maps.models import PlacesMap
from flexdx.maps.outlines import Outlines, read_outlines
from flexdx.matching.areas import NamedPlace
from flexdx.matching.matches import Choices, Matches
from flexdx.reading.records import FileError
from flexdx.runs.models import Run
from flexdx.runs.storage import request_of
from flexdx.web.large_files import read_upload
from models_engine.text import clean_text, joined
from models_engine.text import gettext as _


class NoPlaceFoundError(FileError):
    """The map can be drawn, but seems to be of other places."""


@dataclass(frozen=True)
class StoredMap:
    row: PlacesMap
    outlines: Outlines
    automatic: Matches

    def save(self, choices: Choices, over: PlacesMap | None) -> bool:
        """Store the map in place of a row as it was read. Return False if that has changed."""
        self.outlines.show(self.automatic.with_choices(choices))
        kept = {
            "file_name": self.row.file_name,
            "outlines": self.outlines.model_dump_json(),
            "matches": self.automatic.model_dump_json(),
            # A list, because PostgreSQL would sort an object's keys, and later choices win.
            "choices": list(choices.items()),
            "version": uuid.uuid4(),
        }
        if over is None:
            return PlacesMap.objects.get_or_create(run_id=self.row.pk, defaults=kept)[1]
        return bool(PlacesMap.objects.filter(pk=over.pk, version=over.version).update(**kept))

    @property
    def choices(self) -> dict[str, list[str]]:
        return dict(self.row.choices)


def load_map(run: Run) -> StoredMap | None:
    if (row := PlacesMap.objects.filter(run=run).first()) is None:
        return None
    outlines = Outlines.model_validate_json(row.outlines)
    return StoredMap(row, outlines, Matches.model_validate_json(row.matches))


def change_choices(run: Run, change: Callable[[StoredMap], Choices]) -> StoredMap | None:
    """Change the choices of the run's map, and return it with the choices that it had before.

    If another save comes first, the change is made again on top of it.
    """
    while stored := load_map(run):
        choices = change(stored)
        if choices == stored.choices or stored.save(choices, over=stored.row):
            return stored
    return None


def carry_map_over(earlier: Run, run: Run) -> None:
    """Give a new run the earlier one's map and choices, unless none of its places is on it."""
    if stored := load_map(earlier):
        automatic = stored.automatic.for_places(request_of(run).every_place)
        is_same = automatic.places == stored.automatic.places
        if is_same or automatic.suggestions or automatic.with_choices(stored.choices).found:
            row = PlacesMap(run=run, file_name=stored.row.file_name)
            StoredMap(row, stored.outlines, automatic).save(stored.choices, over=None)


def store_map(run: Run, file_name: str, content: bytes, *, needs_a_match: bool = True) -> None:
    """Add or replace the run's map. The choices made for an earlier map are carried over."""
    places = [NamedPlace(one.name, one.group, one.code) for one in request_of(run).every_place]
    outlines, automatic = read_upload([content], read_outlines, content, places)
    new = StoredMap(PlacesMap(run=run, file_name=clean_text(file_name)[:120]), outlines, automatic)
    while True:
        earlier = load_map(run)
        choices = _carried_over(earlier, automatic) if earlier else {}
        matches = automatic.with_choices(choices)
        if needs_a_match and not (matches.found or matches.suggestions or automatic.found):
            raise NoPlaceFoundError(
                _(
                    "None of your places could be found on this map. Check that it is of the same "
                    "level, such as districts. Your first places: %(ours)s. Its first area: "
                    "%(theirs)s."
                )
                % {"ours": joined(matches.places[:3]), "theirs": matches.areas[0]}
            )
        if new.save(choices, over=earlier.row if earlier else None):
            return


def _carried_over(earlier: StoredMap, automatic: Matches) -> Choices:
    """Return the choices that still mean the same.

    "No match" refused one area, so it lapses if the new map offers another. A label that is
    only a position in the file means nothing in a file of other areas.
    """

    def offers(matches: Matches) -> dict[str, str]:
        offered = matches.suggestions | matches.found
        return {matches.places[p]: matches.label_of(own) for p, own in offered.items()}

    before, now = offers(earlier.automatic), offers(automatic)
    has_same_areas = earlier.automatic.areas == automatic.areas
    return {
        place: areas
        for place, areas in earlier.choices.items()
        if (areas or before.get(place) == now.get(place))
        and (has_same_areas or not any("#" in label for label in areas))
    }
