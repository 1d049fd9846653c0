"""Opens an Excel 97–2003 workbook (XLS) as sheets, through xlrd."""

import io
import struct
from collections.abc import Iterator
from typing import Any

import xlrd
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH
from xlrd.compdoc import SIGNATURE, CompDoc

from flexdx.reading.archives import too_many_cells
from flexdx.reading.records import Cell, Line, MergedRange, Sheet
from flexdx.reading.workbook_cells import (
    FORMAT_CODES,
    MOST_MERGED,
    MOST_SHEETS,
    NumberFormat,
    damage_as_file_error,
    error_cell,
    not_a_workbook,
    number_cell,
    password_error,
    read_format,
    uncalculated_cell,
)

# Types of record in a workbook's stream.
_FORMULA, _END, _PASSWORD, _SHEET, _MERGED, _CALCULATED_BY = 0x6, 0xA, 0x2F, 0x85, 0xE5, 0x1C1
_BLANKS, _NUMBERS, _START = 0xBE, 0xBD, 0x809
_CELLS = (_FORMULA, _BLANKS, _NUMBERS, 0xD6, 0xFD, 0x201, 0x203, 0x204, 0x205, 0x27E)
_CALCULATE_ON_OPENING = 0x2  # among a formula's flags
# xlrd keeps every cell up to a row's last one, filled or not.
_MOST_CELLS = 5_000_000


class _Chain(dict[int, int]):
    """Gives the sector after each one only once, since xlrd would follow a loop for ever."""

    def __getitem__(self, sector: int) -> int:
        return self.pop(sector)


class _Workbook:
    def __init__(self, stream: bytes) -> None:
        self._stream = stream
        records = list(_records(stream, 0))
        if any(kind == _PASSWORD for kind, _data in records):
            raise password_error()
        self._book = book = xlrd.open_workbook(
            file_contents=stream,
            logfile=io.StringIO(),
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
        )
        listed = [struct.unpack_from("<IBB", data) for kind, data in records if kind == _SHEET]
        if len(listed) > MOST_SHEETS:
            raise ValueError("too many sheets")
        self._places = [(start, state) for start, state, kind in listed if not kind] or [(0, 0)]
        codes = {key: one.format_str for key, one in book.format_map.items() if one.format_str}
        meanings = {key: read_format(code) for key, code in (FORMAT_CODES | codes).items()}
        self._formats = [meanings.get(xf.format_key, NumberFormat()) for xf in book.xf_list]
        # Spreadsheet programs record the version that last calculated the workbook.
        self._was_calculated = any(kind == _CALCULATED_BY for kind, _data in records)
        self._cells_left = _MOST_CELLS

    def sheets(self) -> Iterator[Sheet]:
        names = self._book.sheet_names()
        for index, (name, (start, state)) in enumerate(zip(names, self._places, strict=False)):
            merged: list[MergedRange] = []
            yield Sheet(self._lines(index, start, merged), name, hidden=bool(state), merged=merged)

    def _lines(self, index: int, start: int, merged: list[MergedRange]) -> Iterator[Line]:
        with damage_as_file_error():
            uncalculated = self._scan(start)
            sheet = self._book.sheet_by_index(index)
            for top, bottom, left, right in sheet.merged_cells:
                merged.append(MergedRange(range(top + 1, bottom + 1), range(left, right)))
            for row in range(sheet.nrows):
                cells = {
                    at: cell
                    for at, kind in enumerate(sheet.row_types(row))
                    if kind not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK)
                    and (cell := self._cell(sheet.cell(row, at), (row, at) in uncalculated))
                }
                if cells:
                    hidden = row in sheet.rowinfo_map and sheet.rowinfo_map[row].hidden
                    yield Line(row + 1, cells, None, bool(hidden))

    def _scan(self, start: int) -> set[tuple[int, int]]:
        """Check a sheet's size, and return where its formulas lack a result: xlrd does not say."""
        widths: dict[int, int] = {}
        empty_results, merged = set(), 0
        has_results, awaits_calculation = False, not self._was_calculated
        for kind, data in _records(self._stream, start):
            self._cells_left -= 1
            if kind in _CELLS:
                row, at = struct.unpack_from("<HH", data)
                last = int.from_bytes(data[-2:], "little") if kind in (_BLANKS, _NUMBERS) else at
                self._cells_left -= max(0, last - widths.get(row, 0) - 1)
                widths[row] = max(widths.get(row, 0), last)
            if kind == _FORMULA:
                # Programs that cannot calculate store zero or an empty text for every formula.
                if not any(data[6:14]) or (data[6] == 3 and data[12:14] == b"\xff\xff"):
                    empty_results.add((row, at))
                    awaits_calculation |= bool(data[14] & _CALCULATE_ON_OPENING)
                else:
                    has_results = True
            merged += len(data) // 8 if kind == _MERGED else 0
            if self._cells_left < 0 or merged > MOST_MERGED:
                raise too_many_cells()
        self._cells_left -= max(widths, default=0)
        return empty_results if awaits_calculation and not has_results else set()

    def _cell(self, stored: Any, is_uncalculated: bool) -> Cell:
        if is_uncalculated:
            return uncalculated_cell()
        if stored.ctype == xlrd.XL_CELL_TEXT:
            return str(stored.value).strip()
        if stored.ctype == xlrd.XL_CELL_BOOLEAN:
            return "TRUE" if stored.value else "FALSE"
        if stored.ctype == xlrd.XL_CELL_ERROR:
            return error_cell(xlrd.error_text_from_code.get(stored.value, "#"))
        epoch = MAC_EPOCH if self._book.datemode else WINDOWS_EPOCH
        return number_cell(stored.value, self._formats[stored.xf_index], epoch)


def xls_sheets(content: bytes) -> list[Sheet]:
    if "EncryptedPackage".encode("utf-16-le") in content:
        raise password_error()
    if content.startswith(SIGNATURE):
        document = CompDoc(content, logfile=io.StringIO())
        document.SSAT = _Chain(enumerate(document.SSAT))
        content = document.get_named_stream("Workbook") or document.get_named_stream("Book")
    if not content:
        raise not_a_workbook()
    return list(_Workbook(content).sheets())


def _records(stream: bytes, offset: int) -> Iterator[tuple[int, bytes]]:
    """Yield the type and data of each record of the workbook's head, or of one sheet."""
    depth = 0  # A chart has a start and an end of its own, within its sheet's.
    while offset + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, offset)
        depth += (kind == _START) - (kind == _END)
        if kind == _END and depth <= 0:
            return
        if depth <= 1:
            yield kind, stream[offset + 4 : offset + 4 + size]
        offset += 4 + size
