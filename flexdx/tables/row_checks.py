"""Finds cells that cannot be read as they stand, because they are shifted or merged."""

import re
from bisect import bisect_right
from collections.abc import Collection, Iterable

from flexdx.reading.records import BadCell, Line, Sheet
from flexdx.tables.cells import is_number
from flexdx.tables.finder import Grid
from models_engine.text import gettext as _

_DOT_DECIMAL = re.compile(r"\d\.\d")
_SPLIT_AT_THOUSANDS = re.compile(r"\D{0,5}\d{1,3},\d{3}(\.\d+)?\D{0,5}")
_SPLIT_AT_DECIMALS = re.compile(r"\D{0,5}\d[\d ]*,\d+\D{0,5}")


def shifted_rows(grid: Grid, lines: list[Line]) -> dict[int, str]:
    """Return a message for each row whose cells may be in the wrong columns, by its number."""
    after_headers, delimiter = max(grid.headings) + 1, grid.sheet.delimiter
    width = max(line.width or 0 for line in grid.header.lines or grid.sample)
    # Some programs end every row but the header with a delimiter.
    same_padding = len({line.width for line in lines}) == 1 and not all(
        map(_may_hold_split_number, lines)
    )
    problems = {}
    for line in lines:
        has_surplus = (line.width or 0) > width
        if has_surplus and (
            max(line.cells) >= width
            or (delimiter == "," and not same_padding and _may_hold_split_number(line))
        ):
            problems[line.number] = _(
                "This row has %(cells)s cells but the header has %(headers)s, so its values "
                "may be in the wrong columns. Put quotation marks around any value that "
                "contains “%(delimiter)s”, or save the file as XLSX."
            ) % {"cells": line.width, "headers": width, "delimiter": delimiter}
        elif is_number(line.cells.get(after_headers)):
            problems[line.number] = _(
                "This row has a number after the last header, so its values may be in the wrong "
                "columns. Move them back, or give that column a header."
            )
    return problems


def fill_merged_cells(
    sheet: Sheet, lines: dict[int, Line], positions: Iterable[int], shared: Collection[int]
) -> None:
    """Give each cell that a merged cell covers a problem, lest it pass for blank.

    In the `shared` columns, it gets the label of the cell at the top.
    """
    covered = BadCell(_("This cell is merged with another. Unmerge them and fill in each one."))
    for position in positions:
        spans = sorted(
            (merged.rows.start, merged.rows.stop, merged.positions.start)
            for merged in sheet.merged
            if position in merged.positions
        )
        tops = [top for top, _stop, _left in spans]
        for line in lines.values() if spans else ():
            top, stop, left = spans[bisect_right(tops, line.number) - 1]
            if top <= line.number < stop and (line.number, position) != (top, left):
                label = position in shared and top in lines and lines[top].cells.get(position)
                line.cells.setdefault(position, label or covered)


def _may_hold_split_number(line: Line) -> bool:
    cells = line.cells
    has_dot_decimals = any(_DOT_DECIMAL.search(str(cell)) for cell in cells.values())
    split = _SPLIT_AT_THOUSANDS if has_dot_decimals else _SPLIT_AT_DECIMALS
    return any(
        split.fullmatch(f"{cells[at]},{cells[at + 1]}"[:60]) for at in cells if at + 1 in cells
    )
