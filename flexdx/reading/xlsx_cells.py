"""Streams the cells of a workbook's sheet.

openpyxl's own row reader cannot tell a formula without a result from a blank cell, and fills in
every gap up to a far-off cell.
"""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple
from xml.parsers import expat

from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils import column_index_from_string
from openpyxl.utils.datetime import from_excel
from openpyxl.utils.escape import unescape

from flexdx.reading.records import BadCell, Cell, Line, StoredNumber
from models_engine.text import gettext as _

_CHUNK = 1 << 16
_DEEPEST = 100
_FORMAT_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]', re.IGNORECASE)
# Built-in formats of East Asian and Thai editions, which openpyxl does not list.
_REGIONAL_FORMATS = {
    **dict.fromkeys([*range(27, 37), *range(50, 59), *range(71, 82)], "yyyy-mm-dd"),
    **dict.fromkeys([67, 68], "0%"),
}


class NumberFormat(NamedTuple):
    is_date: bool = False
    as_percent: bool = False
    percent_label: bool = False
    least_digits: int = 0


@dataclass(frozen=True)
class WorkbookContext:
    """What all sheets share."""

    strings: list[str]
    formats: dict[str, NumberFormat]  # by a cell's style number
    epoch: datetime
    awaits_calculation: bool


class _PartReader:
    """Gathers the text of `v` and `t` elements, and hands each element to `start` and `end`."""

    def __init__(self) -> None:
        self.text: list[str] = []
        self._open: list[str] = []

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        pass

    def end(self, tag: str) -> None:
        pass

    def is_inside(self, tag: str) -> bool:
        return tag in self._open

    def feed(self, xml: bytes) -> Iterator[None]:
        """Pauses after each chunk, so that a caller can stop early."""
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = self._on_start
        parser.EndElementHandler = self._on_end
        parser.CharacterDataHandler = self._on_text
        parser.StartDoctypeDeclHandler = _refuse_doctype
        for offset in range(0, len(xml), _CHUNK):
            parser.Parse(xml[offset : offset + _CHUNK], offset + _CHUNK >= len(xml))
            if len(self._open) > _DEEPEST:
                raise ValueError("elements are nested too deeply")
            yield

    def _on_start(self, tag: str, attributes: dict[str, str]) -> None:
        if ":" in tag:
            tag = tag.partition(":")[2]
        self._open.append(tag)
        self.start(tag, attributes)

    def _on_end(self, tag: str) -> None:
        self.end(self._open.pop())

    def _on_text(self, text: str) -> None:
        tag = self._open[-1]
        # rPh holds the pronunciation of Japanese text.
        if tag == "v" or (tag == "t" and self._open[-2] != "rPh"):
            self.text.append(text)


def _refuse_doctype(*declaration: object) -> None:
    raise ValueError("a workbook declares no entities")


class _StringsReader(_PartReader):
    def __init__(self) -> None:
        super().__init__()
        self.strings: list[str] = []

    def end(self, tag: str) -> None:
        if tag == "si":
            self.strings.append(unescape("".join(self.text)).strip())
            self.text.clear()


class _StylesReader(_PartReader):
    def __init__(self) -> None:
        super().__init__()
        self.codes: dict[int, str] = BUILTIN_FORMATS | _REGIONAL_FORMATS
        self.format_ids: list[int] = []

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "numFmt" and self.is_inside("numFmts"):
            self.codes[int(attributes["numFmtId"])] = attributes["formatCode"][:255]
        elif tag == "xf" and self.is_inside("cellXfs"):
            self.format_ids.append(int(attributes.get("numFmtId", 0)))


class _SheetReader(_PartReader):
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
            self._attributes = attributes
            self._has_formula = False
            self.text.clear()
        elif tag == "f":
            self._has_formula = True
        elif tag == "row":
            number = int(attributes.get("r", self._line.number + 1))
            self._line = Line(number, {}, None, attributes.get("hidden") in ("1", "true"))
            self._position = -1

    def end(self, tag: str) -> None:
        if tag == "c":
            if (self.text or self._has_formula) and (cell := self._cell()):
                self._line.cells[self._position] = cell
        elif tag == "row" and self._line.cells:
            self.lines.append(self._line)

    def _cell(self) -> Cell:
        text = "".join(self.text).strip()
        kind = self._attributes.get("t", "n")
        # Programs that cannot calculate store no result, or 0 and a request to calculate.
        if self._has_formula and (
            (not text and kind != "str") or (text == "0" and self._context.awaits_calculation)
        ):
            return BadCell(
                _(
                    "This cell has a formula but no stored result. "
                    "Open the file in a spreadsheet program, recalculate it and save it again."
                )
            )
        if not text:
            return ""
        if kind == "n":
            return self._number(float(text))
        if kind == "s":
            return self._context.strings[int(text)]
        if kind == "b":
            return "TRUE" if text == "1" else "FALSE"
        if kind == "e":
            return error_cell(text)
        return _date_cell(text) if kind == "d" else unescape(text).strip()

    def _number(self, value: float) -> Cell:
        if not math.isfinite(value):
            return error_cell(str(value))
        shown = self._context.formats.get(self._attributes.get("s", "0"))
        if shown is None:
            return StoredNumber(value)
        if not shown.is_date:
            return StoredNumber(value, shown.as_percent, shown.percent_label, shown.least_digits)
        try:
            return _date_cell(str(from_excel(value, self._context.epoch)))
        except (OverflowError, ValueError):
            return _date_cell(f"{value:.15g}")


def error_cell(error: str) -> BadCell:
    return BadCell(
        _("This cell shows the error %(error)s. Correct its formula or type the value.")
        % {"error": error[:20]}
    )


def _date_cell(date: str) -> BadCell:
    date = date[:19].replace("T", " ").removesuffix(" 00:00:00")
    return BadCell(
        _(
            "This cell holds a date or time (%(date)s), not a number. "
            "Format it as a number and type the value again."
        )
        % {"date": date},
        date,
    )


def _read_all(feed: Callable[[bytes], Iterator[None]], xml: bytes) -> None:
    for _pause in feed(xml):
        pass


def read_strings(xml: bytes) -> list[str]:
    reader = _StringsReader()
    _read_all(reader.feed, xml)
    return reader.strings


def read_formats(xml: bytes) -> dict[str, NumberFormat]:
    """The formats that matter to a number's meaning."""
    reader = _StylesReader()
    _read_all(reader.feed, xml)
    meanings = {format_id: _read_format(code) for format_id, code in reader.codes.items()}
    return {
        str(style): meanings[format_id]
        for style, format_id in enumerate(reader.format_ids)
        if any(meanings.get(format_id, ()))
    }


def _read_format(code: str) -> NumberFormat:
    # Later sections are for negative numbers, zero and text.
    symbols = _FORMAT_LITERALS.sub("", code).split(";")[0]
    return NumberFormat(
        is_date=bool(re.search("[dmhys]", symbols, re.IGNORECASE)),
        as_percent="%" in symbols,
        percent_label="%" not in symbols and "%" in re.sub("[_*].", "", code),
        least_digits=len(code) if re.fullmatch("00+", code) else 0,
    )


def read_lines(xml: bytes, context: WorkbookContext) -> Iterator[Line]:
    reader = _SheetReader(context)
    for _pause in reader.feed(xml):
        yield from reader.lines
        reader.lines.clear()
