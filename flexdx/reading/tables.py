"""Reads a table from a CSV or XLSX file as people really save them."""

from collections.abc import Sequence

from flexdx.reading.alignment import mark_merged_cells, shifted_rows, short_rows
from flexdx.reading.file_kinds import open_sheets
from flexdx.reading.headers import Header, HeaderMatcher
from flexdx.reading.locating import find_header, table_lines, total_rows
from flexdx.reading.records import Column, FileError, Line, MissingColumnsError, Row, Table
from flexdx.reading.values import read_rows, store_text
from models_engine.text import gettext as _

__all__ = ["Column", "FileError", "MissingColumnsError", "Row", "Table", "read_table"]

_ROWS_NAMED = 10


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
    mark_merged_cells(sheet, header, lines)

    spoiled = total_rows(header, lines) | shifted_rows(sheet, header, lines)
    short = short_rows(header, lines)
    if not allow_short_rows:
        message = _("This row has fewer cells than the header. The file may be cut off.")
        spoiled |= dict.fromkeys(short, message)
    elif short:
        message = _(
            "These rows have fewer cells than the header, so their last columns were taken as "
            "blank: %(rows)s. Check that no cell in the middle is missing."
        )
        notices.append(message % {"rows": _list_rows(short)})
    if hidden := [line.number for line in lines if line.hidden]:
        notices.append(_("Hidden rows were read too: %(rows)s.") % {"rows": _list_rows(hidden)})

    usable = [line for line in lines if line.number not in spoiled]
    rows, column_notices = read_rows(usable, header, delimiter=sheet.delimiter, currency=currency)
    rows += [
        _spoiled_row(line, header, spoiled[line.number]) for line in lines if line.number in spoiled
    ]
    return Table(
        headers={column.key: header.written(at) for at, column in header.columns.items()},
        rows=sorted((row for row in rows if row.values or row.problems), key=lambda r: r.number),
        ignored_headers=[
            written
            for position in header.line.cells
            if position not in header.columns and (written := header.written(position))
        ],
        notices=notices + column_notices,
    )


def _spoiled_row(line: Line, header: Header, problem: str) -> Row:
    """Keeps only the text before the first number, so that a message can name the row."""
    row = Row(line.number, {}, {})
    for position, column in header.columns.items():
        if not column.is_text:
            break
        store_text(row, column, line.cells.get(position, ""))
    row.problems[column.key] = problem
    return row


def _list_rows(numbers: list[int]) -> str:
    listed = ", ".join(map(str, numbers[:_ROWS_NAMED]))
    return listed if len(numbers) <= _ROWS_NAMED else f"{listed}, …"
