"""Opens an OpenDocument spreadsheet (ODS) as sheets, through odfdo.

odfdo's own walk through a table expands every repeat, and an ordinary sheet repeats an empty row
a million times. So this walks the rows and cells as they are stored, in odfdo's lxml tree, since
wrapping each cell in one of its objects would be three times as slow.
"""

import re
from collections.abc import Iterator
from functools import cache
from math import log10
from typing import Any

from odfdo import Document
from odfdo.element import ODF_NAMESPACES, xpath_compile

from flexdx.reading.archives import zip_of
from flexdx.reading.currencies import mark_around
from flexdx.reading.records import MOST_COLUMNS, Cell, Line, MergedRange, Sheet
from flexdx.reading.workbook_cells import (
    NumberFormat,
    date_cell,
    error_cell,
    number_cell,
    text_cell,
    uncalculated_cell,
)
from flexdx.reading.workbook_files import (
    COLUMNS_IN_A_SHEET,
    MOST_MERGED,
    MOST_SHEETS,
    CellCount,
    damage_as_file_error,
    not_a_workbook,
    open_package,
    password_error,
    read_xml,
    too_many_cells,
)

# odfdo holds all the sheets in memory, at about eleven times their size.
MAX_UNPACKED_BYTES = 30_000_000
_MOST_ELEMENTS = 600_000
_SPREADSHEET = b"application/vnd.oasis.opendocument.spreadsheet"
_ERROR = re.compile(r"#(N/A|[A-Z/0]{3,8}[!?])|Err:\d+")
# A cell's texts, and what stands for a space among them. Its comments and drawings are left out.
_TEXT = "text:p | text:p//text() | text:p//text:s | text:p//text:tab | text:p//text:line-break"
_DEFAULT_STYLE = "table:default-cell-style-name"

Element = Any  # of lxml


def ods_sheets(content: bytes) -> list[Sheet]:
    package = open_package(content, MAX_UNPACKED_BYTES)
    if b"encryption-data" in package.read("META-INF/manifest.xml"):
        raise password_error()
    if not (package.read("mimetype") or _SPREADSHEET).startswith(_SPREADSHEET):
        raise not_a_workbook()
    names = [name for name in ("styles.xml", "content.xml") if name in package]
    parts = {name: read_xml(package, name, _MOST_ELEMENTS) for name in names}
    document = Document(zip_of({"mimetype": _SPREADSHEET, **parts}))
    roots = [(document.styles if name == "styles.xml" else document.content).root for name in parts]
    styles = {
        _attribute(style, "style:name"): style
        for root in roots
        for style in _find(
            root._xml_element, "(office:styles|office:automatic-styles)/*[@style:name]"
        )
    }
    powers = {name: _shown_power(styles, name) for name in styles}
    tables = _find(document.body._xml_element, "table:table")
    if len(tables) > MOST_SHEETS:
        raise ValueError("too many sheets")
    count, sheets = CellCount(), []
    for number, table in enumerate(tables, 1):
        style = styles.get(_attribute(table, "table:style-name"))
        is_hidden = style is not None and bool(_find(style, "*[@table:display='false']"))
        merged: list[MergedRange] = []
        name = _attribute(table, "table:name") or str(number)
        lines = _lines(table, powers, merged, count)
        sheets.append(Sheet(lines, name, hidden=is_hidden, merged=merged))
    return sheets


def _shown_power(styles: dict[str, Element], name: str, depth: int = 10) -> int:
    """Return 3 if the style, or one that it is based on, shows a number in thousands."""
    if name not in styles or not depth:
        return 0
    style = styles[name]
    for number in _find(style, "number:number[@number:display-factor]"):
        points = _find(number, "number:embedded-text/@number:position")  # as in 0\.00,
        factor = float(_attribute(number, "number:display-factor"))
        return round(log10(factor)) + sum(int(str(point)) for point in points)
    # A number format's first map is the format of positive numbers.
    bases = _find(style, "@style:data-style-name") or _find(
        style, "@style:parent-style-name | style:map/@style:apply-style-name"
    )
    return _shown_power(styles, str(bases[0]), depth - 1) if bases else 0


def _lines(
    table: Element, powers: dict[str, int], merged: list[MergedRange], count: CellCount
) -> Iterator[Line]:
    """Yield a table's lines, and add the merged cells of each to `merged`."""
    with damage_as_file_error():
        column_styles: list[str] = []
        for column in _find(table, "descendant::table:table-column"):
            room = COLUMNS_IN_A_SHEET - len(column_styles)
            repeats = min(_count(column, "columns-repeated"), room)
            column_styles += [_attribute(column, _DEFAULT_STYLE)] * repeats
        numbers = range(1, 1)
        for row in _find(table, ".//table:table-row[not(ancestor::table:table-cell)]"):
            numbers = range(numbers.stop, numbers.stop + _count(row, "rows-repeated"))
            row_style = _attribute(row, _DEFAULT_STYLE)
            cells: dict[int, Cell] = {}
            positions = range(0)
            for stored in _find(row, "table:table-cell | table:covered-table-cell"):
                at = positions.stop
                positions = range(at, at + _count(stored, "columns-repeated"))
                if stored.tag == _full_name("table:covered-table-cell"):
                    continue
                style = _attribute(stored, "table:style-name") or row_style
                power = powers.get(style or "".join(column_styles[at : at + 1]), 0)
                if cell := _cell(stored, power):
                    # One cell past the limit is enough to have the row refused.
                    cells |= dict.fromkeys(positions[: MOST_COLUMNS + 1 - len(cells)], cell)
                    if positions.stop > COLUMNS_IN_A_SHEET and len(cells) <= MOST_COLUMNS:
                        raise ValueError("a row has more cells than a sheet has columns")
                height, width = _count(stored, "rows-spanned"), _count(stored, "columns-spanned")
                for top in numbers if height * width > 1 else ():
                    merged.append(MergedRange(range(top, top + height), range(at, at + width)))
                    if len(merged) > MOST_MERGED:
                        raise too_many_cells()
            is_hidden = _attribute(row, "table:visibility") not in ("", "visible")
            for number in numbers if cells else ():
                count.add(len(cells))
                yield Line(number, cells.copy(), None, is_hidden)


def _attribute(element: Element, name: str) -> str:
    return str(element.get(_full_name(name), ""))


@cache
def _full_name(name: str) -> str:
    prefix, _colon, own = name.partition(":")
    return f"{{{ODF_NAMESPACES[prefix]}}}{own}"


def _find(element: Element, path: str) -> Any:
    return xpath_compile(path)(element)


def _count(element: Element, name: str) -> int:
    count = element.get(_full_name(f"table:number-{name}"))
    return max(1, int(count)) if count else 1


def _cell(stored: Element, shown_power: int) -> Cell:
    pieces = _find(stored, _TEXT)
    text = text_cell("".join(one if isinstance(one, str) else " " for one in pieces))
    kind, has_formula = _attribute(stored, "office:value-type"), _attribute(stored, "table:formula")
    is_error = "error" in (kind, _attribute(stored, "calcext:value-type"))
    if is_error or (has_formula and _ERROR.fullmatch(text)):
        return error_cell(text)
    if text in ("TRUE", "FALSE"):  # which may be stored as 1 and 0
        return text
    if kind in ("float", "percentage", "currency") and (
        number := _attribute(stored, "office:value")
    ):
        value = float(number)
        # A program that calculates also stores the text that it shows.
        if has_formula and not value and not pieces:
            return uncalculated_cell()
        shown = NumberFormat(
            as_percent=kind == "percentage",
            percent_label=kind != "percentage" and "%" in text,
            least_digits=len(text) if text[:1] == "0" and text.isdigit() else 0,
            shown_power=shown_power,
            currency=mark_around(text) if kind == "currency" else "",
        )
        return number_cell(value, shown)
    if kind in ("date", "time"):
        return date_cell(_attribute(stored, "office:date-value") or text)
    if kind == "boolean":
        return "TRUE" if _attribute(stored, "office:boolean-value") in ("true", "1") else "FALSE"
    if has_formula and kind != "string" and not pieces:
        return uncalculated_cell()
    return text_cell(_attribute(stored, "office:string-value")) or text
