"""Finds the table in a file: its sheet or delimiter, its header and the lines below."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import TypeVar

from flexdx.reading.file_formats import open_sheets
from flexdx.reading.records import MOST_COLUMNS, FileError, Line, MissingColumnsError, Sheet
from flexdx.tables.cells import cell_text, is_number, letter
from flexdx.tables.header_rows import HeaderRows, Judge, find_header_rows, is_tags
from flexdx.tables.headers import Heading
from flexdx.tables.side_tables import side_tables, with_columns
from models_engine.text import gettext as _
from models_engine.text import plain_number

_LINES_SEARCHED = 100
SAMPLE_LINES = 200
_MOST_NOTES = 1000  # lines that do not count as rows, such as repeated headers

Result = TypeVar("Result")


@dataclass
class Grid:
    """A table that has been found, before its columns are given a meaning."""

    sheet: Sheet  # with the lines that follow the sample
    header: HeaderRows
    above: list[Line]  # titles
    labels: list[Line]  # tags and column numbers below the header
    sample: list[Line]  # the first lines of data
    notices: list[str]
    sheet_names: list[str] = field(default_factory=list)
    sheet_problems: list[str] = field(default_factory=list)  # of other sheets; also in notices
    # By position, the values that a column was made for, where a place had a row for each.
    splits: dict[int, tuple[str, ...]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        named = self.header.headings
        filled = {position for line in self.sample for position in line.cells}
        # Cells beyond the last header belong to no column.
        positions = {at for at in filled if not named or at < max(named)} | {*named}
        self.headings: dict[int, Heading] = {at: named.get(at, ()) for at in sorted(positions)}
        self._header_words = [*map(_words, self.header.lines)]

    def header_of(self, position: int) -> str:
        """Return a column's header as one text, or its letter if it has none."""
        return " ".join(self.headings[position]) or letter(position)

    def all_lines(self, positions: Collection[int], max_rows: int) -> list[Line]:
        """Read all the lines of data, once. Wide lines keep only the cells near `positions`."""
        kept = {*range(10), *positions, *(at + 1 for at in positions), max(self.headings) + 1}
        lines = list(self.sample)
        for line in islice(self.sheet.lines, max_rows + _MOST_NOTES + 1):
            if len(line.cells) > 2 * len(kept):
                wanted = sorted(kept & line.cells.keys() | {max(line.cells)})
                line = line._replace(cells={at: line.cells[at] for at in wanted})
            lines.append(line)
        if len(lines) > max_rows + _MOST_NOTES:
            raise too_many_rows(max_rows)
        self.sheet = self.sheet._replace(lines=iter(()))  # This lets go of the open file.
        return lines

    def repeats_header(self, line: Line) -> bool:
        return _words(line) in self._header_words

    def short_rows(self, lines: Iterable[Line]) -> list[int]:
        """Return the rows of a text file that end before the last header."""
        last = max(self.headings)
        return [line.number for line in lines if line.width and line.width <= last]


def too_many_rows(limit: int) -> FileError:
    return FileError(
        _("The table has more than %(limit)s rows. Split it into smaller files.")
        % {"limit": plain_number(limit, 10)}
    )


def no_rows() -> FileError:
    return FileError(_("The file has a header but no rows below it."))


def read_best_table(
    content: bytes,
    judge: Judge,
    read: Callable[[Grid], Result],
    max_bytes: int,
    sheet_name: str = "",
    header_row: int | None = None,
) -> Result:
    """Call `read` on the table whose header `judge` scores highest, and return its result.

    If a workbook's sheet raises FileError, here or in `read`, the next best is tried, and the
    problem is reported with the sheet's name. A sheet that was asked for by name has no stand-in.
    """
    sheets, notices = open_sheets(content, max_bytes)
    grids: list[Grid] = []
    failures: dict[str, FileError] = {}
    for sheet in sheets:
        try:
            if grid := _find_grid(sheet, judge, header_row):
                grids.append(grid)
        except FileError as error:
            failures.setdefault(sheet.name, error)

    def read_checked(grid: Grid) -> Result:
        if header_row and not grid.header.lines:
            raise FileError(_("Row %(row)s holds no headers.") % {"row": str(header_row)})
        if not grid.sample:
            raise no_rows()
        grid.notices[:0] = notices
        return read(grid)

    if not grids and not failures:
        raise FileError(_("The file is empty."))
    if sheets[0].delimiter:
        if sheet_name:
            raise FileError(_("A sheet was named, but this file is not a workbook."))
        return read_checked(_best_delimiter(grids, [*failures.values()]))

    grids = [grid for grid in grids if grid.sample] or grids
    usable = {*failures, *(grid.sheet.name for grid in grids)}
    names = [sheet.name for sheet in sheets if sheet.name in usable]
    if sheet_name:
        if sheet_name not in names:
            raise FileError(
                _("No sheet with a table is called “%(sheet)s”. The sheets are: %(sheets)s.")
                % {"sheet": sheet_name, "sheets": "; ".join(names)}
            )
        grids = [grid for grid in grids if grid.sheet.name == sheet_name]
        failures = {name: error for name, error in failures.items() if name == sheet_name}
    for grid in sorted(grids, key=_merit, reverse=True):
        if failures and not _can_stand_in(grid):
            continue
        grid.sheet_names = names
        grid.sheet_problems = [_sheet_problem(*failure) for failure in failures.items()]
        grid.notices[:0] = grid.sheet_problems + ([] if sheet_name else _about_choice(grid, grids))
        try:
            return read_checked(grid)
        except MissingColumnsError:
            if not failures:
                raise
        except FileError as error:
            failures[grid.sheet.name] = error
    if len(sheets) == 1:
        raise failures[sheets[0].name]
    raise FileError("\n".join(_sheet_problem(*failure) for failure in [*failures.items()][:10]))


def _best_delimiter(grids: list[Grid], failures: list[FileError]) -> Grid:
    # Quotation marks look broken when a text file is split by the wrong delimiter.
    if failures and all(len(grid.header.headings) + grid.header.score.known < 3 for grid in grids):
        raise failures[0]
    return max(grids, key=lambda grid: (grid.header.rank, len(grid.headings)))


def _merit(grid: Grid) -> tuple[int, bool, bool, bool]:
    level, known = grid.header.score
    return level, not grid.sheet.hidden, known > 1, grid.header.columns_with_data > 1


def _can_stand_in(grid: Grid) -> bool:
    """Return whether the sheet may be the one wanted. A sheet of notes would hide the problem."""
    has_figures = any(is_number(cell) for line in grid.sample for cell in line.cells.values())
    is_table = has_figures and grid.header.columns_with_data > 1
    return not grid.sheet.hidden and (is_table or grid.header.score.level > 0)


def _sheet_problem(name: str, error: FileError) -> str:
    message = _("The sheet “%(sheet)s” could not be read. %(problem)s")
    return message % {"sheet": name, "problem": error.args[0]}


def _about_choice(grid: Grid, grids: list[Grid]) -> list[str]:
    shown = {"sheet": grid.sheet.name}
    if grid.sheet.hidden:
        return [_("The table was read from the hidden sheet “%(sheet)s”.") % shown]
    rivals = sum(one.header.score.level > 0 and not one.sheet.hidden for one in grids) > 1
    if rivals or grid.sheet_problems:
        return [_("Only the sheet “%(sheet)s” was read.") % shown]
    return []


def _check_width(line: Line) -> Line:
    if len(line.cells) > MOST_COLUMNS:
        raise FileError(
            _("Row %(row)s has more than %(limit)s columns. Keep only those that are needed.")
            % {"row": line.number, "limit": plain_number(MOST_COLUMNS)}
        )
    return line


def _find_grid(sheet: Sheet, judge: Judge, header_row: int | None) -> Grid | None:
    def suits(lines: list[Line]) -> bool:
        return find_header_rows(lines[:_LINES_SEARCHED], (), judge, header_row).score.level > 0

    rest: Iterator[Line] = map(_check_width, sheet.lines)
    first_lines = list(islice(rest, _LINES_SEARCHED + SAMPLE_LINES))
    rest = chain(first_lines, rest)
    notices = []
    if sides := side_tables(first_lines, suits):
        left_out = set(chain(*sides))
        rest = with_columns(rest, lambda position: position not in left_out)
        spans = ("–".join(dict.fromkeys([letter(side[0]), letter(side[-1])])) for side in sides)
        message = _("These columns hold another table, and were not read: %(columns)s.")
        notices.append(message % {"columns": ", ".join(spans)})
    if not (lines := list(islice(rest, _LINES_SEARCHED))):
        return None
    header = find_header_rows(lines, sheet.merged, judge, header_row)
    if not header_row and _is_title_or_footnote(header, lines):
        header = header._replace(lines=[], headings={})
    first, last = (header.lines[0].number, header.lines[-1].number) if header.lines else (0, 0)
    below = [line for line in lines if line.number > last]
    labels = []
    while len(below) > 1 and (is_tags(below[0]) or _numbers_the_columns(*below[:2])):
        labels.append(below.pop(0))
    sample = list(islice(chain(below, rest), SAMPLE_LINES))
    above = [line for line in lines if line.number < first]
    return Grid(sheet._replace(lines=rest), header, above, labels, sample, notices)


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


def _words(line: Line) -> dict[int, str]:
    return {at: re.sub(r"\W", "", cell_text(cell)).casefold() for at, cell in line.cells.items()}
