"""Turns a table's cells into values, using what the other cells show about decimal marks."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from flexdx.reading.numbers import (
    NumberError,
    WrittenNumber,
    mark_by_language,
    rate_of,
    scan_number,
    settle_number,
    show_number,
    write_number,
)
from flexdx.reading.records import BadCell, Cell, Column, Line, Row, StoredNumber
from flexdx.reading.workbook_cells import error_cell
from flexdx.tables.cells import cell_text, is_blank_marker
from flexdx.tables.finder import Grid
from models_engine.text import gettext as _

_SPREADSHEET_ERROR = re.compile(r"#(N/A|[A-Z/0]{3,8}[!?])")

Scanned = WrittenNumber | StoredNumber | BadCell


class NumberStyle(NamedTuple):
    """What is known of how a file's writer writes numbers."""

    currency: str = ""
    decimal_mark: str | None = None  # if stated, it outranks what the file shows
    language: str = ""  # counts only where the file shows nothing


def read_values(
    grid: Grid,
    lines: list[Line],
    columns: Mapping[int, Column],
    style: NumberStyle,
    spoiled: Mapping[int, str],
) -> tuple[list[Row], list[str]]:
    """Return the rows, and notices about their columns. A `spoiled` row has only its problem."""
    rows = [Row(line.number, {}, {}) for line in lines if line.number not in spoiled]
    cells = {
        at: [one.cells.get(at) for one in lines if one.number not in spoiled] for at in columns
    }
    scanned = {
        position: [_scan(cell, column, style) for cell in cells[position]]
        for position, column in columns.items()
        if not column.is_text
    }
    marks = {position: _decimal_marks(cells) for position, cells in scanned.items()}
    file_marks = set().union(*marks.values()) or ({"."} if grid.sheet.delimiter == "," else set())
    notices: list[str] = []
    for position, column in columns.items():
        if column.is_text:
            for row, cell in zip(rows, cells[position], strict=True):
                _store_text(row, column, cell or "")
        else:
            shown = marks[position] or file_marks
            notices += _store_numbers(rows, column, scanned[position], style, shown)
            notices += _column_notices(column, grid.header_of(position), scanned[position])
    rows += [
        _spoiled_row(one, columns, spoiled[one.number]) for one in lines if one.number in spoiled
    ]
    return sorted(rows, key=lambda row: row.number), notices


def _store_numbers(
    rows: list[Row],
    column: Column,
    cells: list[Scanned | None],
    style: NumberStyle,
    marks: set[str],
) -> list[str]:
    """Give each row its number, going by the decimal `marks` that the file shows.

    Return a notice if the language had to settle one.
    """
    known = style.decimal_mark or (min(marks) if len(marks) == 1 else None)
    if column.rounded and (style.decimal_mark or any(map(_has_decimals, cells))):
        column = replace(column, whole=False)
    notices: list[str] = []
    for row, cell in zip(rows, cells, strict=True):
        if cell is None:
            continue
        mark = known
        if isinstance(cell, WrittenNumber) and not (known or marks):
            mark = mark_by_language(cell, style.language, column.bounds, column.whole)
        try:
            if column.unit == "money" and not isinstance(cell, BadCell):
                rate_of(cell.currency, style.currency)  # refuses another currency
            row.values[column.key] = value = _number(cell, column, mark)
        except NumberError as error:
            row.problems[column.key] = str(error)
            continue
        if isinstance(cell, WrittenNumber) and mark != known and not notices:
            message = _(
                "The file does not show which decimal mark it uses. Going by the page's language, "
                "“%(text)s” was read as %(value)s."
            )
            notices.append(message % {"text": cell.text, "value": show_number(value)})
    return notices


def _spoiled_row(line: Line, columns: Mapping[int, Column], problem: str) -> Row:
    """Keep only the text before the first number, so that a message can name the row."""
    row = Row(line.number, {}, {})
    for position, column in columns.items():
        if not column.is_text:
            break
        _store_text(row, column, line.cells.get(position, ""))
    row.problems[column.key] = problem
    return row


def _store_text(row: Row, column: Column, cell: Cell) -> None:
    if isinstance(cell, BadCell) and not cell.text:
        row.problems[column.key] = cell.problem
    elif text := cell_text(cell):
        row.values[column.key] = text


def _scan(cell: Cell | None, column: Column, style: NumberStyle) -> Scanned | None:
    if not isinstance(cell, str):
        return cell
    if not cell[-1].isdigit():
        if is_blank_marker(cell):
            return None
        if _SPREADSHEET_ERROR.fullmatch(cell):
            return error_cell(cell)
    try:
        # A leading apostrophe is how people tell a spreadsheet to keep text.
        return scan_number(
            cell.removeprefix("'"),
            unit=column.unit,
            currency=style.currency,
            language=style.language,
        )
    except NumberError as error:
        return BadCell(str(error))


def _has_decimals(cell: Scanned | None) -> bool:
    return isinstance(cell, WrittenNumber) and not (cell.doubtful_mark or cell.value.is_integer())


def _decimal_marks(cells: Iterable[Scanned | None]) -> set[str]:
    return {c.decimal_mark for c in cells if isinstance(c, WrittenNumber) and c.decimal_mark}


def _number(cell: Scanned, column: Column, decimal_mark: str | None) -> float:
    if isinstance(cell, BadCell):
        raise NumberError(cell.problem)
    if isinstance(cell, WrittenNumber):
        whole = column.whole and (bool(cell.doubtful_mark) or not column.rounded)
        return settle_number(cell, bounds=column.bounds, whole=whole, decimal_mark=decimal_mark)
    value = cell.value
    if (cell.as_percent or cell.percent_label) and column.unit in ("plain", "money"):
        raise NumberError(
            _(
                "This cell is formatted as a percentage, but this value is not one. "
                "Format it as a number."
            )
        )
    if cell.percent_label and column.unit == "share":
        raise NumberError(
            _(
                "This cell holds %(value)s but shows a percent sign. "
                "Format it as a number from 0 to 1."
            )
            % {"value": show_number(value)}
        )
    if cell.shown_power and column.power:
        # The format does the dividing that the header announces, so the cell holds the full count.
        if cell.shown_power != column.power:
            raise NumberError(
                _(
                    "This cell holds %(value)s, but its format shows it in another unit than "
                    "its header's. Format it as a plain number."
                )
                % {"value": show_number(value)}
            )
        return float(Decimal(repr(value)).scaleb(-column.power))
    if cell.as_percent and column.unit == "percent":
        # In binary, 0.037 times 100 is not 3.7.
        return float(Decimal(repr(value)).scaleb(2))
    if column.whole and not column.rounded and not value.is_integer():
        # A formula's result may miss a whole number in its last binary digit.
        rounded = float(f"{value:.15g}")
        return settle_number(WrittenNumber(write_number(value), rounded), whole=True)
    return value


def _column_notices(column: Column, written: str, cells: list[Scanned | None]) -> list[str]:
    stored = [cell for cell in cells if isinstance(cell, StoredNumber)]
    small = [c.value for c in stored if not (c.as_percent or c.percent_label) and 0 < c.value < 1]
    if column.unit == "percent" and small and any(cell.as_percent for cell in stored):
        message = _(
            "Only some cells of “%(header)s” are formatted as percentages. "
            "In the others, %(value)s was read as %(value)s%%."
        )
        return [message % {"header": written, "value": show_number(small[0])}]
    return []
