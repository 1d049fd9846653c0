"""Reads a table whose columns are known beforehand, and turns any table's lines into rows."""

import re
from collections.abc import Sequence
from itertools import groupby

from flexdx.reading.records import (
    Column,
    FileError,
    Line,
    MissingColumnsError,
    Row,
    Sheet,
    StoredNumber,
    Table,
)
from flexdx.tables.finder import Grid, no_rows, read_best_table, second_header, too_many_rows
from flexdx.tables.headers import Header, HeaderMatcher
from flexdx.tables.row_checks import mark_merged_cells, shifted_rows, short_rows, total_rows
from flexdx.tables.values import NumberStyle, is_blank_marker, read_rows, store_text
from models_engine.text import gettext as _

__all__ = ["Column", "FileError", "MissingColumnsError", "Row", "Table", "read_table"]

_STARTS_AS_NUMBER = re.compile(r"[-+$]?\d")


def read_table(
    content: bytes,
    columns: Sequence[Column],
    *,
    max_rows: int = 10_000,
    max_bytes: int = 10_000_000,
    currency: str = "",
    allow_short_rows: bool = True,
) -> Table:
    """Read the given columns. A fault of the whole file raises FileError; a bad cell does not.

    `currency` is the user's own label, which headers and cells may then carry. A CSV row with
    fewer cells than the header gives a notice, or a problem without `allow_short_rows`.
    """
    matcher = HeaderMatcher(columns, currency)

    def read(grid: Grid) -> Table:
        return _read_grid(grid, matcher, NumberStyle(currency), max_rows, allow_short_rows)

    return read_best_table(content, matcher.judge, read, max_bytes)


def _read_grid(
    grid: Grid, matcher: HeaderMatcher, style: NumberStyle, max_rows: int, allow_short_rows: bool
) -> Table:
    candidates = map(matcher.match, grid.header.lines or grid.sample[:1])
    header = max(candidates, key=lambda one: one.score)
    _check_header(header, matcher.columns)
    notices = grid.notices + [_near_miss(*miss) for miss in header.near_misses.items()]
    lines = _data_lines(grid, header, matcher, max_rows)
    spoiled = total_rows(header, lines)
    if not allow_short_rows:
        message = _("This row has fewer cells than the header. The file may be cut off.")
        spoiled |= dict.fromkeys(short_rows(header, lines), message)
    rows, row_notices = read_lines(grid.sheet, header, lines, style, spoiled)
    return Table(
        headers={column.key: header.written(at) for at, column in header.columns.items()},
        rows=rows,
        ignored_headers=[
            written
            for position in header.line.cells
            if position not in header.columns and (written := header.written(position))
        ],
        notices=notices + row_notices,
    )


def read_lines(
    sheet: Sheet,
    header: Header,
    lines: list[Line],
    number_style: NumberStyle,
    spoiled: dict[int, str] | None = None,
) -> tuple[list[Row], list[str]]:
    """Return the rows and notices. `spoiled` gives the problem of each row not to be read."""
    mark_merged_cells(sheet, header, lines)
    notices = []
    if short := [number for number in short_rows(header, lines) if number not in (spoiled or {})]:
        message = _(
            "These rows have fewer cells than the header, so their last columns were taken as "
            "blank: %(rows)s. Check that no cell in the middle is missing."
        )
        notices.append(message % {"rows": list_rows(short)})
    if hidden := [line.number for line in lines if line.hidden]:
        notices.append(_("Hidden rows were read too: %(rows)s.") % {"rows": list_rows(hidden)})

    spoiled = shifted_rows(sheet, header, lines) | (spoiled or {}) if header.columns else {}
    usable = [line for line in lines if line.number not in spoiled]
    rows, column_notices = read_rows(usable, header, sheet.delimiter, number_style)
    rows += [
        _spoiled_row(line, header, spoiled[line.number]) for line in lines if line.number in spoiled
    ]
    rows = sorted((row for row in rows if row.values or row.problems), key=lambda r: r.number)
    return rows, notices + column_notices


def _spoiled_row(line: Line, header: Header, problem: str) -> Row:
    """Keep only the text before the first number, so that a message can name the row."""
    row = Row(line.number, {}, {})
    for position, column in header.columns.items():
        if not column.is_text:
            break
        store_text(row, column, line.cells.get(position, ""))
    row.problems[column.key] = problem
    return row


def list_rows(numbers: list[int], most: int = 10) -> str:
    """Return row numbers as text such as "2–5, 9", with an ellipsis after `most` runs."""
    runs = [
        [number for _index, number in run]
        for _gap, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])
    ]
    texts = [f"{run[0]}–{run[-1]}" if len(run) > 2 else ", ".join(map(str, run)) for run in runs]
    return ", ".join(texts[:most] + ["…"] * (len(texts) > most))


def _data_lines(grid: Grid, header: Header, matcher: HeaderMatcher, max_rows: int) -> list[Line]:
    """Return the lines that hold data, without units, repeated headers, comments and side notes."""
    lines = [line for line in grid.header.lines if line.number > header.line.number]
    lines += grid.all_lines(header.columns, max_rows, spare_rows=max_rows + 100)
    if _gives_units(lines[0], header, matcher):
        del lines[0]
    lines = [line for line in lines if _holds_data(line, header, matcher)]
    if not 0 < len(lines) <= max_rows:
        raise too_many_rows(max_rows) if lines else no_rows()
    return lines


def _gives_units(line: Line, header: Header, matcher: HeaderMatcher) -> bool:
    """Return whether the line gives the columns' units. Raise FileError for an unknown unit."""
    units = {}
    for position, column in header.columns.items():
        cell = line.cells.get(position)
        if cell is None or (isinstance(cell, str) and is_blank_marker(cell)):
            continue
        if column.is_text or not isinstance(cell, str) or _STARTS_AS_NUMBER.match(cell):
            return False
        units[position] = cell[:80]
    for position, unit in units.items():
        if not matcher.is_unit_of(header.columns[position], unit):
            raise FileError(
                _(
                    "Row %(row)s gives “%(unit)s” as the unit of “%(header)s”, which is not the "
                    "unit expected. Convert the values if needed, and remove that row."
                )
                % {"row": line.number, "unit": unit, "header": header.written(position)}
            )
    return bool(units)


def _holds_data(line: Line, header: Header, matcher: HeaderMatcher) -> bool:
    cells = [line.cells[position] for position in header.columns if position in line.cells]
    if not cells:
        return False
    for cell in cells:
        if isinstance(cell, StoredNumber):
            return True
        if isinstance(cell, str) and _STARTS_AS_NUMBER.match(cell):
            return True
    first = line.cells.get(0)
    if isinstance(first, str) and first.startswith(("#", "```")) and len(line.cells) == 1:
        return False
    again = matcher.match(line)
    if again.columns == header.columns:
        return False
    if len(again.columns) > 1:
        raise second_header(line)
    return True


def _check_header(header: Header, columns: Sequence[Column]) -> None:
    if header.missing or not header.columns:
        raise _missing_columns(header, columns)
    positions: dict[str, int] = {}
    for position, column in header.columns.items():
        first = positions.setdefault(column.key, position)
        if first != position:
            raise FileError(
                _("Two columns give “%(key)s”: “%(first)s” and “%(second)s”. Remove or rename one.")
                % {
                    "key": column.key,
                    "first": header.written(first),
                    "second": header.written(position),
                }
            )


def _missing_columns(header: Header, columns: Sequence[Column]) -> MissingColumnsError:
    if not header.columns:
        expected = header.missing or columns
        return MissingColumnsError(
            _("No header was found. Put a row with these column names above the data: %(keys)s.")
            % {"keys": ", ".join(column.key for column in expected)}
        )
    sentences = [
        _("The header in row %(row)s lacks these columns: %(keys)s.")
        % {"row": header.line.number, "keys": ", ".join(column.key for column in header.missing)},
        *(
            _near_miss(c.key, header.near_misses[c.key])
            for c in header.missing
            if c.key in header.near_misses
        ),
    ]
    return MissingColumnsError(" ".join(sentences))


def _near_miss(key: str, written: str) -> str:
    return _(
        "The column “%(header)s” was not used, because it may mean something other than "
        "“%(key)s”. If it is the same thing in the same unit, rename it to “%(key)s”."
    ) % {"header": written, "key": key}
