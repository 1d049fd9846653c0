"""Tells a table's places from its notes, totals and other years."""

import re

from flexdx.places.upload.choices import Choices
from flexdx.places.upload.columns import Columns
from flexdx.places.upload.header_matching import HeaderReader
from flexdx.places.upload.rows import Rows, Skipped, fill_down
from flexdx.places.upload.totals import find_totals
from flexdx.places.upload.vocabulary import (
    NOTE,
)
from flexdx.places.upload.years import keep_one_year
from flexdx.reading.header_rows import is_number
from flexdx.reading.headers import Header, cell_text, fold
from flexdx.reading.records import Line
from flexdx.reading.table_finder import Grid, second_header, too_many_rows
from flexdx.reading.tables import read_lines
from flexdx.reading.values import NumberStyle
from models_engine.places.request import MAX_PLACES
from models_engine.text import gettext as _

MAX_ROWS = 60_000  # with every year's


def classify_rows(
    grid: Grid, columns: Columns, reader: HeaderReader, choices: Choices, number_style: NumberStyle
) -> Rows:
    used = [one for one in columns.all if one.key]
    header = Header(
        grid.header_line(), {c.position: columns.types[str(c.key)].column for c in used}
    )
    found = Rows()
    found.skipped += [_skip(line, _("Above the header.")) for line in grid.above]
    found.skipped += [_skip(line, _("Tags or numbers for the columns.")) for line in grid.labels]
    lines = _data_lines(grid, grid.all_lines(header.columns, MAX_ROWS), columns, reader, found)
    if "year" not in columns.used and len(lines) > 2 * MAX_PLACES:
        raise too_many_rows(MAX_PLACES)

    labels = [
        columns.used[t].position for t in ("name", "group", "code", "year") if t in columns.used
    ]
    _repeat_merged_labels(
        grid,
        lines,
        [at for at in labels if "year" in columns.used or header.columns[at].key == "group"],
    )
    rows, found.notices = read_lines(grid.sheet, header, lines, number_style)
    for row in rows:
        for one in used:
            column_type = columns.types[str(one.key)]
            if isinstance(value := row.values.get(column_type.target), float):
                row.values[column_type.target] = column_type.scaled(value)
        for target in ("group", "code", "year"):
            row.problems.pop(target, None)
    fill_down(rows, "group")
    rows = keep_one_year(rows, choices.year, found) if "year" in columns.used else rows
    find_totals(rows, {line.number: line for line in lines}, choices, found)
    left_out = {total.row for total in found.totals if total.is_left_out}
    found.places = [row for row in rows if row.number not in left_out]
    if len(found.places) > MAX_PLACES:
        raise too_many_rows(MAX_PLACES)
    found.skipped.sort()
    return found


def _skip(line: Line, reason: str) -> Skipped:
    texts = [cell_text(cell) for cell in list(line.cells.values())[:4]]
    return Skipped(line.number, ", ".join(texts)[:80], reason)


def _data_lines(
    grid: Grid, lines: list[Line], columns: Columns, reader: HeaderReader, found: Rows
) -> list[Line]:
    used = [one for one in columns.all if one.key]
    figures = [c.position for c in used if not columns.types[str(c.key)].column.is_text]
    figures = figures or [one.position for one in columns.all if not one.is_text]
    counts = [sum(is_number(line.cells.get(at)) for at in figures) for line in lines]
    last = max((n for n, count in enumerate(counts) if count), default=len(lines))
    # Where headings divide the table, the first comes before any figures.
    has_headings = len(lines[0].cells) == 1 and not counts[0] and last < len(lines)
    kept: list[Line] = []
    for index, (line, count) in enumerate(zip(lines, counts, strict=True)):
        first = next(iter(line.cells.values()))
        is_note = count < 2 and bool(NOTE.match(fold(cell_text(first))))
        is_note = is_note and (not count or index >= last)
        if grid.repeats_header(line) or (not count and _is_header(line, columns, reader)):
            found.skipped.append(_skip(line, _("The header again.")))
        elif count and not is_note:
            kept.append(line)
        elif (
            is_note
            or not line.cells.keys() & {*figures, *(one.position for one in used)}
            or (has_headings and len(line.cells) == 1)
            or (index > last and not _may_be_a_place(line, kept))
        ):
            found.skipped.append(_skip(line, _("A note or a heading, without figures.")))
        else:
            kept.append(line)
    return kept


def _is_header(line: Line, columns: Columns, reader: HeaderReader) -> bool:
    """Whether the line names the same columns again. It must not name others."""
    texts = {at: (cell,) for at, cell in line.cells.items() if isinstance(cell, str)}
    if reader.judge([*texts.values()]).known < 2:
        return False
    for one in columns.all:
        again = reader.meaning(texts.get(one.position, ("",)))
        first = reader.meaning(one.heading or ("",))
        if one.key and (again.keys, again.year) != (first.keys, first.year):
            raise second_header(line)
    return True


def _may_be_a_place(line: Line, kept: list[Line]) -> bool:
    """Below the last figures, a place that lacks its own must not pass for a footnote."""
    text = cell_text(next(iter(line.cells.values())))
    is_name = len(text.split()) <= 4 and not re.search(r":|\d{4}|\.$", text)
    follows = bool(kept) and line.number == kept[-1].number + 1
    return is_name and follows and line.width != 1


def _repeat_merged_labels(grid: Grid, lines: list[Line], positions: list[int]) -> None:
    by_number = {line.number: line for line in lines}
    for position in positions:
        reached = 0
        for span in sorted(
            (m.rows for m in grid.sheet.merged if m.positions.start == position),
            key=lambda r: r.start,
        ):
            top = by_number.get(span.start)
            if top and position in top.cells and span.start >= reached:
                reached = span.stop
                for number in filter(by_number.__contains__, span[:MAX_ROWS]):
                    by_number[number].cells.setdefault(position, top.cells[position])
