"""What a result page, its brief and its downloads are made from."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from django.utils.translation import gettext, gettext_noop

from flexdx.web.charts import Chart
from flexdx.web.tables import Table

# The questions under which a result's sections are grouped, in the page's order.
PLAN = gettext_noop("What would we buy, and when?")
OPTIONS = gettext_noop("How do the options compare?")
DETAILS = gettext_noop("What lies behind the answer?")
TRUST = gettext_noop("How far can we trust it?")
NEXT = gettext_noop("What next?")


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
    # A harm, in a few words that are part of the headline.
    flag: str = ""
    # What must be read with the headline, wherever it is shown.
    warnings: Sequence[str] = ()
    tables: Sequence[Table] = ()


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
    topic: str = DETAILS

    kind = "section"

    def tables(self) -> Iterator[Table]:
        for item in self.items:
            if isinstance(item, Section):
                yield from item.tables()
            elif isinstance(item, Chart | Table):
                yield item.table if isinstance(item, Chart) else item


@dataclass(frozen=True)
class Fit:
    """The user's own figures beside the model's, shown before the answer."""

    title: str
    note: str
    figures: Sequence[Stat]
    misses: Sequence[str]
    details: Section


@dataclass(frozen=True)
class Topic:
    title: str
    sections: Sequence[Section]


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
    # A template for the one press that takes the answer further, on screen only.
    offer: str = ""
    # Notices that come before everything else.
    alerts: Sequence[str] = ()
    fit: Fit | None = None
    # This run's own, beside the model's.
    limits: Sequence[str] = ()
    # For the brief: what to buy and pay, by year.
    plan_table: Table | None = None
    # A template that the brief shows in place of the chart.
    brief_figure: str = ""
    # The inputs behind these figures, if the address can change those of the run.
    request: Any = None

    @property
    def other_notices(self) -> list[str]:
        """Those that the first screen does not show already."""
        shown = {*self.alerts, *self.answer.warnings, *(self.fit.misses if self.fit else ())}
        return [notice for notice in self.notices if notice not in shown]

    @property
    def topics(self) -> dict[str, Topic]:
        questions = {"plan": PLAN, "options": OPTIONS, "details": DETAILS}
        return {
            name: Topic(gettext(question), [s for s in self.sections if s.topic == question])
            for name, question in (questions | {"trust": TRUST, "next": NEXT}).items()
        }
