"""Describes a table's rows, and what each is taken for."""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import NamedTuple

from flexdx.matching.names import spelling
from flexdx.reading.records import Row
from flexdx.tables.rows import Body, Skipped

Identity = tuple[str, str]


class Total(NamedTuple):
    """A row that sums up others, or may."""

    row: int
    name: str
    members: list[int]  # none if only its name says so
    is_sure: bool
    is_left_out: bool
    is_country: bool = False  # by its name
    # A figure in which it is not the sum of its rows, with its own value and theirs.
    differs: tuple[str, float, float] | None = None


@dataclass
class Rows(Body):
    places: list[Row] = field(default_factory=list)
    totals: list[Total] = field(default_factory=list)
    years: list[int] = field(default_factory=list)  # if places repeat by year
    year: int | None = None  # of the rows in use, if they share one
    months: dict[int | None, float] = field(default_factory=dict)  # that each year's rows cover
    period_label: str = ""  # the file's words for the time that the rows in use cover
    # Each place's cases in the year before the latest, and in the latest.
    since_year_before: list[tuple[float, float]] = field(default_factory=list)
    with_gaps: list[str] = field(default_factory=list)  # places that lack a small part
    # By a row's number and a figure ("" for all), the fewer months that it covers (0 if unknown),
    # and the words that say so.
    short: dict[tuple[int, str], tuple[float, str]] = field(default_factory=dict)
    # What the user's answers about single places were given for: each one's own figure.
    unscaled: dict[str, float] = field(default_factory=dict)
    # Places that have other years but not this one.
    without_the_year: list[str] = field(default_factory=list)

    def skip(self, numbers: Collection[int], reason: str) -> None:
        """Move these rows from the places to those that were skipped."""
        gone = (row for row in self.places if row.number in numbers)
        self.skipped += [Skipped(row.number, name_of(row), reason) for row in gone]
        self.places = [row for row in self.places if row.number not in numbers]

    def fill_down(self, target: str) -> None:
        """Repeat a label that the table writes only on the first of its rows."""
        labels = [row.values[target] for row in self.places if target in row.values]
        label = None
        for row in self.places if len(labels) == len(set(labels)) else ():
            label = row.values.get(target, label)
            if label is not None and (target == "name" or "name" in row.values):
                row.values[target] = label


def name_of(row: Row) -> str:
    return str(row.values.get("name", ""))


def figure_of(row: Row, target: str) -> float | None:
    return value if isinstance(value := row.values.get(target), float) else None


def identity_of(row: Row) -> Identity:
    """Return what a place's rows have in common, however they are spelt."""
    name, group = name_of(row) or row.values.get("code", ""), row.values.get("group", "")
    return spelling(str(name)).plain, spelling(str(group)).plain
