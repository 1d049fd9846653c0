"""Matches the cells of a row to the columns that a caller asked for."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple

from flexdx.reading.currencies import is_currency
from flexdx.reading.records import BadCell, Cell, Column, Line, StoredNumber
from models_engine.inputs import clean_text

_LONGEST_HEADER = 200
# Punctuation is dropped, but not the signs that change what a column means.
_WORD = re.compile(r"[^\W_]+|[%‰±#<>$¢-¥\u20a0-\u20bf]")
_ASIDE = re.compile(r"(?<![^\W_])((19|20)\d\d|optional|required)(?![^\W_])")
_PER_ITEM = re.compile(r"(\bper |/ ?)(test|visit|course|unit)\b|\beach\b|^in\b")
_PERCENT = re.compile(r"(in|en|em)?(percent|percentage|pct)(0(to)?100)?|0(to)?100")
_SHARE = re.compile(r"(share|proportion|fraction)?(0(to)?1)?")
_PEOPLE = re.compile(r"(numberof)?(people|persons|inhabitants|residents)|number|count|n")
_PER_100K = re.compile(
    r"(cases|rate)?(per|pour|por)?(100000|100k)"
    r"(people|persons|population|pop|inhabitants|habitants|habitantes)?((a|per)?(year|yr))?"
)


# One column's header, from its top row down.
Heading = tuple[str, ...]


class HeaderScore(NamedTuple):
    """A score for how well a row of headers suits the caller."""

    level: int  # 0 if they lack what matters most, and higher the more of it they have
    known: int  # how many different things they name


@dataclass
class Header:
    """A header, with the column that each of its cells was matched to."""

    line: Line
    columns: dict[int, Column] = field(default_factory=dict)  # by position
    # Headers such as "Population (thousands)", by the key of the column that they resemble.
    near_misses: dict[str, str] = field(default_factory=dict)
    missing: list[Column] = field(default_factory=list)

    @property
    def score(self) -> HeaderScore:
        return HeaderScore(bool(self.columns) and not self.missing, len(self.columns))

    def written(self, position: int) -> str:
        return cell_text(self.line.cells[position])[:_LONGEST_HEADER]


class HeaderMatcher:
    def __init__(self, columns: Sequence[Column], currency: str) -> None:
        self.columns = columns
        self._currency = currency
        self._by_name = {squeeze(name): column for column in columns for name in column.aliases}
        self._by_name |= {squeeze(column.key): column for column in columns}

    def judge(self, headings: Sequence[Heading]) -> HeaderScore:
        """Score headers by whether they name every required column, and how many they name."""
        return self.match(Line(0, dict(enumerate(chain(*headings))))).score

    def match(self, line: Line) -> Header:
        header = Header(line)
        first = min(line.cells, default=0)
        for position, cell in line.cells.items():
            if not isinstance(cell, str) or len(cell) > _LONGEST_HEADER:
                continue
            column, is_match = self.match_text(cell.lstrip("#") if position == first else cell)
            if column and is_match:
                header.columns[position] = column
            elif column:
                header.near_misses.setdefault(column.key, header.written(position))
        found = {column.key for column in header.columns.values()}
        header.missing = [c for c in self.columns if c.required and c.key not in found]
        header.near_misses = {k: text for k, text in header.near_misses.items() if k not in found}
        return header

    def match_text(self, text: str) -> tuple[Column | None, bool]:
        """Return the column whose name starts the text, and whether the rest keeps its meaning."""
        text = fold(text)
        name = ""
        starts = []
        for word in _WORD.finditer(text):
            name += "percent" if word[0] == "%" else word[0]
            if name in self._by_name:
                starts.append((self._by_name[name], text[word.end() :]))
        for column, rest in reversed(starts):
            if self.is_unit_of(column, rest):
                return column, True
        return (starts[-1][0] if starts else None), False

    def is_unit_of(self, column: Column, text: str) -> bool:
        rest = _ASIDE.sub("", fold(text))
        unit = squeeze(rest)
        if not unit:
            return True
        if column.is_text:
            return False
        if column.unit == "money":
            edges = " ()[]_,:;*-"
            mark = _PER_ITEM.sub("", rest.strip(edges)).strip(edges)
            return (
                mark in ("", "currency")
                or is_currency(unicodedata.normalize("NFC", mark).upper())
                or unit == squeeze(self._currency)
            )
        if column.unit == "plain":
            is_count = column.whole or "population" in column.key
            return bool((_PEOPLE if is_count else _PER_100K).fullmatch(unit))
        return bool((_PERCENT if column.unit == "percent" else _SHARE).fullmatch(unit))


def cell_text(cell: Cell) -> str:
    if isinstance(cell, StoredNumber):
        return f"{cell.value:.15g}".zfill(cell.least_digits)
    text = cell.text if isinstance(cell, BadCell) else cell
    if text.isascii() and text.isprintable():
        return " ".join(text.split())
    return clean_text(unicodedata.normalize("NFC", text)).strip("\u200b\u200e\u200f\ufeff ")


def ungroup_year(text: str) -> str:
    """Turn 2,015 back into 2015: a format for a column of counts also groups its year."""
    grouped = re.fullmatch(r"(1[,.' ]9[5-9]\d|2[,.' ]0[0-5]\d)([.,]00?)?", text)
    return grouped[1][0] + grouped[1][2:] if grouped else text


def fold(text: str) -> str:
    """Return the text in lower case and without accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold().replace("\u0131", "i"))
    return "".join(c for c in letters if unicodedata.category(c) not in ("Mn", "Cf"))


def squeeze(text: str) -> str:
    """Return the folded text without spaces or punctuation, for comparing headers."""
    return "".join(_WORD.findall(fold(text))).replace("%", "percent")
