"""Describes a table's rows, and what each is taken for."""

from dataclasses import dataclass, field
from typing import NamedTuple

from flexdx.reading.records import Line, Row


class Skipped(NamedTuple):
    row: int
    text: str
    reason: str


class Total(NamedTuple):
    """A row that sums up others, or may."""

    row: int
    name: str
    members: list[int]  # none if only its name says so
    is_sure: bool
    is_left_out: bool
    is_country: bool = False  # by its name


@dataclass
class Rows:
    places: list[Row] = field(default_factory=list)
    lines: dict[int, Line] = field(default_factory=dict)  # the cells of each row, by its number
    skipped: list[Skipped] = field(default_factory=list)
    totals: list[Total] = field(default_factory=list)
    titles: list[str] = field(default_factory=list)  # with notes, and the sheet's name
    years: list[int] = field(default_factory=list)  # if places repeat by year
    year: int | None = None  # the one of those that is used
    only_year: int | None = None  # of all the rows in use
    months: dict[int | None, float] = field(default_factory=dict)  # that each year's rows cover
    period_label: str = ""  # the file's words for the time that the rows in use cover
    # Each place's cases in the year before the latest, and in the latest.
    since_year_before: list[tuple[float, float]] = field(default_factory=list)
    with_gaps: list[str] = field(default_factory=list)  # places that lack a month or two
    # Places that have other years but not this one.
    without_the_year: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)


def name_of(row: Row) -> str:
    return str(row.values.get("name", ""))


def fill_down(rows: list[Row], target: str) -> None:
    """Repeat a label that the table writes only on the first of its rows."""
    labels = [row.values[target] for row in rows if target in row.values]
    if len(labels) != len(set(labels)):
        return
    label = None
    for row in rows:
        label = row.values.get(target, label)
        if label is not None and (target == "name" or "name" in row.values):
            row.values[target] = label
