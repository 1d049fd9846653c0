"""Reads one table: what each of its columns is, and its rows for one year."""

from dataclasses import dataclass, replace
from datetime import date

from flexdx.tables.finder import Grid
from flexdx.tables.values import NumberStyle
from flexdx.uploads.choices import TableChoices
from flexdx.uploads.column_assignment import assign_columns
from flexdx.uploads.columns import Columns
from flexdx.uploads.files import read_places_table
from flexdx.uploads.header_matching import HeaderReader
from flexdx.uploads.row_types import classify_rows
from flexdx.uploads.rows import Rows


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
        return self.rows.year or self.rows.only_year or self.columns.year


def read_table(
    content: bytes,
    reader: HeaderReader,
    choices: TableChoices,
    language: str,
    first: Table | None = None,
) -> Table:
    """Return the file's table. A second file's is read for the year of the `first`."""

    before = replace(first.columns, near_year=first.year or date.today().year) if first else None

    def read(grid: Grid) -> Table:
        columns = assign_columns(grid, reader, choices, before)
        style = NumberStyle(reader.currency, choices.decimal_mark, language)
        return Table(grid, columns, classify_rows(grid, columns, reader, choices.year, style))

    judge = reader.judge_second_file if first else reader.judge
    return read_places_table(content, judge, read, choices.sheet, choices.header_row)
