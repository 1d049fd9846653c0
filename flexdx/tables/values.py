"""Turns a table's cells into values, using what the other cells show about decimal marks."""

import re
from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from flexdx.reading.numbers import (
    NumberError,
    WrittenNumber,
    mark_by_language,
    scan_number,
    settle_number,
    show_number,
    write_number,
)
from flexdx.reading.records import BadCell, Cell, Column, Line, Row, StoredNumber
from flexdx.reading.workbook_cells import error_cell
from flexdx.tables.headers import Header, cell_text
from models_engine.text import gettext as _

_BLANK_MARKER = re.compile(
    r"n[./]?[ad]\.?|s[./]d\.?|null|missing|unknown|\W?\s*[-–—−]+|[.…]+|[\u200b\ufeff]+",
    re.IGNORECASE,
)
_SPREADSHEET_ERROR = re.compile(r"#(N/A|[A-Z/0]{3,8}[!?])")

Scanned = WrittenNumber | StoredNumber | BadCell


class NumberStyle(NamedTuple):
    """What is known of how a file's writer writes numbers."""

    currency: str = ""
    decimal_mark: str | None = None  # if stated, it outranks what the file shows
    language: str = ""  # counts only where the file shows nothing


def read_rows(
    lines: list[Line], header: Header, delimiter: str, number_style: NumberStyle
) -> tuple[list[Row], list[str]]:
    """Return the rows, and notices about their columns."""
    rows = [Row(line.number, {}, {}) for line in lines]
    scanned = {
        position: [_scan(line.cells.get(position), column, number_style) for line in lines]
        for position, column in header.columns.items()
        if not column.is_text
    }
    marks = {position: _decimal_marks(cells) for position, cells in scanned.items()}
    file_marks = set().union(*marks.values()) or ({"."} if delimiter == "," else set())
    notices: list[str] = []
    for position, column in header.columns.items():
        if column.is_text:
            for row, line in zip(rows, lines, strict=True):
                store_text(row, column, line.cells.get(position, ""))
            continue
        evidence = marks[position] or file_marks
        decimal_mark = number_style.decimal_mark or (min(evidence) if len(evidence) == 1 else None)
        if column.rounded and (
            number_style.decimal_mark or any(map(_has_decimals, scanned[position]))
        ):
            column = replace(column, whole=False)
        by_language: list[str] = []
        for row, cell in zip(rows, scanned[position], strict=True):
            mark = decimal_mark
            if isinstance(cell, WrittenNumber) and not (mark or evidence):
                mark = mark_by_language(cell, number_style.language, column.bounds, column.whole)
                if mark and not by_language:
                    by_language.append(_read_by_language(cell, column, mark))
            if cell is not None:
                try:
                    row.values[column.key] = _number(cell, column, mark)
                except NumberError as error:
                    row.problems[column.key] = str(error)
        notices += filter(None, by_language)
        notices += _column_notices(column, header.written(position), scanned[position])
    return rows, notices


def _read_by_language(cell: WrittenNumber, column: Column, mark: str) -> str:
    try:
        value = _number(cell, column, mark)
    except NumberError:
        return ""
    return _(
        "The file does not show which decimal mark it uses. Going by the page's language, "
        "“%(text)s” was read as %(value)s."
    ) % {"text": cell.text, "value": show_number(value)}


def store_text(row: Row, column: Column, cell: Cell) -> None:
    if isinstance(cell, BadCell) and not cell.text:
        row.problems[column.key] = cell.problem
    elif text := cell_text(cell):
        row.values[column.key] = text


def is_blank_marker(text: str) -> bool:
    return len(text) < 20 and bool(_BLANK_MARKER.fullmatch(text))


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
    notices = []
    stored = [cell for cell in cells if isinstance(cell, StoredNumber)]
    if column.unit == "percent" and any(cell.as_percent for cell in stored):
        for cell in stored:
            if not cell.as_percent and not cell.percent_label and 0 < cell.value < 1:
                notices.append(
                    _(
                        "Only some cells of “%(header)s” are formatted as percentages. "
                        "In the others, %(value)s was read as %(value)s%%."
                    )
                    % {"header": written, "value": show_number(cell.value)}
                )
                break
    currencies = {c.currency.upper() for c in cells if isinstance(c, WrittenNumber) and c.currency}
    if len(currencies) > 1:
        notices.append(
            _("“%(header)s” has several currency marks (%(marks)s). Nothing was converted.")
            % {"header": written, "marks": ", ".join(sorted(currencies)[:5])}
        )
    return notices
