"""Picks the columns that name a place, group it and give its code."""

import re

from flexdx.uploads.columns import Columns, FileColumn
from flexdx.uploads.header_matching import LEVELS
from flexdx.uploads.vocabulary import names_a_total, plain_words


def assign_name_columns(found: Columns, free: list[FileColumn]) -> None:
    def distinct(column: FileColumn) -> int:
        return len({text for text in column.filled if not names_a_total(text)})

    def level(column: FileColumn) -> int:
        return LEVELS.index(column.meaning.level or "name")

    named = [one for one in free if one.meaning.keys == ("name",)]
    if "name" not in found.used:
        best = max(named, key=lambda c: (c.is_text, distinct(c), -level(c)), default=None)
        # Under an unknown header, words that tell the rows apart are names.
        unknown = [one for one in free if one.is_text and not one.meaning.keys]
        guess = max(unknown, key=distinct, default=None)
        if (
            guess
            and _could_be_names(guess, found)
            and (not best or _is_finer(guess, best, distinct(guess), distinct(best)))
        ):
            best = guess
        if best:
            best.key = "name"
    name = found.used.get("name")
    wider = [one for one in named if name and not one.key and one.is_text]
    wider = [one for one in wider if one.meaning.level not in ("name", "town", "country")]
    if wider and "group" not in found.used and not any(c.meaning.keys == ("group",) for c in free):
        max(wider, key=lambda c: (c.meaning.level == "province", distinct(c))).key = "group"
    codes = [one for one in free if one.meaning.keys == ("code",)]
    if codes and "code" not in found.used:
        code = max(codes, key=lambda c: (distinct(c), -level(c)))
        if not name or distinct(code) >= distinct(name) - 1:
            code.key = "code"


def _could_be_names(column: FileColumn, found: Columns) -> bool:
    figures = [one.position for one in found.all if one.meaning.keys and not one.is_text]
    is_full = len(column.filled) >= 0.8 * len(column.texts)
    is_remark = re.match(
        r"(note|nota|comment|coment|remar|obs|sour|fuente|fonte)", plain_words(column.header)
    )
    is_placed = column.position < max(figures, default=column.position + 1)
    return is_full and is_placed and not is_remark


def _is_finer(guess: FileColumn, named: FileColumn, guessed_names: int, known_names: int) -> bool:
    repeats = known_names < 0.8 * guessed_names
    return (
        repeats
        and named.meaning.level in ("province", "country", "area")
        and guess.position > named.position
    )
