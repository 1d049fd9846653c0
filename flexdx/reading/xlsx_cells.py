"""Streams the cells of an XLSX sheet.

openpyxl's own row reader cannot tell a formula without a result from a blank cell, and fills in
every gap up to a far-off cell.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime

from openpyxl.utils import column_index_from_string
from openpyxl.utils.escape import unescape

from flexdx.reading.records import Cell, Line
from flexdx.reading.workbook_cells import (
    FORMAT_CODES,
    LONGEST_TEXT,
    NumberFormat,
    date_cell,
    error_cell,
    number_cell,
    read_format,
    uncalculated_cell,
)
from flexdx.reading.xml_parts import XmlReader

_LAST_POSITION = 16_383


@dataclass(frozen=True)
class WorkbookContext:
    """The strings, formats and settings that all of a workbook's sheets share."""

    strings: list[str]
    formats: dict[str, NumberFormat]  # by a cell's style number
    epoch: datetime
    awaits_calculation: bool


class _TextReader(XmlReader):
    """Gathers the text of `t` elements, and apart from it the value of a `v` element."""

    def __init__(self) -> None:
        super().__init__()
        self.text: list[str] = []
        self.value: str | None = None

    def characters(self, text: str) -> None:
        tag = self.open_tags[-1]
        if tag == "v":
            self.value = (self.value or "") + text
        # rPh holds the pronunciation of Japanese text.
        elif tag == "t" and self.open_tags[-2] != "rPh":
            self.text.append(text)


class _StringsReader(_TextReader):
    def __init__(self) -> None:
        super().__init__()
        self.strings: list[str] = []

    def end(self, tag: str) -> None:
        if tag == "si":
            self.strings.append(_plain_text("".join(self.text)))
            self.text.clear()
        self.value = None


class _StylesReader(XmlReader):
    def __init__(self) -> None:
        super().__init__()
        self.codes = dict(FORMAT_CODES)
        self.format_ids: list[int] = []

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "numFmt" and "numFmts" in self.open_tags:
            self.codes[int(attributes["numFmtId"])] = attributes["formatCode"]
        elif tag == "xf" and "cellXfs" in self.open_tags:
            self.format_ids.append(int(attributes.get("numFmtId", 0)))


class _SheetReader(_TextReader):
    def __init__(self, context: WorkbookContext) -> None:
        super().__init__()
        self.lines: list[Line] = []
        self._context = context
        self._line = Line(0, {})
        self._position = -1
        self._attributes: dict[str, str] = {}
        self._has_formula = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "c":
            letters = attributes.get("r", "").rstrip("0123456789")
            self._position = (
                column_index_from_string(letters) - 1 if letters else self._position + 1
            )
            if self._position > _LAST_POSITION:
                raise ValueError("a row has more cells than a sheet has columns")
            self._attributes = attributes
            self._has_formula = False
            self.value = None
            self.text.clear()
        elif tag == "v":
            self.value = ""
        elif tag == "f":
            self._has_formula = True
        elif tag == "row":
            number = int(attributes.get("r", self._line.number + 1))
            self._line = Line(number, {}, None, attributes.get("hidden") in ("1", "true"))
            self._position = -1

    def end(self, tag: str) -> None:
        if tag == "c":
            if (self.value or self.text or self._has_formula) and (cell := self._cell()):
                self._line.cells[self._position] = cell
        elif tag == "row" and self._line.cells:
            self.lines.append(self._line)

    def _cell(self) -> Cell:
        kind, value = self._attributes.get("t", "n"), (self.value or "").strip()
        # Some programs write a cell both as inline text and as a value. Its type says which counts.
        if self.text and (kind == "inlineStr" or not value):
            return _plain_text("".join(self.text))
        if self._has_formula and self._lacks_result(kind, value):
            return uncalculated_cell()
        if not value:
            return ""
        if kind == "n":
            shown = self._context.formats.get(self._attributes.get("s", "0"))
            return number_cell(float(value), shown, self._context.epoch)
        if kind == "s":
            return self._context.strings[int(value)]
        if kind == "b":
            return "TRUE" if value in ("1", "true") else "FALSE"
        if kind == "e":
            return error_cell(value)
        return date_cell(value) if kind == "d" else _plain_text(value)

    def _lacks_result(self, kind: str, value: str) -> bool:
        """Programs that cannot calculate store nothing, or a zero in place of the result."""
        if not value:
            return kind != "str" or self.value is None
        is_zero = not value.strip("-0.") if kind in ("n", "str") else False
        # Spreadsheet programs write a true zero as 0. Apache POI streams 0.0, and may not ask
        # for a calculation.
        return is_zero and "0" in value and (self._context.awaits_calculation or value == "0.0")


def _plain_text(stored: str) -> str:
    return str(unescape(stored[:LONGEST_TEXT])).strip()


def read_strings(xml: Iterable[bytes]) -> list[str]:
    return _StringsReader().read(xml).strings


def read_formats(xml: Iterable[bytes]) -> dict[str, NumberFormat]:
    """Return the formats that matter to a number's meaning, by style number."""
    reader = _StylesReader().read(xml)
    meanings = {format_id: read_format(code) for format_id, code in reader.codes.items()}
    return {
        str(style): meanings[format_id]
        for style, format_id in enumerate(reader.format_ids)
        if any(meanings.get(format_id, ()))
    }


def read_lines(xml: Iterable[bytes], context: WorkbookContext) -> Iterator[Line]:
    reader = _SheetReader(context)
    for _pause in reader.feed(xml):
        yield from reader.lines
        reader.lines.clear()
