"""Tables as CSV and XLSX files. Text stays text, whatever it starts with."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence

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
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True, "font_size": 12})
        header = book.add_format({"bold": True, "text_wrap": True, "valign": "top", "bottom": 1})
        large, medium = (book.add_format({"num_format": f}) for f in ("#,##0", "#,##0.00"))
        for name, tables in sheets.items():
            sheet = book.add_worksheet(_sheet_name(name))
            widths: dict[int, int] = {}
            line = 0
            for table in tables:
                if len(tables) > 1:
                    sheet.write_string(line, 0, table.title, bold)
                    line += 1
                for number, row in enumerate(table.plain_rows()):
                    for column, cell in enumerate(row):
                        width = len(cell) + 2 if number and isinstance(cell, str) else 16
                        widths[column] = max(widths.get(column, 16), width)
                        if isinstance(cell, str):
                            sheet.write_string(line, column, cell, None if number else header)
                        elif cell is not None:
                            style = large if abs(cell) >= _PAST_ANY_YEAR else medium
                            is_plain = abs(cell) < 1 or (cell == int(cell) and style is medium)
                            sheet.write_number(line, column, cell, None if is_plain else style)
                    line += 1
                line += 1
            for column, width in widths.items():
                sheet.set_column(column, column, min(width, 60 if len(widths) > 1 else 150))
            sheet.freeze_panes(int(len(tables) == 1), 1 if len(widths) > 1 else 0)
    return content.getvalue()


def _sheet_name(title: str) -> str:
    return re.sub(r"[\[\]:*?/\\']", "", title)[:_SHEET_NAME_LENGTH]
