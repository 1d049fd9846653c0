"""Decides what each column of a table is taken for."""

import re
from collections import defaultdict

from flexdx.tables.cells import is_number
from flexdx.tables.finder import Grid
from flexdx.tables.headers import Heading
from flexdx.tables.vocabulary import ideas_in, plain_words
from flexdx.uploads.choices import TableChoices
from flexdx.uploads.column_types import BURDEN, SHARE_OF_COUNT, ColumnType
from flexdx.uploads.columns import Columns, FileColumn
from flexdx.uploads.headers import HeaderReader, Meaning
from flexdx.uploads.name_columns import assign_name_columns
from flexdx.uploads.period_columns import (
    add_other_parts,
    are_parts,
    assign_period_columns,
    choose_year,
    of_the_year,
)
from models_engine.diagnostics.inputs.setting import HIV_INPUTS
from models_engine.errors import InputError
from models_engine.text import gettext as _

# Headers about how treatment ended, such as "success rate".
_OUTCOME = re.compile(
    r"\b(succes|cure|ltfu|lost|default|fail|outcome|cohort|tsr\b|gueri|perdu|echec|exito|sucesso"
    r"|cura(\b|d|c)|abandon|perdid|fracaso|falencia|desfecho|успе[шх]|излеч|потер|неудач|неэффект"
    r"|исход|прерва|отрыв)"
)


def assign_columns(
    grid: Grid, reader: HeaderReader, choices: TableChoices, first: Columns | None = None
) -> Columns:
    """Return the table's columns. `first` are those of the file to which this one adds."""
    lines = [one for one in grid.sample if any(map(is_number, one.cells.values()))] or grid.sample
    columns = [
        FileColumn(at, heading, [line.cells.get(at, "") for line in lines], reader)
        for at, heading in _with_shared_labels(grid.headings).items()
    ]
    found = Columns(columns, reader.types, near_year=first.near_year if first else None)
    for one in columns:
        one.split = grid.splits.get(one.position, ())
        if one.heading != one.split and {"new"} == ideas_in(" ".join(one.split)):
            one.meaning = Meaning()  # its relapses are in another row
    _apply_choices(found, choices)
    free = [one for one in found.all if not one.is_chosen]
    if first and "population" not in first.given:
        _suspect_population(found, free)
    for one in free:
        one.meaning = _narrow_by_values(one, found.types)
    _forget_treatment_outcomes(found, free)
    assign_period_columns(found, free)
    assign_name_columns(found, [one for one in free if not one.key])
    _assign_figures(found, [one for one in free if one.meaning.keys], choices.year)
    _ask_about_splits(found, [one for one in free if one.split and not one.key], reader)
    add_other_parts(found)
    return found


def drop_unneeded(found: Columns) -> None:
    """Stop asking about, and stop using, the columns whose figure another column gives."""
    found.rivals = [
        r for r in found.rivals if r[0].is_chosen or _is_needed(r[0].meaning, found, set())
    ]
    unclear, found.unclear = found.unclear, []
    for column in unclear:
        found.unclear += [column] * _is_needed(column.meaning, found)
    _drop_redundant(found)


def _suspect_population(found: Columns, free: list[FileColumn]) -> None:
    """Offer a column headed only "Total", or a year, as the population, as a census has it."""
    if any(key.startswith("population") for one in found.all for key in one.meaning.keys):
        return
    for one in free:
        if one.meaning.level == "year" or ideas_in(one.subject) == {"total"}:
            one.meaning = one.meaning._replace(keys=("population",), is_clear=False)


def _forget_treatment_outcomes(found: Columns, free: list[FileColumn]) -> None:
    """Leave deaths unused where they stand among the outcomes of treatment, or show a % sign."""
    has_outcomes = any(_OUTCOME.search(one.subject) for one in found.all)
    for one in free:
        is_deaths = one.meaning.keys and {*one.meaning.keys} <= {"deaths", "mortality"}
        says_whose = one.ideas & {"per_100k", "estimated"}
        if is_deaths and not says_whose and (has_outcomes or one.shows_percent):
            one.meaning = Meaning()
            found.outcomes.append(one)


def _with_shared_labels(headings: dict[int, Heading]) -> dict[int, Heading]:
    """Give each of several years the label that stands above the middle or the last of them."""
    found = dict(headings)
    for position in sorted(found, reverse=True):
        own, following = found[position], found.get(position + 1, ())
        if len(own) == 1 < len(following) and own[0].isdecimal() and following[-1].isdecimal():
            found[position] = (*following[:-1], *own)
    return found


def _apply_choices(found: Columns, choices: TableChoices) -> None:
    for header, key in choices.columns.items():
        path = f"columns.{header[:80]}"
        if key is not None and key not in found.types:
            raise InputError(
                {path: _("Choose one of: %(keys)s.") % {"keys": ", ".join(found.types)}}
            )
        named = _columns_called(found.all, header)
        if not named and not header.startswith("$"):  # the page's own may be out of date
            found.unknown_headers[header] = key
        if key and len(named) > 1:
            message = _("Several columns have this header. Give one's letter: %(letters)s.")
            raise InputError({path: message % {"letters": ", ".join(one.letter for one in named)}})
        for one in named:
            one.key, one.is_chosen = key, True
    by_target = defaultdict(list)
    for one in found.all:
        if one.key:
            one.meaning = one.meaning._replace(keys=(one.key,))
            by_target[one.type.target].append(one)
    for rivals in by_target.values():
        if len(rivals) > 1 and not are_parts(rivals):
            found.rivals.append(rivals)
            for one in rivals:
                one.key = None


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
    """Return the header's meanings, without those that the column's values rule out."""
    meaning, filled = column.meaning, column.filled
    if not meaning.keys or not meaning.rank:
        return meaning
    if not filled or (column.is_text and not column.type.column.is_text):
        return meaning._replace(keys=meaning.keys if filled and meaning.is_clear else ())
    if meaning.is_clear:
        return meaning
    has_decimals = any(re.search(r"[.,](\d{1,2}|\d{4,})$", text) for text in filled)
    keys, numbers = meaning.keys, [*filter(None, column.numbers)]
    if column.type.column.unit == "percent":
        if not column.shows_percent and not has_decimals and max(numbers, default=0) > 100:
            return Meaning()  # a count of patients
        is_settled = len(keys) == 1 and (has_decimals or column.shows_percent)
        return meaning._replace(is_clear=is_settled)
    if has_decimals:
        keys = tuple(key for key in keys if not types[key].column.whole)
    elif 2 * sum(value > 1000 for value in numbers) > len(filled):
        keys = tuple(key for key in keys if types[key].column.whole) or keys
    return meaning._replace(keys=keys, is_clear=len(keys) == 1 and meaning.level != "year")


def _assign_figures(found: Columns, free: list[FileColumn], year: int | None) -> None:
    by_target = defaultdict(list)
    for one in free:
        if one.meaning.keys[0] not in ("name", "code", "year", "period"):
            by_target[one.type.target, one.meaning.is_clear].append(one)
    for columns in by_target.values():
        # A year that has barely been filled in is not yet the latest.
        most = max(len(one.filled) for one in columns)
        columns[:] = [c for c in columns if not c.meaning.year or 2 * len(c.filled) >= most]
    choose_year(found, by_target, year)

    for (target, is_clear), columns in sorted(by_target.items(), key=lambda item: not item[0][1]):
        if target in found.used or target in found.pending:
            continue
        if target not in BURDEN:
            columns = [one for one in columns if not one.meaning.rank] or columns
        columns = of_the_year(columns, found.year)
        best = min(one.meaning.rank for one in columns)
        columns = [one for one in columns if one.meaning.rank == best]
        if is_clear and (len(columns) == 1 or target == "group"):
            columns[0].key = columns[0].meaning.keys[0]
        elif is_clear:
            found.rivals.append(columns)
        elif _is_needed(columns[0].meaning, found):
            found.unclear.append(columns[0])
    drop_unneeded(found)


def _ask_about_splits(found: Columns, free: list[FileColumn], reader: HeaderReader) -> None:
    """Ask which value gives a figure that the file has only in parts, such as by sex."""
    parts = defaultdict(list)
    for one in free:
        meanings = (reader.meaning((text,)) for text in one.heading)
        if whole := next((m for m in meanings if m.keys and not m.level), None):
            parts[whole].append(one)
    for whole in sorted(parts, key=lambda meaning: (meaning.rank, -(meaning.year or 0))):
        if _is_needed(whole, found):
            found.rivals.append(parts[whole])
            for one in parts[whole]:
                one.meaning = whole


def _is_needed(meaning: Meaning, found: Columns, pending: set[str] | None = None) -> bool:
    """Return whether such a column could give something that no other does."""
    given = found.given if pending is None else found.used.keys() | pending
    targets = {found.types[key].target for key in meaning.keys}
    if targets & {*HIV_INPUTS}:
        return not given & {*HIV_INPUTS}
    if targets <= {"cases", "notifications"} and found.from_today:
        return not given & {"cases", "notifications"}
    if targets & {*BURDEN}:
        return not given & ({"incidence"} if targets == {"incidence"} else {*BURDEN})
    return not targets & given


def _drop_redundant(found: Columns) -> None:
    """Stop using a column that was only inferred, if another says the same more directly."""
    used = found.used
    direct = {"incident_cases": "incidence", "notifications": "cases", "deaths": "mortality"}
    if "population" not in used:
        direct = {"cases": "notifications", "incident_cases": "incidence", "deaths": "mortality"}
    for count, share in SHARE_OF_COUNT.items():
        if count in used and share in used:
            found.stop_using(used[count if used[share].is_chosen else share])
    for target, other in (direct | dict([HIV_INPUTS, HIV_INPUTS[::-1]])).items():
        column, rival = used.get(target), used.get(other)
        if not (column and rival and rival.key):
            continue
        is_inferred = not column.is_chosen and (
            target not in HIV_INPUTS
            or (column.meaning.rank and len(rival.filled) == len(rival.texts))
        )
        if is_inferred or (rival.is_chosen and not column.is_chosen):
            found.stop_using(column)
        elif column.is_chosen and not rival.is_chosen:
            found.stop_using(rival)
