"""Keeps one year of a table that has a row for each place and year."""

from collections import Counter

from flexdx.places.upload.column_types import BURDEN
from flexdx.places.upload.rows import Rows, Skipped, fill_down, name_of
from flexdx.places.upload.vocabulary import (
    plain_words,
    split_year,
)
from flexdx.reading.records import Row
from models_engine.text import gettext as _

Identity = tuple[str, str]


def keep_one_year(rows: list[Row], wanted: int | None, found: Rows) -> list[Row]:
    """Where places come once a year, one year's rows. Otherwise all of them."""
    if sum("name" in row.values for row in rows) <= len(rows) * 2 / 3:
        fill_down(rows, "name")
    if sum("year" in row.values for row in rows) <= len(rows) / 2:
        fill_down(rows, "year")
    years = {row.number: split_year(str(row.values.get("year", "")))[1] for row in rows}
    years_of: dict[Identity, set[int]] = {}
    for row in rows:
        if year := years[row.number]:
            years_of.setdefault(_identity(row), set()).add(year)
    repeated = sum(len(one) > 1 for one in years_of.values())
    # A table without names may give each place's own year.
    if not repeated or not (wanted or any(row.values.keys() & {"name", "code"} for row in rows)):
        return rows
    if 2 * repeated < len(years_of) and not wanted:
        return _latest_of_each(rows, years, years_of, found)
    filled = Counter(years[row.number] for row in rows if row.values.keys() & {*BURDEN})
    found.years = sorted(set().union(*years_of.values()))
    usable = [year for year in found.years if 2 * filled[year] >= max(filled.values(), default=0)]
    found.year = wanted if wanted in found.years else max(usable or found.years)
    reason = _("For another year than %(year)s.") % {"year": str(found.year)}
    others = {number for number, year in years.items() if year not in (None, found.year)}
    found.skipped += [Skipped(r.number, name_of(r), reason) for r in rows if r.number in others]
    lost = (
        row for row in rows if row.number in others and found.year not in years_of[_identity(row)]
    )
    found.without_the_year = list(dict.fromkeys(map(name_of, lost)))
    return [row for row in rows if row.number not in others]


def _latest_of_each(
    rows: list[Row], years: dict[int, int | None], years_of: dict[Identity, set[int]], found: Rows
) -> list[Row]:
    older = {
        r.number for r in rows if (year := years[r.number]) and year < max(years_of[_identity(r)])
    }
    reason = _("This place has a row for a later year.")
    found.skipped += [Skipped(r.number, name_of(r), reason) for r in rows if r.number in older]
    found.notices.append(_("Where a place has several years, its latest was used."))
    return [row for row in rows if row.number not in older]


def _identity(row: Row) -> Identity:
    name, group = name_of(row) or row.values.get("code", ""), row.values.get("group", "")
    return plain_words(str(name).lower()), plain_words(str(group).lower())
