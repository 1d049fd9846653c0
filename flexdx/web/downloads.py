"""Tables as CSV and XLSX files. Text stays text, whatever it starts with."""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain, count
from types import SimpleNamespace
from typing import IO, Any

import xlsxwriter
from django.http import FileResponse, HttpResponse
from django.utils.http import content_disposition_header
from django.utils.text import slugify
from django.utils.translation import gettext as _

from flexdx.web.scratch import scratch_folder
from flexdx.web.tables import Table
from models_engine.model import Progress, ignore_progress
from models_engine.text import ENGLISH, active_language

CONTENT_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "json": "application/json",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
# A spreadsheet runs a CSV cell that starts with one of these as a formula.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_STYLES = {
    "title": {"bold": True, "font_size": 12},
    "header": {"bold": True, "text_wrap": True, "valign": "top", "bottom": 1},
    "whole": {"num_format": "#,##0"},
    "decimal": {"num_format": "#,##0.00"},
}
_NARROWEST = 16
_SHEET_NAME_LENGTH = 31
# Below this, a whole number may be a year, which takes no thousands separator.
_PAST_ANY_YEAR = 2200


@dataclass(frozen=True)
class LongTable:
    """A table too long to hold in memory: each row is made as it is written, once."""

    title: str
    labels: Sequence[str]
    rows: Iterable[Sequence[float | str | None]]
    count: int

    def plain_rows(self) -> Iterable[Sequence[float | str | None]]:
        yield self.labels
        yield from self.rows


Sheets = Mapping[str, Sequence[Table | LongTable]]


def attachment(content: bytes, name: str, suffix: str) -> HttpResponse:
    headers = {"Content-Disposition": content_disposition_header(True, _file_name(name, suffix))}
    return HttpResponse(content, CONTENT_TYPES[suffix], headers=headers)


def file_attachment(file: IO[bytes], name: str, suffix: str) -> FileResponse:
    file_name, kind = _file_name(name, suffix), CONTENT_TYPES[suffix]
    return FileResponse(file, as_attachment=True, filename=file_name, content_type=kind)


def _file_name(name: str, suffix: str) -> str:
    return f"flexdx-{slugify(name, allow_unicode=True)[:60] or 'result'}.{suffix}"


def csv_file(rows: Iterable[Sequence[float | str | None]]) -> bytes:
    # The byte-order mark is what makes Excel read it as UTF-8.
    return csv_text(rows).encode("utf-8-sig")


def csv_text(rows: Iterable[Sequence[float | str | None]]) -> str:
    return "".join(csv_lines(rows))


def csv_lines(rows: Iterable[Sequence[float | str | None]]) -> Iterator[str]:
    # writerow gives back whatever `write` does.
    writer = csv.writer(SimpleNamespace(write=str))
    return (writer.writerow([_as_text(cell) for cell in row]) for row in rows)


def _as_text(cell: float | str | None) -> float | str | None:
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell


@contextmanager
def open_workbook(file: IO[bytes]) -> Iterator[Any]:
    """Yield an XlsxWriter workbook whose rows must be written in order, since they go to disk.

    If it is translated and has no sheet of notes, it gets one that says so.
    """
    with (
        scratch_folder() as folder,
        xlsxwriter.Workbook(file, {"constant_memory": True, "tmpdir": folder}) as book,
    ):
        yield book
        if (note := translation_note()) and not book.get_worksheet_by_name(_("Notes")):
            book.add_worksheet(sheet_name(_("Notes"), book)).write_string(0, 0, note)


def translation_note() -> str:
    """Return the line that ends a workbook's notes in any language but English."""
    note = _("Translated by an AI model, and not yet reviewed by a native speaker.")
    return "" if active_language() == ENGLISH else note


def write_workbook(sheets: Sheets, file: IO[bytes], progress: Progress = ignore_progress) -> None:
    with open_workbook(file) as book:
        add_sheets(book, sheets, progress)


def add_sheets(book: Any, sheets: Sheets, progress: Progress = ignore_progress) -> None:
    """Add sheets to a workbook.

    A sheet with one table has its header in row 1. Several are stacked, each under its title.
    """
    total = sum(_row_count(table) + 1 for tables in sheets.values() for table in tables)
    written = count(1)

    def count_row() -> None:
        progress(min(next(written) / total, 1))

    styles = {name: book.add_format(style) for name, style in _STYLES.items()}
    for name, tables in sheets.items():
        _fill(book.add_worksheet(sheet_name(name, book)), tables, styles, count_row)


def workbook(sheets: Sheets) -> bytes:
    content = io.BytesIO()
    write_workbook(sheets, content)
    return content.getvalue()


def _row_count(table: Table | LongTable) -> int:
    return table.count if isinstance(table, LongTable) else len(table.rows)


def _fill(
    sheet: Any,
    tables: Sequence[Table | LongTable],
    styles: Mapping[str, Any],
    count_row: Callable[[], None],
) -> None:
    widths: dict[int, int] = defaultdict(lambda: _NARROWEST)
    line = 0

    def write(row: Sequence[float | str | None], style: str = "") -> None:
        nonlocal line
        for column, cell in enumerate(row):
            if isinstance(cell, str):
                # XlsxWriter would take text of this shape for its own markup.
                text = f"{cell} " if cell.startswith("<r>") else cell
                sheet.write_string(line, column, text, styles.get(style))
                widths[column] = max(widths[column], 0 if style else len(cell) + 2)
            elif cell is not None:
                sheet.write_number(line, column, cell, styles.get(_number_style(cell)))
        line += 1

    for table in tables:
        if len(tables) > 1:
            write([table.title], "title")
        for number, row in enumerate(table.plain_rows()):
            write(row, "" if number else "header")
            count_row()
        write([])
    has_columns = len(widths) > 1
    for column, width in widths.items():
        sheet.set_column(column, column, min(width, 60 if has_columns else 150))
    sheet.freeze_panes(int(len(tables) == 1), int(has_columns))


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
