"""Reads a table from a CSV or XLSX file as people really save them."""

from collections.abc import Sequence
from itertools import groupby

from flexdx.reading.alignment import mark_merged_cells, shifted_rows, short_rows
from flexdx.reading.file_kinds import open_sheets
from flexdx.reading.headers import Header, HeaderMatcher
from flexdx.reading.locating import find_header, table_lines, total_rows
from flexdx.reading.records import Column, FileError, Line, MissingColumnsError, Row, Sheet, Table
from flexdx.reading.values import Habits, read_rows, store_text
from models_engine.text import gettext as _

__all__ = ["Column", "FileError", "MissingColumnsError", "Row", "Table", "read_table"]


def read_table(
    content: bytes,
    columns: Sequence[Column],
    *,
    max_rows: int = 10_000,
    max_bytes: int = 10_000_000,
    currency: str = "",
    allow_short_rows: bool = True,
) -> Table:
    """A fault of the whole file raises FileError. A bad cell spoils only its own row.

    `currency` is the user's own label, which headers and cells may then carry. A CSV row with
    fewer cells than the header gives a notice, or a problem without `allow_short_rows`.
    """
    sheets, notices = open_sheets(content, max_bytes)
    matcher = HeaderMatcher(columns, currency)
    sheet, header, header_notices = find_header(sheets, matcher)
    notices += header_notices
    lines = table_lines(sheet, header, matcher, max_rows)
    spoiled = total_rows(header, lines)
    if not allow_short_rows:
        message = _("This row has fewer cells than the header. The file may be cut off.")
        spoiled |= dict.fromkeys(short_rows(header, lines), message)
    rows, row_notices = read_lines(sheet, header, lines, Habits(currency), spoiled)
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
    habits: Habits,
    spoiled: dict[int, str] | None = None,
) -> tuple[list[Row], list[str]]:
    """The rows, and notices. `spoiled` gives the problem of each row that is not to be read."""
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
    rows, column_notices = read_rows(usable, header, sheet.delimiter, habits)
    rows += [
        _spoiled_row(line, header, spoiled[line.number]) for line in lines if line.number in spoiled
    ]
    rows = sorted((row for row in rows if row.values or row.problems), key=lambda r: r.number)
    return rows, notices + column_notices


def _spoiled_row(line: Line, header: Header, problem: str) -> Row:
    """Keeps only the text before the first number, so that a message can name the row."""
    row = Row(line.number, {}, {})
    for position, column in header.columns.items():
        if not column.is_text:
            break
        store_text(row, column, line.cells.get(position, ""))
    row.problems[column.key] = problem
    return row


def list_rows(numbers: list[int], most: int = 10) -> str:
    """Such as "2–5, 9". Past the first `most` runs, it ends in an ellipsis."""
    runs = [
        [number for _index, number in run]
        for _gap, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])
    ]
    texts = [f"{run[0]}–{run[-1]}" if len(run) > 2 else ", ".join(map(str, run)) for run in runs]
    return ", ".join(texts[:most] + ["…"] * (len(texts) > most))
