"""Picks the columns that name a place, group it and give its code."""

import re

from flexdx.tables.vocabulary import names_a_subgroup, names_a_total
from flexdx.uploads.columns import Columns, FileColumn
from flexdx.uploads.headers import LEVELS

REMARK = re.compile("note|nota|comment|coment|remar|obs|sour|fuente|fonte")


def assign_name_columns(found: Columns, free: list[FileColumn]) -> None:
    named = [one for one in free if one.meaning.keys == ("name",)]
    if "name" not in found.used:
        best = max(named, key=lambda one: (one.is_text, _fineness(one)), default=None)
        # Under an unknown header, words that tell the rows apart are names.
        guess = max(
            (c for c in free if c.is_text and not c.meaning.keys), key=_distinct, default=None
        )
        if guess and _could_be_names(guess, found) and (not best or _is_finer(guess, best)):
            best = guess
        if best:
            best.key = "name"
    name = found.used.get("name")
    wider = [one for one in named if name and not one.key and one.is_text]
    wider = [one for one in wider if one.meaning.level not in ("name", "town", "country")]
    wider = [one for one in wider if not all(map(names_a_subgroup, {*one.filled}))]
    if wider and "group" not in found.used and not any(c.meaning.keys == ("group",) for c in free):
        max(wider, key=lambda c: (c.meaning.level == "province", _distinct(c))).key = "group"
    codes = [one for one in free if one.meaning.keys == ("code",)]
    if codes and "code" not in found.used:
        code = max(codes, key=_fineness)
        if not name or _distinct(code) >= _distinct(name) - 1:
            code.key = "code"


def _could_be_names(column: FileColumn, found: Columns) -> bool:
    figures = [one.position for one in found.all if one.meaning.keys and not one.is_text]
    # In an outline, a province's own row has its name further left.
    left = [one.texts for one in found.all if one.is_text and one.position <= column.position]
    filled = sum(map(any, zip(*left, strict=True)))
    is_full = filled >= 0.8 * len(column.texts) and 2 * len(column.filled) >= filled
    is_placed = column.position < max(figures, default=column.position + 1)
    return is_full and is_placed and not REMARK.match(column.subject)


def _is_finer(guess: FileColumn, named: FileColumn) -> bool:
    is_wide = named.meaning.level in ("province", "country", "area")
    is_wide |= len(named.filled) < 0.8 * len(guess.filled)
    return is_wide and guess.position > named.position and _distinct(named) < 0.8 * _distinct(guess)


def _distinct(column: FileColumn) -> int:
    return sum(not names_a_total(text) for text in {*column.filled})


def _fineness(column: FileColumn) -> tuple[int, int]:
    return _distinct(column), -LEVELS.index(column.meaning.level)
