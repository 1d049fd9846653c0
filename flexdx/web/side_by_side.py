"""Two runs' inputs and figures beside each other, subtracted only where they mean the same."""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from django.utils.translation import gettext as _

from flexdx.web import formats
from flexdx.web.declared import InputValue
from flexdx.web.input_listing import InputListing
from flexdx.web.tables import Cell, Column, Named, Ranged, Table


def compare_inputs(
    first: Sequence[InputValue], second: Sequence[InputValue]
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
        if a and b and (a.value, a.unit) == (b.value, b.unit):
            same.append([one.label, one.text])
        else:
            texts = (given.text if given else _("not given") for given in (a, b))
            differing.append([one.label, *(Named(text, is_marked=True) for text in texts)])
    return (
        Table(_("Inputs that differ"), [_("Input"), _("Run A"), _("Run B")], differing),
        Table(_("Inputs that are the same"), [_("Input"), _("Value")], same),
    )


def why_not_subtracted(
    listing: InputListing,
    requests: Sequence[Any],
    tables: Sequence[Table],
    query: Mapping[str, str],
) -> str:
    """Return why the two runs' figures cannot be subtracted, or nothing if they can."""
    first, second = (
        listing.must_match(request, table, query)
        for request, table in zip(requests, tables, strict=True)
    )
    return next((reason for reason in first if first[reason] != second[reason]), "")


def apart(first: Table, second: Table) -> list[Table]:
    """Return the two runs' tables, each titled with its run."""
    return [
        replace(table, title=formats.labelled(run, table.title), sortable=False)
        for run, table in ((_("Run A"), first), (_("Run B"), second))
    ]


def subtracted(first: Table, second: Table) -> list[Table]:
    """Return a table of differences for each column, with every row that either run has."""
    pair = _by_name(first), _by_name(second)
    tables = []
    for index, given in list(enumerate(first.columns))[1:]:
        column = Column(given) if isinstance(given, str) else given
        rows: list[list[Cell]] = []
        for name, row in (pair[0] | pair[1]).items():
            a, b = (rows_of[name][index] if name in rows_of else None for rows_of in pair)
            label = Named(row[0].text, row[0].colour) if isinstance(row[0], Named) else row[0]
            rows.append([label, a, b, _difference(a, b)])
        columns = [
            first.columns[0],
            Column(_("Run A"), column.show),
            Column(_("Run B"), column.show),
            _difference_column(column),
        ]
        tables.append(Table(column.label, columns, rows))
    return tables


def is_unchanged(table: Table) -> bool:
    return all(a == b or difference == 0 for _name, a, b, difference in table.rows)


def _by_name(table: Table) -> dict[tuple[Cell, int], Sequence[Cell]]:
    seen: Counter[Cell] = Counter()
    rows: dict[tuple[Cell, int], Sequence[Cell]] = {}
    for row in table.rows:
        # A strategy's number is only its place in one run's list.
        name = re.sub(r"^\d+\. ", "", row[0].text) if isinstance(row[0], Named) else row[0]
        seen[name] += 1
        rows[name, seen[name]] = row
    return rows


def _difference(first: Cell, second: Cell) -> float | None:
    a, b = (cell.value if isinstance(cell, Ranged) else cell for cell in (first, second))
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
