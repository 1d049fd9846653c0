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
from flexdx.web.tables import Cell, Column, Named, Ranged, Table
from models_engine.diagnostics.inputs.options import Options


def compare_inputs(
    first: Sequence[InputValue], second: Sequence[InputValue]
) -> tuple[Table, Table]:
    """The inputs that differ, marked, and those that do not."""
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
    requests: Sequence[Any], tables: Sequence[Table], query: Mapping[str, str]
) -> str:
    """Empty if the two runs' figures are on the same footing."""
    first, second = (
        _footing(request, table, query) for request, table in zip(requests, tables, strict=True)
    )
    return next((reason for reason in first if first[reason] != second[reason]), "")


def _footing(request: Any, table: Table, query: Mapping[str, str]) -> dict[str, object]:
    """What gives the figures their meaning, by the sentence for two runs that differ in it."""
    period = getattr(request, "years", None)
    currency = getattr(request, "currency", None)
    headings: list[object] = [table.title, table.labels]
    start = comparator = discount = is_scaled = None
    if isinstance(request, Options):
        start, discount = request.from_today, request.discount_percent
        # With a label and no exchange rate, the default costs are still dollars.
        currency = currency, request.is_in_dollars or request.exchange_rate is None
        names = request.strategy_names()
        comparator = names.get(query.get("comparator", "")) or names[request.comparator]
        is_scaled = bool(getattr(getattr(request, "setting", None), "population", None))
    else:
        headings.append(table.note)
    return {
        _("One run starts from today's programme, and the other from smear."): start,
        _("The two runs' costs are in different currencies."): currency,
        _("The two runs cover different periods."): period,
        _("The two runs are measured against different strategies."): comparator,
        _("The two runs have different discount rates."): discount,
        _("One run is for a whole population, and the other for 100,000 people."): is_scaled,
        _("The two runs' figures measure different things."): headings,
    }


def starts_differ(requests: Sequence[Any]) -> bool:
    first, second = (
        request.model_dump(include={"setting", "programme"}, exclude={"setting": {"name"}})
        for request in requests
    )
    return bool(first != second)


def apart(first: Table, second: Table) -> list[Table]:
    return [
        replace(table, title=formats.labelled(run, table.title), sortable=False)
        for run, table in ((_("Run A"), first), (_("Run B"), second))
    ]


def subtracted(first: Table, second: Table) -> list[Table]:
    """A table for each column, with a row for everything that either run has."""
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
