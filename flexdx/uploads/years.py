"""Keeps one year of a table that has several, and says what time its rows cover."""

from collections import Counter, defaultdict
from itertools import pairwise

from flexdx.reading.records import Row
from flexdx.tables.cells import cell_text
from flexdx.tables.vocabulary import names_a_total
from flexdx.uploads.adding_up import add_up_rows
from flexdx.uploads.column_types import NOTIFIED_FIRST
from flexdx.uploads.columns import Columns
from flexdx.uploads.periods import (
    Period,
    dates_something_else,
    months_covered,
    nearest_year,
    period_in_column,
    reporting_years,
    split_period,
    without_overlaps,
)
from flexdx.uploads.rows import Identity, Rows, figure_of, identity_of, name_of
from flexdx.uploads.sums import sum_of_the_rest
from models_engine.text import gettext as _


def join_starts_and_ends(rows: Rows, columns: Columns) -> bool:
    """Give each row the period between two columns of dates or months, if the table has them."""
    free = [c for c in columns.all if c.key in (None, "year") and c.is_text]
    for pair in pairwise(one for one in free if not dates_something_else(one.header)):
        ends = [split_period(one.filled[0])[1] for one in pair]
        period = split_period(" – ".join(one.filled[0] for one in pair))[1]
        # Alone, a month or a date is no sure part of a year, but "Q1" would be.
        if period and period.is_sure and all(e and (e.is_year or not e.is_sure) for e in ends):
            for row in rows.places:
                cells = (rows.lines[row.number].cells.get(one.position, "") for one in pair)
                row.values["period"] = " – ".join(filter(None, map(cell_text, cells)))
            return True
    return False


def keep_one_year(rows: Rows, columns: Columns, wanted: int | None) -> None:
    """Leave one row for each place. If no place repeats by year or period, all rows stay."""
    for target, share in (("name", 2 / 3), ("year", 1 / 2)):
        if sum(target in row.values for row in rows.places) <= share * len(rows.places):
            rows.fill_down(target)
    unit = columns.used["period"].meaning.level if "period" in columns.used else ""
    periods = {row.number: period for row in rows.places if (period := _period_of(row, unit))}
    if any(period.words for period in periods.values()):
        periods = _of_unknown_length(rows, periods, columns)
    undated = (row for row in rows.places if periods and row.number not in periods)
    sums = [row for row in undated if _dates(row)[1] or names_a_total(_dates(row)[0])]
    rows.skip({row.number for row in sums}, _("Its name says that it sums up other rows."))
    year_of = reporting_years(periods.values())
    years = {number: year_of[period] for number, period in periods.items()}
    _choose_year(rows, years, wanted, columns.near_year)
    dated = [row for row in rows.places if row.number in periods]
    if not dated:
        return
    if not all(periods[row.number].is_year for row in dated):
        blank = (row.number for row in rows.places if row.number not in periods)
        rows.short |= {(number, ""): (0, _("Its period is blank.")) for number in blank}

    if len({years[row.number] for row in dated}) > 1:  # each place gives its own year
        rows.months = {None: max(periods[row.number].months for row in dated)}
    else:
        rows.year = years[dated[0].number]
        # A yearly population beside monthly cases says nothing of the months that those cover.
        counted = {periods[row.number] for row in dated if row.values.keys() & {*NOTIFIED_FIRST}}
        own = [p for p, year in year_of.items() if p in counted or not counted or year != rows.year]
        rows.months = {
            year: months_covered(period for period in own if year_of[period] == year)
            for year in {*years.values()}
        }
        dated = [row for row in dated if periods[row.number] in own]
    labels = {periods[row.number]: row for row in dated}
    parts = without_overlaps(labels)
    ends = (_label(labels[part], columns) for part in (parts[0], parts[-1]))
    rows.period_label = " – ".join(dict.fromkeys(ends))
    if not all(period.is_year for period in labels) or len(year_of) > len(rows.months):
        totals = [r for r in sums if str(rows.year or "") in _dates(r)[0] or not _dates(r)[0]]
        add_up_rows(rows, periods, totals)


def _of_unknown_length(
    rows: Rows, periods: dict[int, Period], columns: Columns
) -> dict[int, Period]:
    """Return the periods by their words alone, since one that is not understood may overlap any."""
    are_dated = all(period.year for period in periods.values())
    found, cases = {}, defaultdict[Period, float](float)
    for row in (row for row in rows.places if row.number in periods):
        year = periods[row.number].year if are_dated else None
        found[row.number] = Period(year, 0, 0, False, _label(row, columns))
        cases[found[row.number]] += figure_of(row, "cases") or 0
    for year in {period.year for period in cases}:
        own = [period for period in cases if period.year == year]
        total = sum_of_the_rest({period: cases[period] for period in own})
        if total in (own[0], own[-1]):
            rows.skip({n for n in found if found[n] == total}, _("It sums up the other periods."))
    found = {row.number: found[row.number] for row in rows.places if row.number in found}
    places = {n: identity_of(row) for row in rows.places if (n := row.number) in found}
    counts = Counter(period for period, _place in {(found[n], places[n]) for n in found})
    usual = {period for period, count in counts.items() if 2 * count > len({*places.values()})}
    for number in (n for n, period in found.items() if usual and period not in usual):
        text = _("Its period, “%(period)s”, is not that of the rest.")
        rows.short[number, ""] = 0, text % {"period": found[number].words}
    return found


def _dates(row: Row) -> tuple[str, str]:
    return str(row.values.get("year", "")), str(row.values.get("period", ""))


def _period_of(row: Row, unit: str) -> Period | None:
    year, text = _dates(row)
    whole = period_in_column(year, "")
    if part := period_in_column(text, unit):
        return part._replace(year=whole.year) if whole and whole.year else part
    return None if names_a_total(text) else whole


def _label(row: Row, columns: Columns) -> str:
    year, period = _dates(row)
    if period.isdecimal() and len(period) < 3:
        period = f"{columns.used['period'].header} {period}"
    return f"{period} {'' if year in period else year}".strip()[:80]


def _choose_year(
    rows: Rows, years: dict[int, int | None], wanted: int | None, near: int | None
) -> None:
    """Skip the rows of other years. `years` has each row's, by its number."""
    identities = {row.number: identity_of(row) for row in rows.places}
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
    # A year without populations takes the nearest year's.
    by_distance = sorted(
        others.values(), key=lambda r: -abs((years[r.number] or 0) - (rows.year or 0))
    )
    people = {identities[r.number]: n for r in by_distance if (n := figure_of(r, "population"))}
    if not any("population" in r.values for r in rows.places if r.number not in others):
        for row in (one for one in rows.places if identities[one.number] in people):
            row.values["population"] = people[identities[row.number]]
    lost = (row for n, row in others.items() if rows.year not in years_of[identities[n]])
    rows.without_the_year = list(dict.fromkeys(map(name_of, lost)))
    rows.skip(others, _("For another year than %(year)s.") % {"year": str(rows.year)})
