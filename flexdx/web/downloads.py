"""Tables as CSV and XLSX files. Text stays text, whatever it starts with."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain, count, islice, repeat, zip_longest
from statistics import median_low
from types import SimpleNamespace
from typing import IO, Any

import xlsxwriter
from django.http import FileResponse, HttpResponse, HttpResponseBase
from django.utils.http import content_disposition_header
from django.utils.text import slugify
from django.utils.translation import gettext as _

from flexdx.web.long_sheets import Body, Row, copy_with_rows
from flexdx.web.tables import Table
from models_engine.model import Progress, ignore_progress
from models_engine.text import ENGLISH, active_language

CONTENT_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "json": "application/json",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
# A spreadsheet runs a CSV cell that starts like a formula. Where it splits a line at semicolons or
# tabs, it heeds only a quotation mark at the start of the line.
_FORMULA = re.compile(r"^(?=[-=+@\t\r])")
_LATER_FORMULA = re.compile(r"(?:^|(?<=[;\t\n]))(?=[-=+@\t\r])")
_STYLES: dict[str, dict[str, Any]] = {
    "": {},
    "title": {"bold": True, "font_size": 12},
    "header": {"bold": True, "text_wrap": True, "valign": "top", "bottom": 1},
    "whole": {"num_format": "#,##0"},
    "decimal": {"num_format": "#,##0.00"},
}
_NARROWEST = 16
# A sheet with this many rows is written in a quicker way.
_LONG = 300
_SHEET_NAME_LENGTH = 31
# Below this, a whole number may be a year, which takes no thousands separator.
_PAST_ANY_YEAR = 2200


@dataclass(frozen=True)
class LongTable:
    """A table too long to hold in memory: each row is made as it is written, once."""

    title: str
    labels: Sequence[str]
    rows: Iterable[Row]
    count: int

    def plain_rows(self) -> Iterable[Row]:
        yield self.labels
        yield from self.rows


Sheets = Mapping[str, Sequence[Table | LongTable]]


def attachment(content: bytes | IO[bytes], name: str, suffix: str) -> HttpResponseBase:
    kind = HttpResponse if isinstance(content, bytes) else FileResponse
    return saved_as(kind(content, content_type=CONTENT_TYPES[suffix]), name, suffix)


def saved_as(response: HttpResponseBase, name: str, suffix: str) -> HttpResponseBase:
    """Return the response, marked as a file to save."""
    file_name = f"flexdx-{slugify(name, allow_unicode=True)[:60] or 'result'}.{suffix}"
    response["Content-Disposition"] = content_disposition_header(True, file_name)
    return response


def csv_file(rows: Iterable[Row]) -> bytes:
    # The byte-order mark is what makes Excel read it as UTF-8.
    return csv_text(rows).encode("utf-8-sig")


def csv_text(rows: Iterable[Row]) -> str:
    return "".join(csv_lines(rows))


def csv_lines(rows: Iterable[Row]) -> Iterator[str]:
    # writerow gives back whatever `write` does.
    # All text is quoted, or a spreadsheet set to semicolons would split it into other cells.
    writer = csv.writer(SimpleNamespace(write=str), quoting=csv.QUOTE_NONNUMERIC)
    for row in rows:
        yield writer.writerow([_as_text(cell, column) for column, cell in enumerate(row)])


def _as_text(cell: float | str | None, column: int) -> float | str | None:
    if not isinstance(cell, str):
        return cell
    return (_LATER_FORMULA if column else _FORMULA).sub("'", cell)


class _Workbook(xlsxwriter.Workbook):
    def __init__(self, file: IO[bytes]) -> None:
        super().__init__(file, {"in_memory": True})
        # The rows of long sheets, by the sheet's position, which are added once this is closed.
        self.bodies: dict[int, Body] = {}


@contextmanager
def open_workbook(file: IO[bytes], progress: Progress = ignore_progress) -> Iterator[Any]:
    """Yield an XlsxWriter workbook, and then write it to the file.

    If it is translated and has no sheet of notes, it gets one that says so.
    """
    draft = io.BytesIO()
    with _Workbook(draft) as book:
        yield book
        if (note := translation_note()) and not book.get_worksheet_by_name(_("Notes")):
            book.add_worksheet(sheet_name(_("Notes"), book)).write_string(0, 0, note)
    copy_with_rows(draft, book.bodies, file, progress)


def translation_note() -> str:
    """Return the line that ends a workbook's notes in any language but English."""
    note = _("Translated by an AI model, and not yet reviewed by a native speaker.")
    return "" if active_language() == ENGLISH else note


def write_workbook(sheets: Sheets, file: IO[bytes], progress: Progress = ignore_progress) -> None:
    with open_workbook(file, progress) as book:
        add_sheets(book, sheets)


def add_sheets(book: Any, sheets: Sheets) -> None:
    """Add sheets to a workbook.

    A sheet with one table has its header in row 1. Several are stacked, each under its title.
    """
    styles = {name: book.add_format(style) for name, style in _STYLES.items()}
    for name, tables in sheets.items():
        sheet, rows = book.add_worksheet(sheet_name(name, book)), _styled_rows(tables)
        is_alone = len(tables) == 1
        first = list(islice(rows, _LONG if is_alone else None))
        columns = list(zip_longest(*(row for row, style in first if not style)))
        formats = [styles[""]] * len(columns)
        if is_alone and len(first) == _LONG:
            formats = [styles[_usual_style(cells)] for cells in columns]
            body = (row for row, _style in chain(first[1:], rows))
            book.bodies[sheet.index], first = Body(body, _row_count(tables[0]), formats), first[:1]
        for line, (row, style) in enumerate(first):
            for column, cell in enumerate(row):
                if isinstance(cell, str):
                    write_text(sheet, line, column, cell, styles[style])
                elif cell is not None:
                    sheet.write_number(line, column, cell, styles[_number_style(cell)])
        for column, cells in enumerate(columns):
            width = max([_NARROWEST, *(len(one) + 2 for one in cells if isinstance(one, str))])
            widest = 60 if len(columns) > 1 else 150
            sheet.set_column(column, column, min(width, widest), formats[column])
        sheet.freeze_panes(int(is_alone), int(len(columns) > 1))


def write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    # XlsxWriter would take text of this shape for its own markup.
    sheet.write_string(row, column, f"{text} " if text.startswith("<r>") else text, style)


def workbook(sheets: Sheets) -> bytes:
    content = io.BytesIO()
    write_workbook(sheets, content)
    return content.getvalue()


def _row_count(table: Table | LongTable) -> int:
    return table.count if isinstance(table, LongTable) else len(table.rows)


def _styled_rows(tables: Sequence[Table | LongTable]) -> Iterator[tuple[Row, str]]:
    for number, table in enumerate(tables):
        if len(tables) > 1:
            yield from [([], "")] * bool(number) + [([table.title], "title")]
        yield from zip(table.plain_rows(), chain(["header"], repeat("")), strict=False)


def _usual_style(cells: Row) -> str:
    """Return the style for all the numbers of a long column, from its first cells."""
    sizes = [abs(cell) for cell in cells if cell and not isinstance(cell, str)]
    return _number_style(median_low(sizes or [0]))


def _number_style(value: float) -> str:
    if abs(value) >= _PAST_ANY_YEAR:
        return "whole"
    return "" if abs(value) < 1 or value == int(value) else "decimal"


def sheet_name(title: str, book: Any) -> str:
    """Return a name that Excel accepts, which differs by more than case from the book's others."""
    used = {sheet.get_name().lower() for sheet in book.worksheets()}
    name = re.sub(r"[\[\]:*?/\\']", "", title).strip()[:_SHEET_NAME_LENGTH].strip() or "1"
    numbered = (f"{name[: _SHEET_NAME_LENGTH - 3].strip()} {number}" for number in count(2))
    return next(one for one in chain([name], numbered) if one.lower() not in used)
