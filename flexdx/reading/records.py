"""Defines the types that the readers share: errors, columns, rows, cells and sheets."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from flexdx.reading.numbers import UNBOUNDED, Unit

MOST_COLUMNS = 1000


class FileError(ValueError):
    """A fault of the whole file. Its text is a plain message."""


class MissingColumnsError(FileError):
    """The file was read, but no row of it names the required columns."""


@dataclass(frozen=True)
class Column:
    """A column to look for. `required` demands its header, but allows blank cells."""

    key: str
    aliases: tuple[str, ...] = ()
    required: bool = False
    is_text: bool = False
    bounds: tuple[float, float] = UNBOUNDED
    whole: bool = False
    unit: Unit = "plain"
    rounded: bool = False  # a count that may have decimals, as a projection does
    power: int = 0  # 3 if the header says that the figures are in thousands


@dataclass(frozen=True)
class Row:
    number: int  # as a spreadsheet shows it
    values: dict[str, float | str]  # without blank cells and cells that have a problem
    problems: dict[str, str]


@dataclass(frozen=True)
class Table:
    headers: dict[str, str]  # by key, as written
    rows: list[Row]
    notices: list[str] = field(default_factory=list)


class StoredNumber(NamedTuple):
    """A workbook's number, with what its format says about it."""

    value: float
    as_percent: bool = False  # 0.037 is shown as 3.7%
    percent_label: bool = False  # 3.7 is shown as 3.7%
    least_digits: int = 0  # 7 is shown as 007
    shown_power: int = 0  # 3 if 850,000 is shown as 850
    currency: str = ""  # the mark that is shown with it


class BadCell(NamedTuple):
    problem: str
    text: str = ""  # what a text column can still use


Cell = str | StoredNumber | BadCell


class Line(NamedTuple):
    """A row that is not empty."""

    number: int
    cells: dict[int, Cell]  # by position from 0, without blank cells
    width: int | None = None  # in a text file, the number of cells with blank ones
    hidden: bool = False


class MergedRange(NamedTuple):
    rows: range
    positions: range


class Sheet(NamedTuple):
    """A workbook's sheet, or a text file as split by one possible delimiter."""

    lines: Iterator[Line]
    name: str = ""
    delimiter: str = ""
    hidden: bool = False
    merged: Sequence[MergedRange] = ()  # complete for the lines that have been read
