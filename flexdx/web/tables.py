"""A table of raw values, which pages format and downloads keep as numbers."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

from django.utils.safestring import SafeString, mark_safe
from django.utils.translation import gettext as _

from flexdx.web import formats


@dataclass(frozen=True)
class Ranged:
    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Named:
    text: str
    colour: str = ""
    link: str = ""
    is_marked: bool = False
    warning: str = ""
    badge: str = ""
    detail: str = ""


Cell = float | str | Ranged | Named | None


def centre(cell: Cell) -> Any:
    """Return a cell without its range."""
    return cell.value if isinstance(cell, Ranged) else cell


@dataclass(frozen=True)
class Column:
    label: str
    show: Callable[[float], str] = formats.number


@dataclass(frozen=True)
class Table:
    """The first cell of each row names it."""

    title: str
    columns: Sequence[Column | str]
    rows: Sequence[Sequence[Cell]]
    note: str = ""
    sortable: bool = False

    kind = "table"

    @classmethod
    def from_columns(
        cls, title: str, *columns: tuple[Column | str, Sequence[Cell]], note: str = ""
    ) -> "Table":
        """Return a table from each column's heading and cells."""
        headings, cells = zip(*columns, strict=True)
        return cls(title, headings, list(map(list, zip(*cells, strict=True))), note)

    @property
    def _columns(self) -> list[Column]:
        return [Column(c) if isinstance(c, str) else c for c in self.columns]

    @property
    def labels(self) -> list[str]:
        return [column.label for column in self._columns]

    @property
    def figure_columns(self) -> int:
        return sum(bool(self._alignment(n)) for n in range(len(self.columns)))

    def html(self) -> SafeString:
        """Return the head and body, whose thousands of cells would be slow in a template."""
        columns = self._columns
        head = "".join(
            f'<th scope="col"{self._alignment(n)}>{_heading(column.label)}</th>'
            for n, column in enumerate(columns)
        )
        alignments = [self._alignment(n) for n in range(len(columns))]
        body = []
        for row in self.rows:
            cells = []
            for n, (column, cell) in enumerate(zip(columns, row, strict=True)):
                tag, scope = ("td", "") if n else ("th", ' scope="row"')
                is_figure = isinstance(value := centre(cell), int | float)
                key = f' data-value="{value:.9g}"' if self.sortable and is_figure else ""
                kind = (
                    alignments[n] if is_figure else alignments[n].replace("number", "number words")
                )
                cells.append(f"<{tag}{scope}{kind}{key}>{_html(cell, column)}</{tag}>")
            body.append(f"<tr>{''.join(cells)}</tr>")
        return mark_safe(f"<thead><tr>{head}</tr></thead><tbody>{''.join(body)}</tbody>")

    def _alignment(self, column: int) -> str:
        has_numbers = any(isinstance(row[column], int | float | Ranged) for row in self.rows)
        return ' class="number"' if has_numbers and column else ""

    def plain_rows(self) -> list[list[float | str | None]]:
        """Return the header and the rows, with each range in two further columns."""
        labels = self.labels
        ranged = [any(isinstance(row[n], Ranged) for row in self.rows) for n in range(len(labels))]
        header: list[float | str | None] = []
        for label, has_range in zip(labels, ranged, strict=True):
            ends = (_("%(label)s, low"), _("%(label)s, high")) if has_range else ()
            header += [label, *(end % {"label": label} for end in ends)]
        rows = [header]
        for row in self.rows:
            rows.append([])
            for cell, has_range in zip(row, ranged, strict=True):
                if isinstance(cell, Ranged):
                    rows[-1] += [cell.value, cell.low, cell.high]
                else:
                    rows[-1] += [cell.text if isinstance(cell, Named) else cell]
                    rows[-1] += [None, None] * has_range
        return rows


def _heading(label: str) -> str:
    return re.sub(r"\d{4}–\d{4}", r'<span class="years">\g<0></span>', escape(label))


def _html(cell: Cell, column: Column) -> str:
    if cell is None:
        return "–"
    if isinstance(cell, str):
        return escape(cell)
    if isinstance(cell, Named):
        text = escape(cell.text)
        text = f'<a href="{escape(cell.link)}">{text}</a>' if cell.link else text
        text = f"<mark>{text}</mark>" if cell.is_marked else text
        for kind, more in (("badge", cell.badge), ("harm", cell.warning), ("about", cell.detail)):
            text += f' <small class="{kind}">{escape(more)}</small>' if more else ""
        swatch = f'<span class="swatch" style="background:{escape(cell.colour)}"></span>'
        return swatch + text if cell.colour else text
    if isinstance(cell, Ranged):
        span = _("%(low)s to %(high)s") % {
            "low": column.show(cell.low),
            "high": column.show(cell.high),
        }
        return f"{escape(column.show(cell.value))} <small>({escape(span)})</small>"
    return escape(column.show(cell))
