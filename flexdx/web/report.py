"""What a result page, its brief and its downloads are made from."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from django.utils.translation import gettext_lazy

from flexdx.web.charts import Chart
from flexdx.web.tables import Table

EARLIER_MODEL = gettext_lazy(
    "This run was made with an earlier version of the model. Its figures are as they were, and "
    "a new run gives others."
)


@dataclass(frozen=True)
class Stat:
    value: str
    label: str
    detail: str = ""


@dataclass(frozen=True)
class Action:
    """Holds one row of a plan."""

    what: str
    detail: str
    colour: str
    # Its cells in the answer's columns, and the same in words.
    figures: Sequence[str] = ()
    in_figures: str = ""
    # The names by which `without` leaves it out.
    leave_out: str = ""
    link: str = ""

    @property
    def sentence(self) -> str:
        return " ".join(filter(None, [f"{self.what}.", self.detail, self.in_figures]))


@dataclass(frozen=True)
class Answer:
    """Holds the first screen."""

    headline: str
    sentences: Sequence[str]
    stats: Sequence[Stat] = ()
    # What the stats are measured against.
    basis: str = ""
    actions: Sequence[Action] = ()
    action_columns: Sequence[str] = ()


@dataclass(frozen=True)
class Include:
    """Names a template of a model's own, which sees the page's context and these values."""

    template: str
    values: dict[str, Any] = field(default_factory=dict)

    kind = "include"


@dataclass(frozen=True)
class Bullets:
    texts: Sequence[str]

    kind = "bullets"


@dataclass(frozen=True)
class Section:
    """Holds a titled part of a result, which unfolds on demand unless it is always in view."""

    id: str
    title: str
    items: Sequence["Item"]
    is_open: bool = False
    is_fold: bool = True

    kind = "section"

    def tables(self) -> Iterator[Table]:
        for item in self.items:
            if isinstance(item, Section):
                yield from item.tables()
            elif isinstance(item, Chart | Table):
                yield item.table if isinstance(item, Chart) else item


# A plain string is a paragraph.
Item = str | Chart | Table | Include | Bullets | Section


@dataclass(frozen=True)
class Report:
    answer: Answer
    chart: Chart | None
    # The main figures, for the brief, the CSV and runs side by side.
    table: Table
    sections: Sequence[Section] = ()
    # The setting in one line.
    setting: str = ""
    findings: Sequence[str] = ()
    notices: Sequence[str] = ()
    # The cautions that come before the answer, and then the others from the weightiest.
    alerts: Sequence[str] = ()
    cautions: Sequence[str] = ()
    # This run's own, beside the model's.
    limits: Sequence[str] = ()
    # Where the ranges come from, or that there are none.
    ranges_note: str = ""
    # What the brief shows under the answer, on its second page, and after that.
    brief_pages: tuple[Sequence[Item], ...] | None = None
    # What the model's own downloads are made from.
    source: Any = None
    # The inputs behind these figures, if the address can change those of the run.
    request: Any = None
