"""Reads one table: what each of its columns is, and its rows for one year."""

from collections import Counter
from dataclasses import dataclass, replace
from datetime import date
from functools import partial

from flexdx.matching.names import spelling
from flexdx.reading.file_formats import is_workbook
from flexdx.reading.records import Row
from flexdx.tables.finder import Grid, read_best_table, too_many_rows
from flexdx.tables.values import NumberStyle
from flexdx.uploads.choices import TableChoices
from flexdx.uploads.column_assignment import assign_columns
from flexdx.uploads.columns import Columns
from flexdx.uploads.headers import HeaderReader
from flexdx.uploads.rows import Rows, figure_of
from flexdx.uploads.years import add_up_columns, keep_one_year
from models_engine.places.request import MAX_PLACES

MAX_ROWS = 60_000  # with every year's
MAX_BYTES = 10_000_000
# FlexDx's own workbook for 10,000 places is this large because of sheets that are not read.
MAX_WORKBOOK_BYTES = 50_000_000


@dataclass
class Table:
    grid: Grid
    columns: Columns
    rows: Rows

    @property
    def years(self) -> list[int]:
        """Return the years that the user can choose among."""
        return self.rows.years or self.columns.years

    @property
    def year(self) -> int | None:
        """Return the year of the figures in use, if the table says."""
        if self.columns.years and not self.rows.years:
            return self.columns.year
        return self.rows.year or self.columns.year


def read_table(
    content: bytes,
    reader: HeaderReader,
    choices: TableChoices,
    language: str,
    first: Table | None = None,
) -> Table:
    """Return the file's table. A second file's is read for the year of the `first`."""
    before = replace(first.columns, near_year=first.year or date.today().year) if first else None
    style = NumberStyle(reader.currency, choices.decimal_mark, language)

    def read(grid: Grid) -> Table:
        columns = assign_columns(grid, reader, choices, before)
        return Table(grid, columns, _read_rows(grid, columns, reader, choices.year, style))

    judge = partial(reader.judge, is_second_file=bool(first))
    limit = MAX_WORKBOOK_BYTES if is_workbook(content) else MAX_BYTES
    return read_best_table(content, judge, read, limit, choices.sheet or "", choices.header_row)


def _read_rows(
    grid: Grid, columns: Columns, reader: HeaderReader, year: int | None, style: NumberStyle
) -> Rows:
    """Return the rows of one year. Totals are still among its places."""
    used = {one.position: one for one in columns.all if one.key}
    rules = {at: replace(one.type.column, key=columns.value_name(one)) for at, one in used.items()}
    words = {one.position for one in columns.all if one.is_text}
    figures = {at for at in rules if not rules[at].is_text} or grid.headings.keys() - words
    rows, is_dated = Rows(), bool(columns.used.keys() & {"year", "period"})
    # Any column of words may help to match the rows with those of another file.
    rows.find_lines(grid, grid.all_lines({*used, *words}, MAX_ROWS), used, figures, reader)
    if len(rows.lines) > (MAX_ROWS if is_dated else 2 * MAX_PLACES):
        raise too_many_rows(MAX_ROWS if is_dated else MAX_PLACES)

    labels = ("name", "group", "code", "year") if is_dated else ("group",)
    rows.places = rows.read(
        grid, rules, style, shared=[at for at in used if used[at].key in labels]
    )
    scaled = {rules[at].key: one.type for at, one in used.items() if one.type.power}
    for row in rows.places:
        for name, column_type in scaled.items():
            if (value := figure_of(row, name)) is not None:
                row.values[name] = column_type.scaled(value)
        for target in ("group", "code", "year", "period"):
            row.problems.pop(target, None)
    add_up_columns(rows, columns)
    rows.fill_down("group")
    _spell_groups_alike([row for row in rows.places if "group" in row.values])
    if is_dated:
        keep_one_year(rows, columns, year)
    rows.skipped.sort()
    return rows


def _spell_groups_alike(rows: list[Row]) -> None:
    """Give a province its commonest spelling, where case, accents or punctuation differ."""
    counts = Counter(str(row.values["group"]) for row in rows)
    usual = {spelling(group).plain: group for group, _count in reversed(counts.most_common())}
    for row in rows:
        row.values["group"] = usual[spelling(str(row.values["group"])).plain]
