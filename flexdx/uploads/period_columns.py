"""Picks the columns that date the rows, and chooses among columns that repeat by year."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from flexdx.tables.vocabulary import names_a_total
from flexdx.uploads.column_types import BURDEN, COUNTS
from flexdx.uploads.columns import Columns, FileColumn
from flexdx.uploads.periods import (
    Period,
    dates_something_else,
    nearest_year,
    reporting_years,
    split_period,
    without_overlaps,
)

# A column without a year that is this many times the largest year is a total over years.
_TOTAL_OVER_YEARS = 1.4


def assign_period_columns(found: Columns, free: list[FileColumn]) -> None:
    """Pick the column of years, and one of quarters or months, by their headers or their cells."""
    years = sorted((c for c in free if c.meaning.keys == ("year",)), key=_is_coarser, reverse=True)
    parts = [one for one in free if one.meaning.keys == ("period",)]
    unknown = [one for one in free if not one.meaning.keys and _holds_periods(one)]
    if "year" not in found.used and (years or (unknown and not parts)):
        (years or unknown).pop(0).key = "year"
    year = found.used.get("year")
    parts += [one for one in (*years, *unknown) if _holds_parts(one)]
    if parts and "period" not in found.used and not (year and _holds_parts(year)):
        max(parts, key=lambda one: len({*one.filled})).key = "period"
    _date_financial_years(found.all)


def choose_year(
    found: Columns, by_target: Mapping[tuple[str, bool], list[FileColumn]], wanted: int | None
) -> None:
    """Set the years that the columns offer and the one to use, and drop totals over years."""
    years = {
        key: {one.meaning.year for one in columns if one.meaning.year}
        for key, columns in by_target.items()
    }
    for columns in by_target.values():
        columns[:] = [one for one in columns if not _is_total_over_years(one, found.all)]
    of_burden = set().union(*(one for (target, _clear), one in years.items() if target in BURDEN))
    several = set().union(*(one for one in years.values() if len(one) > 1))
    offered = sorted(of_burden or several)
    # A column that the user chose settles the year, if it is of the kind that dates the table.
    fixed = [
        c
        for target, c in found.used.items()
        if target in BURDEN or not of_burden or c.meaning.level == "year"
    ]
    if chosen := sorted({one.meaning.year for one in fixed if one.meaning.year}):
        offered = chosen
    elif (
        len(offered) > 1
        and not found.used.keys() & {*BURDEN}
        and (several or len({key[0] for key in years if years[key]} & {*BURDEN}) == 1)
    ):
        found.years = offered
    if offered:
        found.year = wanted if wanted in found.years else nearest_year(offered, found.near_year)


def of_the_year(columns: list[FileColumn], year: int | None) -> list[FileColumn]:
    """Return those of several columns for one figure that are nearest to one whole `year`."""
    if year and all(one.meaning.year for one in columns):
        nearest = nearest_year([one.meaning.year or 0 for one in columns], year)
        columns = [one for one in columns if one.meaning.year == nearest]
    whole = [one for one in columns if one.period.is_year]
    if whole or not are_parts(columns):
        return whole or columns
    return columns[:1]  # the others are added to it


def are_parts(columns: list[FileColumn]) -> bool:
    """Return whether the columns count other people, or other parts of one year, and so add up."""
    by_split = defaultdict(list)
    for one in columns:
        by_split[one.split].append(one.period)
    repeated = [periods for periods in by_split.values() if len(periods) > 1]
    return (
        all(period.is_part and period.months for periods in repeated for period in periods)
        and all(len(without_overlaps(periods)) == len(periods) for periods in repeated)
        and len({one.meaning.year for one in columns}) == 1
        and all(_is_a_count(one) or (not repeated and _is_people(one)) for one in columns)
    )


def _is_a_count(column: FileColumn) -> bool:
    return bool({*column.meaning.keys} & {*COUNTS})


def _is_people(column: FileColumn) -> bool:
    return any(key.startswith("population") for key in column.meaning.keys)


def add_other_parts(found: Columns) -> None:
    """Where a count is for one quarter or month, use the columns for the year's others too."""
    for target, first in found.used.items():
        if target not in COUNTS or not first.period.is_part:
            continue
        subjects = {part.subject for part in found.parts_of(first)}
        for one in found.all:
            if one.key or one.subject not in subjects or one.is_chosen or not any(one.numbers):
                continue
            before, one.meaning = one.meaning, one.meaning._replace(keys=(target,))
            if are_parts([*found.parts_of(first), one]):
                one.key = target
            else:
                one.meaning = before


def _cell_periods(column: FileColumn) -> Iterable[Period | None]:
    return (split_period(text)[1] for text in {*column.filled} if not names_a_total(text))


def _holds_parts(column: FileColumn) -> bool:
    return any(period and period.is_part for period in _cell_periods(column))


def _is_coarser(column: FileColumn) -> tuple[bool, bool, int]:
    return any(_cell_periods(column)), not _holds_parts(column), -column.meaning.rank


def _holds_periods(column: FileColumn) -> bool:
    """Return whether every cell is a period with a year, such as "Q1 2024", and nothing more."""
    if not column.is_text or dates_something_else(column.header):
        return False
    found = (split_period(text) for text in {*column.filled})
    return all(
        period
        and period.year
        and (period.is_sure or len({*column.filled}) > 1)
        and len(rest.strip()) < 12
        for rest, period in found
    )


def _date_financial_years(columns: list[FileColumn]) -> None:
    """Give one year to columns such as Q3 2023 to Q2 2024, which together make a year."""
    parts = [one for one in columns if one.period.is_part]
    for subject in {one.subject for one in parts}:
        alike = [one for one in parts if one.subject == subject]
        years = reporting_years(one.period for one in alike)
        for one in alike:
            period, year = one.period, years[one.period]
            first = period.start - 12 * (year or 0)
            one.meaning = one.meaning._replace(period=period._replace(year=year, first=first))


def _is_total_over_years(column: FileColumn, columns: list[FileColumn]) -> bool:
    is_one_year = column.meaning.year and column.period.months <= 12
    if is_one_year or not _is_a_count(column):
        return False
    sizes: dict[int, float] = {}
    for one in columns:
        if one is not column and one.meaning.year and {*one.meaning.keys} & {*column.meaning.keys}:
            sizes[one.meaning.year] = sizes.get(one.meaning.year, 0) + one.total
    if len(sizes) < 2:
        return False
    is_sum = abs(column.total - sum(sizes.values())) <= 0.01 * column.total
    return is_sum or column.total > _TOTAL_OVER_YEARS * max(sizes.values())
