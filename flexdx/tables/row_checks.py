"""Finds rows that cannot be read as they stand: shifted, short, merged, or totals."""

import re
from bisect import bisect_right
from collections.abc import Iterator

from flexdx.reading.records import BadCell, Cell, Line, Sheet, StoredNumber
from flexdx.tables.headers import Header
from models_engine.text import gettext as _

_NUMBER = re.compile(r"\W{0,3}\d[\d.,\s]*\W{0,3}")
_DOT_DECIMAL = re.compile(r"\d\.\d")
_SPLIT_AT_THOUSANDS = re.compile(r"\D{0,5}\d{1,3},\d{3}(\.\d+)?\D{0,5}")
_SPLIT_AT_DECIMALS = re.compile(r"\D{0,5}\d[\d ]*,\d+\D{0,5}")
TOTAL_LABEL = re.compile(
    r"((grand|sub|sous|national)\W?)?(totals?|totaux|итого|всего)\b.*|(sum|average|mean)\W*",
    re.IGNORECASE,
)


def shifted_rows(sheet: Sheet, header: Header, lines: list[Line]) -> dict[int, str]:
    """Return a message for each row whose cells may be in the wrong columns, by its number."""
    after_headers = max(header.line.cells) + 1
    width = header.line.width or 0
    # Some programs end every row but the header with a delimiter.
    same_padding = len({line.width for line in lines}) == 1 and not all(
        map(_may_hold_split_number, lines)
    )
    problems = {}
    for line in lines:
        has_surplus = (line.width or 0) > width
        if has_surplus and (
            max(line.cells) >= width
            or (sheet.delimiter == "," and not same_padding and _may_hold_split_number(line))
        ):
            problems[line.number] = _(
                "This row has %(cells)s cells but the header has %(headers)s, so its values "
                "may be in the wrong columns. Put quotation marks around any value that "
                "contains “%(delimiter)s”, or save the file as XLSX."
            ) % {"cells": line.width, "headers": width, "delimiter": sheet.delimiter}
        elif _is_number(line.cells.get(after_headers)):
            problems[line.number] = _(
                "This row has a number after the last header, so its values may be in the wrong "
                "columns. Move them back, or give that column a header."
            )
    return problems


def short_rows(header: Header, lines: list[Line]) -> list[int]:
    """Return the rows of a text file that end before the last header."""
    last = max(header.line.cells)
    return [line.number for line in lines if line.width and line.width <= last]


def total_rows(header: Header, lines: list[Line]) -> dict[int, str]:
    """Return a message for each row that is called a total, by its number."""
    position = next((at for at, column in header.columns.items() if column.is_text), None)
    if position is None or len(lines) == 1:
        return {}
    message = _("This row seems to sum up the others, so it was not used. If not, rename it.")
    return {
        line.number: message
        for line in lines
        if isinstance(label := line.cells.get(position), str) and TOTAL_LABEL.fullmatch(label)
    }


def mark_merged_cells(sheet: Sheet, header: Header, lines: list[Line]) -> None:
    """Give a problem to each cell that a merged cell covers, lest it pass for blank."""
    covered = BadCell(_("This cell is merged with another. Unmerge them and fill in each one."))
    for position in header.columns:
        spans = sorted(
            (merged.rows.start, merged.rows.stop, merged.positions.start)
            for merged in sheet.merged
            if position in merged.positions
        )
        tops = [top for top, _stop, _left in spans]
        for line in lines if spans else ():
            if not (index := bisect_right(tops, line.number)):
                continue
            top, stop, left = spans[index - 1]
            if line.number < stop and (line.number, position) != (top, left):
                line.cells.setdefault(position, covered)


def _is_number(cell: Cell | None) -> bool:
    if isinstance(cell, str):
        return len(cell) < 40 and bool(_NUMBER.fullmatch(cell))
    return isinstance(cell, StoredNumber)


def _may_hold_split_number(line: Line) -> bool:
    has_dot_decimals = any(_DOT_DECIMAL.search(str(cell)) for cell in line.cells.values())
    split = _SPLIT_AT_THOUSANDS if has_dot_decimals else _SPLIT_AT_DECIMALS
    return any(map(split.fullmatch, _neighbours(line)))


def _neighbours(line: Line) -> Iterator[str]:
    for position, cell in line.cells.items():
        if position + 1 in line.cells:
            yield f"{cell},{line.cells[position + 1]}"[:60]
