"""Opens an OpenDocument spreadsheet (ODS) as sheets that are parsed only when read.

Libraries for this format either hold every sheet in memory, or lose percent formats and errors.
"""

import re
from collections.abc import Iterator
from itertools import pairwise
from math import log10

from flexdx.reading.archives import Archive, too_many_cells
from flexdx.reading.records import MOST_COLUMNS, Cell, Line, MergedRange, Sheet
from flexdx.reading.workbook_cells import (
    LONGEST_TEXT,
    MOST_MERGED,
    MOST_SHEETS,
    NumberFormat,
    damage_as_file_error,
    date_cell,
    error_cell,
    number_cell,
    password_error,
    uncalculated_cell,
)
from flexdx.reading.xml_parts import XmlReader

_TABLE_START = re.compile(rb"""<table:table\s(?:"[^"<]*"|'[^'<]*'|[^<>"'])*+>""")
_ERROR = re.compile(r"#(N/A|[A-Z/0]{3,8}[!?])|Err:\d+")
_CELLS = ("table-cell", "covered-table-cell")
_COLUMNS_IN_A_SHEET = 16_384
_CHUNK = 1 << 16


class _StylesReader(XmlReader):
    """Finds the styles that hide a sheet, or show a number in thousands or millions."""

    def __init__(self) -> None:
        super().__init__()
        self.hidden: set[str] = set()
        self._powers: dict[str, int] = {}
        self._based_on: dict[str, str] = {}
        self._name = ""

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag.endswith("style") and "style:name" in attributes:
            self._name = attributes["style:name"]
            base = attributes.get("style:parent-style-name", "")
            self._based_on[self._name] = attributes.get("style:data-style-name", base)
        elif tag == "table-properties" and attributes.get("table:display") == "false":
            self.hidden.add(self._name)
        elif tag == "number" and "number:display-factor" in attributes:
            self._powers[self._name] = round(log10(float(attributes["number:display-factor"])))
        elif tag == "embedded-text" and self._name in self._powers:  # the point of 0\.00,
            self._powers[self._name] += int(attributes["number:position"])
        elif tag == "map" and not self._based_on.get(self._name):  # the style for positive numbers
            self._based_on[self._name] = attributes.get("style:apply-style-name", "")

    def shown_power(self, style: str) -> int:
        for _depth in range(10 if self._powers else 0):
            if style in self._powers:
                return self._powers[style]
            style = self._based_on.get(style, "")
        return 0


class _TableReader(XmlReader):
    def __init__(self, styles: _StylesReader) -> None:
        super().__init__()
        self.table: dict[str, str] = {}  # its attributes
        self.rows: list[tuple[Line, int]] = []  # each with the number of times it is repeated
        self.merged: list[MergedRange] = []
        self._styles = styles
        self._column_styles: list[str] = []
        self._line, self._repeats, self._position = Line(0, {}), 1, 0
        self._row_style = ""
        self._attributes: dict[str, str] = {}
        self._text: list[str] = []
        self._cell_depth = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if self._cell_depth:
            if tag in ("p", "s", "tab", "line-break"):
                self.characters(" ")
        elif tag in _CELLS:
            self._attributes, self._cell_depth = attributes, len(self.open_tags)
            self._text.clear()
        elif tag == "table-row":
            hidden = attributes.get("table:visibility", "visible") != "visible"
            self._line = Line(self._line.number + self._repeats, {}, None, hidden)
            self._repeats, self._position = _count(attributes, "table:number-rows-repeated"), 0
            self._row_style = attributes.get("table:default-cell-style-name", "")
        elif tag == "table-column":
            room = _COLUMNS_IN_A_SHEET - len(self._column_styles)
            count = min(_count(attributes, "table:number-columns-repeated"), room)
            self._column_styles += [attributes.get("table:default-cell-style-name", "")] * count
        elif tag == "table":
            self.table = self.table or attributes

    def characters(self, text: str) -> None:
        # A comment or a drawing has paragraphs too, but not directly in the cell.
        if self._cell_depth and self.open_tags[self._cell_depth : self._cell_depth + 1] == ["p"]:
            self._text.append(text)

    def end(self, tag: str) -> None:
        if len(self.open_tags) < self._cell_depth:
            self._cell_depth = 0
            count = _count(self._attributes, "table:number-columns-repeated")
            if tag == "table-cell":
                self._add_cell(count)
            self._position += count
        elif tag == "table-row" and self._line.cells and not self._cell_depth:
            self.rows.append((self._line, self._repeats))

    def _add_cell(self, count: int) -> None:
        row, at, cells = self._line.number, self._position, self._line.cells
        if cell := self._cell():
            # One cell past the limit is enough to have the row refused.
            cells |= dict.fromkeys(range(at, at + min(count, MOST_COLUMNS + 1 - len(cells))), cell)
            if at + count > _COLUMNS_IN_A_SHEET and len(cells) <= MOST_COLUMNS:
                raise ValueError("a row has more cells than a sheet has columns")
        height = _count(self._attributes, "table:number-rows-spanned")
        width = _count(self._attributes, "table:number-columns-spanned")
        if height * width > 1:
            # A repeated row repeats its merged cells.
            if len(self.merged) + self._repeats > MOST_MERGED:
                raise too_many_cells()
            for top in range(row, row + self._repeats):
                self.merged.append(MergedRange(range(top, top + height), range(at, at + width)))

    def _cell(self) -> Cell:
        stored, text = self._attributes, "".join(self._text)[:LONGEST_TEXT].strip()
        kind, has_formula = stored.get("office:value-type"), "table:formula" in stored
        is_error = "error" in (kind, stored.get("calcext:value-type"))
        if is_error or (has_formula and _ERROR.fullmatch(text)):
            return error_cell(text)
        if text in ("TRUE", "FALSE"):  # which may be stored as 1 and 0
            return text
        if kind in ("float", "percentage", "currency") and stored.get("office:value"):
            value = float(stored["office:value"])
            # A program that calculates also stores the text that it shows.
            if has_formula and not value and not self._text:
                return uncalculated_cell()
            return number_cell(value, self._format(kind, text))
        if kind in ("date", "time"):
            return date_cell(stored.get("office:date-value", text))
        if kind == "boolean":
            return "TRUE" if stored.get("office:boolean-value") in ("true", "1") else "FALSE"
        if has_formula and kind != "string" and not self._text:
            return uncalculated_cell()
        return stored.get("office:string-value", "")[:LONGEST_TEXT].strip() or text

    def _format(self, kind: str, text: str) -> NumberFormat:
        of_column = "".join(self._column_styles[self._position : self._position + 1])
        style = self._attributes.get("table:style-name") or self._row_style or of_column
        return NumberFormat(
            as_percent=kind == "percentage",
            percent_label=kind != "percentage" and "%" in text,
            least_digits=len(text) if text[:1] == "0" and text.isdigit() else 0,
            shown_power=self._styles.shown_power(style),
        )


def _count(attributes: dict[str, str], name: str) -> int:
    return max(1, int(attributes[name])) if name in attributes else 1


def ods_sheets(archive: Archive) -> list[Sheet]:
    """Cut the one XML part into its tables, so that each can be read, or fail, on its own."""
    manifest = "META-INF/manifest.xml"
    if manifest in archive and b"encryption-data" in b"".join(archive.chunks(manifest, 1_000_000)):
        raise password_error()
    xml = bytearray()
    for chunk in archive.checked_chunks("content.xml"):
        xml += chunk
    starts = []
    for start in _TABLE_START.finditer(xml):
        starts.append(start)
        if len(starts) > MOST_SHEETS:
            raise ValueError("too many sheets")
    styles = _StylesReader()
    if "styles.xml" in archive:
        styles.read(archive.checked_chunks("styles.xml"))
    # The sheets' own styles come before the first table.
    styles.read(_chunks(xml, 0, starts[0].start()), is_whole=False)
    sheets: list[Sheet] = []
    bounds = pairwise([*(start.start() for start in starts), len(xml)])
    for start, (begin, following) in zip(starts, bounds, strict=True):
        if (end := xml.rfind(b"</table:table>", begin, following)) < 0 and start[0].endswith(b"/>"):
            continue
        table = _TableReader(styles).read([bytes(start[0])], is_whole=False).table
        reader = _TableReader(styles)
        stop = end + len(b"</table:table>") if end >= 0 else following
        sheets.append(
            Sheet(
                _lines(reader, _chunks(xml, begin, stop)),
                name=table.get("table:name", str(len(sheets) + 1)),
                hidden=table.get("table:style-name") in styles.hidden,
                merged=reader.merged,
            )
        )
    return sheets


def _chunks(xml: bytearray, start: int, stop: int) -> Iterator[bytes]:
    return (bytes(xml[at : min(at + _CHUNK, stop)]) for at in range(start, stop, _CHUNK))


def _lines(reader: _TableReader, xml: Iterator[bytes]) -> Iterator[Line]:
    with damage_as_file_error():
        for _pause in reader.feed(xml):
            for line, repeats in reader.rows:
                for number in range(line.number, line.number + repeats):
                    yield line._replace(number=number, cells=line.cells.copy())
            reader.rows.clear()
