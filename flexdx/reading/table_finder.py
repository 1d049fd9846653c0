"""Finds the table in a file: its sheet or delimiter, its header and the lines below."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import chain, islice

from openpyxl.utils import get_column_letter

from flexdx.reading.file_formats import open_sheets
from flexdx.reading.header_rows import (
    HeaderRows,
    Heading,
    Judge,
    find_header_rows,
    is_number,
    is_tags,
)
from flexdx.reading.headers import cell_text
from flexdx.reading.records import FileError, Line, Sheet
from models_engine.text import gettext as _
from models_engine.text import plain_number

_LINES_SEARCHED = 100
_SAMPLE = 200
_MOST_COLUMNS = 1000


@dataclass
class Grid:
    """A table that has been found, before its columns are given a meaning."""

    sheet: Sheet  # with the lines that follow the sample
    header: HeaderRows
    above: list[Line]  # titles
    labels: list[Line]  # tags and column numbers below the header
    sample: list[Line]  # the first lines of data
    sheet_names: list[str]
    notices: list[str]

    @property
    def headings(self) -> dict[int, Heading]:
        """Return each column's header. Cells beyond the last header belong to no column."""
        named = self.header.headings
        filled = {position for line in self.sample for position in line.cells}
        positions = {at for at in filled if not named or at < max(named)} | {*named}
        return {position: named.get(position, ()) for position in sorted(positions)}

    def header_line(self) -> Line:
        """Return the header as one row. A column without a header is named by its letter."""
        lines = self.header.lines
        width = max(line.width or 0 for line in lines or self.sample)
        texts = {at: " ".join(parts) or letter(at) for at, parts in self.headings.items()}
        return Line(lines[0].number if lines else 0, dict(texts), width)

    def all_lines(
        self, positions: Collection[int], max_rows: int, spare_rows: int = 0
    ) -> list[Line]:
        """Read all the lines of data, once. Wide lines keep only the cells near `positions`.

        `spare_rows` allows for notes and repeated headers, which the caller will drop.
        """
        kept = {*range(10), *positions, *(at + 1 for at in positions), max(self.headings) + 1}
        lines = list(self.sample)
        for line in islice(self.sheet.lines, max_rows + spare_rows + 1):
            if len(line.cells) > 2 * len(kept):
                wanted = sorted(kept & line.cells.keys() | {max(line.cells)})
                line = line._replace(cells={at: line.cells[at] for at in wanted})
            lines.append(line)
        if len(lines) > max_rows + spare_rows:
            raise too_many_rows(max_rows)
        return lines

    def repeats_header(self, line: Line) -> bool:
        return any(_words(line) == _words(one) for one in self.header.lines)


def letter(position: int) -> str:
    return str(get_column_letter(position + 1))


def too_many_rows(limit: int) -> FileError:
    return FileError(
        _("The table has more than %(limit)s rows. Split it into smaller files.")
        % {"limit": plain_number(limit, 10)}
    )


def no_rows() -> FileError:
    return FileError(_("The file has a header but no rows below it."))


def second_header(line: Line) -> FileError:
    return FileError(
        _(
            "Row %(row)s is a second header, with other columns or units than the first. "
            "Keep one table, with one header."
        )
        % {"row": line.number}
    )


def open_grid(
    content: bytes,
    judge: Judge,
    max_bytes: int,
    sheet_name: str = "",
    header_row: int | None = None,
) -> Grid:
    """Return the table whose header `judge` scores highest, or raise FileError."""
    sheets, notices = open_sheets(content, max_bytes)
    grids = list(_grids(sheets, judge, header_row))
    if not grids:
        raise FileError(_("The file is empty."))
    filled = [grid for grid in grids if grid.sample]
    if sheets[0].delimiter:
        if sheet_name:
            raise FileError(_("A sheet was named, but this file is not a workbook."))
        grid = max(grids, key=lambda one: (one.header.rank, len(one.headings)))
    else:
        grid = _choose_sheet(filled or grids, sheet_name)
        grid.sheet_names = [one.sheet.name for one in filled]
    if header_row and not grid.header.lines:
        raise FileError(_("Row %(row)s holds no headers.") % {"row": str(header_row)})
    if not grid.sample:
        raise no_rows()
    grid.notices[:0] = notices
    return grid


def _grids(sheets: list[Sheet], judge: Judge, header_row: int | None) -> Iterator[Grid]:
    failure, best = None, 0
    for sheet in sheets:
        try:
            lines = list(islice(sheet.lines, _LINES_SEARCHED))
            for line in lines:
                _check_width(line)
            if lines:
                grid = _grid(sheet, lines, judge, header_row)
                best = max(best, len(grid.header.headings) + grid.header.score.known)
                yield grid
        except FileError as error:
            # Quotation marks look broken when a text file is split by the wrong delimiter.
            if not sheet.delimiter:
                raise
            failure = failure or error
    if failure and best < 3:
        raise failure


def _check_width(line: Line) -> None:
    if len(line.cells) > _MOST_COLUMNS:
        raise FileError(
            _("Row %(row)s has more than %(limit)s columns. Keep only those that are needed.")
            % {"row": line.number, "limit": plain_number(_MOST_COLUMNS)}
        )


def _grid(sheet: Sheet, lines: list[Line], judge: Judge, header_row: int | None) -> Grid:
    header = find_header_rows(lines, sheet.merged, judge, header_row)
    if not header_row and _is_title_or_footnote(header, lines):
        header = header._replace(lines=[], headings={})
    first, last = (header.lines[0].number, header.lines[-1].number) if header.lines else (0, 0)
    below = [line for line in lines if line.number > last]
    labels = []
    while len(below) > 1 and (is_tags(below[0]) or _numbers_the_columns(*below[:2])):
        labels.append(below.pop(0))
    sample = list(islice(chain(below, sheet.lines), _SAMPLE))
    above = [line for line in lines if line.number < first]
    return Grid(sheet, header, above, labels, sample, [], [])


def _is_title_or_footnote(header: HeaderRows, lines: list[Line]) -> bool:
    """Return whether the best candidate for a header is only a title or a footnote."""
    has_figures = any(is_number(cell) for line in lines for cell in line.cells.values())
    return has_figures and not header.score.known and header.columns_with_data < 2


def _numbers_the_columns(line: Line, following: Line) -> bool:
    """Return whether the line is the 1, 2, 3… that yearbooks put below a header."""
    texts = [re.sub(r"[()\[\].\s-]", "", cell_text(cell)) for cell in line.cells.values()]
    texts = [text for text in texts if text not in ("\u0410", "\u0411")]
    counts_up = len(texts) > 1 and texts == [str(n + 1) for n in range(len(texts))]
    return counts_up and not all(map(is_number, following.cells.values()))


def _choose_sheet(grids: list[Grid], name: str) -> Grid:
    if name:
        for grid in grids:
            if grid.sheet.name == name:
                return grid
        raise FileError(
            _("No sheet with a table is called “%(sheet)s”. The sheets are: %(sheets)s.")
            % {"sheet": name, "sheets": "; ".join(grid.sheet.name for grid in grids)}
        )

    def merit(grid: Grid) -> tuple[int, bool, bool, bool]:
        level, known = grid.header.score
        return level, not grid.sheet.hidden, known > 1, grid.header.columns_with_data > 1

    grid = max(grids, key=merit)
    shown = {"sheet": grid.sheet.name}
    if grid.sheet.hidden:
        grid.notices.append(_("The table was read from the hidden sheet “%(sheet)s”.") % shown)
    elif sum(one.header.score.level > 0 and not one.sheet.hidden for one in grids) > 1:
        grid.notices.append(_("Only the sheet “%(sheet)s” was read.") % shown)
    return grid


def _words(line: Line) -> dict[int, str]:
    return {at: re.sub(r"\W", "", cell_text(cell)).casefold() for at, cell in line.cells.items()}
