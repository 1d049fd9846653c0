"""Adds up the parts of a place's figure, in other columns or other rows."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from statistics import fmean, mode

from flexdx.reading.records import Row
from flexdx.uploads.column_types import COUNTS, RATES
from flexdx.uploads.columns import Columns, FileColumn
from flexdx.uploads.period_columns import are_parts
from flexdx.uploads.periods import (
    Period,
    is_a_year,
    months_covered,
    without_overlaps,
)
from flexdx.uploads.rows import Rows, figure_of, identity_of, name_of
from models_engine.text import gettext as _
from models_engine.text import plain_number

# Reporting systems leave out a month without cases. A whole quarter is seldom without any.
_MONTHS_THAT_MAY_LACK = 2.5


def add_up_columns(rows: Rows, columns: Columns) -> None:
    """Give each row the sum of its columns for parts of a year, or of its people."""
    for target, column in columns.used.items():
        if "name" in columns.used and len(unused := _unused_parts(column, columns)) > 1:
            sums = (
                None if None in own else sum(own)
                for own in zip(*(c.numbers for c in unused), strict=True)
            )
            stated = zip(columns.used["name"].texts, column.numbers, sums, strict=True)
            rows.notices += _totals_that_differ(stated)
        if len(parts := columns.parts_of(column)) > 1:
            names = [(one.period, columns.value_name(one)) for one in parts]
            covered = months_covered(one.period for one in parts)
            usual = [c for c in parts if c.split and 3 * len(c.filled) >= 2 * len(c.texts)]
            usual_names = {columns.value_name(one): one for one in usual}
            for row in rows.places:
                given = row.values.keys() | row.problems
                lacking = [one for name, one in usual_names.items() if name not in given]
                # An export leaves out a count of 0, but nobody's population.
                if lacking and target not in COUNTS:
                    text = _("It has no figure for “%(header)s”.") % {"header": lacking[0].header}
                    row.problems[target] = text
                rows.with_gaps += [name_of(row)] * bool(lacking and target in COUNTS)
                _add_up(row, target, [(p, row, name) for p, name in names], covered, rows, sum)
            message = _("These columns were added up: %(columns)s.")
            rows.notices.append(message % {"columns": "; ".join(one.header for one in parts)})


def _unused_parts(whole: FileColumn, columns: Columns) -> list[FileColumn]:
    """Return the columns for each sex, or for each quarter, of a count that is used whole."""
    if whole.type.target not in ("cases", "population") or len(columns.parts_of(whole)) > 1:
        return []
    free = [c for c in columns.all if not c.key and c.meaning.year == whole.meaning.year]
    if whole.split:
        return [c for c in free if len(c.split) == 1 and c.heading[:-1] == whole.heading[:-1] != ()]
    parts = [c for c in free if c.period.is_part and c.meaning.keys == whole.meaning.keys]
    return parts if are_parts(parts) and is_a_year(months_covered(c.period for c in parts)) else []


def add_up_rows(rows: Rows, periods: dict[int, Period], totals: list[Row]) -> None:
    """Make one row of each place's quarters or months, and set it against the place's own total."""
    places = defaultdict(list)
    for row in rows.places:
        is_named = row.number in periods and row.values.keys() & {"name", "code"}
        places[(identity_of(row), row.values.get("code")) if is_named else row.number].append(row)
    added: set[int] = set()
    counts = (sum("cases" in row.values for row in own) for own in places.values())
    covered = rows.months.get(rows.year, 12) or mode(counts)
    for first, *others in places.values():
        by_period = {periods[r.number]: r for r in (first, *others) if r.number in periods}
        if len(by_period) <= len(others):  # split by something else too
            continue
        added |= {row.number for row in others}
        figures = defaultdict(list)
        for period, row in by_period.items():
            for target in row.values | row.problems:
                figures[target].append(period)
        for target, own in figures.items():
            cells = [(period, by_period[period], target) for period in without_overlaps(own)]
            _add_up(first, target, cells, covered, rows, sum if target in COUNTS else fmean)
    if added:
        rows.notices.append(_("Each place's rows for parts of a year were added up."))
    rows.skip(added, _("Counted with the place's first row."))
    sums = {identity_of(row): figure_of(row, "cases") for row in rows.places}
    stated = ((name_of(r), figure_of(r, "cases"), sums.get(identity_of(r))) for r in totals)
    rows.notices += _totals_that_differ(stated)


def _add_up(
    row: Row,
    target: str,
    cells: list[tuple[Period, Row, str]],
    covered: float,
    rows: Rows,
    together: Callable[[list[float]], float],
) -> None:
    """Give a row one figure from those for its parts, in other columns or other rows.

    `cells` has each part's period, its row and the name of its value. The file covers `covered`
    months, or so many periods if their length is unknown.
    """
    given = [(p, value) for p, one, name in cells if (value := figure_of(one, name)) is not None]
    months = months_covered(period for period, _value in given)
    if problems := [one.problems.pop(name) for _p, one, name in cells if name in one.problems]:
        row.problems[target] = problems[0]
    elif target in RATES and len(given) > 1:
        row.problems[target] = _(
            "Rates for parts of a year cannot be added up. Give the cases, or one row for "
            "the whole year."
        )
    elif target in (*COUNTS, *RATES) and 0 < (has := months or len(given)) < covered - 0.01:
        if covered - has < min(_MONTHS_THAT_MAY_LACK, covered / 4):
            rows.with_gaps.append(name_of(row))
        else:
            text = _("It has figures for only %(part)s of the %(all)s months.")
            text = text if months else _("It has figures for only %(part)s of the %(all)s periods.")
            shown = {"part": plain_number(has, 2), "all": plain_number(covered, 2)}
            rows.short[row.number, target] = months, text % shown
    if values := [value for _period, value in given]:
        # A negative part stays negative, so that the row is refused.
        row.values[target] = min(*values, 0) or together(values)


def _totals_that_differ(stated: Iterable[tuple[str, float | None, float | None]]) -> list[str]:
    """Return a notice for each of the first places whose own total is not the sum of its parts.

    Parts that come to under half of it are taken to be only some of them.
    """
    text = _("The total for “%(name)s” is %(own)s, but its parts add up to %(sum)s.")
    return [
        text % {"name": name, "own": plain_number(own, 12), "sum": plain_number(parts, 12)}
        for name, own, parts in stated
        if own and parts and parts > own / 2 and abs(own - parts) > 0.001 * own + 0.5
    ][:3]
