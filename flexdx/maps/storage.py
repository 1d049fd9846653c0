"""Keeps a run's map, with its automatic matches and the user's choices."""

import threading
from dataclasses import dataclass

from flexdx.maps.models import PlacesMap
from flexdx.maps.outlines import Outlines, read_outlines
from flexdx.matching.matches import Choices, Matches
from flexdx.reading.records import FileError
from flexdx.runs.models import Run
from flexdx.runs.storage import request_of
from models_engine.text import clean_text, joined
from models_engine.text import gettext as _

# The largest file takes several times its size in memory, so one is read at a time.
_reading = threading.Lock()


class NoPlaceFoundError(FileError):
    """The map can be drawn, but seems to be of other places."""


@dataclass(frozen=True)
class StoredMap:
    row: PlacesMap
    outlines: Outlines
    automatic: Matches

    def save(self, choices: Choices) -> None:
        self.outlines.show(self.automatic.with_choices(choices))
        kept = {
            "file_name": self.row.file_name,
            "outlines": self.outlines.model_dump_json(),
            "matches": self.automatic.model_dump_json(),
            # A list, because PostgreSQL would sort an object's keys, and later choices win.
            "choices": list(choices.items()),
        }
        PlacesMap.objects.update_or_create(run_id=self.row.pk, defaults=kept)

    @property
    def choices(self) -> dict[str, list[str]]:
        return dict(self.row.choices)


def load_map(run: Run) -> StoredMap | None:
    if (row := PlacesMap.objects.filter(run=run).first()) is None:
        return None
    outlines = Outlines.model_validate_json(row.outlines)
    return StoredMap(row, outlines, Matches.model_validate_json(row.matches))


def store_map(run: Run, file_name: str, content: bytes, *, needs_a_match: bool = True) -> None:
    """Add or replace the run's map. The choices made for an earlier map are carried over."""
    places = request_of(run).every_place
    with _reading:
        outlines, automatic = read_outlines(content, places)
    earlier = load_map(run)
    choices = _carried_over(earlier, automatic) if earlier else {}
    matches = automatic.with_choices(choices)
    if needs_a_match and not (matches.found or matches.suggestions or automatic.found):
        raise NoPlaceFoundError(
            _(
                "None of your places could be found on this map. Check that it is of the same "
                "level, such as districts. Your first places: %(ours)s. Its first area: %(theirs)s."
            )
            % {"ours": joined(matches.places[:3]), "theirs": matches.areas[0]}
        )
    row = PlacesMap(run=run, file_name=clean_text(file_name)[:120])
    StoredMap(row, outlines, automatic).save(choices)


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
