"""Keeps one year of a table that has several, and adds up the parts of that year."""

from collections import defaultdict
from statistics import fmean

from flexdx.matching.names import spelling
from flexdx.reading.records import Row
from flexdx.tables.vocabulary import names_a_total
from flexdx.uploads.column_types import COUNTS, NOTIFIED_FIRST, RATES
from flexdx.uploads.columns import Columns
from flexdx.uploads.periods import (
    Period,
    months_covered,
    nearest_year,
    period_in_column,
    reporting_years,
    split_period,
    without_overlaps,
)
from flexdx.uploads.rows import Rows, figure_of, name_of
from models_engine.text import gettext as _
from models_engine.text import plain_number

Identity = tuple[str, str]
# Reporting systems leave out a month without cases. A whole quarter is seldom without any.
_MONTHS_THAT_MAY_LACK = 2.5


def add_up_columns(rows: Rows, columns: Columns) -> None:
    """Give each row the sum of its columns for quarters or months."""
    for target, column in columns.used.items():
        if len(parts := columns.parts_of(column)) > 1:
            names = {one.period: columns.value_name(one) for one in parts}
            covered = months_covered(names)
            for row in rows.places:
                _add_up(row, target, {p: (row, name) for p, name in names.items()}, covered, rows)
            message = _("These columns were added up: %(columns)s.")
            rows.notices.append(message % {"columns": "; ".join(one.header for one in parts)})


def keep_one_year(rows: Rows, columns: Columns, wanted: int | None) -> None:
    """Leave one row for each place. If no place repeats by year or period, all rows stay."""
    for target, share in (("name", 2 / 3), ("year", 1 / 2)):
        if sum(target in row.values for row in rows.places) <= share * len(rows.places):
            rows.fill_down(target)
    unit = columns.used["period"].meaning.level if "period" in columns.used else ""
    periods = {row.number: period for row in rows.places if (period := _period_of(row, unit))}
    undated = (row for row in rows.places if periods and row.number not in periods)
    sums = {row.number for row in undated if any(map(names_a_total, _dates(row)))}
    rows.skip(sums, _("Its name says that it sums up other rows."))
    year_of = reporting_years(periods.values())
    years = {number: year_of[period] for number, period in periods.items()}
    _choose_year(rows, years, wanted, columns.near_year)
    dated = [row for row in rows.places if row.number in periods]
    if not dated or any(row.number not in periods for row in rows.places if name_of(row)):
        return

    if len({years[row.number] for row in dated}) > 1:  # each place gives its own year
        rows.months = {None: max(periods[row.number].months for row in dated)}
    else:
        rows.year = years[dated[0].number]
        rows.months = {
            year: months_covered(period for period in year_of if year_of[period] == year)
            for year in {*years.values()}
        }
    labels = {periods[row.number]: row for row in dated}
    parts = without_overlaps(labels)
    ends = (_label(labels[part], columns) for part in (parts[0], parts[-1]))
    rows.period_label = " – ".join(dict.fromkeys(ends))
    if not all(period.is_year for period in labels) or len(year_of) > len(rows.months):
        _add_up_rows(rows, periods)


def _dates(row: Row) -> tuple[str, str]:
    return str(row.values.get("year", "")), str(row.values.get("period", ""))


def _period_of(row: Row, unit: str) -> Period | None:
    year, text = _dates(row)
    whole = split_period(year)[1]
    if part := period_in_column(text, unit):
        return part._replace(year=whole.year) if whole and whole.year else part
    return None if names_a_total(text) else whole


def _label(row: Row, columns: Columns) -> str:
    year, period = _dates(row)
    if period.isdecimal() and len(period) < 3:
        period = f"{columns.used['period'].header} {period}"
    return f"{period} {'' if year in period else year}".strip()[:80]


def _identity(row: Row) -> Identity:
    name, group = name_of(row) or row.values.get("code", ""), row.values.get("group", "")
    return spelling(str(name)).plain, spelling(str(group)).plain


def _choose_year(
    rows: Rows, years: dict[int, int | None], wanted: int | None, near: int | None
) -> None:
    """Skip the rows of other years. `years` has each row's, by its number."""
    identities = {row.number: _identity(row) for row in rows.places}
    years_of: dict[Identity, set[int]] = defaultdict(set)
    for number, year in years.items():
        if year:
            years_of[identities[number]].add(year)
    repeated = sum(len(one) > 1 for one in years_of.values())
    # A table without names may give each place's own year.
    if not repeated or not (wanted or any(name for name, _group in years_of)):
        return
    if 2 * repeated < len(years_of) and not wanted:
        older = {n for n, year in years.items() if year and year < max(years_of[identities[n]])}
        rows.notices.append(_("Where a place has several years, its latest was used."))
        rows.skip(older, _("This place has a row for a later year."))
        return

    burden = next((key for key in NOTIFIED_FIRST if any(key in r.values for r in rows.places)), "")
    figures: dict[int | None, dict[Identity, float]] = defaultdict(lambda: defaultdict(float))
    for row in rows.places:
        if (value := figure_of(row, burden)) is not None:
            figures[years.get(row.number)][identities[row.number]] += value
    rows.years = sorted(set().union(*years_of.values()))
    most = max(len(figures[year]) for year in rows.years)
    usable = [year for year in rows.years if 2 * len(figures[year]) >= most]
    rows.year = wanted if wanted in rows.years else nearest_year(usable, near)
    if rows.year == usable[-1] and len(usable) > 1:
        before, latest = figures[usable[-2]], figures[rows.year]
        rows.since_year_before = [(before[one], latest[one]) for one in latest if one in before]
    others = {
        row.number: row for row in rows.places if years.get(row.number) not in (None, rows.year)
    }
    lost = (row for n, row in others.items() if rows.year not in years_of[identities[n]])
    rows.without_the_year = list(dict.fromkeys(map(name_of, lost)))
    rows.skip(others, _("For another year than %(year)s.") % {"year": str(rows.year)})


def _add_up_rows(rows: Rows, periods: dict[int, Period]) -> None:
    """Make one row of each place's quarters or months."""
    places = defaultdict(list)
    for row in rows.places:
        is_named = row.number in periods and row.values.keys() & {"name", "code"}
        places[(_identity(row), row.values.get("code")) if is_named else row.number].append(row)
    added: set[int] = set()
    for own in places.values():
        by_period = {periods[row.number]: row for row in own if row.number in periods}
        if len(by_period) < len(own):  # split by something else too, such as sex
            continue
        parts = {period: by_period[period] for period in without_overlaps(by_period)}
        first = next(iter(parts.values()))
        added |= {row.number for row in own if row is not first}
        for target in dict.fromkeys(
            key for row in parts.values() for key in row.values | row.problems
        ):
            cells = {period: (row, target) for period, row in parts.items()}
            _add_up(first, target, cells, rows.months.get(rows.year, 12), rows)
    if added:
        rows.notices.append(_("Each place's rows for parts of a year were added up."))
    rows.skip(added, _("Counted with the place's first row."))


def _add_up(
    row: Row, target: str, cells: dict[Period, tuple[Row, str]], covered: float, rows: Rows
) -> None:
    """Give a row one figure from those for the parts of a year, in other columns or other rows.

    `cells` has each part's row and the name of its value, and the file covers `covered` months.
    """
    given = {p: value for p, cell in cells.items() if (value := figure_of(*cell)) is not None}
    if problems := [one.problems.pop(name) for one, name in cells.values() if name in one.problems]:
        row.problems[target] = problems[0]
    elif target in RATES and len(given) > 1:
        row.problems[target] = _(
            "Rates for parts of a year cannot be added up. Give the cases, or one row for "
            "the whole year."
        )
    elif target in (*COUNTS, *RATES) and 0 < (months := months_covered(given)) < covered - 0.01:
        if covered - months < min(_MONTHS_THAT_MAY_LACK, covered / 4):
            rows.with_gaps.append(name_of(row))
        else:
            row.problems[target] = _(
                "This place has figures for only %(months)s of the %(of)s months. Give the rest, "
                "with 0 where there were no cases."
            ) % {"months": plain_number(months, 2), "of": plain_number(covered, 2)}
    if values := [*given.values()]:
        # A negative part stays negative, so that the row is refused.
        row.values[target] = min(*values, 0) or (sum if target in COUNTS else fmean)(values)
