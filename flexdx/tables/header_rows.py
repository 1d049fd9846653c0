"""Finds a table's header by its shape, so that it may have unknown words and several rows."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from flexdx.reading.records import Line, MergedRange
from flexdx.tables.cells import (
    cell_text,
    is_blank_marker,
    is_figure,
    is_number,
    is_year,
    ungroup_year,
)
from flexdx.tables.headers import HeaderScore, Heading

_MOST_ROWS = 4
_LINES_BELOW = 10
_LONGEST_PART = 200

Judge = Callable[[Sequence[Heading]], HeaderScore]


class HeaderRows(NamedTuple):
    lines: list[Line]
    headings: dict[int, Heading]  # by position
    score: HeaderScore
    columns_with_data: int

    @property
    def rank(self) -> tuple[int, bool, int]:
        return (
            self.score.level,
            self.columns_with_data > 0,
            self.score.known + self.columns_with_data,
        )


def is_tags(line: Line) -> bool:
    """Return whether the line holds Humanitarian Exchange Language tags, such as #adm2+name."""
    return all(
        isinstance(cell, str) and re.fullmatch(r"#[a-z]\w*( ?\+\w+)*", cell, re.IGNORECASE)
        for cell in line.cells.values()
    )


def find_header_rows(
    lines: list[Line], merged: Sequence[MergedRange], judge: Judge, row: int | None = None
) -> HeaderRows:
    """Return the likeliest header among the lines, or the one in `row`. It may be empty."""
    best = HeaderRows([], {}, HeaderScore(0, 0), 0)
    for run, below in _runs([*map(_with_plain_years, lines)], judge, row):
        filled = {position for line in below for position in line.cells}
        anchor = max(
            run,
            key=lambda line: (line.number == row, _known(line, judge), len(line.cells)),
        )
        block = _extend(anchor, run, filled, merged)
        headings = _headings(block, merged)
        found = HeaderRows(block, headings, judge([*headings.values()]), len(filled & {*headings}))
        # A later table never displaces one that is good enough: its header is then reported.
        is_settled = best.score.level >= max(1, found.score.level) and best.score.known > 1
        if not best.lines or (found.rank > best.rank and not is_settled):
            best = found
    return best


def _with_plain_years(line: Line) -> Line:
    """Turn figures such as 2,015 into years, if the line's figures are consecutive years."""
    plain = {at: ungroup_year(cell_text(c)) for at, c in line.cells.items() if is_number(c)}
    if not all(map(is_year, plain.values())):
        return line
    years = sorted({*map(int, plain.values())})
    runs_on = len(years) > 1 and years[-1] - years[0] == len(years) - 1
    return line._replace(cells={**line.cells, **plain}) if runs_on else line


def _known(line: Line, judge: Judge) -> int:
    return judge([(c[:_LONGEST_PART],) for c in line.cells.values() if isinstance(c, str)]).known


def _runs(
    lines: list[Line], judge: Judge, row: int | None
) -> Iterator[tuple[list[Line], list[Line]]]:
    """Yield each stretch of lines without figures, with the lines that follow it."""

    def may_be_header(line: Line) -> bool:
        figures = sum(map(is_figure, line.cells.values()))
        if not figures or line.number == row:
            return True
        return 2 * figures < len(line.cells) and _known(line, judge) > max(2, figures)

    end = 0
    for is_header, group in groupby(lines, may_be_header):
        run = list(group)
        end += len(run)
        if is_header and (row is None or any(line.number == row for line in run)):
            yield run, lines[end : end + _LINES_BELOW]


def _extend(
    anchor: Line, run: list[Line], filled: set[int], merged: Sequence[MergedRange]
) -> list[Line]:
    """Add the rows above and below that complete the header, but no title and no data."""
    by_number = {line.number: line for line in run}
    first = min(filled | {*anchor.cells})
    block = [anchor]

    def completes(line: Line) -> bool:
        cells = {at for at, cell in line.cells.items() if not is_blank_marker(cell_text(cell))}
        if is_tags(line) or cells <= {first}:
            return False
        if first not in cells or _repeats(line, block, first) or _tells_apart(line, block):
            return True
        names_more = (cells & filled) - {first, *(at for one in block for at in one.cells)}
        has_groups = line.number < anchor.number and any(line.number in m.rows for m in merged)
        return has_groups or (bool(names_more) and not _is_data(line, anchor, names_more))

    for step in (1, -1):
        number = anchor.number + step
        while len(block) < _MOST_ROWS and number in by_number and completes(by_number[number]):
            block.append(by_number[number])
            number += step
    return sorted(block, key=lambda line: line.number)


def _is_data(line: Line, anchor: Line, unnamed: set[int]) -> bool:
    """Return whether a row of words is only a bad row with a remark beside it."""
    is_beside = min(unnamed) > max(anchor.cells)
    return (
        line.number > anchor.number and is_beside and not any(map(is_number, line.cells.values()))
    )


def _repeats(line: Line, block: list[Line], position: int) -> bool:
    return any(one.cells.get(position) == line.cells[position] for one in block)


def _tells_apart(line: Line, block: list[Line]) -> bool:
    """Return whether the line gives different labels to columns that so far share one."""
    texts = [*_headings(sorted(block, key=lambda one: one.number), ()).values()]
    is_above = line.number < block[0].number
    has_years = any(map(is_year, line.cells.values()))
    has_words = not any(map(is_number, line.cells.values()))
    is_spread_or_full = is_above or has_years or (has_words and len(line.cells) >= len(texts))
    return len(set(texts)) < len(texts) and is_spread_or_full


def _headings(block: list[Line], merged: Sequence[MergedRange]) -> dict[int, Heading]:
    positions = sorted({position for line in block for position in line.cells})
    parts: dict[int, list[str]] = {position: [] for position in positions}
    starts: set[int] = set()
    for index, line in enumerate(block):
        spans = {m.positions.start: m.positions.stop for m in merged if line.number in m.rows}
        lower = {position for one in block[index + 1 :] for position in one.cells}
        text, stop = "", 0
        for position in positions:
            if position in line.cells:
                text = cell_text(line.cells[position])[:_LONGEST_PART]
                # A text file has lost its merged cells: a label reaches as far as the next one.
                reach = positions[-1] + 1 if position in lower and not spans else position + 1
                stop = spans.get(position, reach)
            elif position in starts:
                stop = 0
            if position < stop and text and not (text in parts[position] or is_blank_marker(text)):
                parts[position].append(text)
        starts |= line.cells.keys()
    return {position: tuple(texts) for position, texts in parts.items() if texts}
