"""Gives the places the columns of a second file, such as a census or a map's properties."""

import csv
import io
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from flexdx.maps.files import is_map_file, map_table
from flexdx.matching import MatchForm, match_places, reason_text
from flexdx.reading.records import FileError, Row
from flexdx.tables.cells import cell_text
from flexdx.tables.vocabulary import names_a_total
from flexdx.uploads.choices import Choices, JoinChoices
from flexdx.uploads.column_assignment import drop_unneeded
from flexdx.uploads.column_types import BURDEN, COUNTS, LABELS
from flexdx.uploads.columns import SECOND_FILE, Columns
from flexdx.uploads.file_notices import about_years, list_names
from flexdx.uploads.headers import HeaderReader
from flexdx.uploads.rows import figure_of, name_of
from flexdx.uploads.table import Table, read_table
from flexdx.uploads.totals import leave_out_totals
from models_engine.text import gettext as _


class JoinError(FileError):
    """A fault of the second file, which leaves the first one readable."""


class SecondFile(NamedTuple):
    name: str
    content: bytes
    # What the form of matches posted, if it was on the page.
    posted: Mapping[str, str] = {}


@dataclass
class Join:
    name: str
    table: Table
    form: MatchForm

    @property
    def headers(self) -> list[str]:
        """Return the headers of the columns that the second file gives."""
        return [one.header for one in self.table.columns.all if one.key not in (None, *LABELS)]

    def warnings(self) -> Iterator[str]:
        table = self.table
        for text in (*table.grid.notices, *table.rows.notices):
            yield _("%(file)s: %(text)s") % {"file": self.name, "text": text}
        if not (self.headers or table.columns.pending):
            yield _("No column of %(file)s is used.") % {"file": self.name}

    def notices(self) -> Iterator[str]:
        """Yield what the second file gave, and each match that the user made."""
        matches = self.form.matches
        if self.headers:
            yield _("These columns came from %(file)s: %(columns)s.") % {
                "file": self.name,
                "columns": list_names(self.headers),
            }
        for text in about_years(self.table):
            yield _("%(file)s: %(text)s") % {"file": self.name, "text": text}
        chosen = [
            f"{matches.places[place]} = {matches.label_of(matches.found.get(place, [])) or '–'}"
            for place in sorted(matches.chosen)
        ]
        if chosen:
            yield _("You matched these places yourself: %(names)s.") % {"names": "; ".join(chosen)}
        if added := [
            name for n, name in enumerate(matches.places) if len(matches.records_of(n)) > 1
        ]:
            yield _("Several rows of %(file)s were added up for each of these: %(names)s.") % {
                "file": self.name,
                "names": list_names(added),
            }


def read_second_table(
    second: SecondFile, first: Table, reader: HeaderReader, choices: JoinChoices, language: str
) -> Table:
    """Return the second file's table, with its columns numbered after those of the first."""
    content, wanted = second.content, first.columns.unknown_headers | choices.columns
    choices = choices.model_copy(update={"columns": wanted})
    try:
        if is_map := is_map_file(content):
            content = _as_csv(map_table(content, first.places))
            choices = choices.model_copy(update={"decimal_mark": ".", "header_row": 1})
        table = read_table(content, reader, choices, language, first, may_be_split=not is_map)
    except FileError as error:
        raise JoinError(_("%(file)s: %(text)s") % {"file": second.name, "text": error}) from error
    for column in table.columns.all:
        column.position += SECOND_FILE
    return table


def joined_columns(first: Table, second: Table) -> Columns:
    """Return the columns of both files. The second's gives way to the first's, unless chosen."""
    own, other = first.columns, second.columns
    before = own.used
    for target, column in other.used.items():
        if target in before and target not in LABELS:
            columns, unused = (own, before[target]) if column.is_chosen else (other, column)
            columns.stop_using(unused)
    both = Columns(
        all=[*own.all, *other.all],
        types=own.types,
        years=own.years,
        year=own.year,
        unclear=[*own.unclear, *other.unclear],
        rivals=[*own.rivals, *other.rivals],
        outcomes=[*own.outcomes, *other.outcomes],
    )
    drop_unneeded(both)
    for target in before.keys() - own.used.keys():
        for row in first.rows.places:
            row.values.pop(target, None)
            row.problems.pop(target, None)
    return both


def join_rows(first: Table, second: Table, file: SecondFile, choices: JoinChoices) -> Join:
    """Copy the second table's figures into the places that it matches."""
    rows = _rows_to_match(second)
    automatic = match_places(first.places, [_record(second, row) for row in rows])
    posted = {"match_accept": "1"} if choices.accept_suggestions else file.posted
    form = MatchForm(automatic, choices.chosen_matches, posted)
    targets = [target for target in second.columns.used if target not in LABELS]
    essential = [target for target in targets if target in ("population", *BURDEN)]
    for index, row in enumerate(first.rows.places if targets else ()):
        if sources := [rows[n] for n in form.matches.records_of(index)]:
            for target in targets:
                _copy(row, target, sources, file.name)
        elif suggested := form.matches.suggestions.get(index):
            text = _("%(file)s may call it “%(name)s”, but that match has not been accepted.")
            shown = {"file": file.name, "name": form.matches.label_of(suggested)}
            row.problems[(essential or targets)[0]] = text % shown
        elif essential:
            text = _("It has no match in %(file)s.") % {"file": file.name}
            reason = form.matches.unmatched[index]
            row.problems[essential[0]] = (
                text if reason == "absent" else text + " " + reason_text(reason)
            )
    return Join(file.name, second, form)


def _rows_to_match(table: Table) -> list[Row]:
    """Return the rows without totals. A province's own row stays if no column names provinces."""
    if "group" in table.columns.used:
        leave_out_totals(table.rows, Choices(), None)
    return [row for row in table.rows.places if not names_a_total(name_of(row))]


def _as_csv(records: list[dict[str, str]]) -> bytes:
    text = io.StringIO()
    writer = csv.DictWriter(text, list(dict.fromkeys(key for one in records for key in one)))
    writer.writeheader()
    writer.writerows(records)
    return text.getvalue().encode("utf-8-sig", "replace")


def _record(table: Table, row: Row) -> dict[str, str]:
    """Return a row's cells by header, with the labels that the table writes only once."""
    cells, record = table.rows.lines[row.number].cells, {}
    for column in table.columns.all:
        text = cell_text(cells.get(column.position - SECOND_FILE, ""))
        if column.key in LABELS:
            text = str(row.values.get(str(column.key), text))
        if text:
            record[column.header if column.header not in record else column.letter] = text
    return record


def _copy(row: Row, target: str, sources: list[Row], file_name: str) -> None:
    """Give a place one figure. Over several rows, counts add up and the rest are averaged."""
    values = [value for one in sources if (value := figure_of(one, target)) is not None]
    people = [size for one in sources if (size := figure_of(one, "population") or 0) > 0]
    bad = next((one for one in sources if target in one.problems), None)
    if bad:
        row.problems[target] = _("Row %(row)s of %(file)s: %(problem)s") % {
            "row": str(bad.number),
            "file": file_name,
            "problem": bad.problems[target],
        }
    elif len(values) == len(sources) and target in ("population", *COUNTS):
        row.values[target] = min(*values, 0) or sum(values)  # a negative part is refused
    elif len(values) == len(sources) and len({*values}) == 1:
        row.values[target] = values[0]
    elif len(values) == len(people) == len(sources):
        row.values[target] = sum(v * n for v, n in zip(values, people, strict=True)) / sum(people)
    elif values:
        row.problems[target] = _(
            "Its rows in %(file)s cannot be put together: one lacks this figure or its population."
        ) % {"file": file_name}
