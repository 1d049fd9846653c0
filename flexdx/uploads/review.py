"""Shows a file back before it is run."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from hashlib import sha256
from itertools import groupby
from typing import Any, NamedTuple

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from flexdx.reading.numbers import write_number
from flexdx.tables.cells import cell_text
from flexdx.tables.rows import list_rows
from flexdx.uploads.checks import Answer, Check, Severity
from flexdx.uploads.column_types import COUNTS, LABELS, menu_of
from flexdx.uploads.columns import FileColumn
from flexdx.uploads.file_notices import list_names, reason_for_total
from flexdx.uploads.places_file import PlacesFile
from flexdx.uploads.review_state import UNUSED, ReviewState
from flexdx.uploads.rows import name_of
from flexdx.web import formats
from models_engine.diagnostics.inputs.setting import POPULATION

_VALUES_SHOWN = 3
_UNUSED_SHOWN = 12
_ROWS_SHOWN = 500


class LeftOut(NamedTuple):
    rows: str
    text: str
    reason: str
    box: str = ""  # the name of the box that reverses it
    is_ticked: bool = False


@dataclass
class Review:
    reading: PlacesFile
    answers: ReviewState
    months: float | None  # that the user gave

    @property
    def unanswered(self) -> list[Check]:
        return [check for check in self.reading.checks if check.severity > Severity.ODD]

    @property
    def asks_about_period(self) -> bool:
        return any(check.is_about_period for check in self.reading.checks)

    @property
    def suggestions(self) -> int:
        """Return how many suggested matches the user has yet to accept or refuse."""
        join = self.reading.join
        return len(join.form.matches.suggestions) if join and join.headers else 0

    @property
    def needs_second_file(self) -> bool:
        return bool(self.reading.missing.keys() & {"population", "cases"}) and not self.reading.join

    @property
    def has_rows_to_check(self) -> bool:
        return bool(self.reading.built.problems and not self.suggestions) or any(
            total.is_sure for total in self.reading.rows.totals
        )

    @property
    def has_unreadable_cells(self) -> bool:
        """Return whether a problem quotes a cell, which another decimal mark might mend."""
        problems = self.reading.built.problems
        return not self.suggestions and any(re.search(r"\d[.,]\d", one.message) for one in problems)

    @property
    def digest(self) -> str:
        """Return a value that changes with the rows left out, and with what finds the totals."""
        reading = self.reading
        bad = sorted(row or 0 for row in reading.refused)
        sums = [total.row for total in reading.rows.totals]
        has_people = "population" in reading.columns.used
        return sha256(repr((bad, sums, has_people, self.answers.table)).encode()).hexdigest()[:16]

    @property
    def state(self) -> str:
        shown = {one.position: one.key or UNUSED for one in self.reading.columns.all}
        return self.answers.model_copy(
            update={"shown": shown, "seen": self.digest, "period": self.reading.period_key}
        ).model_dump_json()

    def checks(self) -> Iterator[dict[str, Any]]:
        for check in self.reading.checks:
            yield {
                "name": check.field_name,
                "text": check.text,
                "values": "" if check.is_about_period else self._values(check.column),
                "is_about_period": check.is_about_period,
                "is_suggested": check.severity == Severity.ODD,
                "answers": [(_settings(check, one), one.label) for one in check.answers],
            }

    def headline(self) -> str:
        if count := len(self.unanswered):
            text = ngettext(
                "%(count)s question needs your answer",
                "%(count)s questions need your answer",
                count,
            )
        elif self.reading.missing:
            return _("Some figures are still needed")
        elif self.suggestions:
            return _("Some places still need a match")
        elif count := len(self.reading.built.places) + len(self.reading.built.empty_places):
            text = ngettext("%(count)s place is ready", "%(count)s places are ready", count)
        else:
            return _("No row of the file can be run.")
        return text % {"count": formats.count(count)}

    def match_summary(self) -> str:
        assert self.reading.join
        matches = self.reading.join.form.matches
        return _("Places found in %(file)s: %(found)s of %(all)s") % {
            "file": self.reading.join.name,
            "found": formats.count(len(matches.found)),
            "all": formats.count(len(matches.places)),
        }

    def warnings(self) -> list[str]:
        return list(self.reading.warnings())

    def menu(self) -> dict[str, list[tuple[str, str]]]:
        return menu_of(self.reading.columns.types)

    def own_columns(self) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
        return self._columns(self.reading.table.columns.all)

    def joined_columns(self) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
        """Return the second file's columns but its names and codes, which the matcher finds."""
        joined = (one for one in self.reading.columns.all if one.is_joined)
        return self._columns([one for one in joined if one.key not in ("name", "group", "code")])

    def _columns(
        self, columns: list[FileColumn]
    ) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
        """Return the columns to show, and the unused ones to fold away."""
        shown: list[dict[str, Any]] = []
        folded: list[dict[str, Any]] = []
        asked = {one.column for check in self.reading.checks for one in check.answers}
        unused = [one for one in columns if not one.key and one not in asked]
        if self.reading.missing or len(unused) == len(columns):  # one of them may be the answer
            unused = unused[_UNUSED_SHOWN:]
        for one in columns:
            (folded if len(unused) > 2 and one in unused else shown).append(
                {
                    "name": f"column.{one.position}",
                    "letter": one.letter,
                    "header": " › ".join(one.heading),
                    "key": one.key or UNUSED,
                    "label": self.reading.columns.types[one.key].label if one.key else "",
                    "values": self._values(one),
                }
            )
        return shown, folded

    def _values(self, column: FileColumn) -> str:
        is_own_figure = column.key and len(self.reading.columns.parts_of(column)) == 1
        if column.is_joined and (not is_own_figure or column.key in LABELS):
            return "; ".join(text[:40] or "–" for text in column.texts[:_VALUES_SHOWN])
        if not column.key or (column.key in COUNTS and not is_own_figure):
            first = {row.number for row in self.reading.rows.places[:_VALUES_SHOWN]}
            lines = [line for line in self.reading.grid.sample if line.number in first]
            cells = [cell_text(line.cells.get(column.position, "")) for line in lines]
            return "; ".join(text[:40] or "–" for text in cells or column.texts[:_VALUES_SHOWN])
        column_type, texts = self.reading.columns.types[column.key], []
        for row in self.reading.rows.places[:_VALUES_SHOWN]:
            value = row.values.get(
                column_type.target, "?" if column_type.target in row.problems else "–"
            )
            if isinstance(value, str):
                texts.append(value[:40])
            elif column_type.column.unit in ("percent", "share"):
                texts.append(formats.percent(value, 4))
            elif column_type.target == "population":
                texts.append(formats.count(round(value)))
            else:
                texts.append(formats.number(value, 7))
        return "; ".join(texts)

    def totals(self) -> Iterator[tuple[str, str, str]]:
        """Yield each total's label, its value in the file, and the country's."""
        reading, who = self.reading, self.reading.national.estimates
        bad = reading.refused
        if reading.rows.places:
            lost = formats.labelled(_("Rows left out"), formats.count(len(bad))) if bad else ""
            yield _("Places"), formats.count(len(reading.rows.places) - len(bad)), lost
        people = who.population if who else None
        for label, value, rate in (
            (_("Population"), reading.total("population"), POPULATION),
            (_("Cases notified"), reading.total("cases"), who and who.notifications),
            (_("Estimated cases, found or not"), reading.incident_cases(), who and who.incidence),
        ):
            if value is not None:
                national = people * rate / POPULATION if people and rate else None
                yield label, formats.count(round(value)), _beside(value, national)
        if reading.columns.leading:
            months = "?" if self.asks_about_period else formats.number(self.months or 12)
            table = reading.with_cases
            yield _("Months covered"), months, table.rows.period_label or str(table.year or "")

    def short_places(self) -> str:
        """Return the places whose figures cover fewer months than the rest."""
        rows = self.reading.with_cases.rows
        numbers = {number for number, _target in rows.short}
        return list_names([name_of(row) for row in rows.places if row.number in numbers])

    def left_out(self) -> list[LeftOut]:
        return sorted(self._left_out(), key=lambda one: int(re.split(r"\D", one.rows)[0]))

    def _left_out(self) -> Iterator[LeftOut]:
        rows, problems = self.reading.rows, self.reading.built.problems
        for total in rows.totals[:_ROWS_SHOWN]:
            if total.is_sure:
                box = f"keep.{total.row}"
                yield LeftOut(
                    str(total.row), total.name, reason_for_total(total), box, not total.is_left_out
                )
        for one in problems[:_ROWS_SHOWN]:
            yield LeftOut(str(one.row), one.name, formats.labelled(one.column, one.message))
        if rest := sorted({one.row or 0 for one in problems[_ROWS_SHOWN:]}):
            yield LeftOut(list_rows(rest, len(rest)), "", _("These have bad values too."))
        if more := [total.row for total in rows.totals[_ROWS_SHOWN:] if total.is_left_out]:
            yield LeftOut(list_rows(more, len(more)), "", _("These are totals too."))
        for reason, group in groupby(
            sorted(rows.skipped, key=lambda s: s.reason), lambda s: s.reason
        ):
            if len(skipped := list(group)) > _UNUSED_SHOWN:
                yield LeftOut(list_rows([one.row for one in skipped], len(skipped)), "", reason)
            else:
                yield from (LeftOut(str(one.row), one.text, reason) for one in skipped)

    def possible_totals(self) -> list[LeftOut]:
        return [
            LeftOut(
                str(one.row), one.name, reason_for_total(one), f"skip.{one.row}", one.is_left_out
            )
            for one in self.reading.rows.totals[:_ROWS_SHOWN]
            if not one.is_sure
        ]

    def empty_places(self) -> str:
        return list_names([place["name"] for place in self.reading.built.empty_places])


def _settings(check: Check, answer: Answer) -> str:
    """Return a radio button's value, such as "3:cases 4:unused" or "months:6"."""
    if not answer.column:
        return " ".join(f"{name}:{write_number(value)}" for name, value in answer.layout.items())
    # To use one of several columns is to leave the others.
    keys = {one.column.position: UNUSED for one in check.answers if one.column}
    keys |= {check.column.position: UNUSED, answer.column.position: answer.key or UNUSED}
    keys |= {one.position: answer.key or UNUSED for one in answer.added}
    return " ".join(f"{position}:{key}" for position, key in keys.items())


def _beside(value: float, national: float | None) -> str:
    if not national:
        return ""
    shown = {
        "national": formats.number(national, 4),
        "share": formats.percent(100 * value / national, 3),
    }
    return _("%(share)s of the country's %(national)s") % shown
