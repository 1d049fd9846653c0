"""Tells a table's places from its notes, totals and other years."""

import re
from collections import Counter
from dataclasses import replace

from flexdx.reading.records import Column, Line, Row
from flexdx.tables.finder import Grid, second_header, too_many_rows
from flexdx.tables.header_rows import is_number
from flexdx.tables.headers import Header, cell_text, fold
from flexdx.tables.known_columns import read_lines
from flexdx.tables.values import NumberStyle
from flexdx.uploads.columns import Columns, FileColumn
from flexdx.uploads.header_matching import HeaderReader
from flexdx.uploads.periods import months_covered
from flexdx.uploads.rows import Rows, Skipped, fill_down
from flexdx.uploads.vocabulary import NOTE
from flexdx.uploads.years import keep_one_year, note_gaps
from models_engine.places.request import MAX_PLACES
from models_engine.text import gettext as _

MAX_ROWS = 60_000  # with every year's


def classify_rows(
    grid: Grid, columns: Columns, reader: HeaderReader, year: int | None, number_style: NumberStyle
) -> Rows:
    """Return the rows of one year. Totals are still among its places."""
    used = [one for one in columns.all if one.key]
    is_dated = bool(columns.used.keys() & {"year", "period"})
    header = Header(
        grid.header_line(), {one.position: _reading_rules(columns, one) for one in used}
    )
    found = Rows()
    found.titles = [*map(_text_of, grid.above), grid.sheet.name]
    found.skipped += [_skip(line, _("Above the header.")) for line in grid.above]
    found.skipped += [_skip(line, _("Tags or numbers for the columns.")) for line in grid.labels]
    # Any column of words may help to match the rows with those of another file.
    kept = {*header.columns, *(one.position for one in columns.all if one.is_text)}
    lines = _data_lines(grid, grid.all_lines(kept, MAX_ROWS), columns, reader, found)
    if not is_dated and len(lines) > 2 * MAX_PLACES:
        raise too_many_rows(MAX_PLACES)

    labels = [
        columns.used[t].position for t in ("name", "group", "code", "year") if t in columns.used
    ]
    _repeat_merged_labels(
        grid,
        lines,
        [at for at in labels if is_dated or header.columns[at].key == "group"],
    )
    rows, found.notices = read_lines(grid.sheet, header, lines, number_style)
    for row in rows:
        for one in used:
            column_type = columns.types[str(one.key)]
            if isinstance(value := row.values.get(column_type.target), float):
                row.values[column_type.target] = column_type.scaled(value)
        for target in ("group", "code", "year", "period"):
            row.problems.pop(target, None)
    _add_up_columns(rows, columns, found)
    fill_down(rows, "group")
    _spell_groups_alike(rows)
    found.places = keep_one_year(rows, columns, year, found) if is_dated else rows
    found.lines = {line.number: line for line in lines}
    found.skipped.sort()
    return found


def _spell_groups_alike(rows: list[Row]) -> None:
    """Give a province its commonest spelling, where case, accents or a final dot differ."""
    counts = Counter(str(row.values["group"]) for row in rows if "group" in row.values)
    plain = {group: " ".join(fold(group).split()).rstrip(".") for group in counts}
    usual = {plain[group]: group for group, _count in reversed(counts.most_common())}
    for row in rows:
        if "group" in row.values:
            row.values["group"] = usual[plain[str(row.values["group"])]]


def _reading_rules(columns: Columns, column: FileColumn) -> Column:
    """Return how a column's cells are read. Each part of a year gets a key of its own."""
    rules = columns.types[str(column.key)].column
    is_part = len(columns.parts_of(column)) > 1
    return replace(rules, key=f"{rules.key} {column.position}") if is_part else rules


def _add_up_columns(rows: list[Row], columns: Columns, found: Rows) -> None:
    """Replace each row's counts for quarters or months with their sum."""
    for target, column in columns.used.items():
        parts = {f"{target} {one.position}": one.meaning.period for one in columns.parts_of(column)}
        if len(parts) < 2:
            continue
        covered = months_covered(filter(None, parts.values()))
        for row in rows:
            given = {key: float(row.values.pop(key)) for key in parts if key in row.values}
            if problems := [row.problems.pop(key) for key in parts if key in row.problems]:
                row.problems[target] = problems[0]
            elif given:
                # A negative part stays negative, so that the row is refused.
                row.values[target] = min(*given.values(), 0) or sum(given.values())
                months = months_covered(filter(None, map(parts.get, given)))
                note_gaps(row, target, months, covered, found)
        headers = [one.header for one in columns.parts_of(column)]
        found.notices.append(
            _("These columns were added up: %(columns)s.") % {"columns": "; ".join(headers)}
        )


def _text_of(line: Line) -> str:
    return " ".join(cell_text(cell) for cell in list(line.cells.values())[:6])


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
            found.titles += [_text_of(line)] * (is_note or index > last or not kept)
        else:
            kept.append(line)
    return kept


def _is_header(line: Line, columns: Columns, reader: HeaderReader) -> bool:
    """Return whether the line names the same columns again. Raise FileError if it names others."""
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
    """Return whether a line below the last figures is a place without any, not a footnote."""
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
