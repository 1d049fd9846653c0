"""Keeps one year of a table whose rows repeat by year, and adds up the parts of that year."""

from collections import Counter, defaultdict
from statistics import fmean

from flexdx.reading.records import Row
from flexdx.uploads.column_types import COUNTS, NOTIFIED_FIRST, RATES
from flexdx.uploads.columns import Columns
from flexdx.uploads.periods import (
    Period,
    is_a_year,
    months_covered,
    period_in_column,
    reporting_years,
    split_period,
    without_overlaps,
)
from flexdx.uploads.rows import Rows, Skipped, fill_down, name_of
from flexdx.uploads.vocabulary import names_a_total, plain_words
from models_engine.text import gettext as _
from models_engine.text import plain_number

Identity = tuple[str, str]
# Reporting systems leave out a month without cases. A whole quarter is seldom without any.
_MONTHS_THAT_MAY_LACK = 2.5


def keep_one_year(rows: list[Row], columns: Columns, wanted: int | None, found: Rows) -> list[Row]:
    """Return one row for each place. If no place repeats by year or period, return all rows."""
    if sum("name" in row.values for row in rows) <= len(rows) * 2 / 3:
        fill_down(rows, "name")
    if sum("year" in row.values for row in rows) <= len(rows) / 2:
        fill_down(rows, "year")
    unit = columns.used["period"].meaning.level if "period" in columns.used else ""
    periods = {row.number: period for row in rows if (period := _period_of(row, unit))}
    rows = _without_totals_of_periods(rows, periods, found)
    year_of = reporting_years(periods.values())
    years = {number: year_of[period] for number, period in periods.items()}
    found.months = {
        year: months_covered(period for period in year_of if year_of[period] == year)
        for year in {*years.values()}
    }
    rows = _rows_of_one_year(rows, years, wanted, columns.near_year, found)
    if not rows or any(row.number not in periods for row in rows if name_of(row)):
        found.months = {}
        return rows
    dated = [row for row in rows if row.number in periods]
    if len({years[row.number] for row in dated}) > 1:  # each place gives its own year
        found.months = {None: max((periods[row.number].months for row in dated), default=12)}
    elif dated:
        found.only_year = years[dated[0].number]
    if parts := without_overlaps(periods[row.number] for row in dated):
        labels = {periods[row.number]: _label(row, columns) for row in dated}
        found.period_label = " – ".join(dict.fromkeys([labels[parts[0]], labels[parts[-1]]]))
    if all(period.is_year for period in parts) and len({*periods.values()}) == len(found.months):
        return rows
    return _add_up_parts(rows, periods, found)


def _incomplete_year(months: float, of: float) -> str:
    """Return the problem of a place whose figures cover too few of the file's months, if so."""
    if of - months < min(_MONTHS_THAT_MAY_LACK, of / 4):
        return ""
    return _(
        "This place has figures for only %(months)s of the %(of)s months. Give the rest, "
        "with 0 where there were no cases."
    ) % {"months": plain_number(months, 2), "of": plain_number(of, 2)}


def _period_of(row: Row, unit: str) -> Period | None:
    whole = split_period(str(row.values.get("year", "")))[1]
    text = str(row.values.get("period", ""))
    if part := period_in_column(text, unit):
        return part._replace(year=whole.year) if whole and whole.year else part
    return None if names_a_total(text) else whole


def _label(row: Row, columns: Columns) -> str:
    period, year = str(row.values.get("period", "")), str(row.values.get("year", ""))
    if period.isdecimal() and len(period) < 3:
        period = f"{columns.used['period'].header} {period}"
    return f"{period} {'' if year in period else year}".strip()[:80]


def _without_totals_of_periods(
    rows: list[Row], periods: dict[int, Period], found: Rows
) -> list[Row]:
    """Skip a row that has "Total" in place of its year or quarter."""
    sums = {
        row.number
        for row in rows
        if periods
        and row.number not in periods
        and any(names_a_total(str(row.values.get(target, ""))) for target in ("year", "period"))
    }
    return _skip(rows, sums, _("Its name says that it sums up other rows."), found)


def _skip(rows: list[Row], numbers: set[int], reason: str, found: Rows) -> list[Row]:
    found.skipped += [Skipped(r.number, name_of(r), reason) for r in rows if r.number in numbers]
    return [row for row in rows if row.number not in numbers]


def _rows_of_one_year(
    rows: list[Row], years: dict[int, int | None], wanted: int | None, near: int | None, found: Rows
) -> list[Row]:
    identities = {row.number: _identity(row) for row in rows}
    years_of: dict[Identity, set[int]] = defaultdict(set)
    for number, year in years.items():
        if year:
            years_of[identities[number]].add(year)
    repeated = sum(len(one) > 1 for one in years_of.values())
    # A table without names may give each place's own year.
    if not repeated or not (wanted or any(row.values.keys() & {"name", "code"} for row in rows)):
        return rows
    if 2 * repeated < len(years_of) and not wanted:
        older = {n for n, year in years.items() if year and year < max(years_of[identities[n]])}
        found.notices.append(_("Where a place has several years, its latest was used."))
        return _skip(rows, older, _("This place has a row for a later year."), found)

    burden = next((key for key in NOTIFIED_FIRST if any(key in row.values for row in rows)), "")
    figures: dict[int | None, Counter[Identity]] = defaultdict(Counter)
    for row in rows:
        if isinstance(value := row.values.get(burden), float):
            figures[years.get(row.number)][identities[row.number]] += value  # type: ignore[assignment]
    found.years = sorted(set().union(*years_of.values()))
    most = max(len(figures[year]) for year in found.years)
    usable = [year for year in found.years if 2 * len(figures[year]) >= most]
    found.year = wanted if wanted in found.years else nearest_year(usable, near)
    if found.year == usable[-1] and len(usable) > 1:
        before, latest = figures[usable[-2]], figures[found.year]
        found.since_year_before = [(before[one], latest[one]) for one in latest if one in before]
    others = {number for number, year in years.items() if year not in (None, found.year)}
    lost = (r for r in rows if r.number in others)
    lost = (r for r in lost if found.year not in years_of[identities[r.number]])
    found.without_the_year = list(dict.fromkeys(map(name_of, lost)))
    reason = _("For another year than %(year)s.") % {"year": str(found.year)}
    return _skip(rows, others, reason, found)


def nearest_year(years: list[int], near: int | None) -> int:
    """Return the year that is nearest to `near`, or else the latest."""
    return min(years, key=lambda year: (abs(year - near) if near else 0, -year))


def _add_up_parts(rows: list[Row], periods: dict[int, Period], found: Rows) -> list[Row]:
    """Make one row of each place's quarters or months."""
    places = defaultdict(list)
    for row in rows:
        is_named = row.number in periods and row.values.keys() & {"name", "code"}
        places[(_identity(row), row.values.get("code")) if is_named else row.number].append(row)
    covered = found.months.get(found.year or found.only_year, 12)
    added: set[int] = set()
    for own in places.values():
        by_period = {periods[row.number]: row for row in own if row.number in periods}
        if len(by_period) < len(own):  # split by something else too, such as sex
            continue
        parts = {period: by_period[period] for period in without_overlaps(by_period)}
        first = next(iter(parts.values()))
        added |= {row.number for row in own if row is not first}
        _add_to_first(parts, covered, found)
    if added:
        found.notices.append(_("Each place's rows for parts of a year were added up."))
    return _skip(rows, added, _("Counted with the place's first row."), found)


def _add_to_first(parts: dict[Period, Row], covered: float, found: Rows) -> None:
    rows = list(parts.values())
    first = rows[0]
    for row in rows[1:]:
        first.problems.update(row.problems)
    for target in dict.fromkeys(target for row in rows for target in row.values):
        given = {p: v for p, row in parts.items() if isinstance(v := row.values.get(target), float)}
        if not given:
            continue
        months = months_covered(given)
        first.values[target] = sum(given.values()) if target in COUNTS else fmean(given.values())
        if target in RATES and len(given) > 1:
            first.problems[target] = _(
                "Rates for parts of a year cannot be added up. Give the cases, or one row for "
                "the whole year."
            )
        elif target in (*COUNTS, *RATES) and months and not is_a_year(months):
            note_gaps(first, target, months, covered, found)


def note_gaps(row: Row, target: str, months: float, covered: float, found: Rows) -> None:
    """Refuse a row whose parts of the year leave a long gap, and list one with a short gap."""
    if problem := _incomplete_year(months, covered):
        row.problems.setdefault(target, problem)
    elif months < covered - 0.01:
        found.with_gaps.append(name_of(row))


def _identity(row: Row) -> Identity:
    name, group = name_of(row) or row.values.get("code", ""), row.values.get("group", "")
    return plain_words(str(name).lower()), plain_words(str(group).lower())
