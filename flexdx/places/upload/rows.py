"""A table's rows, and what each is taken for."""

from dataclasses import dataclass, field
from typing import NamedTuple

from flexdx.reading.records import Row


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


@dataclass
class Rows:
    places: list[Row] = field(default_factory=list)
    skipped: list[Skipped] = field(default_factory=list)
    totals: list[Total] = field(default_factory=list)
    years: list[int] = field(default_factory=list)
    year: int | None = None
    # Places that have other years but not this one.
    without_the_year: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)


def name_of(row: Row) -> str:
    return str(row.values.get("name", ""))


def fill_down(rows: list[Row], target: str) -> None:
    """Tables often write a label only on the first of its rows."""
    labels = [row.values[target] for row in rows if target in row.values]
    if len(labels) != len(set(labels)):
        return
    label = None
    for row in rows:
        label = row.values.get(target, label)
        if label is not None and (target == "name" or "name" in row.values):
            row.values[target] = label
