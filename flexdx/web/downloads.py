"""Tables as CSV and XLSX files. Text stays text, whatever it starts with."""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import xlsxwriter
from django.http import HttpResponse
from django.utils.http import content_disposition_header
from django.utils.text import slugify

from flexdx.web.tables import Table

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


def attachment(content: bytes, name: str, suffix: str) -> HttpResponse:
    file_name = f"flexdx-{slugify(name, allow_unicode=True)[:60] or 'result'}.{suffix}"
    headers = {"Content-Disposition": content_disposition_header(True, file_name)}
    return HttpResponse(content, CONTENT_TYPES[suffix], headers=headers)


def csv_file(rows: Iterable[Sequence[float | str | None]]) -> bytes:
    # The byte-order mark is what makes Excel read it as UTF-8.
    return csv_text(rows).encode("utf-8-sig")


def csv_text(rows: Iterable[Sequence[float | str | None]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows([_as_text(cell) for cell in row] for row in rows)
    return text.getvalue()


def _as_text(cell: float | str | None) -> float | str | None:
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell


def workbook(sheets: Mapping[str, Sequence[Table]]) -> bytes:
    """A sheet with one table has its header in row 1. Several are stacked, each under its title."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"constant_memory": True}) as book:
        styles = {name: book.add_format(style) for name, style in _STYLES.items()}
        for name, tables in sheets.items():
            _fill(book.add_worksheet(_sheet_name(name)), tables, styles)
    return content.getvalue()


def _fill(sheet: Any, tables: Sequence[Table], styles: Mapping[str, Any]) -> None:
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
        write([])
    has_columns = len(widths) > 1
    for column, width in widths.items():
        sheet.set_column(column, column, min(width, 60 if has_columns else 150))
    sheet.freeze_panes(int(len(tables) == 1), int(has_columns))


def _number_style(value: float) -> str:
    if abs(value) >= _PAST_ANY_YEAR:
        return "whole"
    return "" if abs(value) < 1 or value == int(value) else "decimal"


def _sheet_name(title: str) -> str:
    return re.sub(r"[\[\]:*?/\\']", "", title)[:_SHEET_NAME_LENGTH]
