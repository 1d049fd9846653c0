"""Opens an XLSX workbook through openpyxl, as sheets that are parsed only as far as they are read.

In this mode openpyxl does not give merged cells, hidden rows, or whether formulas were
calculated, so those are looked up in the package.
"""

import posixpath
import re
import warnings
from collections.abc import Iterator
from functools import cache
from itertools import repeat
from typing import Any
from xml.etree import ElementTree

import openpyxl
from openpyxl.utils import range_boundaries
from openpyxl.utils.escape import unescape

from flexdx.reading.archives import Archive, zip_of
from flexdx.reading.records import Cell, FileError, Line, MergedRange, Sheet
from flexdx.reading.workbook_cells import (
    date_cell,
    error_cell,
    number_cell,
    read_format,
    text_cell,
    uncalculated_cell,
)
from flexdx.reading.workbook_files import (
    COLUMNS_IN_A_SHEET,
    MOST_MERGED,
    MOST_SHEETS,
    CellCount,
    checked_xml,
    damage_as_file_error,
    not_a_workbook,
    open_package,
    read_xml,
    too_many_cells,
)
from models_engine.text import gettext as _

MAX_UNPACKED_BYTES = 100_000_000
_MOST_ELEMENTS_IN_A_SHEET = 5_000_000
_MOST_ELEMENTS = 1_000_000
_ROWS_IN_A_SHEET = 1_048_576
# The sheets that are too large share this, to show whether one of them is wanted.
_BYTES_OF_STARTS = 20_000_000
_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})["']""")
_HIDDEN_ROW = re.compile(rb"""row r=["'](\d+)["'][^<>]{0,300} hidden=["'][1t]""")
_FORMULA = re.compile(rb"[<:]f[\s/>]")
_FORMULA_WITHOUT_VALUE = re.compile(rb"[/:]f>\s*</(?:\w+:)?c>")
# A Strict workbook differs from an ordinary one in its namespaces.
_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(spreadsheetml|officeDocument)/")

# openpyxl's warnings quote the file, and a user's figures do not belong in the log.
warnings.filterwarnings("ignore", module="openpyxl")


def xlsx_sheets(content: bytes) -> list[Sheet]:
    return _Workbook(open_package(content, MAX_UNPACKED_BYTES)).sheets()


class _Workbook:
    """Gives openpyxl only the parts that hold cells, each within the limits on size."""

    def __init__(self, package: Archive) -> None:
        self._package = package
        self._parts: dict[str, bytes] = {}
        self._too_large: dict[str, FileError] = {}
        self._cells = CellCount()
        if "xl/workbook.bin" in package:
            raise FileError(_("This is a binary (XLSB) workbook. Save it as XLSX or CSV."))
        main = next(iter(self._links("", "officeDocument").values()), "xl/workbook.xml")
        workbook = ElementTree.fromstring(self._add(main) or "<none/>")
        if not (listed := workbook.findall("{*}sheets/{*}sheet")):
            raise not_a_workbook()
        self._awaits_calculation = any(
            one.get("fullCalcOnLoad") in ("1", "true") for one in workbook.findall("{*}calcPr")
        )
        for name in "[Content_Types].xml", "xl/styles.xml":
            self._add(name)
        for name in self._links(main, "sharedStrings").values():
            self._add(name)
        links = self._links(main, "worksheet")
        self._sheet_parts = {
            sheet.attrib["name"]: links[value]
            for sheet in listed
            for attribute, value in sheet.items()
            if attribute.endswith("}id") and value in links
        }
        if len(listed) > MOST_SHEETS or not 0 < len(self._sheet_parts) <= len({*links.values()}):
            raise ValueError("no sheets, or too many")
        for name in sorted(self._sheet_parts.values(), key=package.size):
            self._add_sheet(name)

    def _add(self, name: str, most_elements: int = _MOST_ELEMENTS) -> bytes:
        if name in self._package and name not in self._parts:
            xml = read_xml(self._package, name, most_elements)
            self._parts[name] = _STRICT.sub(rb"http://schemas.openxmlformats.org/\1/2006/", xml)
        return self._parts.get(name, b"")

    def _links(self, part: str, kind: str) -> dict[str, str]:
        """Return the names of the parts of one kind that `part` refers to, by each link's id."""
        folder, name = posixpath.split(part)
        listing = self._add(posixpath.join(folder, "_rels", f"{name}.rels"))
        return {
            link.attrib["Id"]: posixpath.normpath(
                posixpath.join(folder, link.attrib["Target"])
            ).lstrip("/")
            for link in ElementTree.fromstring(listing or "<none/>")
            if link.get("Type", "").endswith(f"/{kind}")
        }

    def _add_sheet(self, name: str) -> None:
        """Add a sheet, or only its first rows if it is too large."""
        try:
            xml = self._add(name, _MOST_ELEMENTS_IN_A_SHEET)
            # openpyxl holds a whole row in memory. No cell needs more than eight tags.
            pieces = re.split(rb"row[ >]", xml)[:-1]
            if any(piece.count(b"<") > 8 * COLUMNS_IN_A_SHEET for piece in pieces):
                raise too_many_cells()
        except FileError as error:
            self._too_large[name] = error
            size = min(_BYTES_OF_STARTS // len(self._sheet_parts), 2_000_000)
            rows, end, _rest = self._package.start_of(name, size).rpartition(b"</row>")
            start = checked_xml(rows + end) or b"<worksheet><sheetData>"
            self._parts[name] = start + b"</sheetData></worksheet>"

    def sheets(self) -> list[Sheet]:
        file = zip_of(self._parts)

        @cache
        def book(*, data_only: bool) -> Any:
            return openpyxl.load_workbook(
                file, read_only=True, data_only=data_only, keep_links=False
            )

        sheets = []
        for title, name in self._sheet_parts.items():
            xml, results = self._parts[name], book(data_only=True)[title]
            # openpyxl gives a cell's result or its formula, but never both.
            formulas = _rows(book(data_only=False)[title]) if _FORMULA.search(xml) else repeat(())
            lines = self._lines(
                name,
                zip(_rows(results), formulas, strict=False),
                hidden_rows=set(map(int, _HIDDEN_ROW.findall(xml))),
                omits_results=bool(_FORMULA_WITHOUT_VALUE.search(xml)),
            )
            is_hidden = results.sheet_state != "visible"
            sheets.append(Sheet(lines, title, hidden=is_hidden, merged=_merged_ranges(xml)))
        self._parts.clear()
        return sheets

    def _lines(
        self, name: str, rows: Iterator[Any], hidden_rows: set[int], omits_results: bool
    ) -> Iterator[Line]:
        with damage_as_file_error():
            for number, (row, written) in enumerate(rows, 1):
                if number > _ROWS_IN_A_SHEET:
                    raise too_many_cells()
                self._cells.add(len(row) + 1)
                if not row:
                    continue
                cells = {at: _cell(one) for at, one in enumerate(row) if one.value is not None}
                for at, one in enumerate(written):
                    if one.data_type == "f" and self._lacks_result(row[at], omits_results):
                        cells[at] = uncalculated_cell()
                if cells := {at: cells[at] for at in sorted(cells) if cells[at]}:
                    yield Line(number, cells, None, number in hidden_rows)
        if name in self._too_large:
            raise self._too_large[name]

    def _lacks_result(self, formula: Any, omits_results: bool) -> bool:
        """Return whether nothing, or a zero in place of a result, is stored for a formula."""
        if formula.value is None:
            # openpyxl gives the same for an empty text as for a text that was never stored.
            return omits_results or formula.data_type != "str"
        # Spreadsheet programs write a true zero as 0. Apache POI streams 0.0, and may not ask
        # for a calculation.
        is_zero = formula.value in (0, "0") and formula.data_type != "b"
        return is_zero and (self._awaits_calculation or isinstance(formula.value, float))


def _rows(sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()  # The size that a sheet declares may be wrong.
    return iter(sheet.iter_rows())


def _cell(stored: Any) -> Cell:
    if stored.data_type == "n":
        return number_cell(float(stored.value), read_format(stored.number_format))
    if stored.data_type == "e":
        # openpyxl makes an error of a number that is too large for its date format.
        is_date = stored.value == "#VALUE!" and read_format(stored.number_format).is_date
        return date_cell("####") if is_date else error_cell(stored.value)
    if stored.data_type == "d":
        return date_cell(str(stored.value))
    if stored.data_type == "b":
        return "TRUE" if stored.value else "FALSE"
    return text_cell(unescape(stored.value))


def _merged_ranges(xml: bytes) -> list[MergedRange]:
    if xml.count(b"mergeCell") > MOST_MERGED:
        raise too_many_cells()
    bounds = (range_boundaries(one.decode()) for one in _MERGED.findall(xml))
    return [
        MergedRange(range(top, bottom + 1), range(left - 1, right))
        for left, top, right, bottom in bounds
    ]
