"""Two runs' inputs and figures beside each other, subtracted only where they mean the same."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import Any

from django.utils.translation import gettext as _

from flexdx.web import formats
from flexdx.web.declared import InputValue
from flexdx.web.page import Page
from flexdx.web.tables import Cell, Column, Named, Table, centre

Row = Sequence[Cell]


def compare_inputs(
    first: Sequence[InputValue], second: Sequence[InputValue], runs: Sequence[str]
) -> tuple[Table, Table]:
    """Return a table of the inputs that differ, and one of those that do not."""
    pair = [
        {one.path: one for one in inputs if not one.path.endswith(".key")}
        for inputs in (first, second)
    ]
    differing: list[list[Cell]] = []
    same: list[list[Cell]] = []
    for path, one in (pair[0] | pair[1]).items():
        a, b = (inputs.get(path) for inputs in pair)
        label = _for_both((a or one).label, one.label)
        if a and b and (a.value, a.unit) == (b.value, b.unit):
            same.append([label, one.text])
        else:
            texts = (given.text if given else _("not given") for given in (a, b))
            differing.append([label, *(Named(text, is_marked=True) for text in texts)])
    return (
        Table(_("Inputs that differ"), [_("Input"), *runs], differing),
        Table(_("Inputs that are the same"), [_("Input"), _("Value")], same),
    )


def _for_both(first: str, second: str) -> str:
    """Return two labels as one, such as "Kenya / Uganda › Population"."""
    steps = zip_longest(first.split(" › "), second.split(" › "), fillvalue="")
    return " › ".join(" / ".join(filter(None, dict.fromkeys(names))) for names in steps)


def why_not_subtracted(
    page: Page, requests: Sequence[Any], tables: Sequence[Table], query: Mapping[str, str]
) -> str:
    """Return why the two runs' figures cannot be subtracted, or nothing if they can."""
    first, second = (
        page.must_match(request, table, query)
        for request, table in zip(requests, tables, strict=True)
    )
    return next((reason for reason in first if first[reason] != second[reason]), "")


def apart(tables: Sequence[Table], runs: Sequence[str]) -> list[Table]:
    """Return the two runs' tables, each titled with its run."""
    return [
        replace(table, title=formats.labelled(run, table.title), sortable=False)
        for run, table in zip(runs, tables, strict=True)
    ]


def subtracted(first: Table, second: Table, runs: Sequence[str]) -> list[Table]:
    """Return a table of differences for each column, with every row that either run has."""
    paired, tables = list(_paired(first, second)), []
    for index, given in list(enumerate(first.columns))[1:]:
        column = Column(given) if isinstance(given, str) else given
        rows: list[list[Cell]] = []
        for label, pair in paired:
            a, b = (row[index] if row else None for row in pair)
            rows.append([label, a, b, _difference(a, b)])
        of_runs = (Column(run, column.show) for run in runs)
        columns = [first.columns[0], *of_runs, _difference_column(column)]
        tables.append(Table(column.label, columns, rows))
    return tables


def is_unchanged(table: Table) -> bool:
    return all(a == b or difference == 0 for _name, a, b, difference in table.rows)


def _paired(first: Table, second: Table) -> Iterator[tuple[Named, tuple[Row, Row]]]:
    """Yield a label and each run's row, which is empty if the run has none.

    Rows pair by name, or else by place and colour, as a region or strategy that was renamed does.
    """
    ours, theirs = _by_name(first), _by_name(second)
    by_place = {(n, _label(row).colour): key for n, (key, row) in enumerate(theirs.items())}
    for n, (key, row) in enumerate(ours.items()):
        label = _label(row)
        match = key if key in theirs else by_place.get((n, label.colour))
        other = theirs.pop(match) if match and (match == key or match not in ours) else ()
        yield replace(label, text=_for_both(label.text, _label(other or row).text)), (row, other)
    yield from ((_label(row), ((), row)) for row in theirs.values())


def _label(row: Row) -> Named:
    return Named(row[0].text, row[0].colour) if isinstance(row[0], Named) else Named(str(row[0]))


def _by_name(table: Table) -> dict[tuple[str, int], Row]:
    seen: Counter[str] = Counter()
    rows = {}
    for row in table.rows:
        # A strategy's number is only its place in one run's list.
        name = re.sub(r"^\d+\. ", "", _label(row).text)
        seen[name] += 1
        rows[name, seen[name]] = row
    return rows


def _difference(first: Cell, second: Cell) -> float | None:
    a, b = centre(first), centre(second)
    if not (isinstance(a, int | float) and isinstance(b, int | float)):
        return None
    return 0.0 if math.isclose(a, b, rel_tol=1e-9, abs_tol=1e-9) else b - a


def _difference_column(column: Column) -> Column:
    def signed(value: float) -> str:
        # The difference of two percentages is in points, and is no percentage of either.
        text = column.show(abs(value)).replace("%", "").strip().lstrip("+")
        if not any(digit in text for digit in "123456789"):
            return text
        return f"{'+' if value > 0 else formats.MINUS}{text}"

    is_percent = "%" in column.label or "%" in column.show(0.5)
    return Column(_("Difference, in points") if is_percent else _("Difference"), signed)
