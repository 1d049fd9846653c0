"""Asks about a table whose figures are not plainly for one whole year."""

from collections.abc import Iterator
from math import log, sqrt
from typing import NamedTuple

from flexdx.reading.records import Row
from flexdx.uploads.checks import Answer, Check, Severity
from flexdx.uploads.column_types import COUNTS
from flexdx.uploads.columns import Columns, FileColumn
from flexdx.uploads.national import National
from flexdx.uploads.periods import (
    dates_something_else,
    is_a_year,
    months_covered,
    split_period,
)
from flexdx.uploads.rows import Rows, figure_of
from flexdx.uploads.table import Table
from models_engine.diagnostics.inputs.setting import POPULATION
from models_engine.text import gettext as _
from models_engine.text import plain_number

# Nine months give 0.75 of a year's cases. Outside a pandemic, no year falls as far as this.
_STEEP_FALL = 0.8
# A file with this share of a country's people should have about the country's cases.
_MOST_OF_THE_COUNTRY = 0.8
_FEW_OF_ITS_CASES = 0.6


class Stated(NamedTuple):
    """The months that a table's figures cover, and the words that say so."""

    months: float  # 0 if unknown
    words: str


def check_period(
    table: Table, places: list[Row], national: National, is_year_chosen: bool
) -> Iterator[Check]:
    """Yield a check if the table's cases may be for more or less than a year.

    `places` are the rows with the figures of both files.
    """
    columns, rows, year, severity = table.columns, table.rows, table.year, Severity.OPEN
    if not (lead := columns.leading):
        return
    earlier = _last_whole_year(table, lead)
    answers = [_use_year(table, lead, earlier)] if earlier else []
    share, of_people = _share_of_national_rate(places, national)
    stated = _in_headers(columns, lead) or _in_rows(rows)
    if stated := stated or _in_titles(rows, year, share):
        text = _("The figures are for “%(period)s”, which is not one whole year.")
        text = (
            text if stated.months else _("How many months do the figures for “%(period)s” cover?")
        )
        text %= {"period": stated.words}
        if stated.months:
            label = _("Scale them to a year: multiply by %(factor)s")
            label %= {"factor": plain_number(12 / stated.months)}
            answers.append(Answer(label, layout={"months": round(stated.months, 4)}))
    elif earlier and (fall := _steep_fall(table, lead, earlier)):
        severity = Severity.SUSPECT if is_year_chosen else severity
        text = _(
            "“%(header)s” is %(percent)s%% lower in %(year)s than in %(earlier)s. "
            "Is %(year)s only part of a year?"
        ) % {
            "header": lead.header,
            "percent": plain_number(100 * fall, 2),
            "year": str(year),
            "earlier": str(earlier),
        }
    elif share and share < _FEW_OF_ITS_CASES and of_people > _MOST_OF_THE_COUNTRY:
        text = _(
            "The places have most of the country's people, but only %(percent)s%% of its yearly "
            "rate of cases notified. Is “%(header)s” for only part of a year?"
        ) % {"header": lead.header, "percent": plain_number(100 * share, 2)}
    else:
        return
    answers.append(
        Answer(_("They are for a whole year: use them as they are"), layout={"months": 12})
    )
    yield Check(text, answers, severity, lead, is_about_period=True)


def months_of(columns: list[FileColumn]) -> float:
    return months_covered(one.period for one in columns)


def _in_headers(columns: Columns, lead: FileColumn) -> Stated | None:
    """Look in the column's own headers, and in those of the parts of which it is the total."""
    groups: dict[tuple[str, int | None], list[FileColumn]] = {}
    for one in columns.all:
        if not one.key and one.period.is_part and one.total:
            groups.setdefault((one.subject, one.meaning.year), []).append(one)
    summed = [
        parts
        for parts in groups.values()
        if abs(sum(one.total for one in parts) - lead.total) <= 0.01 * lead.total
    ]
    for parts in (columns.parts_of(lead), *summed):
        if not is_a_year(months := months_of(parts)):
            return Stated(months, _from_to(parts[0].header, parts[-1].header))
    return None


def _from_to(first: str, last: str) -> str:
    return first if first == last else f"{first} – {last}"


def _in_rows(rows: Rows) -> Stated | None:
    months = rows.months.get(rows.year, 12)
    return None if is_a_year(months) else Stated(months, rows.period_label)


def _in_titles(rows: Rows, year: int | None, share: float | None) -> Stated | None:
    """Look in titles, notes and the sheet's name, which may also speak of other things."""
    periods = [(text, period) for text in rows.titles if (period := split_period(text)[1])]
    whole_years = {period.year for _text, period in periods if period.is_year}
    for text, period in sorted(periods, key=lambda found: not found[1].is_sure):
        if period.is_year or (year and period.year and period.year != year):
            continue
        if not period.is_part and (year or (not period.is_sure and dates_something_else(text))):
            continue
        if not period.is_sure:
            is_other_year = not year and period.year and whole_years - {period.year}
            # The rate is nearer to the country's than to what so many months would give.
            is_like_a_year = share and abs(log(share)) < abs(log(share * 12 / (period.months or 6)))
            if dates_something_else(text) or is_other_year or is_like_a_year:
                continue
        return Stated(period.months, text[:120])
    return None


def _share_of_national_rate(places: list[Row], national: National) -> tuple[float | None, float]:
    """Return the places' notification rate over the country's, and their share of its people."""
    who = national.estimates
    rates = [
        (rate, people)
        for row in places
        if (people := figure_of(row, "population"))
        and (rate := national.notified(row.values)) is not None
    ]
    people = sum(people for _rate, people in rates)
    cases = sum(rate * people for rate, people in rates) / POPULATION
    if not (who and who.notifications and who.population and people > 0 and cases > 0):
        return None, 0
    of_people = people / who.population
    # Far more people than the country has is another fault, with a warning of its own.
    return POPULATION * cases / people / who.notifications, of_people if of_people < 1.3 else 0


def _last_whole_year(table: Table, lead: FileColumn) -> int | None:
    months = {year: table.rows.months.get(year, 12) for year in table.rows.years} or {
        year: months_of(alike) for year, alike in _columns_like(table.columns, lead).items()
    }
    earlier = (year for year in months if year < (table.year or 0) and is_a_year(months[year]))
    return max(earlier, default=None)


def _use_year(table: Table, lead: FileColumn, year: int) -> Answer:
    label = _("Use %(year)s, the last whole year") % {"year": str(year)}
    if year in table.years:
        return Answer(label, layout={"join.year" if lead.is_joined else "year": year})
    return Answer(label, _columns_like(table.columns, lead)[year][0], lead.key)


def _columns_like(columns: Columns, lead: FileColumn) -> dict[int, list[FileColumn]]:
    """Return the columns that could give the same figure as `lead`, by year."""
    by_year: dict[int, list[FileColumn]] = {}
    for one in sorted(columns.all, key=lambda column: column.subject != lead.subject):
        is_alike = lead.key in one.meaning.keys or one.subject == lead.subject
        if is_alike and one.meaning.year and any(one.numbers):
            by_year.setdefault(one.meaning.year, []).append(one)
    return by_year


def _steep_fall(table: Table, lead: FileColumn, earlier: int) -> float | None:
    """Return the share by which the latest year is lower, if chance and trend cannot explain it."""
    pairs, year = table.rows.since_year_before, table.year
    if not table.rows.years and year == max(alike := _columns_like(table.columns, lead)):
        before = alike[earlier][0]
        if before.period.is_year and lead.period.is_year:
            both = zip(before.numbers, lead.numbers, strict=True)
            pairs = [(a, b) for a, b in both if a is not None and b is not None]
    then, now = sum(a for a, _b in pairs), sum(b for _a, b in pairs)
    if not year or then <= 0 or now < 0:
        return None
    # Falls of a tenth a year happen, so years far apart may differ by more.
    is_steep = now / then < _STEEP_FALL * 0.9 ** (year - earlier - 1)
    is_everywhere = 2 * sum(b < 0.9 * a for a, b in pairs) > sum(a > 0 for a, _b in pairs)
    is_count = lead.key in COUNTS
    is_beyond_chance = then - now > 3 * sqrt(then + now) if is_count else len(pairs) > 2
    return 1 - now / then if is_steep and is_everywhere and is_beyond_chance else None
