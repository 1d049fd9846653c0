"""The form in which a user accepts suggestions and changes matches: `matching/menus.html`."""

import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from html import escape
from itertools import groupby
from typing import NamedTuple

from django.core.paginator import Paginator
from django.utils.safestring import SafeString, mark_safe
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from pydantic import TypeAdapter, ValidationError

from flexdx.matching.matches import Choices, LabelIndex, Matches, Reason
from flexdx.matching.names import spelling
from flexdx.web import formats

ROWS_PER_PAGE = 50
# A longer menu is written once, as a list that every box on the page searches.
_LONGEST_MENU = 300
_NO_MATCH = "-"
_PLACE_FIELD, _AREA_FIELD = "match:", "part:"
_BUTTONS = ("match_accept", "match_refuse", "match_save", "match_page")
_CHOICES = TypeAdapter(dict[str, list[str]])


class Row(NamedTuple):
    group: str
    name: str
    field: str
    current: str  # what holds if the user picks nothing
    note: str = ""


@dataclass(frozen=True)
class Menu:
    id: str
    options: SafeString
    is_long: bool


class Group(NamedTuple):
    heading: str
    rows: list[Row]
    menu: Menu
    is_open: bool


def choices_from_json(text: str) -> dict[str, list[str]]:
    """Return the choices that `MatchForm.choices_json` wrote, or none for any other text."""
    try:
        choices = _CHOICES.validate_json(text)
    except ValidationError:
        return {}
    # PostgreSQL cannot store a NUL in JSON.
    return {place: own for place, own in choices.items() if "\0" not in "".join([place, *own])}


def reason_text(reason: Reason) -> str:
    return {
        "absent": _("No area has this name."),
        "namesakes": _("Several have this name."),
        "province": _("The area with this name is in another province."),
        "code": _("Its name and its code point to different areas."),
        "outline": _("Its outline is broken or empty."),
        "chosen": _("Your choices leave it without a match."),
    }[reason]


class MatchForm:
    """Lays the earlier choices, and then those in the posted `data`, over the automatic matches."""

    def __init__(self, automatic: Matches, choices: Choices, data: Mapping[str, str]) -> None:
        self.choices = {place: list(areas) for place, areas in choices.items()}
        self.errors: list[str] = []
        self.was_pressed = any(button in data for button in _BUTTONS)
        self.search = data.get("match_search", "").strip()[:120]
        self._page_number = data.get("match_page") or data.get("match_shown")
        self._automatic = automatic
        self._read(data)
        self.matches = automatic.with_choices(self.choices)

    @property
    def choices_json(self) -> str:
        return json.dumps(self.choices, ensure_ascii=False)

    def _read(self, data: Mapping[str, str]) -> None:
        before = self._automatic.with_choices(self.choices)
        places, areas = LabelIndex(before.places), LabelIndex(before.areas)
        changes = before.accepting_suggestions() if "match_accept" in data else {}
        if (refused := places.find(data.get("match_refuse", ""))) in before.suggestions:
            changes[before.places[refused]] = []
        additions = []
        for field in data:
            if not field.startswith((_PLACE_FIELD, _AREA_FIELD)) or not data[field].strip():
                continue
            # Browsers escape a quotation mark in the name of a field that is sent with a file.
            name, value = field.partition(":")[2].replace("%22", '"'), data[field].strip()
            is_place = field.startswith(_PLACE_FIELD)
            place = places.find(name if is_place else value)
            area = None if value == _NO_MATCH else areas.find(value if is_place else name)
            if value != _NO_MATCH and (area if is_place else place) is None:
                self.errors.append(_("“%(text)s” is not in the list.") % {"text": value[:120]})
            elif place is not None and is_place:
                # Added anew, so that it comes after the suggestions and overrides them.
                changes.pop(before.places[place], None)
                changes[before.places[place]] = [] if area is None else [before.areas[area]]
            elif place is not None and area is not None:
                additions.append((place, area))
        for place, area in additions:
            label, own = before.places[place], before.found.get(place, [])
            changes[label] = [
                *changes.pop(label, [before.areas[n] for n in own]),
                before.areas[area],
            ]
        self.choices = {k: own for k, own in self.choices.items() if k not in changes} | changes

    def layout(self) -> dict[str, object]:
        """Return one page of rows in their groups, those that need the user first."""
        matches, wanted = self.matches, spelling(self.search).plain.rstrip(".")
        headings = {
            "suggested": _("Suggested matches"),
            "unmatched": _("Places without a match"),
            "chosen": _("Matched by you"),
            "unlike": _("Matched, though the names differ or repeat"),
            "alike": _("Matched by the same name"),
            "spare": _("Areas that are not among your places"),
        }
        rows = sorted(self._rows(), key=lambda row: list(headings).index(row.group))
        has_pages = len(rows) > ROWS_PER_PAGE
        if wanted:
            rows = [row for row in rows if wanted in spelling(f"{row.name} {row.current}").plain]
        page = Paginator(rows, ROWS_PER_PAGE).get_page(self._page_number)
        owners = matches.place_of_areas()
        spare = [label for n, label in enumerate(matches.areas) if n not in owners]
        has_room = len(matches.areas) <= _LONGEST_MENU
        taken = [matches.areas[n] for n in owners] if has_room else []
        areas = _menu("match-areas", spare, taken, can_be_none=True)
        places = _menu("match-places", matches.places, [], can_be_none=False)
        groups = [
            Group(
                formats.labelled(headings[key], formats.count(sum(r.group == key for r in rows))),
                list(own),
                places if key == "spare" else areas,
                key in ("suggested", "unmatched") or bool(wanted) or page.number > 1,
            )
            for key, own in groupby(page, key=lambda row: row.group)
        ]
        lists = {group.menu.id: group.menu for group in groups if group.menu.is_long}
        return {"groups": groups, "page": page, "has_pages": has_pages, "lists": lists.values()}

    def _rows(self) -> Iterator[Row]:
        matches = self.matches
        for place, name in enumerate(matches.places):
            field = _PLACE_FIELD + name
            if own := matches.found.get(place):
                label, count = matches.label_of(own), sum(len(matches.records[n]) for n in own)
                note = ngettext("%(count)s part", "%(count)s parts", count)
                is_alike = count == 1 and spelling(name).plain == spelling(label).plain
                group = "chosen" if place in matches.chosen else "alike" if is_alike else "unlike"
                note = note % {"count": formats.count(count)} if count > 1 else ""
                yield Row(group, name, field, label, note)
            elif suggested := matches.suggestions.get(place):
                reason = matches.unmatched[place]
                label = _("%(name)s?") % {"name": matches.label_of(suggested)}
                note = "" if reason == "absent" else reason_text(reason)
                yield Row("suggested", name, field, label, note)
            else:
                note = reason_text(matches.unmatched[place])
                yield Row("unmatched", name, field, _("Choose…"), note)
        owners = matches.place_of_areas()
        for label in sorted(one for n, one in enumerate(matches.areas) if n not in owners):
            yield Row("spare", label, _AREA_FIELD + label, _("Add it to a place…"))


def _menu(name: str, free: list[str], taken: list[str], *, can_be_none: bool) -> Menu:
    """Write a menu's options once, since a template's loop is slow for thousands of them."""

    def options(labels: Iterable[str]) -> str:
        ordered = map(escape, sorted(labels, key=lambda label: spelling(label).plain))
        return "".join(f'<option value="{label}">{label}</option>' for label in ordered)

    no_match, matched = escape(_("No match")), escape(_("Already matched"))
    html = f'<option value="{_NO_MATCH}">{no_match}</option>' * can_be_none
    html += options(free)
    if taken:
        html += f'<optgroup label="{matched}">{options(taken)}</optgroup>'
    return Menu(name, mark_safe(html), len(free) > _LONGEST_MENU)
