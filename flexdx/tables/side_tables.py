"""Tells a sheet's main table from other tables beside it, across an empty column."""

from collections.abc import Callable, Iterable, Iterator
from itertools import groupby

from flexdx.reading.accents import fold
from flexdx.reading.records import FileError, Line
from flexdx.tables.cells import cell_text, is_blank_marker, is_figure
from flexdx.tables.vocabulary import names_a_total
from models_engine.text import gettext as _


class _Block:
    """Some neighbouring columns of a sheet's first lines."""

    def __init__(self, lines: list[Line], positions: range) -> None:
        self.positions = positions
        self.lines = list(with_columns(lines, positions.__contains__))
        self.rows = {line.number for line in self.lines}
        self.rows_with_figures = {
            line.number for line in self.lines if any(map(is_figure, line.cells.values()))
        }
        # By row, the texts of the column that names the rows. It may follow a column of ranks.
        self.labels = next(filter(None, map(self._labels_at, positions[:2])), {})

    def _labels_at(self, position: int) -> dict[int, str]:
        cells = {line.number: line.cells[position] for line in self.lines if position in line.cells}
        labels = {row: fold(cell_text(cell)) for row, cell in cells.items() if not is_figure(cell)}
        labels = {row: text for row, text in labels.items() if not is_blank_marker(text)}
        named = len(self.rows_with_figures & labels.keys())
        names_most = 2 * len(labels) > len(cells) and named >= 0.7 * len(self.rows_with_figures)
        return labels if names_most and len(labels) > 1 else {}

    def row_names(self) -> dict[int, str]:
        return {row: text for row, text in self.labels.items() if row in self.rows_with_figures}

    def header(self) -> list[str]:
        """Return the texts of the last line above the figures."""
        first = min(self.rows_with_figures, default=0)
        above = [line for line in self.lines if line.number < first]
        return [fold(cell_text(cell)) for line in above[-1:] for cell in line.cells.values()]


def side_tables(lines: list[Line], suits: Callable[[list[Line]], bool]) -> list[range]:
    """Return the columns of each table but the main one, which is the longest that `suits`.

    An empty column may also be a spacer within one table. What lies beyond it is another table
    only if it names its own rows, and they are not the main table's rows.
    """
    filled = sorted({at for line in lines if len(line.cells) > 1 for at in line.cells})
    runs = [
        [at for _n, at in run] for _gap, run in groupby(enumerate(filled), lambda p: p[1] - p[0])
    ]
    if not 1 < len(runs) <= 50:
        return []
    blocks: list[_Block] = []
    for run in runs:
        block = _Block(lines, range(run[0], run[-1] + 1))
        if blocks and not block.labels:
            block = _Block(lines, range(blocks.pop().positions.start, run[-1] + 1))
        blocks.append(block)
    main = max(blocks, key=lambda block: (suits(block.lines), len(block.rows_with_figures)))
    if not main.row_names():
        return []
    sides = [block for block in blocks if block is not main and _stands_apart(block, main)]
    for side in sides:
        if side.header() == main.header() and not _shares_names(side, main):
            raise FileError(
                _(
                    "The table seems to go on in a second set of columns with the same headers. "
                    "Put all its rows under one header."
                )
            )
    return [side.positions for side in sides]


def with_columns(lines: Iterable[Line], is_kept: Callable[[int], bool]) -> Iterator[Line]:
    """Yield the lines that have cells in the kept columns, with only those cells."""
    for line in lines:
        if cells := {at: cell for at, cell in line.cells.items() if is_kept(at)}:
            yield line._replace(cells=cells)


def _stands_apart(side: _Block, main: _Block) -> bool:
    if not side.labels:
        return False
    names, own_names = main.row_names(), side.row_names()
    if own_names and all(names.get(row) == name for row, name in own_names.items()):
        return False  # A wide table repeats its names.
    places = {row for row, name in names.items() if not names_a_total(name)}
    unshared = (places - side.rows) | (side.rows_with_figures - main.rows)
    has_other_rows = len(unshared) > 0.1 * len(places)
    if not own_names:
        # A list has no gaps, as a column of remarks or of provinces has.
        return has_other_rows and 3 <= len(side.rows) == max(side.rows) - min(side.rows) + 1
    has_own_total = any(names_a_total(own_names.get(row, "")) for row in places)
    is_like_main = side.header()[:1] == main.header()[:1] or _shares_names(side, main)
    each_once = len({*own_names.values()}) == len(own_names)
    return has_other_rows or (each_once and (has_own_total or is_like_main))


def _shares_names(side: _Block, main: _Block) -> bool:
    names = {*side.row_names().values()}
    return 2 * len(names & {*main.row_names().values()}) > len(names)
