"""Gives a place one row where a table has several for it, such as one for each sex or indicator.

Each value that tells those rows apart becomes a column, which the user can choose like any other.
"""

from dataclasses import replace

from flexdx.reading.records import MOST_COLUMNS, BadCell, Cell, FileError, Line
from flexdx.tables.cells import cell_text, is_number
from flexdx.tables.finder import SAMPLE_LINES, Grid
from flexdx.tables.row_checks import shifted_rows
from flexdx.tables.vocabulary import names_a_subgroup
from flexdx.uploads.column_types import COUNTS, LABELS
from flexdx.uploads.columns import Columns, FileColumn
from flexdx.uploads.headers import HeaderReader
from flexdx.uploads.periods import split_period
from models_engine.text import gettext as _
from models_engine.text import plain_number

# A column splits places if it tells this many times more rows apart. Namesakes are fewer.
_MORE_ROWS = 1.5

Key = tuple[str, ...]


def splitting_columns(
    columns: Columns, lines: list[Line], reader: HeaderReader
) -> list[FileColumn]:
    """Return the columns whose values recur from place to place, and tell a place's rows apart."""

    def looks_like_codes(one: FileColumn) -> tuple[bool, int]:
        return not one.is_text, sum(not (" " in text or text.isalpha()) for text in one.filled)

    if "name" not in columns.used:
        return []
    lines, places = _with_places(columns, lines)
    keys, splits = places, list[FileColumn]()
    for one in sorted((c for c in columns.all if c.key not in LABELS), key=looks_like_codes):
        is_of_figures = not splits and not columns.leading and _names_figures(one, reader)
        if (distinct := len({*keys})) == len(lines) and not is_of_figures:
            continue
        values = [_texts(line, [one]) for line in lines]
        finer = [key + value for key, value in zip(keys, values, strict=True)]
        is_sure = one.is_text and (splits or all(map(names_a_subgroup, {*one.filled})))
        least = 0 if is_of_figures else distinct + 1 if is_sure else _MORE_ROWS * distinct
        recurs = 2 * len({*values}) <= len(lines) or len({*places}) == 1
        if recurs and len({*finer}) >= least and (one.is_text or not one.meaning.keys):
            keys, splits = finer, [*splits, one]
    return sorted(splits, key=lambda one: one.position)


def _names_figures(column: FileColumn, reader: HeaderReader) -> bool:
    """Return whether a column's values would do as headers, as data elements do."""
    return column.is_text and reader.judge([(text,) for text in {*column.filled}], True).level > 0


def names_months(column: FileColumn) -> bool:
    """Return whether a value is only a month or a quarter. "6 months" may be an age."""
    found = map(split_period, {*column.filled})
    return any(one and one.is_part and one.first and not rest.strip() for rest, one in found)


def one_row_each(
    grid: Grid, columns: Columns, lines: list[Line], splits: list[FileColumn], reader: HeaderReader
) -> tuple[Grid, list[Line]]:
    """Return the wider table, with all its lines."""
    data, places = _with_places(columns, lines)
    others = [c for c in columns.all if not (c.key in LABELS or c in splits or c.is_text)]
    unknown = [c for c in others if c.filled and not reader.meaning(c.heading).keys]
    if not (figures := [c for c in others if _varies(c, data, places)] or unknown[:1]):
        return grid, lines
    # A header such as "Value" says nothing that the data element's name does not.
    bare = next((c for c in figures if not (c.is_chosen or reader.meaning(c.heading).keys)), None)
    positions: dict[tuple[FileColumn, Key], int] = {}
    wide: dict[Key, Line] = {}
    shifted, start = shifted_rows(grid, data), max(grid.headings) + 1
    for line, place in zip(data, places, strict=True):
        cells = wide.setdefault(place, Line(line.number, {}, hidden=line.hidden)).cells
        cells |= {at: cell for at, cell in line.cells.items() if at < start} | cells
        values = tuple(filter(None, _texts(line, splits)))
        for one in (one for one in figures if one.position in line.cells):
            at = positions.setdefault((one, values), start + len(positions))
            cell = line.cells[one.position]
            if cells.get(at, cell) != cell:
                cell = BadCell(_("Two rows give this figure, and they differ."))
            cells[at] = BadCell(shifted[line.number]) if line.number in shifted else cell
        if len(positions) > MOST_COLUMNS:
            message = _("The rows of a place hold over %(limit)s figures. Keep those of TB.")
            raise FileError(message % {"limit": plain_number(MOST_COLUMNS)})

    gone = {one.position for one in figures}
    for line in wide.values():
        for at in gone:
            line.cells.pop(at, None)
    headings = {at: heading for at, heading in grid.headings.items() if at not in gone}
    headings |= {at: (c.header,) * (c is not bare) + own for (c, own), at in positions.items()}
    # With a place's periods together, the first lines show every column.
    order = {place[0]: n for n, place in reversed(list(enumerate(wide)))}
    numbers = {line.number for line in data}
    lines = [wide[place] for place in sorted(wide, key=lambda place: order[place[0]])] + [
        line for line in lines if line.number not in numbers
    ]
    header = grid.header._replace(headings=headings)
    splits_at = {at: values for (_column, values), at in positions.items()}
    return replace(grid, header=header, sample=lines[:SAMPLE_LINES], splits=splits_at), lines


def _texts(line: Line, columns: list[FileColumn]) -> Key:
    return tuple(cell_text(line.cells.get(one.position, "")) for one in columns)


def _with_places(columns: Columns, lines: list[Line]) -> tuple[list[Line], list[Key]]:
    """Return the lines that have figures, and the place and period of each."""
    labels = [columns.used[key] for key in LABELS if key in columns.used]
    figures = [one.position for one in columns.all if one not in labels]
    lines = [line for line in lines if any(is_number(line.cells.get(at)) for at in figures)]
    places = [_texts(line, labels) for line in lines]
    if 3 * sum(not one[0] for one in places) >= len(places):  # named only on their first lines
        for n, own in enumerate(places):
            if n and not own[0]:
                places[n] = tuple(new or old for new, old in zip(own, places[n - 1], strict=True))
    return lines, places


def _varies(column: FileColumn, lines: list[Line], places: list[Key]) -> bool:
    """Return whether a figure is each row's own. One that every row repeats is the place's."""
    first: dict[Key, Cell] = {}
    return bool({column.key, *column.meaning.keys} & {*COUNTS}) or any(
        first.setdefault(place, cell) != cell
        for line, place in zip(lines, places, strict=True)
        if (cell := line.cells.get(column.position))
    )
