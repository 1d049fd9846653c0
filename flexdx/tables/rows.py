"""Turns the lines below a table's header into rows, and leaves out notes and repeated headers."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from flexdx.reading.records import Column, FileError, Line, Row
from flexdx.tables.cells import cell_text, is_number
from flexdx.tables.finder import Grid
from flexdx.tables.headers import HeaderMatcher
from flexdx.tables.row_checks import fill_merged_cells, shifted_rows
from flexdx.tables.values import NumberStyle, read_values
from flexdx.tables.vocabulary import starts_a_note
from models_engine.text import gettext as _


class Skipped(NamedTuple):
    row: int
    text: str
    reason: str


@dataclass
class Body:
    """What was read below a table's header."""

    lines: dict[int, Line] = field(default_factory=dict)  # that hold data, by their numbers
    skipped: list[Skipped] = field(default_factory=list)
    titles: list[str] = field(default_factory=list)  # with notes, and the sheet's name
    notices: list[str] = field(default_factory=list)

    def find_lines(
        self,
        grid: Grid,
        lines: list[Line],
        columns: Collection[int],
        figures: Collection[int],
        matcher: HeaderMatcher,
    ) -> None:
        """Sort the lines into data and the rest, by their cells in the columns of `figures`."""
        self.titles = [*map(_text_of, grid.above), grid.sheet.name]
        self.skipped = [_skipped(line, _("Above the header.")) for line in grid.above]
        self.skipped += [
            _skipped(one, _("Tags or numbers for the columns.")) for one in grid.labels
        ]
        counts = [sum(is_number(line.cells.get(at)) for at in figures) for line in lines]
        last = max((n for n, count in enumerate(counts) if count), default=len(lines))
        # Where headings divide the table, the first comes before any figures.
        has_headings = len(lines[0].cells) == 1 and not counts[0] and last < len(lines)
        has_years = any(is_number(c) for line in grid.header.lines for c in line.cells.values())
        for index, (line, count) in enumerate(zip(lines, counts, strict=True)):
            # The last line of a table may be a note with a year beside it.
            is_note = count < (2 if index >= last else 1) and starts_a_note(_first_text(line))
            # Only a header with years can come again with numbers in it.
            is_again = (not count or has_years) and grid.repeats_header(line)
            if is_again or (not count and _is_header(line, grid, columns, matcher)):
                self.skipped.append(_skipped(line, _("The header again.")))
            elif is_note or (
                not count
                and (
                    line.cells.keys().isdisjoint({*figures, *columns})
                    or (has_headings and len(line.cells) == 1)
                    or (index > last and not self._may_be_a_row(line))
                )
            ):
                self.skipped.append(_skipped(line, _("A note or a heading, without figures.")))
                self.titles += [_text_of(line)] * (is_note or index > last or not self.lines)
            else:
                self.lines[line.number] = line

    def read(
        self,
        grid: Grid,
        columns: Mapping[int, Column],
        style: NumberStyle,
        spoiled: Mapping[int, str] = {},
        shared: Collection[int] = (),
    ) -> list[Row]:
        """Return the rows of the lines. `spoiled` has the problem of each that is not to be read.

        In the `shared` columns, a merged cell gives its label to each row that it covers.
        """
        lines = list(self.lines.values())
        fill_merged_cells(grid.sheet, self.lines, columns, shared)
        if short := [n for n in grid.short_rows(lines) if n not in spoiled]:
            message = _(
                "These rows have fewer cells than the header, so their last columns were taken as "
                "blank: %(rows)s. Check that no cell in the middle is missing."
            )
            self.notices.append(message % {"rows": list_rows(short)})
        if hidden := [line.number for line in lines if line.hidden]:
            message = _("Hidden rows were read too: %(rows)s.")
            self.notices.append(message % {"rows": list_rows(hidden)})
        spoiled = {**shifted_rows(grid, lines), **spoiled} if columns else {}
        rows, notices = read_values(grid, lines, columns, style, spoiled)
        self.notices += notices
        return [row for row in rows if row.values or row.problems]

    def _may_be_a_row(self, line: Line) -> bool:
        """Return whether a line below the last figures is a row without any, not a footnote."""
        text = _first_text(line)
        is_name = len(text.split()) <= 4 and not re.search(r":|\d{4}|\.$", text)
        return is_name and line.number - 1 in self.lines and line.width != 1


def list_rows(numbers: list[int], most: int = 10) -> str:
    """Return row numbers as text such as "2–5, 9", with an ellipsis after `most` runs."""
    runs = [
        [number for _index, number in run]
        for _gap, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])
    ]
    texts = [f"{run[0]}–{run[-1]}" if len(run) > 2 else ", ".join(map(str, run)) for run in runs]
    return ", ".join(texts[:most] + ["…"] * (len(texts) > most))


def _is_header(line: Line, grid: Grid, columns: Collection[int], matcher: HeaderMatcher) -> bool:
    """Return whether the line names the same columns again. Raise FileError if it names others."""
    again = {at: (cell[:200],) for at, cell in line.cells.items() if isinstance(cell, str)}
    if matcher.judge([*again.values()]).known < 2:
        return False
    for at in columns:
        if matcher.meaning_of(again.get(at, ())) != matcher.meaning_of(grid.headings[at]):
            message = _(
                "Row %(row)s is a second header, with other columns or units than the first. "
                "Keep one table, with one header."
            )
            raise FileError(message % {"row": line.number})
    return True


def _first_text(line: Line) -> str:
    return cell_text(next(iter(line.cells.values())))


def _text_of(line: Line) -> str:
    return " ".join(cell_text(cell) for cell in list(line.cells.values())[:6])


def _skipped(line: Line, reason: str) -> Skipped:
    texts = [cell_text(cell) for cell in list(line.cells.values())[:4]]
    return Skipped(line.number, ", ".join(texts)[:80], reason)
