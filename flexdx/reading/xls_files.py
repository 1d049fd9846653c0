"""Opens an Excel 97–2003 workbook (XLS) as sheets, through xlrd."""

import io
import struct
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import olefile
import xlrd

from flexdx.reading.records import Cell, Line, MergedRange, Sheet
from flexdx.reading.workbook_cells import (
    date_cell,
    error_cell,
    number_cell,
    read_format,
    text_cell,
    uncalculated_cell,
)
from flexdx.reading.workbook_files import (
    MOST_MERGED,
    MOST_SHEETS,
    CellCount,
    check_cell_count,
    damage_as_file_error,
    not_a_workbook,
    password_error,
    too_many_cells,
)

# Types of record in a workbook's stream.
_FORMULA, _PASSWORD, _CALCULATED_BY = 0x6, 0x2F, 0x1C1
_ONE_CELL, _RUN_OF_NUMBERS = {_FORMULA, 0xD6, 0xFD, 0x203, 0x204, 0x205, 0x27E}, 0xBD
_CALCULATE_ON_OPENING = 0x2  # among a formula's flags


def xls_sheets(content: bytes) -> list[Sheet]:
    stream = _workbook_stream(content) if content.startswith(olefile.MAGIC) else content
    _check_size(stream)
    uncalculated = _uncalculated_formulas(stream)
    book = xlrd.open_workbook(
        file_contents=stream,
        logfile=io.StringIO(),
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
    )
    if book.nsheets > MOST_SHEETS:
        raise ValueError("too many sheets")
    count = CellCount()
    sheets = []
    for index in range(book.nsheets):
        sheet = book.sheet_by_index(index)
        count.add(sum(sheet.row_len(row) + 1 for row in range(sheet.nrows)))
        if len(sheet.merged_cells) > MOST_MERGED:
            raise too_many_cells()
        merged = [
            MergedRange(range(top + 1, bottom + 1), range(left, right))
            for top, bottom, left, right in sheet.merged_cells
        ]
        lines = _lines(sheet, uncalculated)
        sheets.append(Sheet(lines, sheet.name, hidden=bool(sheet.visibility), merged=merged))
    return sheets


def _workbook_stream(content: bytes) -> bytes:
    """Take the workbook from Office's container. xlrd would follow a loop in that for ever."""
    with olefile.OleFileIO(io.BytesIO(content)) as container:
        if container.exists("EncryptedPackage"):
            raise password_error()
        for name in filter(container.exists, ("Workbook", "Book")):
            if container.get_size(name) > len(content):
                raise ValueError("the file is cut off")
            return bytes(container.openstream(name).read())
    raise not_a_workbook()


def _records(stream: bytes) -> Iterator[tuple[int, int, int]]:
    """Yield the type of each record, and the start and size of its data."""
    offset = 0
    while offset + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, offset)
        yield kind, offset + 4, size
        offset += 4 + size


def _check_size(stream: bytes) -> None:
    """Refuse too many cells before xlrd loads them all."""
    count = 0
    for kind, _start, size in _records(stream):
        count += size // 6 - 1 if kind == _RUN_OF_NUMBERS else kind in _ONE_CELL
        check_cell_count(count)


def _uncalculated_formulas(stream: bytes) -> set[tuple[int, int]]:
    """Return the row and column of each formula that lacks a result, which xlrd does not say.

    Programs that cannot calculate store zero or an empty text for every formula.
    """
    empty, was_calculated, asks_for_calculation = set(), False, False
    for kind, start, _size in _records(stream):
        if kind == _PASSWORD:
            raise password_error()
        was_calculated |= kind == _CALCULATED_BY
        if kind == _FORMULA:
            row, at, result, flags = struct.unpack_from("<HH2x8sB", stream, start)
            if any(result) and not (result[0] == 3 and result.endswith(b"\xff\xff")):
                return set()
            empty.add((row, at))
            asks_for_calculation |= bool(flags & _CALCULATE_ON_OPENING)
    return empty if asks_for_calculation or not was_calculated else set()


def _lines(sheet: Any, uncalculated: set[tuple[int, int]]) -> Iterator[Line]:
    with damage_as_file_error():
        for row in range(sheet.nrows):
            cells = {
                at: cell
                for at, stored in enumerate(sheet.row(row))
                if stored.ctype not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK)
                and (cell := _cell(sheet.book, stored, (row, at) in uncalculated))
            }
            if cells:
                hidden = row in sheet.rowinfo_map and sheet.rowinfo_map[row].hidden
                yield Line(row + 1, cells, None, bool(hidden))


def _cell(book: Any, stored: Any, may_lack_result: bool) -> Cell:
    if may_lack_result and not stored.value:
        return uncalculated_cell()
    if stored.ctype == xlrd.XL_CELL_TEXT:
        return text_cell(stored.value)
    if stored.ctype == xlrd.XL_CELL_BOOLEAN:
        return "TRUE" if stored.value else "FALSE"
    if stored.ctype == xlrd.XL_CELL_ERROR:
        return error_cell(xlrd.error_text_from_code.get(stored.value, "#"))
    if stored.ctype == xlrd.XL_CELL_DATE:
        with suppress(OverflowError, ValueError):
            return date_cell(str(xlrd.xldate_as_datetime(stored.value, book.datemode)))
    code = book.format_map[book.xf_list[stored.xf_index].format_key].format_str
    return number_cell(stored.value, read_format(code or ""))
