"""Writes a worksheet row by row, with formulas that carry their values."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from xlsxwriter.utility import quote_sheetname, xl_range, xl_rowcol_to_cell

from flexdx.web.downloads import sheet_name, write_text
from models_engine.model import Array

_STYLES: dict[str, dict[str, Any]] = {
    "": {"valign": "top"},
    "title": {"bold": True, "font_size": 14, "text_wrap": True, "valign": "top"},
    "heading": {"bold": True, "font_size": 12, "text_wrap": True, "valign": "top"},
    "cell": {"text_wrap": True, "valign": "top", "align": "left", "indent": 1},
    "text": {"text_wrap": True, "valign": "top"},
    "warning": {"text_wrap": True, "valign": "top", "bg_color": "#FFF4D6"},
    "header": {"bold": True, "text_wrap": True, "indent": 1, "bottom": 1},
    "number_header": {"bold": True, "text_wrap": True, "align": "right", "bottom": 1},
    "whole": {"num_format": "#,##0", "valign": "top"},
    "decimal": {"num_format": "#,##0.00", "valign": "top"},
    "total": {"num_format": "#,##0", "bold": True, "top": 1},
    "price": {"num_format": "#,##0.00##", "font_color": "#0000FF", "valign": "top"},
    "input": {"font_color": "#0000FF", "valign": "top"},
}
_LINE_HEIGHT = 15


@dataclass(frozen=True)
class Figure:
    """Holds a formula with its value, for programs that do not calculate."""

    value: float
    formula: str = ""
    style: str = "whole"


Content = Figure | str | float | None


class Sheet:
    def __init__(self, workbook: Any, title: str, widths: Sequence[int]) -> None:
        self._styles = {name: workbook.add_format(style) for name, style in _STYLES.items()}
        self.name, self._widths = sheet_name(title, workbook), widths
        self.worksheet = workbook.add_worksheet(self.name)
        self.worksheet.set_landscape()
        self.worksheet.set_paper(9)  # A4
        self.worksheet.fit_to_pages(1, 0)
        for column, width in enumerate(widths):
            self.worksheet.set_column(column, column, width)
        self.next_row = 0

    def cell(self, row: int, column: int) -> str:
        return f"{quote_sheetname(self.name)}!{xl_rowcol_to_cell(row, column)}"

    def cells(self, rows: range, column: int) -> str:
        return f"{self.cell(rows[0], column)}:{xl_rowcol_to_cell(rows[-1], column)}"

    def across(self, first: int, yearly: Array) -> Figure:
        """Return the total of the years in the row that is about to be written."""
        cells = xl_range(self.next_row, first, self.next_row, first + len(yearly) - 1)
        return Figure(yearly.sum(), f"SUM({cells})")

    def row(self, contents: Sequence[Content], style: str = "cell") -> None:
        for column, content in enumerate(contents):
            self._write(column, content, style)
        self.next_row += 1

    def header(self, labels: Sequence[str], numbers: Sequence[int] | None = None) -> None:
        """Write a header row. Columns of numbers are `numbers`, or else all but the first."""
        self.worksheet.set_row(self.next_row, 2 * _LINE_HEIGHT)
        for column, label in enumerate(labels):
            is_number = column > 0 if numbers is None else column in numbers
            self._write(column, label, "number_header" if is_number else "header")
        self.next_row += 1

    def paragraph(self, text: str, style: str = "text") -> None:
        """Write text across the first columns. Merged cells do not grow, so it sets the height."""
        widths = self._widths[:6]
        size = _STYLES[style].get("font_size", 11) / 11
        lines = math.ceil(size * len(text) / sum(widths)) or 1
        self.worksheet.set_row(self.next_row, _LINE_HEIGHT * size * lines + 2)
        self.worksheet.merge_range(self.next_row, 0, self.next_row, len(widths) - 1, "")
        self.row([text], style)

    def _write(self, column: int, content: Content, style: str) -> None:
        at = self.next_row, column
        if isinstance(content, str):
            write_text(self.worksheet, *at, content, self._styles[style])
        elif isinstance(content, Figure) and content.formula:
            formula, value = f"={content.formula}", float(content.value)
            self.worksheet.write_formula(*at, formula, self._styles[content.style], value)
        elif isinstance(content, Figure):
            self.worksheet.write_number(*at, content.value, self._styles[content.style])
        elif content is not None:
            is_small = abs(content) < 100 and content != int(content)
            self._write(column, Figure(content, style="decimal" if is_small else "whole"), style)
        elif style == "total":
            self.worksheet.write_blank(*at, None, self._styles[style])


def rounded_up(amount: str) -> str:
    """Return the formula that rounds an amount up, but not for the last digits of a sum."""
    return f"ROUNDUP(ROUND({amount},6),0)"
