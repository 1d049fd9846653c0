"""Finds the rows that sum up others, by their names and by arithmetic."""

# ruff: noqa: RUF001

import re
from collections.abc import Iterable
from math import inf

import pycountry

from flexdx.countries.names import find_code
from flexdx.reading.accents import fold
from flexdx.reading.records import Line, Row
from flexdx.tables.cells import is_number
from flexdx.tables.vocabulary import ideas_in, names_a_total, plain_words
from flexdx.uploads.choices import Choices
from flexdx.uploads.rows import Rows, Total, figure_of, name_of
from flexdx.uploads.sums import Entry, find_sums
from models_engine.diagnostics.inputs.estimates import Estimates

# A row that is smaller than this share of the others together is a place, whatever its name.
_LEAST_OF_A_COUNTRY = 0.8
_ANY = "any"  # the country of a row that is only called "National"
_WHOLE_COUNTRY = re.compile(
    r"\b(national\w*|nationwide|naciona\w+|(whole |entire )?country\w*|pays|pais|overall|whole|all"
    r"|ensemble|tout|todo|level|niveau|nivel|average|republi(c|que|ca)|в целом|вся|стран[ае]"
    r"|республик[ае]|рф|рк)\b"
)
_SMALL_WORDS = re.compile(r"\b(the|of|du|le|el|del?|o|по|\d+)\b")
_PERHAPS_TOTAL = re.compile(
    r"(all|overall|national|nationwide|nacional|whole|entire|ensemble|tous|toutes|todos|todas|todo"
    r"|country|pays|pais|somme|suma|soma|summe|jumlah?|все|вся|в целом|по)\b.*|全国|全國"
)


def leave_out_totals(found: Rows, choices: Choices, country: Estimates | None) -> None:
    """Move the totals, and the rows that the user skips, out of the table's places."""
    rows = found.places
    labels = {row.number: _labels(row, found.lines[row.number]) for row in rows}
    groups = {row.values.get("group") for row in rows if name_of(row)} - {None}
    by_name = {
        row.number
        for row in rows
        if _is_called_total(row, labels[row.number])
        or (not name_of(row) and row.values.get("group") in groups)
    }
    hinted = {
        row.number
        for row in rows
        if not name_of(row) or any(map(_may_name_a_total, labels[row.number]))
    }
    # What every row says, as in a column for sex, singles none out.
    by_name = by_name if len(by_name) < len(rows) else set()
    hinted = hinted if len(hinted) < len(rows) else set()
    entries = [_entry(row, row.number in hinted, row.number in by_name) for row in rows]
    sums = find_sums(entries)
    rest = [one for one in entries if not one.is_total and one.row not in sums.sure]
    if len(nameless := [one for one in rest if not one.name]) == 1:
        # Its only label may be in a column of countries.
        label = next(iter(labels[nameless[0].row]), "")
        rest = [one if one.name else one._replace(name=label) for one in rest]
    countries = _country_rows(rest, country)
    for row in rows:
        number = row.number
        is_sure = number in by_name or number in sums.sure or countries.get(number, False)
        if is_sure or number in (*choices.skip_rows, *countries) or number in sums.doubtful:
            members = sorted(sums.sure.get(number) or sums.doubtful.get(number, []))
            is_left_out = number in choices.skip_rows or (
                is_sure and number not in choices.keep_rows
            )
            name = (name_of(row) or next(iter(labels[number]), ""))[:120]
            found.totals.append(
                Total(number, name, members, is_sure, is_left_out, number in countries)
            )
    left_out = {total.row for total in found.totals if total.is_left_out}
    found.places = [row for row in rows if row.number not in left_out]
    by_number = {row.number: row for row in rows}
    for index, total in enumerate(found.totals):
        if total.is_sure and total.is_left_out:
            row, known = by_number[total.row], [by_number[n] for n in total.members]
            possible = [known] if known else _possible_members(row, found)
            found.totals[index] = total._replace(differs=_differs(row, possible))


def _possible_members(total: Row, found: Rows) -> list[list[Row]]:
    """Return the sets of places that a row called a total may be meant to sum up."""
    group, others = total.values.get("group"), [one.row for one in found.totals]
    before = max((n for n in others if n < total.number), default=0)
    after = min((n for n in others if n > total.number), default=inf)
    return [
        found.places,
        [row for row in found.places if before < row.number < total.number],
        [row for row in found.places if total.number < row.number < after],
        [row for row in found.places if group and row.values.get("group") == group],
    ]


def _differs(total: Row, possible: list[list[Row]]) -> tuple[str, float, float] | None:
    """Return a figure in which a total is not the sum of any set of rows, with the nearest sum."""
    for target, slack in (("cases", 0), ("incident_cases", 0.01), ("population", 0.01)):
        values = [[figure_of(row, target) for row in rows] for rows in possible if rows]
        sums = [sum(filter(None, own)) for own in values if None not in own]
        if len(sums) == len(values) > 0 and (own := figure_of(total, target)):
            nearest = min(sums, key=lambda one: abs(one - own))
            if abs(nearest - own) > slack * own + 0.5:
                return target, own, nearest
    return None


def _country_rows(entries: list[Entry], country: Estimates | None) -> dict[int, bool]:
    """Return the one row that is named as the whole country, and whether it surely is it."""
    large = [one for one in _large_or_unsized(entries) if one.name and len(entries) > 1]
    ends = (entries[0], entries[-1]) if entries else ()
    known = (
        {country.code: country.name}
        if country
        else {one.alpha_3: one.name for one in pycountry.countries}
    )
    # Trying every country's names on every row of a long table would be slow.
    tried = large if country or len(large) <= 60 else [one for one in ends if one in large]
    found = {one: code for one in tried if (code := _country_named(one, known))}
    if not found or len({*found.values()} - {_ANY}) > 1:  # several are a table of countries
        return {}
    # A state may share its country's short name.
    best = max(found, key=lambda one: (one.size or one.tally or 0, one in ends, len(one.name)))
    is_named = found[best] != _ANY
    if (
        is_named and country and country.population and best.size
    ):  # a capital's region may have its name
        rest = sum(one.size or 0 for one in entries) - best.size
        return {
            best.row: best.size > _LEAST_OF_A_COUNTRY * country.population
            or _LEAST_OF_A_COUNTRY * best.size < rest
        }
    return {best.row: best in ends or bool(country and not is_named)}


def _large_or_unsized(entries: list[Entry]) -> Iterable[Entry]:
    people = sum(one.size or 0 for one in entries)
    cases = sum(one.tally or 0 for one in entries)
    for one in entries:
        own, together = (one.size, people) if one.size else (one.tally, cases)
        if own is None or own >= _LEAST_OF_A_COUNTRY * (together - own):
            yield one


def _country_named(entry: Entry, countries: dict[str, str]) -> str | None:
    rest = _without_country_words(entry.name)
    return find_code(entry.name, countries) or (find_code(rest, countries) if rest else _ANY)


def _without_country_words(name: str) -> str:
    """Return what is left of "All Kenya (2023)" or "National": "kenya", or nothing."""
    words = plain_words(re.sub(r"\(.*\)", " ", name).lower())
    rest, count = _WHOLE_COUNTRY.subn(" ", words)
    rest = " ".join(_SMALL_WORDS.sub(" ", rest).split())
    if count and ideas_in(rest) <= {"district", "area", "province"} and "all" in words.split():
        return ""  # "All counties"
    return rest or ("" if count else name)


def _may_name_a_total(text: str) -> bool:
    return bool(_PERHAPS_TOTAL.fullmatch(fold(text))) or names_a_total(text)


def _labels(row: Row, line: Line) -> list[str]:
    texts = [cell for cell in list(line.cells.values())[:10] if isinstance(cell, str)]
    return [
        text
        for text in dict.fromkeys([name_of(row), *texts])
        if text and len(text) < 80 and not is_number(text)
    ]


def _is_called_total(row: Row, labels: list[str]) -> bool:
    if name := name_of(row):
        return names_a_total(name) or names_a_total(str(row.values.get("group", "")))
    return any(map(names_a_total, labels))


def _entry(row: Row, is_hinted: bool, is_total: bool) -> Entry:
    def first(*targets: str) -> float | None:
        values = (figure_of(row, target) for target in targets)
        return next((value for value in values if value is not None and value >= 0), None)

    count, rate = first("cases", "incident_cases"), first("incidence", "notifications")
    group = str(row.values.get("group", ""))
    return Entry(
        row.number, name_of(row), group, first("population"), count, rate, is_hinted, is_total
    )
