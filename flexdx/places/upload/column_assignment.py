"""Decides what each column of a table is taken for."""

import re
from collections import defaultdict

from flexdx.places.upload.choices import Choices
from flexdx.places.upload.column_types import BURDEN, ColumnType
from flexdx.places.upload.columns import Columns, FileColumn
from flexdx.places.upload.header_matching import HeaderReader, Meaning
from flexdx.places.upload.name_columns import assign_name_columns
from flexdx.places.upload.vocabulary import plain_words
from flexdx.reading.header_rows import Heading, is_number
from flexdx.reading.headers import cell_text
from flexdx.reading.records import StoredNumber
from flexdx.reading.table_finder import Grid
from models_engine.diagnostics.inputs.setting import HIV_INPUTS
from models_engine.errors import InputError
from models_engine.text import gettext as _


def assign_columns(grid: Grid, reader: HeaderReader, choices: Choices, from_today: bool) -> Columns:
    lines = [
        line for line in grid.sample if any(map(is_number, line.cells.values()))
    ] or grid.sample
    found = Columns([], reader.types)
    for position, heading in _with_shared_labels(grid.headings).items():
        cells = [line.cells.get(position, "") for line in lines]
        texts = [cell_text(cell) for cell in cells]
        shows_percent = any("%" in text for text in texts) or any(
            isinstance(cell, StoredNumber) and (cell.as_percent or cell.percent_label)
            for cell in cells
        )
        meaning = reader.meaning(heading) if heading else Meaning()
        found.all.append(FileColumn(position, heading, meaning, texts, shows_percent))
    _apply_choices(found, choices)
    free = [one for one in found.all if not one.is_chosen]
    for one in free:
        one.meaning = _narrow_by_values(one, found.types)
    assign_name_columns(found, free)
    _assign_figures(found, [one for one in free if one.meaning.keys], choices.year, from_today)
    return found


def _with_shared_labels(headings: dict[int, Heading]) -> dict[int, Heading]:
    """A label over several years may stand above the middle or the last of them."""
    found = dict(headings)
    for position in sorted(found, reverse=True):
        own, following = found[position], found.get(position + 1, ())
        if len(own) == 1 < len(following) and own[0].isdecimal() and following[-1].isdecimal():
            found[position] = (*following[:-1], *own)
    return found


def _apply_choices(found: Columns, choices: Choices) -> None:
    for header, key in choices.columns.items():
        path = f"columns.{header[:80]}"
        if key is not None and key not in found.types:
            raise InputError(
                {path: _("Choose one of: %(keys)s.") % {"keys": ", ".join(found.types)}}
            )
        named = _columns_called(found.all, header)
        if not named:
            message = _("The file has no such header. Its headers are: %(headers)s.")
            raise InputError({path: message % {"headers": list_headers(found.all)}})
        if key and len(named) > 1:
            message = _("Several columns have this header. Give one's letter: %(letters)s.")
            raise InputError({path: message % {"letters": ", ".join(one.letter for one in named)}})
        for one in named:
            one.key, one.is_chosen = key, True
    by_target = defaultdict(list)
    for one in found.all:
        if one.key:
            one.meaning = one.meaning._replace(keys=(one.key,))
            by_target[found.types[one.key].target].append(one)
    for rivals in by_target.values():
        if len(rivals) > 1:
            found.rivals.append(rivals)
            for one in rivals:
                one.key = None


def list_headers(columns: list[FileColumn]) -> str:
    headers = [one.header for one in columns]
    return "; ".join(headers[:60] + ["…"] * (len(headers) > 60))


def _columns_called(columns: list[FileColumn], header: str) -> list[FileColumn]:
    if header.startswith("$") and (lettered := [c for c in columns if c.letter == header[1:]]):
        return lettered
    words = plain_words(header)
    return (
        [one for one in columns if one.header == header]
        or [one for one in columns if words and plain_words(one.header) == words]
        or [one for one in columns if words and words in map(plain_words, one.heading)]
        or [one for one in columns if one.letter == header]
    )


def _narrow_by_values(column: FileColumn, types: dict[str, ColumnType]) -> Meaning:
    """Values settle a header only where they rule its other meanings out."""
    meaning, filled = column.meaning, column.filled
    if not meaning.keys or not meaning.rank:
        return meaning
    if not filled or (column.is_text and not types[meaning.keys[0]].column.is_text):
        return meaning._replace(keys=meaning.keys if filled and meaning.is_clear else ())
    if meaning.is_clear:
        return meaning
    has_decimals = any(re.search(r"[.,](\d{1,2}|\d{4,})$", text) for text in filled)
    wholes = [
        int(re.sub(r"\D", "", t)) for t in filled if re.fullmatch(r"\d{1,3}([\s.,]?\d{3}){0,3}", t)
    ]
    keys = meaning.keys
    if types[keys[0]].column.unit == "percent":
        if not column.shows_percent and not has_decimals and max(wholes, default=0) > 100:
            return Meaning()  # a count of patients
        is_settled = len(keys) == 1 and (has_decimals or column.shows_percent)
        return meaning._replace(is_clear=is_settled)
    if has_decimals:
        keys = tuple(key for key in keys if not types[key].column.whole)
    elif 2 * sum(value > 1000 for value in wholes) > len(filled):
        keys = tuple(key for key in keys if types[key].column.whole) or keys
    return meaning._replace(keys=keys, is_clear=len(keys) == 1 and meaning.level != "year")


def _assign_figures(
    found: Columns, free: list[FileColumn], year: int | None, from_today: bool
) -> None:
    by_target = defaultdict(list)
    for one in free:
        if one.meaning.keys[0] not in ("name", "code"):
            by_target[found.types[one.meaning.keys[0]].target, one.meaning.is_clear].append(one)
    for columns in by_target.values():
        # A year that has barely been filled in is not yet the latest.
        most = max(len(one.filled) for one in columns)
        columns[:] = [c for c in columns if not c.meaning.year or 2 * len(c.filled) >= most]
    _find_years(found, by_target, year)

    for (target, is_clear), columns in sorted(by_target.items(), key=lambda item: not item[0][1]):
        if target in found.used or target in found.pending:
            continue
        if target not in BURDEN:
            columns = [one for one in columns if not one.meaning.rank] or columns
        if found.year and all(one.meaning.year for one in columns):
            wanted = found.year
            years = [one.meaning.year or 0 for one in columns]
            nearest = min(years, key=lambda y: (abs(y - wanted), -y))
            columns = [one for one in columns if one.meaning.year == nearest]
        best = min(one.meaning.rank for one in columns)
        columns = [one for one in columns if one.meaning.rank == best]
        if is_clear and (len(columns) == 1 or target in ("year", "group")):
            columns[0].key = columns[0].meaning.keys[0]
        elif is_clear:
            found.rivals.append(columns)
        elif _is_needed(columns[0], found, from_today):
            found.unclear.append(columns[0])
    found.rivals = [
        r for r in found.rivals if r[0].is_chosen or _is_needed(r[0], found, from_today, set())
    ]
    _drop_redundant(found)


def _find_years(
    found: Columns, by_target: dict[tuple[str, bool], list[FileColumn]], year: int | None
) -> None:
    years = {
        key: {c.meaning.year for c in columns if c.meaning.year}
        for key, columns in by_target.items()
    }
    of_burden = set().union(
        *(found for (target, _clear), found in years.items() if target in BURDEN)
    )
    of_burden |= {c.meaning.year for t, c in found.used.items() if t in BURDEN and c.meaning.year}
    several = set().union(*(found for found in years.values() if len(found) > 1))
    is_fixed = any(target in found.used for target in BURDEN)
    offered = of_burden or several
    found.years = sorted(offered) if several and len(offered) > 1 and not is_fixed else []
    found.year = year if year in found.years else max(offered, default=None)


def _is_needed(
    column: FileColumn, found: Columns, from_today: bool, pending: set[str] | None = None
) -> bool:
    """Whether the column could give something that no other does."""
    given = found.used.keys() | (found.pending if pending is None else pending)
    targets = {found.types[key].target for key in column.meaning.keys}
    if targets & {*HIV_INPUTS}:
        return not given & {*HIV_INPUTS}
    if targets <= {"cases", "notifications"} and from_today:
        return not given & {"cases", "notifications"}
    if targets & {*BURDEN}:
        return not given & ({"incidence"} if targets == {"incidence"} else {*BURDEN})
    return not targets & given


def _drop_redundant(found: Columns) -> None:
    """A column that was only inferred gives way to one that says the same more directly."""
    used = found.used
    direct = {"incident_cases": "incidence", "notifications": "cases", "deaths": "mortality"}
    if "population" not in used:
        direct = {"cases": "notifications", "incident_cases": "incidence", "deaths": "mortality"}
    for target, other in (direct | dict([HIV_INPUTS, HIV_INPUTS[::-1]])).items():
        column, rival = used.get(target), used.get(other)
        if not (column and rival and rival.key):
            continue
        is_inferred = not column.is_chosen and (
            target not in HIV_INPUTS
            or (column.meaning.rank and len(rival.filled) == len(rival.texts))
        )
        if is_inferred or (rival.is_chosen and not column.is_chosen):
            column.key = None
        elif column.is_chosen and not rival.is_chosen:
            rival.key = None
