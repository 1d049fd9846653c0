"""What a result page, its brief and its downloads are made from."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from flexdx.web.charts import Chart
from flexdx.web.tables import Table


@dataclass(frozen=True)
class Stat:
    value: str
    label: str
    detail: str = ""


@dataclass(frozen=True)
class Answer:
    """The first screen."""

    headline: str
    sentences: Sequence[str]
    stats: Sequence[Stat] = ()
    colour: str = ""
    # What the stats are measured against.
    basis: str = ""
    # Sentences that come even before the headline.
    lead: Sequence[str] = ()


@dataclass(frozen=True)
class Include:
    """A template of a model's own, which sees the report."""

    template: str

    kind = "include"


@dataclass(frozen=True)
class Section:
    """A part of a result that unfolds on demand. A plain string is a paragraph."""

    id: str
    title: str
    items: Sequence["str | Chart | Table | Include | Section"]
    colour: str = ""
    is_open: bool = False

    kind = "section"

    def tables(self) -> Iterator[Table]:
        for item in self.items:
            if isinstance(item, Section):
                yield from item.tables()
            elif isinstance(item, Chart | Table):
                yield item.table if isinstance(item, Chart) else item


@dataclass(frozen=True)
class Report:
    answer: Answer
    chart: Chart | None
    # The main figures, for the brief, the CSV and runs side by side.
    table: Table
    sections: Sequence[Section]
    # The setting in one line.
    setting: str = ""
    findings: Sequence[str] = ()
    notices: Sequence[str] = ()
    # A narrower table for the brief, if the main one is too wide to print.
    brief_table: Table | None = None
    # For the brief: where the ranges come from, or that there are none.
    ranges_note: str = ""
    # A template for the first screen's controls, and what it and any Include need.
    controls: str = ""
    context: dict[str, Any] = field(default_factory=dict)
